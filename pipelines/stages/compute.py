"""The `compute` stage: cross-sections for a set of points, in chunks."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from xsec_jobs.manifest import digest_of
from xsec_jobs.plan import SUPPLEMENT, Plan, Task
from xsec_predict.physics.options import ORDER_NAMES
from xsec_predict.physics.parameters import STRONG_PARAMETERS, names_of
from xsec_predict.physics.processes import Process, process_name
from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.arrays import Arrays, Floats
from xsec_predict.support.errors import CalculationError, InputError
from xsec_predict.support.revisions import REVISIONS, revision
from xsec_predict.support.storage import array_digest
from xsec_train.dataset import EXTRAS, DataSet, Gap, Points, quantities_at, write_dataset

from ..calculators.prospino.calculator import ProspinoCalculator
from ..calculators.prospino.context import check_order
from ..calculators.prospino.executable import find_executable
from ..calculators.protocol import Calculator, options_fingerprint
from ..config import ComputeSettings
from ..families import prospino_runs
from ..pdfs.cached import SHIPPED
from ..pdfs.doubts import PdfSetWarning
from ..pdfs.sets import find_set
from ..pdfs.variants import variant_indices
from ..sampling.points import parameters_for
from .attachments import attachments

TABLES_BLOCK = 250
"""Points in a chunk of the `tables` calculator."""
_LOWEST_ENERGY = 1000.0
_GAP_REASONS = {
    Gap.NOT_POSITIVE: "the central value is not positive, from a negative PDF at large x or a pole of zero width",
    Gap.TOO_SMALL: "the central value is zero or below 1e-32 fb, as when a coupling vanishes",
}
_MOST_EXPLAINED = 500
_ATTACHMENTS = f"{SUPPLEMENT}attachments"
_ATTACHMENT_STAGES = ("attachments", "luminosities")
_FIRST_ATTACHMENTS = 2
"""The revision that brought them. An earlier data set from Prospino has none, and is complete without."""


def calculator_for(settings: ComputeSettings) -> Calculator:
    """The calculator that the settings describe.

    Its paths are absolute, since a worker may start in another folder and without this environment.
    """
    if not _LOWEST_ENERGY <= settings.energy < np.inf:
        raise InputError(f"the energy is in GeV, and must be at least {_LOWEST_ENERGY:g}: got {settings.energy:g}")
    order, squarks = settings.options
    if settings.calculator == "prospino":
        check_order(order)
    shipped = settings.calculator == "tables" and not settings.alphas_sets
    pdf, *companions = (_located(name, shipped=shipped) for name in (settings.pdf, *settings.alphas_sets))
    if settings.calculator == "prospino":
        executable = find_executable(settings.prospino)
        return ProspinoCalculator(executable, settings.energy, pdf, tuple(companions), settings.timeout, order, squarks)
    from ..calculators.tables.calculator import TablesCalculator

    tables = settings.tables and settings.tables.absolute()
    return TablesCalculator(settings.energy, pdf, tuple(companions), tables, order, squarks)


def plan(
    calculator: Calculator,
    points: Points,
    processes: Sequence[Process],
    variants: Sequence[str] = (),
    *,
    sigma_column: bool = False,
) -> Plan:
    """For `tables`, a task for each block of points. For `prospino`, one for each run of the program.

    `central` is always among the variants, and none given means all. `sigma_column` gives a CSV `sigma_fb` even at NLO.
    """
    chosen = sorted({0, *variant_indices(calculator.variants, variants or calculator.variants)})
    variants = [calculator.variants[index] for index in chosen]
    points = replace(points, table=points.table[:, : len(parameters_for(processes))])
    provenance, arrays = calculator.provenance, points.to_arrays()
    direct = provenance.calculator == "prospino"
    settings: dict[str, Any] = {
        "provenance": asdict(provenance),
        "calculator_digest": _fingerprint(calculator, processes),
        "points": digest_of({name: array_digest(array) for name, array in arrays.items()}),
        "seed": points.seed,
        "processes": processes,
        "variants": variants,
        "block": 1 if direct else TABLES_BLOCK,
        "precision": "float64" if direct else "float32",
        **options_fingerprint(calculator.order, calculator.squarks),
    }
    # Later settings are left out at their defaults, so that outputs from before them are still up to date.
    if not points.are_strong:
        settings["parameters"] = names_of(points.table)
    if sigma_column and "order" not in settings:
        settings["sigma_column"] = True
    if not direct or REVISIONS["attachments"] > _FIRST_ATTACHMENTS:
        settings["attachments_revision"] = REVISIONS["attachments"]
    return Plan("compute", settings, _Tasks(calculator, points, arrays["table"], settings))


@dataclass(frozen=True)
class _Part:
    """Some processes and variants, which one task computes for each block of points."""

    key: str
    width: int
    """How many columns of the table bear on them. The others stay out of the chunks' keys."""
    digest: str
    run: Callable[[Floats], Arrays]


