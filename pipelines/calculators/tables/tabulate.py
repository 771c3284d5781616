"""The `tabulate` stage: Prospino's partonic coefficients at every node of the tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xsec_jobs.plan import Plan, Task
from xsec_predict.families import FAMILIES as LISTED
from xsec_predict.support import storage
from xsec_predict.support.arrays import Arrays
from xsec_predict.support.errors import InputError
from xsec_predict.support.revisions import stamp
from xsec_predict.version import __version__

from ...families import FAMILIES
from ...families.record import Tabulation
from ..prospino.partonic import CHANNELS
from .nodes import HEAVIEST_OF_PAIR, MASS_RANGE, THINNING

CREDIT = (
    "Computed with Prospino 2.1: Beenakker, Hoepker, Spira and Zerwas, Nucl. Phys. B492 (1997) 51; "
    "Beenakker, Kraemer, Plehn, Spira and Zerwas, Nucl. Phys. B515 (1998) 3"
)


def tabulations() -> dict[str, Tabulation]:
    """Those of the families that have one, in the order in which families are listed."""
    return {name: found for name in LISTED if name in FAMILIES and (found := FAMILIES[name].tabulation)}


def plan(
    executable: Path, *, families: Sequence[str] | None = None, quality: str = "standard", timeout: float = 600.0
) -> Plan:
    """One task for each node of each family. Families may share nodes, which then have the same key."""
    known = tabulations()
    chosen = [name for name in known if (known[name].by_default if families is None else name in families)]
    if unknown := set(families or ()) - set(known):
        raise InputError(f"there are no tables for the family {min(unknown)!r}: choose from {', '.join(known)}")
    if quality not in THINNING:
        raise InputError(f"unknown quality {quality!r}: choose from {', '.join(THINNING)}")
    prospino = {"prospino": storage.file_digest(executable)}
    build = {**prospino, **stamp("tabulate")}
    tasks = {
        node.key: Task(node.key, node.description, {**build, "at": node.description, **node.settings}, node.run)
        for name in chosen
        for node in known[name].nodes(executable, quality, timeout)
    }
    settings = {**prospino, "code_version": __version__, "families": chosen, "quality": quality}
    return Plan("tabulate", settings, list(tasks.values()))


def assemble(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
    """Write the tables file."""
    arrays: Arrays = {}
    for name in settings["families"]:
        arrays |= tabulations()[name].arrays(results)
    ranges = {"mass_range": MASS_RANGE, "heaviest_of_pair": HEAVIEST_OF_PAIR}
    storage.write(output, "tables", {**settings, "channels": CHANNELS, **ranges, "credit": CREDIT}, arrays)
