"""A strong family's part of `tabulate`: a task for each emission node, and for each row of a virtual sheet."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from xsec_predict.support.arrays import Arrays

from ...calculators.prospino.partonic import Partonic
from ...calculators.tables.nodes import THINNING, energies
from ..record import Node
from .emission import tabulate_emission
from .record import StrongFamily


def nodes(family: StrongFamily, executable: Path, quality: str, timeout: float) -> Iterator[Node]:
    prospino = Partonic(executable, timeout)
    for index, ratio in enumerate(family.emission_ratios().tolist()):
        description = f"real emission of {family.name} at gluino / mean = {np.exp(ratio):.5g}"
        run = partial(tabulate_emission, prospino, family, family.real_emission, ratio, THINNING[quality])
        yield Node(f"{family.name}-emission-{index}", description, run, {"quality": quality})
    for name, sheet in family.sheets().items():
        for row, coordinate in enumerate(sheet.rows.tolist()):
            place = {"row": round(coordinate, 9), "columns": len(sheet.columns)}
            description = f"row {row} of the virtual sheet {name}"
            yield Node(_row_key(name, row), description, partial(sheet.tabulate_row, prospino, row), place)


def arrays(family: StrongFamily, results: Mapping[str, Arrays]) -> Arrays:
    ratios, emission = family.emission_ratios(), f"{family.name}/emission"
    found = [results[f"{family.name}-emission-{index}"] for index in range(len(ratios))]
    stored: Arrays = {**dict(zip(("y", "weights"), energies(), strict=True)), f"{emission}/log_ratio": ratios}
    stored |= {f"{emission}/{key}": np.array([node[key] for node in found]) for key in ("y", "weights")}
    stored[f"{emission}/values"] = np.array([node["values"] for node in found], np.float32)
    for name, sheet in family.sheets().items():
        values = np.array([results[_row_key(name, row)]["values"] for row in range(len(sheet.rows))], np.float32)
        stored |= {f"{name}/rows": sheet.rows, f"{name}/columns": sheet.columns, f"{name}/values": values}
    return stored


def _row_key(sheet: str, row: int) -> str:
    return f"{sheet.replace('/', '-')}-{row}"
