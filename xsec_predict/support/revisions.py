"""The revision of each kind of stored result. Raise one whenever its code gives other results for the same inputs.

Finished chunks and cache entries are kept under their inputs and their revision, and not under the package's version.
So an upgrade keeps all that it does not change. `tests/revisions` fails when results change and a revision does not.
"""

from typing import Any

REVISIONS = {
    "prospino": 1,
    "tables": 2,
    "attachments": 2,
    "tabulate": 1,
    "fit": 2,
    "validate": 2,
    "luminosities": 2,
    "charged-luminosities": 1,
    "factors": 1,
}
"""`prospino` and `tables` are the calculators of `compute`; the last three are in the disk cache."""
FIRST_RELEASE = "2.0.0"
"""This release put its version where the revision is now. Its results are those of revision 1."""


def revision(stage: str) -> int | str:
    """What stands for a stage's code in the key of a result."""
    return FIRST_RELEASE if REVISIONS[stage] == 1 else REVISIONS[stage]


def stamp(stage: str) -> dict[str, Any]:
    """The same, as an entry for the inputs of a task or the settings of a plan."""
    return {"code_version" if REVISIONS[stage] == 1 else "revision": revision(stage)}