class _Tasks(Sequence[Task]):
    """The list of points, the parts of each block, and the attachments. There may be millions, made on demand."""

    def __init__(self, calculator: Calculator, points: Points, table: Floats, settings: Mapping[str, Any]) -> None:
        self._calculator, self._points, self._table, self._settings = calculator, points, table, settings
        name = settings["provenance"]["calculator"]
        code = [revision(name)] if name == "prospino" else [revision(name), revision("luminosities")]
        self._parts: list[_Part] = []
        for key, columns, layers in _parts(settings):
            processes, variants = [settings["processes"][column] for column in columns], settings["variants"][layers]
            fingerprint = _fingerprint(calculator, processes)
            digest = digest_of([fingerprint, *code, settings["precision"], processes, variants])
            stored = quantities_at(calculator.order), settings["precision"]
            run = partial(_compute, calculator, fingerprint, processes, variants, *stored)
            self._parts.append(_Part(key, len(parameters_for(processes)), digest, run))

    def __len__(self) -> int:
        return 2 + math.ceil(len(self._table) / int(self._settings["block"])) * len(self._parts)

    def __getitem__(self, place: int) -> Task:  # type: ignore[override]
        settings, place = self._settings, range(len(self))[place]
        if place == 0:
            return Task("points", "the list of points", {"points": settings["points"]}, self._points.to_arrays)
        if place == len(self) - 1:
            key = [settings["calculator_digest"], settings["processes"], *map(revision, _ATTACHMENT_STAGES)]
            attach = partial(_attach, self._calculator, settings["calculator_digest"], settings["processes"])
            return Task(_ATTACHMENTS, "the luminosity tables", {"attachments": digest_of(key)}, attach)
        block, index = divmod(place - 1, len(self._parts))
        part, rows = self._parts[index], slice(block * settings["block"], (block + 1) * settings["block"])
        table, names = self._table[rows, : part.width], self._points.names[rows]
        description = f"point {names[0]}, {part.key}" if len(names) == 1 else f"points {names[0]} to {names[-1]}"
        inputs = {"part": part.digest, "table": array_digest(table)}
        return Task(f"{rows.start}-{part.key}", description, inputs, partial(part.run, table))


def assemble(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
    """Write the data set."""
    points = Points.from_arrays(results["points"], settings["seed"], settings.get("parameters", STRONG_PARAMETERS))
    order, squarks = settings.get("order", "nlo"), settings.get("squarks", "mean")
    processes, variants, count = settings["processes"], settings["variants"], len(points.table)
    parts, quantities = _parts(settings), quantities_at(order)

    def joined(start: int) -> Arrays:
        if len(parts) == 1:
            return results[f"{start}-{parts[0][0]}"]
        shape = (min(settings["block"], count - start), len(processes), len(variants))
        block = {name: np.full(shape, np.nan, settings["precision"]) for name in quantities}
        for key, columns, layer in parts:
            chunk = results[f"{start}-{key}"]
            for name in quantities:
                block[name][:, columns, layer] = chunk[name]
            block = chunk | block  # an extra comes from the first part that has it
        return block

    write_dataset(
        output,
        Provenance.from_json(settings["provenance"]),
        points,
        processes,
        variants,
        map(joined, range(0, count, settings["block"])),
        settings["precision"],
        order=order,
        squarks=squarks,
        attachments=results.get(_ATTACHMENTS),
        sigma_column=settings.get("sigma_column", False),
    )


def explain_gaps(data: DataSet, calculator: Calculator | None = None) -> Iterator[tuple[Gap, str]]:
    """How many results are empty, and why, with examples. Only the calculator can tell all reasons."""
    resummed = np.where(data.gaps == Gap.NONE, data.sigma_gaps, Gap.NONE)
    for gaps, lack in ((data.gaps, "no value"), (resummed, f"an NLO value, but none at {ORDER_NAMES[data.order]}")):
        for gap in (Gap.UNDEFINED, Gap.NOT_POSITIVE, Gap.TOO_SMALL):
            found = np.flatnonzero(gaps == gap)
            examples: dict[str, str] = {}
            for index in found[:: max(1, len(found) // _MOST_EXPLAINED)].tolist():
                row, column = divmod(index, len(data.processes))
                process = data.processes[column]
                reason = _GAP_REASONS.get(gap) or (calculator and calculator.explain(data.table[row], process))
                examples.setdefault(reason or "closed or undefined", f"{process_name(process)} at {data.names[row]}")
            if examples:
                reasons = "".join(f"\n  {reason} (as for {example})" for reason, example in examples.items())
                yield gap, f"{len(found)} of {gaps.size} results have {lack}:{reasons}"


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
    processes: Sequence[Process],
    variants: Sequence[str],
    quantities: Sequence[str],
    precision: str,
    table: Floats,
) -> Arrays:
    with _on_worker(calculator, processes, digest):
        found = calculator.compute(table, processes, variants)
    extras = {EXTRAS + name: array for name, array in found.extras.items()}
    return {name: getattr(found, name).astype(precision) for name in quantities} | extras


def _attach(calculator: Calculator, digest: str, processes: Sequence[Process]) -> Arrays:
    with _on_worker(calculator, processes, digest):
        return attachments(calculator, processes)


def _fingerprint(calculator: Calculator, processes: Sequence[Process]) -> str:
    return digest_of(dict(calculator.fingerprint_for(processes)))


@contextmanager
def _on_worker(calculator: Calculator, processes: Sequence[Process], digest: str) -> Iterator[None]:
    """Check that this machine has the planner's data, and do not repeat its warnings."""
    with warnings.catch_warnings(action="ignore", category=PdfSetWarning):
        if _fingerprint(calculator, processes) != digest:
            raise CalculationError("the executable, tables or PDF set here differ from those that the run began with")
        yield


def _located(pdf: str, *, shipped: bool) -> str:
    """The folder of a PDF set. With `shipped`, the name of one whose luminosities come with the package stays."""
    if shipped and pdf in SHIPPED and not Path(pdf, f"{pdf}.info").is_file():
        return pdf
    return str(find_set(pdf).folder)
