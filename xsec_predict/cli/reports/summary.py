"""The report of `xsec summary`: a row for each point and family, and for each group."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...files.points import Chunk
from ...files.text import printable
from ...physics.processes import Process
from ...physics.ranges import Codes
from ...predictor import Predictor
from ...result import Result, Total
from ...support.arrays import Floats
from ..writers.columns import Choices, Columns, Labels, Numbers, Report, Texts, error_columns
from .screen import Screen, footer, gap_lines
from .sums import WORTH_A_BOUND, bounds_of, distinct, entries_of, left_out, totals_of
from .wording import citation_keys, point_title, references, settings, shown, wrapped

_STATUS = ("ok", "partial")
_TIDIED = {". ": "  ", " 0.000 ": "     0 ", "+nan": "   -", " nan": "   -"}
_LONGEST_NAME, _LEADING = 27, 5


class Summary(Report):
    """With `alone`, there is one file. `options` are those of `xsec cite` for these results."""

    kind = "summary"

    def __init__(
        self, predictor: Predictor, processes: Sequence[Process], errors: bool, *, alone: bool, options: str
    ) -> None:
        self._predictor, self._processes, self._errors = predictor, processes, errors
        self._alone, self._options = alone, options
        self._entries = entries_of(predictor, processes)
        self._width = self._partial_points = 0
        self._slha = self._started = False
        self._example: list[str] = []
        """What the first partial point of a CSV lacks."""

    def metadata(self) -> dict[str, Any]:
        return {
            "provenance": asdict(self._predictor.provenance_of(self._processes[0])),
            **settings(self._predictor, self._processes),
            "cite": citation_keys(references(self._predictor, self._processes, slha=False)),
        }

    def columns(self, chunk: Chunk, result: Result) -> Columns:
        totals = totals_of(result, self._entries)
        alike = len(distinct(self._entries)) == 1  # as for one family, whose groups repeat it

        def stacked(name: str) -> Floats:
            values = np.stack([getattr(total, name) for total in totals[: 1 if alike else None]], axis=1)
            values += 0.0 if self._errors or name == "sigma_fb" else np.nan  # and no negative zero is left
            return np.broadcast_to(values, (len(values), len(totals), *values.shape[2:]))

        return {
            "point": Texts(chunk.names),
            "family": Labels([entry.name for entry in self._entries]),
            "order": Labels([entry.orders[-1] for entry in self._entries]),
            "sigma_fb": Numbers(stacked("sigma_fb"), 8),
            **error_columns([stacked(name) for name in ("regression", "scale", "pdf", "alphas")]),
            "status": Choices(_partial(totals), _STATUS),
        }

    def details(self, chunk: Chunk, result: Result) -> Iterator[dict[str, Any]]:
        bounds = bounds_of(self._predictor, chunk, result, self._entries).tolist()
        if chunk.spectrum is None:
            yield from ({"too_heavy_fb": bound} for row in bounds for bound in row)
            return
        gaps = {p: text for text, found in left_out(self._predictor, chunk, result, 0).items() for p in found}
        values = dict(zip(result.processes, result.sigma_fb[0].tolist(), strict=True))
        for entry, total, bound in zip(self._entries, totals_of(result, self._entries), bounds[0], strict=True):
            largest = sorted((p for p in entry.processes if values[p] > 0), key=values.__getitem__, reverse=True)
            yield {
                "too_heavy_fb": bound,
                "leading": [
                    {"pid1": p[0], "pid2": p[1], "sigma_fb": values[p], "share": values[p] / float(total.sigma_fb[0])}
                    for p in largest[:_LEADING]
                ],
                "left_out": [{"pid1": p[0], "pid2": p[1], "reason": gaps[p]} for p in entry.processes if p in gaps],
            }

    def text(self, chunk: Chunk, result: Result, *, first: bool) -> Iterator[str]:
        self._slha |= chunk.spectrum is not None
        if self._alone and chunk.spectrum is not None:
            yield from Screen(self._predictor, distinct(self._entries), self._errors, chunk, result).lines()
            return
        if first:
            longest = _LONGEST_NAME if chunk.spectrum or not self._alone else max(7, *map(len, chunk.names)) + 3
            self._width = min(longest, _LONGEST_NAME)
            energy = f"{self._predictor.energy / 1000:g}"
            yield from (f"Cross-sections at {energy} TeV{', with errors in percent' * self._errors}", "")
            errors = f"{'scale':>14}{'PDF':>7}{'alpha_s':>8}{'regr.':>7}" * self._errors
            yield f"{'point':{self._width}} {'family':11} {'order':5}{'sigma [fb]':>11}{errors} status"
        yield from self._rows(chunk, result)

    def last_text(self) -> Iterator[str]:
        if self._partial_points:
            count = f"{self._partial_points:,} point{'s have' if self._partial_points > 1 else ' has'} a partial total."
            yield from ("", count, *self._example)
        yield from ("", *footer(self._predictor, self._processes, self._options, slha=self._slha))

    def _rows(self, chunk: Chunk, result: Result) -> Iterator[str]:
        """All numbers are formatted in one call, for speed."""
        entries, width = distinct(self._entries), self._width
        totals = totals_of(result, entries)
        partial = _partial(totals)
        numbers = np.stack([shown(total) for total in totals], axis=1) * [1, *[100] * 5]
        nothing = numbers[..., 0] == 0
        numbers[nothing, 1:] = numbers[nothing & (partial == 1), 0] = np.nan
        numbers = np.concatenate([numbers[..., :1], np.minimum(numbers[..., [2, 3, 4, 5, 1]], 999.9)], axis=-1)
        cells = " %#10.4g" + " %+6.1f %+6.1f %6.1f %7.1f %6.2f" * self._errors
        orders = [entry.orders[0].upper() if len(entry.orders) == 1 else "" for entry in entries]
        templates = np.array(
            [
                [f" {e.name:11} {o:5}{cells} {status}\n" for status in _STATUS]
                for e, o in zip(entries, orders, strict=True)
            ],
            object,
        )
        template = "".join(templates[np.arange(len(entries)), partial].ravel().tolist())
        text = template % tuple(numbers[..., : None if self._errors else 1].ravel().tolist())
        for rough, tidy in _TIDIED.items():
            text = text.replace(rough, tidy)
        lines, count = (
            text.split("\n"),
            len(entries),
        )
        bounds = bounds_of(self._predictor, chunk, result, entries[-1:])[:, 0]
        heavy = set(np.flatnonzero(bounds > WORTH_A_BOUND * totals[-1].sigma_fb).tolist())
        for row, name in enumerate(map(printable, chunk.names)):
            if count > 1 and (row or self._started):
                yield ""
            if chunk.kept or len(name) > width:
                yield from wrapped(point_title(chunk, row) + ":")
                name = name if len(name) <= width else "..." + name[3 - width :]
            name = name.ljust(width)
            for line in lines[row * count : (row + 1) * count]:
                yield name + line
            if row in heavy:
                yield f"  Terms that are too heavy for the models could add up to {bounds[row]:.2g} fb."
        self._started = True
        if chunk.spectrum is not None:
            yield from gap_lines(left_out(self._predictor, chunk, result, 0), "  Left out:")
        elif (rows := np.flatnonzero(partial[:, -1])).size:
            self._partial_points += len(rows)
            if not self._example:
                reasons = left_out(self._predictor, chunk, result, rows[0])
                self._example = list(gap_lines(reasons, f"Left out at {point_title(chunk, rows[0])}:"))


def _partial(totals: Sequence[Total]) -> Codes:
    """1 for a partial total, with shape (points, entries)."""
    return np.stack([total.partial for total in totals], axis=1).astype(np.uint8)
