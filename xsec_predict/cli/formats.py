"""The table, CSV and JSON of `xsec predict`. Each is written chunk by chunk, in bounded memory."""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from math import floor, isnan, log10
from typing import Any, TextIO

import numpy as np

from ..files.points import Chunk, csv_text
from ..files.text import printable
from ..physics.parameters import LIGHT_MASSES, STRONG_PARAMETERS
from ..physics.processes import FAMILIES, FAMILY_NAMES, Process, family, inputs, process_name
from ..physics.ranges import Status
from ..predictor import Predictor
from ..result import Result
from ..support.arrays import Floats
from ..version import __version__

_ERRORS = ("regression", "scale", "pdf", "alphas")
_NUMBERS = ("nlo_fb", *(f"{error}_{side}" for error in _ERRORS for side in ("down", "up")))
_STATUS = [status.name.lower() for status in Status]
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')


class Writer(ABC):
    """One output format. Nothing is written until there is a result."""

    def __init__(self, stream: TextIO, predictor: Predictor) -> None:
        self.started = False
        self._stream = stream
        self._predictor = predictor

    def add(self, chunk: Chunk, result: Result) -> None:
        """Write the results of some points."""
        if not self.started:
            self._stream.write(self._head())
        numbers = np.concatenate([result.nlo_fb[..., None], *(getattr(result, name) for name in _ERRORS)], axis=-1)
        self._stream.writelines(self._points(chunk, result, numbers))
        self.started = True

    def finish(self, failures: Sequence[str]) -> None:  # noqa: B027 (only JSON has an end)
        """End the output, given the messages for the files that failed."""

    @abstractmethod
    def _head(self) -> str: ...

    @abstractmethod
    def _points(self, chunk: Chunk, result: Result, numbers: Floats) -> Iterator[str]:
        """The text of each point. `numbers` has shape (points, processes, 9), in the order of the CSV's columns."""

    def _reason(self, chunk: Chunk, row: int, process: Process) -> str:
        """Why a result is not `ok`."""
        if chunk.spectrum is not None:
            unusable = chunk.spectrum.unusable
            for name in (*inputs(process), *LIGHT_MASSES):  # every process needs `mean`
                if name in unusable:
                    return unusable[name]
        return self._predictor.domain.explain(dict(zip(STRONG_PARAMETERS, chunk.table[row], strict=True)), process)


class CsvWriter(Writer):
    """One row for each point and process."""

    def _head(self) -> str:
        return ",".join(("point", "pid1", "pid2", *_NUMBERS, "status")) + "\n"

    def _points(self, chunk: Chunk, result: Result, numbers: Floats) -> Iterator[str]:
        """One formatting call for each point, for speed. A null stands for the name."""
        templates = [
            [f"\0,{pid1},{pid2},%.8g{',%.6g' * 8},{status}\n" for status in _STATUS] for pid1, pid2 in result.processes
        ]
        rows = numbers.reshape(len(numbers), -1)
        for name, codes, row in zip(chunk.names, result.status_codes.tolist(), rows, strict=True):
            text = "".join(map(list.__getitem__, templates, codes)) % tuple(row.tolist())
            yield text.replace("nan", "").replace("\0", _csv_cell(name))


class JsonWriter(Writer):
    """One object, as `prediction-v1.json` describes it, with a result on each line."""

    def __init__(self, stream: TextIO, predictor: Predictor) -> None:
        super().__init__(stream, predictor)
        self._warnings: list[str] = []

    def finish(self, failures: Sequence[str]) -> None:
        self._stream.write(f'\n], "warnings": {json.dumps(self._warnings)}, "errors": {json.dumps(failures)}}}\n')

    def _head(self) -> str:
        head = {"format": "xsec.prediction", "format_version": 1, "code_version": __version__}
        return json.dumps(head | {"provenance": asdict(self._predictor.provenance)})[:-1] + ', "results": ['

    def _points(self, chunk: Chunk, result: Result, numbers: Floats) -> Iterator[str]:
        spectrum = chunk.spectrum
        if spectrum is not None:
            self._warnings += [f"{chunk.names[0]}: {text}" for text in spectrum.warnings]
        for row, name in enumerate(chunk.names):
            records = []
            for process, values, code in zip(
                result.processes, numbers[row].tolist(), result.status_codes[row].tolist(), strict=True
            ):
                record: dict[str, Any] = {"point": name, "pid1": process[0], "pid2": process[1]}
                record.update(zip(_NUMBERS, (None if isnan(value) else value for value in values), strict=True))
                record["status"] = _STATUS[code]
                if spectrum is not None:
                    record["file_pids"] = spectrum.file_codes(process)
                    record["reason"] = self._reason(chunk, row, process) if code else None
                records.append(json.dumps(record))
            yield (",\n" if row or self.started else "\n") + ",\n".join(records)


