"""The summary of one spectrum, on one screen."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import click
import numpy as np

from ...families import FAMILIES
from ...files.points import Chunk
from ...physics.parameters import PARAMETERS
from ...physics.processes import Process, family, process_name, record
from ...physics.ranges import Cause, Status
from ...predictor import Predictor
from ...result import Result, Total
from ..advice import listed
from .sums import WORTH_A_BOUND, Entry, bounds_of, left_out, totals_of
from .wording import calculations, citation_keys, digits, fitted, percent, point_title, references, shown, wrapped

_LEADING, _LEAST_SHARE, _REASONS = 6, 0.001, 4
_LABEL = 25
_NUMBER = re.compile(r"-?\d[\d.]*(e[+-]\d+)?")
_ZEROS = {Cause.TOO_HEAVY: "too heavy for the models", Cause.ABSENT: "absent from the spectrum"}


@dataclass(frozen=True)
class Screen:
    """The first point of a chunk. The last entry is the grand total."""

    predictor: Predictor
    entries: Sequence[Entry]
    errors: bool
    chunk: Chunk
    result: Result

    def lines(self) -> Iterator[str]:
        yield from wrapped(f"{point_title(self.chunk, 0)} at {self.predictor.energy / 1000:g} TeV")
        yield self._headline()
        for part in (self._table(), self._leading(), self._gaps()):
            if lines := list(part):
                yield from ("", *lines)

    @cached_property
    def _totals(self) -> list[Total]:
        return totals_of(self.result, self.entries)

    @cached_property
    def _bounds(self) -> list[float]:
        return list(bounds_of(self.predictor, self.chunk, self.result, self.entries)[0].tolist())

    @property
    def _grand(self) -> float:
        return float(self._totals[-1].sigma_fb[0])

    def _headline(self) -> str:
        total, partial = self._totals[-1], self._totals[-1].partial[0]
        if partial and not self._grand > 0:
            return click.style("No total: no process has a value", bold=True)
        text = click.style(f"{'Partial total' if partial else 'Total'}: {digits(self._grand)} fb", bold=True)
        if self.errors and self._grand:
            down, up = total.combined[0].tolist()
            text += f" {percent(down, '+')} {percent(up, '+')} (all errors in quadrature)"
        count = int((self.result.causes[0] > Cause.ABSENT).sum())
        return text + f", leaving out {count} process{'es' * (count > 1)}" * bool(count)

    def _table(self) -> Iterator[str]:
        errors = f"{'all errors':>15}{'scale':>15}{'PDF':>7}{'alpha_s':>8}{'regr.':>7}"
        yield f"{'':{_LABEL}}{'order':>5}{'sigma [fb]':>11} {'share':>6}" + errors * self.errors
        for entry, total, bound in zip(self.entries, self._totals, self._bounds, strict=True):
            sigma, regression, scale_down, scale_up, pdf, alphas = shown(total)[0].tolist()
            partial = total.partial[0]
            title = "" if entry.is_group else FAMILIES[entry.name].title
            order = entry.orders[0].upper() if len(entry.orders) == 1 else ""
            line = fitted(f"{entry.name} {title}", _LABEL) + f"{order:>5}"
            line += f"{digits(sigma) if sigma > 0 or not partial else '-':>11}{'*' if partial else ' '}"
            if not sigma > 0:
                line += "  " + self._why_nothing(entry, bound)
            else:
                line += f"{percent(sigma / self._grand):>6}"
                if self.errors:
                    down, up = total.combined[0].tolist()
                    for low, high in ((down, up), (scale_down, scale_up)):
                        line += f"{percent(low, '+'):>8}{percent(high, '+'):>7}"
                    line += f"{percent(pdf, '±'):>7}{percent(alphas, '±'):>8}{percent(regression, '±', 2):>7}"
            yield click.style(line, bold=True) if entry.is_group else line

    def _why_nothing(self, entry: Entry, bound: float) -> str:
        causes = self.result.causes[0, entry.columns]
        if (causes > Cause.ABSENT).any():
            return "left out; see below"
        if bound > 0:
            return f"too heavy for the models: below {bound:.2g} fb"
        return "absent from the spectrum" if (causes == Cause.ABSENT).all() else "too heavy, or decoupled"

    def _leading(self) -> Iterator[str]:
        result, spectrum = self.result, self.chunk.spectrum
        values = np.nan_to_num(result.sigma_fb[0])
        columns = [i for i in np.argsort(-values, kind="stable")[:_LEADING] if values[i] > _LEAST_SHARE * self._grand]
        if columns and len(values) > 1:
            yield f"{'Leading processes':{_LABEL + 5}}{'sigma [fb]':>11} {'share':>6}{'PDG codes':>20}"
            for column in columns:
                process = result.processes[column]
                line = f"   {process_name(process):{_LABEL + 2}}{digits(values[column]):>11} "
                line += f"{percent(values[column] / self._grand):>6}{process[0]:>11}{process[1]:>9}"
                if spectrum and (codes := spectrum.file_codes(process)) != process:
                    line += f"  ({codes[0]} {codes[1]} in the file)"
                yield line

    def _gaps(self) -> Iterator[str]:
        result = self.result
        yield from gap_lines(left_out(self.predictor, self.chunk, result, 0), "* Left out, so the total is partial:")
        for cause, words in _ZEROS.items():
            if processes := [result.processes[i] for i in np.flatnonzero(result.causes[0] == cause)]:
                yield from wrapped(f"Counted as zero, being {words}: {_counted(processes)}.", "", "  ")
        bounds = [
            f"{bound:.2g} fb to " + ("the total" if total is self._totals[-1] else entry.name)
            for entry, total, bound in zip(self.entries, self._totals, self._bounds, strict=True)
            if bound > WORTH_A_BOUND * total.sigma_fb[0] and (total.sigma_fb[0] > 0 or total is self._totals[-1])
        ]
        if bounds:
            text = f"Those that are too heavy could add up to {', '.join(bounds)}: their value at the range's edge."
            yield from wrapped(text, "", "  ")
        if near := [result.processes[i] for i in np.flatnonzero(result.status_codes[0] == Status.NEAR_THRESHOLD)]:
            yield from wrapped(f"Near a decay threshold, with a wider error: {_counted(near)}.", "", "  ")


def gap_lines(reasons: Mapping[str, Sequence[Process]], heading: str) -> Iterator[str]:
    """The commonest reasons for leaving processes out, if there are any."""
    if reasons:
        yield from wrapped(heading)
    common = sorted(_merged(reasons).items(), key=lambda item: -len(item[1]))
    most = _REASONS + (len(common) == _REASONS + 1)
    for text, processes in common[:most]:
        yield from wrapped(f"{_counted(processes)}: {text}", "    ", "      ")
    if rest := [process for _, processes in common[most:] for process in processes]:
        yield from wrapped(f"{_counted(rest)}: other reasons, which `xsec predict` lists", "    ", "      ")


def footer(predictor: Predictor, processes: Sequence[Process], options: str, *, slha: bool) -> Iterator[str]:
    """How the numbers were computed, and what to cite."""
    text = f"{calculations(predictor, processes)}."
    if any(record(process).depends_on_scheme(process) for process in processes):
        text += f" Squarks in the `{predictor.squarks}` scheme."
    yield from wrapped(text, "Order  ")
    yield from wrapped(", ".join(citation_keys(references(predictor, processes, slha=slha))), "Cite   ")
    yield from wrapped(f"xsec cite {'FILE ' * slha}{options}", "BibTeX ")


def _merged(reasons: Mapping[str, Sequence[Process]]) -> dict[str, Sequence[Process]]:
    """With one entry for all that merely lack parameters, and one for many reasons that differ only in numbers."""
    kinds: dict[str, list[str]] = {}
    for text in reasons:
        lacking = text.startswith("no ") and set(text[3:].split(", ")) <= set(PARAMETERS)
        kinds.setdefault("" if lacking else _NUMBER.sub("", text), []).append(text)
    merged: dict[str, Sequence[Process]] = {}
    for kind, texts in kinds.items():
        processes = [process for text in texts for process in reasons[text]]
        if not kind:
            names = sorted({name for text in texts for name in text[3:].split(", ")}, key=PARAMETERS.index)
            merged[f"no {listed(names)}"] = processes
        elif len(texts) > 3:
            merged[f"{texts[0]} (for {process_name(processes[0])}; likewise for the others)"] = processes
        else:
            merged |= {text: reasons[text] for text in texts}
    return merged


def _counted(processes: Sequence[Process]) -> str:
    """A few by name, or else how many of each family."""
    if len(processes) <= 3:
        return listed([process_name(process) for process in processes])
    counts = Counter(map(family, sorted(processes, key=lambda process: record(process).rank)))
    whole = {name: len(FAMILIES[name].processes) for name in counts}
    return ", ".join(name if count == whole[name] else f"{count} of {name}" for name, count in counts.items())
