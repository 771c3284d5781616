"""The report of `xsec predict`: a row for each point and process."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from math import isnan
from typing import Any

import numpy as np

from ...families import FAMILIES
from ...files.points import Chunk
from ...physics.processes import Process, family, process_name, record
from ...physics.ranges import Status
from ...predictor import Predictor
from ...result import Result
from ..advice import reason
from ..writers.columns import Choices, Columns, Labels, Numbers, Report, Texts, error_columns
from .wording import calculations, digits, fitted, percent, point_title, settings, shown, wrapped

_STATUS = [status.name.lower() for status in Status]


@dataclass(frozen=True)
class Prediction(Report):
    """Columns and keys that release 2.0.0 lacks appear only with the option that calls for them."""

    kind = "prediction"

    predictor: Predictor
    processes: Sequence[Process]
    errors: bool
    ordered: bool
    """Whether an order was asked for."""
    schemed: bool
    """Whether a scheme for squarks was."""

    def metadata(self) -> dict[str, Any]:
        more = settings(self.predictor, self.processes) if self.ordered or self.schemed else {}
        return {"provenance": asdict(self.predictor.provenance_of(self.processes[0]))} | more

    def columns(self, chunk: Chunk, result: Result) -> Columns:
        first, second = zip(*result.processes, strict=True)
        columns: Columns = {
            "point": Texts(chunk.names),
            "pid1": Labels(first),
            "pid2": Labels(second),
            "nlo_fb": Numbers(result.nlo_fb, 8),
            **error_columns([result.regression, result.scale, result.pdf, result.alphas]),
            "status": Choices(result.status_codes, _STATUS),
        }
        if self.ordered:
            columns |= {"order": Labels(list(map(str, result.orders))), "sigma_fb": Numbers(result.sigma_fb, 8)}
        return columns

    def details(self, chunk: Chunk, result: Result) -> Iterator[dict[str, Any]]:
        if chunk.spectrum is not None:
            for process, code in zip(result.processes, result.status_codes[0].tolist(), strict=True):
                why = reason(self.predictor, chunk, 0, process) if code else None
                yield {"file_pids": chunk.spectrum.file_codes(process), "reason": why}

    def text(self, chunk: Chunk, result: Result, *, first: bool) -> Iterator[str]:
        if first:
            yield from wrapped(self._heading())
        codes = {"PDG codes": result.processes}
        in_file = tuple(map(chunk.spectrum.file_codes, result.processes)) if chunk.spectrum else result.processes
        if in_file != result.processes:
            codes = {"flavour codes": result.processes, "codes in the file": in_file}
        width = max(14, *(len(process_name(process)) for process in result.processes))
        heading = f"{'process':{width}}" + "".join(f"{title:>19}" for title in codes) + f"{'sigma [fb]':>12}"
        heading += f"{'regression':>12}{'scale':>17}{'PDF':>10}{'alpha_s':>9}" * self.errors
        labels = [
            f"{process_name(pairs[0]):{width}}" + "".join(f"{pid1:>10}{pid2:>9}" for pid1, pid2 in pairs)
            for pairs in zip(*codes.values(), strict=True)
        ]
        numbers = shown(result)
        names = dict.fromkeys(map(family, result.processes)) if len(labels) > 1 else {}
        terms = {name: [process for process in result.processes if family(process) == name] for name in names}
        totals = {name: (shown(result.total(own)), _valued(result, name)) for name, own in terms.items()}
        for row in range(len(chunk.names)):
            yield from ("", point_title(chunk, row), heading)
            for process, label, values, code in zip(
                result.processes, labels, numbers[row].tolist(), result.status_codes[row].tolist(), strict=True
            ):
                note = f"  {_STATUS[code]}: {reason(self.predictor, chunk, row, process)}" if code else ""
                yield label + self._cells(values) + note
            yield from [""] * bool(totals)
            for name, (sums, counts) in totals.items():
                label, whole = f"total {name}, {FAMILIES[name].title}", len(FAMILIES[name].processes)
                cells = self._cells(sums[row].tolist() if counts[row] else [np.nan])
                note = f"  only {counts[row]} of the {whole} processes" * (0 < counts[row] < whole)
                yield fitted(label, len(labels[0])) + cells + note

    def _heading(self) -> str:
        predictor = self.predictor
        text = f"Cross-sections at {predictor.energy / 1000:g} TeV: {calculations(predictor, self.processes)}."
        if any(record(process).depends_on_scheme(process) for process in self.processes):
            text += f" Squarks in the `{predictor.squarks}` scheme."
        groups = {record(process).group: record(process).includes_conjugate for process in self.processes}
        for group, both in groups.items():
            subject = f"Each {group} result" if len(groups) > 1 else "Each"
            text += f" {subject} {'includes its charge conjugate' if both else 'is one charge state'}."
        return text

    def _cells(self, values: Sequence[float]) -> str:
        if isnan(values[0]) or not self.errors:
            return f"{digits(values[0]):>12}"
        central, regression, down, up, pdf, alphas = values
        return (
            f"{digits(central):>12}{percent(regression, '±', 2):>12}{percent(down, '+'):>9}{percent(up, '+'):>8}"
            f"{percent(pdf, '±'):>10}{percent(alphas, '±'):>9}"
        )


def _valued(result: Result, name: str) -> list[int]:
    """For each point, how many processes of a family have a value."""
    own = [family(process) == name for process in result.processes]
    return list((result.status_codes[:, own] < Status.OUT_OF_RANGE).sum(axis=1).tolist())