class TableWriter(Writer):
    """A table for each point, for people to read."""

    def _head(self) -> str:
        provenance = self._predictor.provenance
        return (
            f"NLO cross-sections at {provenance.energy / 1000:g} TeV with {provenance.pdf}. "
            "Each includes its charge conjugate.\n"
        )

    def _points(self, chunk: Chunk, result: Result, numbers: Floats) -> Iterator[str]:
        codes = {"PDG codes": result.processes}
        if chunk.spectrum is not None and any(pid != code for pid, code in chunk.spectrum.codes.items()):
            in_file = tuple(map(chunk.spectrum.file_codes, result.processes))
            codes = {"flavour codes": result.processes, "codes in the file": in_file}
        heading = f"{'process':14}" + "".join(f"{title:>19}" for title in codes)
        heading += f"{'sigma [fb]':>12}{'regression':>12}{'scale':>17}{'PDF':>10}{'alpha_s':>9}"
        labels = [
            f"{process_name(pairs[0]):14}" + "".join(f"{pid1:>10}{pid2:>9}" for pid1, pid2 in pairs)
            for pairs in zip(*codes.values(), strict=True)
        ]
        for row, name in enumerate(chunk.names):
            lines = ["", printable(name) if chunk.spectrum else f"point {printable(name)}", heading]
            for process, label, values, code in zip(
                result.processes, labels, numbers[row].tolist(), result.status_codes[row].tolist(), strict=True
            ):
                note = f"  {_STATUS[code]}: {self._reason(chunk, row, process)}" if code else ""
                lines.append(label + (f"{'-':>12}" if isnan(values[0]) else _cells(values)) + note)
            if len(labels) > 1:
                lines += ["", *_totals(result.processes, result.nlo_fb[row], len(labels[0]))]
            yield "\n".join(lines) + "\n"


WRITERS: dict[str, type[Writer]] = {"table": TableWriter, "csv": CsvWriter, "json": JsonWriter}


def _csv_cell(name: str) -> str:
    text = csv_text(name)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cells(values: Sequence[float]) -> str:
    central, _, regression, scale_down, scale_up, _, pdf, _, alphas = values
    errors = (f"±{regression:.2%}", f"{scale_down:+.1%}", f"{scale_up:+.1%}", f"±{pdf:.1%}", f"±{alphas:.1%}")
    cells = ("-" if "nan" in text else text for text in errors)  # models may be trained without variants
    return "{:>12}{:>12}{:>9}{:>8}{:>10}{:>9}".format(_digits(central), *cells)


def _digits(value: float) -> str:
    """Four significant digits, which is about what the regression error leaves."""
    text = f"{value:.3e}"
    rounded = float(text)
    return f"{rounded:.{3 - floor(log10(rounded))}f}" if 0.01 <= rounded < 1e4 else text


def _totals(processes: Sequence[Process], values: Floats, width: int) -> Iterator[str]:
    """The sum of each family. One that lacks terms says so."""
    for name in dict.fromkeys(map(family, processes)):
        terms = [v for process, v in zip(processes, values, strict=True) if family(process) == name and not isnan(v)]
        partial = f"  only {len(terms)} of the {len(FAMILIES[name])} processes" * (0 < len(terms) < len(FAMILIES[name]))
        label = f"total {name}, {FAMILY_NAMES[name]}"
        yield f"{label:{width}}{_digits(sum(terms)) if terms else '-':>12}{partial}"
