"""What a file says of itself that bears on the results: its generator's complaints, and a model that is not ours."""

import re
from collections.abc import Iterator

from ..physics.particles import GLUINO
from .slha import Blocks
from .text import excerpt

_QUOTED = 3
_REASONS = 20
_BUILD = re.compile(r"\b(built|build|compiled|20\d\d-\d\d-\d\d|[a-z]{3} \d\d?,? 20\d\d)\b", re.IGNORECASE)
_CALM = re.compile(r"\W*((no (warning|problem|error)s?|none|ok)\W*)?", re.IGNORECASE)
_CONSTRAINT = re.compile(r"exclu(ded|sion)|sigma away|chi\^?2|mass range|relic density", re.IGNORECASE)
_NUMERICAL = re.compile(r"converge|integration|landau|minimum|precision|accura|tachyon|warning", re.IGNORECASE)
_DIRAC_MODEL = re.compile(r"MRSSM|DGN?M?SSM|Dirac[\W_]?(gaugino|gluino)", re.IGNORECASE)
_OCTETS = {3000021, 3000022}
_DIRAC_MASS = 302
_LQD = {(i, j, k) for i in (1, 2, 3) for j in (1, 2, 3) for k in (1, 2, 3)}


def invalidity(blocks: Blocks) -> list[str]:
    """SPINFO 4."""
    reasons = list(dict.fromkeys(blocks.texts("SPINFO", 4)))[:_REASONS]
    return [f"its generator marked it invalid: {excerpt(text, 300)}" for text in reasons]


def complaints(blocks: Blocks) -> Iterator[str]:
    """SPINFO 3, except where it holds a build date or experimental constraints, which do not touch the masses."""
    lists_constraints = "nmssmtools" in " ".join(blocks.texts("SPINFO", 1)).lower()
    texts = [
        text
        for text in dict.fromkeys(blocks.texts("SPINFO", 3))
        if not _CALM.fullmatch(text)
        and (_NUMERICAL.search(text) or not (lists_constraints or _BUILD.search(text) or _CONSTRAINT.search(text)))
    ]
    if texts:
        more = f" and {len(texts) - _QUOTED} more" if len(texts) > _QUOTED else ""
        quotes = ", ".join(excerpt(text, 200) for text in texts[:_QUOTED])
        yield f"its generator warns, in SPINFO 3: {quotes}{more}"


def dirac_gluino(blocks: Blocks) -> Iterator[str]:
    """Any one sign that the gluino is not its own antiparticle."""
    signs = [f"the model {excerpt(text)}" for text in blocks.texts("SPINFO", 5) if _DIRAC_MODEL.search(text)]
    signs += [
        f"{block} {_DIRAC_MASS}" for block in ("MSOFT", "IMMSOFT", "MSOFTIN") if blocks.optional(block, _DIRAC_MASS)
    ]
    signs += [f"the octet {code}" for code in sorted(_OCTETS & set(map(abs, blocks.codes("MASS"))))]
    if blocks.optional(f"QNUMBERS {GLUINO}", 4):
        signs.append(f"entry 4 of QNUMBERS {GLUINO}")
    if signs:
        yield (
            f"its gluino seems to be a Dirac particle ({', '.join(signs[:_QUOTED])}), "
            "but the results are for the MSSM's Majorana gluino"
        )


def lqd_couplings(blocks: Blocks) -> Iterator[str]:
    """R-parity violation that lets quarks make sleptons."""
    for block in ("RVLAMLQD", "IMRVLAMLQD", "RVLAMLQDIN"):
        if any(blocks.read(block, _LQD, rank=3)[0].values()):
            yield f"{block} has R-parity violating LQD couplings, whose graphs are left out of electroweak results"
            return
