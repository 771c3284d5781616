"""The `tabulate` stage: Prospino's partonic coefficients at every node of the tables."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from xsec_jobs.plan import Plan, Task
from xsec_predict.physics.processes import FAMILIES
from xsec_predict.support import storage
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.errors import InputError
from xsec_predict.version import __version__

from ..prospino.partonic import CHANNELS, Partonic
from . import nodes
from .emission import tabulate_emission
from .virtual import sheet_axes, tabulate_row

THINNING = {"standard": 1, "draft": 4}
CREDIT = (
    "Computed with Prospino 2.1: Beenakker, Hoepker, Spira and Zerwas, Nucl. Phys. B492 (1997) 51; "
    "Beenakker, Kraemer, Plehn, Spira and Zerwas, Nucl. Phys. B515 (1998) 3"
)


def plan(
    executable: Path, *, families: Sequence[str] | None = None, quality: str = "standard", timeout: float = 600.0
) -> Plan:
    """One task for each emission node and for each row of a virtual sheet."""
    chosen = [name for name in FAMILIES if families is None or name in families]
    if unknown := set(families or ()) - set(FAMILIES):
        raise InputError(f"unknown family {min(unknown)!r}: choose from {', '.join(FAMILIES)}")
    if quality not in THINNING:
        raise InputError(f"unknown quality {quality!r}: choose from {', '.join(THINNING)}")
    build = {"prospino": storage.file_digest(executable), "code_version": __version__}
    prospino, tasks = Partonic(executable, timeout), []
    for family in chosen:
        for node, ratio in enumerate(_ratios(family).tolist()):
            description = f"real emission of {family} at gluino / mean = {np.exp(ratio):.5g}"
            run = partial(tabulate_emission, prospino, family, ratio, THINNING[quality])
            tasks.append(
                Task(f"{family}-emission-{node}", description, {**build, "at": description, "quality": quality}, run)
            )
        for name, sheet, rows, _ in _sheets(family):
            for row in range(len(rows)):
                description = f"row {row} of the virtual {sheet} sheet of {name}"
                run = partial(tabulate_row, prospino, name, sheet, row)
                tasks.append(Task(f"{name}-{sheet}-{row}", description, {**build, "at": description}, run))
    return Plan("tabulate", {**build, "families": chosen, "quality": quality}, tasks)


def assemble(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
    """Write the tables file."""
    arrays: Arrays = dict(zip(("y", "weights"), nodes.energies(), strict=True))
    for family in settings["families"]:
        ratios = _ratios(family)
        found = [results[f"{family}-emission-{node}"] for node in range(len(ratios))]
        arrays[f"{family}/emission/log_ratio"] = ratios
        arrays |= {f"{family}/emission/{key}": np.array([node[key] for node in found]) for key in ("y", "weights")}
        arrays[f"{family}/emission/values"] = np.array([node["values"] for node in found], dtype=np.float32)
        for name, sheet, rows, columns in _sheets(family):
            values = np.array([results[f"{name}-{sheet}-{row}"]["values"] for row in range(len(rows))], np.float32)
            arrays |= {f"{name}/{sheet}/{k}": v for k, v in (("rows", rows), ("columns", columns), ("values", values))}
    metadata = {**settings, "channels": CHANNELS, "mass_range": nodes.MASS_RANGE, "credit": CREDIT}
    storage.write(output, "tables", metadata, arrays)


def _ratios(family: str) -> Floats:
    return np.zeros(1) if family == "tb" else nodes.emission_ratios(family)


def _sheets(family: str) -> Iterator[tuple[str, str, Floats, Floats]]:
    for name in ("stop", "sbottom") if family == "tb" else (family,):
        for sheet, (rows, columns) in sheet_axes(name).items():
            yield name, sheet, rows, columns
