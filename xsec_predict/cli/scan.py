"""What `predict` and `summary` both do: read files chunk by chunk, evaluate the models, and write a report."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from ..files.names import Repeats
from ..files.points import Chunk
from ..files.reading import Reading, warn
from ..files.text import STDIN
from ..physics.parameters import PARAMETERS, STRONG_PARAMETERS
from ..physics.processes import Process, inputs
from ..predictor import Predictor
from ..result import Result
from ..support.errors import XsecError
from . import guard, sources
from .advice import Advisor
from .outputs import Output, protect
from .writers.columns import Report


@dataclass
class Messages:
    """What is said on stderr about the input. JSON repeats it."""

    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def warn(self, *texts: str) -> None:
        for text in texts:
            warn(text)
            self.warnings.append(text)

    def fail(self, error: XsecError) -> None:
        guard.report(error)
        self.failures.append(guard.describe(error))


class Scan:
    """One run over some files. Its output is checked before any model is loaded."""

    def __init__(
        self, names: Sequence[str], output: Path | None, form: str | None, keep: Sequence[str], *, errors: bool
    ) -> None:
        self.messages = Messages()
        self.files = sources.expand(names, self.messages.fail)
        protect(output, self.files)
        self._output, self._keep, self._errors = Output.chosen(output, form), tuple(dict.fromkeys(keep)), errors

    def run(
        self,
        predictor: Predictor,
        processes: Sequence[Process],
        report: Report,
        also: Callable[[str, Chunk, Result], None] | None = None,
    ) -> None:
        """Write the report, and exit with 1 if any input was bad. `also` sees each file's first results."""
        messages, started = self.messages, False
        if self._output.path is None and also is None:
            guard.require_stdout()
        with self._output.writing(report) as writer:
            for path, chunk, result in self._results(predictor, processes):
                writer.add(chunk, result)
                started = True
                try:
                    if also and chunk.first:
                        also(path, chunk, result)
                except XsecError as error:
                    messages.fail(error)
            if not started:
                sys.exit(1)  # leaves an earlier output file as it was
            writer.finish(messages.warnings, messages.failures)
        if messages.failures:
            sys.exit(1)

    def _results(self, predictor: Predictor, processes: Sequence[Process]) -> Iterator[tuple[str, Chunk, Result]]:
        messages, repeats = self.messages, Repeats(self.messages.warn)
        needed = {name for process in processes for name in inputs(process, predictor.squarks)}
        parameters = STRONG_PARAMETERS if needed <= set(STRONG_PARAMETERS) else PARAMETERS
        reading = Reading(parameters, self._keep, predictor.energy, messages.fail, messages.warn)
        progress = sys.stderr.isatty() and (self._output.path is not None or not sys.stdout.isatty())
        for path, chunks in groupby(sources.read(self.files, reading, messages.fail, progress=progress), itemgetter(0)):
            advisor = Advisor("stdin" if path == STDIN else path, predictor)
            for _, chunk in chunks:
                repeats.add(chunk.names)
                if spectrum := chunk.spectrum:
                    spectrum.warn_for(predictor.energy, processes)
                    texts = (*spectrum.warnings, *spectrum.doubts(predictor.energy, processes))
                    messages.warnings += [f"{chunk.names[0]}: {text}" for text in texts]
                result = predictor.predict_table(chunk.table, processes, errors=self._errors)
                messages.warn(*advisor.add(chunk, result))
                if spectrum:  # its results are all there, so speak before its table
                    messages.warn(*advisor.finish())
                yield path, chunk, result
            messages.warn(*advisor.finish())
