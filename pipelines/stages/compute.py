"""The `compute` stage: cross-sections for a set of points, in chunks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from xsec_jobs.manifest import digest_of
from xsec_jobs.plan import Plan, Task
from xsec_predict.physics.processes import Process, process_name
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.errors import CalculationError, InputError
from xsec_predict.support.storage import array_digest
from xsec_train.dataset import QUANTITIES, DataSet, Gap, Points, write_dataset

from ..calculators.conventions import prospino_runs
from ..calculators.prospino.calculator import ProspinoCalculator
from ..calculators.prospino.executable import find_executable
from ..calculators.protocol import Calculator
from ..config import ComputeSettings
from ..pdfs.variants import variant_indices

TABLES_BLOCK = 250
"""Points in a chunk of the `tables` calculator."""
_LOWEST_ENERGY = 1000.0
_GAP_REASONS = {
    Gap.NOT_POSITIVE: "the central value is not positive, as the PDF is negative at large x",
    Gap.TOO_SMALL: "the central value is below 1e-32 fb",
}
_MOST_EXPLAINED = 500


def calculator_for(settings: ComputeSettings) -> Calculator:
    """The calculator that the settings describe. Its paths are absolute, since workers may start elsewhere."""
    if not _LOWEST_ENERGY <= settings.energy < np.inf:
        raise InputError(f"the energy is in GeV, and must be at least {_LOWEST_ENERGY:g}: got {settings.energy:g}")
    pdf, *companions = (_absolute(name) for name in (settings.pdf, *settings.alphas_sets))
    if settings.calculator == "prospino":
        executable = find_executable(settings.prospino)
        return ProspinoCalculator(executable, settings.energy, pdf, tuple(companions), settings.timeout)
    from ..calculators.tables.calculator import TablesCalculator

    return TablesCalculator(settings.energy, pdf, tuple(companions), settings.tables and settings.tables.absolute())


def plan(calculator: Calculator, points: Points, processes: Sequence[Process], variants: Sequence[str] = ()) -> Plan:
    """For `tables`, a task for each block of points. For `prospino`, one for each run of the program.

    `central` is always among the variants, and none given means all.
    """
    chosen = sorted({0, *variant_indices(calculator.variants, variants or calculator.variants)})
    variants = [calculator.variants[index] for index in chosen]
    provenance, arrays = calculator.provenance, points.to_arrays()
    direct = provenance.calculator == "prospino"
    settings: dict[str, Any] = {
        "provenance": asdict(provenance),
        "calculator_digest": digest_of(dict(calculator.fingerprint)),
        "points": digest_of({name: array_digest(array) for name, array in arrays.items()}),
        "seed": points.seed,
        "processes": processes,
        "variants": variants,
        "block": 1 if direct else TABLES_BLOCK,
        "precision": "float64" if direct else "float32",
    }
    return Plan("compute", settings, _Tasks(calculator, points, arrays["table"], settings))


class _Tasks(Sequence[Task]):
    """The list of points, then the parts of each block. There may be millions, so they are made on demand."""

    def __init__(self, calculator: Calculator, points: Points, table: Floats, settings: Mapping[str, Any]) -> None:
        self._calculator, self._points, self._table, self._settings = calculator, points, table, settings
        common = [settings["calculator_digest"], settings["provenance"]["code_version"], settings["precision"]]
        self._parts = []
        for key, columns, layers in _parts(settings):
            chosen = [settings["processes"][column] for column in columns], settings["variants"][layers]
            self._parts.append((key, chosen, digest_of([*common, *chosen])))

    def __len__(self) -> int:
        return 1 + math.ceil(len(self._table) / int(self._settings["block"])) * len(self._parts)

    def __getitem__(self, place: int) -> Task:  # type: ignore[override]
        settings, place = self._settings, range(len(self))[place]
        if place == 0:
            return Task("points", "the list of points", {"points": settings["points"]}, self._points.to_arrays)
        block, part = divmod(place - 1, len(self._parts))
        key, chosen, digest = self._parts[part]
        rows = slice(block * settings["block"], (block + 1) * settings["block"])
        table, names = self._table[rows], self._points.names[rows]
        description = f"point {names[0]}, {key}" if len(names) == 1 else f"points {names[0]} to {names[-1]}"
        run = partial(_compute, self._calculator, settings["calculator_digest"], table, *chosen, settings["precision"])
        return Task(f"{rows.start}-{key}", description, {"part": digest, "table": array_digest(table)}, run)


def assemble(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
    """Write the data set."""
    points, parts = Points.from_arrays(results["points"], settings["seed"]), _parts(settings)
    processes, variants, count = settings["processes"], settings["variants"], len(points.table)

    def blocks() -> Iterator[list[Floats]]:
        for start in range(0, count, settings["block"]):
            shape = (len(QUANTITIES), min(settings["block"], count - start), len(processes), len(variants))
            block = np.full(shape, np.nan, settings["precision"])
            for key, columns, layer in parts:
                chunk = results[f"{start}-{key}"]
                for values, name in zip(block, QUANTITIES, strict=True):
                    values[:, columns, layer] = chunk[name]
            yield list(block)

    provenance = Provenance.from_json(settings["provenance"])
    write_dataset(output, provenance, points, processes, variants, blocks(), settings["precision"])


def explain_gaps(data: DataSet, calculator: Calculator | None = None) -> Iterator[tuple[Gap, str]]:
    """How many results are empty, and why, with examples. Only the calculator can tell all reasons."""
    for gap in (Gap.UNDEFINED, Gap.NOT_POSITIVE, Gap.TOO_SMALL):
        found = np.flatnonzero(data.gaps == gap)
        examples: dict[str, str] = {}
        for index in found[:: max(1, len(found) // _MOST_EXPLAINED)].tolist():
            row, column = divmod(index, len(data.processes))
            process = data.processes[column]
            reason = _GAP_REASONS.get(gap) or (calculator and calculator.explain(data.table[row], process))
            examples.setdefault(reason or "closed or undefined", f"{process_name(process)} at {data.names[row]}")
        if examples:
            reasons = "".join(f"\n  {reason} (as for {example})" for reason, example in examples.items())
            yield gap, f"{len(found)} of {data.gaps.size} results have no value:{reasons}"


def _parts(settings: Mapping[str, Any]) -> list[tuple[str, list[int], slice]]:
    """How a block of points is cut into tasks: for each a key, its processes and its variants."""
    processes = [(pid1, pid2) for pid1, pid2 in settings["processes"]]
    if settings["provenance"]["calculator"] != "prospino":
        return [("all", list(range(len(processes))), slice(None))]
    return [
        (f"{name}-{variant}", columns, slice(layer, layer + 1))
        for name, columns in prospino_runs(processes).items()
        for layer, variant in enumerate(settings["variants"])
    ]


def _compute(
    calculator: Calculator,
    digest: str,
    table: Floats,
    processes: Sequence[Process],
    variants: Sequence[str],
    precision: str,
) -> Arrays:
    if digest_of(dict(calculator.fingerprint)) != digest:
        raise CalculationError("the executable, tables or PDF set here differ from those that the run began with")
    found = calculator.compute(table, processes, variants)
    return {name: getattr(found, name).astype(precision) for name in QUANTITIES}


def _absolute(pdf: str) -> str:
    path = Path(pdf).expanduser()
    is_set = path.is_file() or (path / f"{path.absolute().name}.info").is_file()
    return str(path.absolute()) if is_set or len(path.parts) > 1 else pdf
