"""Progress on stderr: a bar in a terminal, and a line a minute in a batch job's log."""

import sys
import time
from typing import Self

_LOG_SECONDS = 60


class Progress:
    """Counts finished chunks."""

    def __init__(self, label: str, total: int, done: int, *, quiet: bool) -> None:
        from tqdm import tqdm

        self.total = total
        self._label, self._done, self._logged = label, done, time.monotonic()
        self._logging = not quiet and not sys.stderr.isatty()
        self._bar = tqdm(desc=label, total=total, initial=done, unit="chunk", disable=quiet or self._logging)

    def __enter__(self) -> Self:
        self._log()
        return self

    def __exit__(self, *error: object) -> None:
        self._bar.close()

    def advance(self) -> None:
        self._done += 1
        self._bar.update()
        if time.monotonic() - self._logged > _LOG_SECONDS:
            self._log()

    def say(self, text: str) -> None:
        """Print above the bar, even when quiet."""
        self._bar.write(text, file=sys.stderr)

    def _log(self) -> None:
        self._logged = time.monotonic()
        if self._logging:
            self.say(f"{self._label}: {self._done} of {self.total} chunks done")
