"""Why a file gives fewer results than its user may expect. It goes to stderr, whatever the format."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..files.header import NAME
from ..files.points import Chunk
from ..files.text import excerpt, printable
from ..physics.parameters import COLUMN, LIGHT_MASSES, mass_name, widened
from ..physics.particles import NEUTRALINOS
from ..physics.processes import Process, inputs, process_name
from ..physics.ranges import Cause, Status
from ..predictor import Predictor
from ..result import Result

LOOKS_LIKE_TEV = 20.0
"""No sparticle but the lightest neutralino is likely to have fewer GeV than this."""


def reason(predictor: Predictor, chunk: Chunk, row: int, process: Process) -> str:
    """Why a result is not `ok`. A spectrum knows why a value of its own is unusable."""
    if chunk.spectrum is not None:
        needed, unusable = inputs(process, predictor.squarks), chunk.spectrum.reasons
        text = predictor.explain(chunk.table[row], process)
        if text.startswith("no "):
            for name in (*needed, *(LIGHT_MASSES if "mean" in needed else ())):
                if name in unusable:
                    return unusable[name]
        return text
    return predictor.explain(chunk.table[row], process)


def listed(words: Sequence[str], most: int = 6) -> str:
    """The first few words, and how many more there are."""
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


class Advisor:
    """Follows the results of one file."""

    def __init__(self, name: str, predictor: Predictor) -> None:
        self._name, self._predictor = printable(name), predictor
        self._first: tuple[Chunk, Result] | None = None
        self._valued = self._spoke_of_tev = False

    def add(self, chunk: Chunk, result: Result) -> Iterator[str]:
        """What some more results show."""
        self._first = self._first or (chunk, result)
        lacking = result.status_codes >= Status.OUT_OF_RANGE
        self._valued = self._valued or not lacking.all()
        if chunk.first and chunk.header:
            yield from self._unread_columns(chunk, result)
        if not self._spoke_of_tev and lacking.any() and (chunk.header or not self._valued):
            yield from self._tev(chunk, result)

    def finish(self) -> Iterator[str]:
        """Why the file gave no value at all, if that is so and has not been said."""
        if self._first and not self._valued:
            (chunk, result), self._first = self._first, None
            reasons: dict[str, Process] = {}
            for column in np.argsort(result.causes[0] <= Cause.ABSENT, kind="stable"):  # those that matter first
                process = result.processes[column]
                reasons.setdefault(reason(self._predictor, chunk, 0, process), process)
                if len(reasons) == 3:
                    break
            where = "" if chunk.spectrum else f" At point {excerpt(chunk.names[0])}:"
            texts = (f"for {process_name(process)}, {text}" for text, process in reasons.items())
            yield f"{self._name}: no result has a value.{where or ' For example:'} {'; '.join(texts)}"

    def _unread_columns(self, chunk: Chunk, result: Result) -> Iterator[str]:
        """Name the columns that are not read, if one may be a misspelt parameter or the only label of the rows."""
        assert chunk.header
        header, known = chunk.header, {name for _, name, _ in chunk.header.known}
        used = {*header.energies, *(column for heading in chunk.kept for column in header.find(heading))}
        unread = [excerpt(heading, 30) for column, heading in header.unknown.items() if column not in used]
        if not unread:
            return
        missing = (result.status_codes == Status.MISSING_INPUT).all(axis=0)
        blank = np.isnan(widened(chunk.table[:1]))[0]
        needed = (inputs(result.processes[index], self._predictor.squarks) for index in np.flatnonzero(missing))
        absent = dict.fromkeys(
            name for names in needed for name in names if name not in known and blank[COLUMN[name]] and name[:2] != "im"
        )
        if absent:
            yield f"{self._name}: no column gives {listed(list(absent))}, and these are not read: {listed(unread)}"
        elif NAME not in known and not chunk.kept:
            yield (
                f"{self._name}: points are numbered by row, and these columns are left out: {listed(unread)}. "
                "--keep COLUMN copies one to the output"
            )

    def _tev(self, chunk: Chunk, result: Result) -> Iterator[str]:
        produced = dict.fromkeys(mass_name(pid) for pair in result.processes for pid in pair if pid != NEUTRALINOS[0])
        names = [name for name in produced if COLUMN[name] < chunk.table.shape[1]]
        masses = np.abs(chunk.table[:, [COLUMN[name] for name in names]])
        if (small := (masses > 0) & (masses < LOOKS_LIKE_TEV)).any():
            row, column = np.argwhere(small)[0]
            self._spoke_of_tev = True
            where = "" if chunk.spectrum else f" at point {excerpt(chunk.names[row])}"
            mass = f"{names[column]} = {masses[row, column]:g}"
            yield f"{self._name}: masses are in GeV, and {mass}{where} looks like TeV"
