"""The one place that decodes users' text: gzip, byte-order marks, UTF-16 and line endings, within limits on size."""

import codecs
import gzip
import io
import os
import re
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

from ..support.errors import FileError, InputError, XsecError, XsecWarning

PathLike: TypeAlias = str | os.PathLike[str]

MAX_TEXT = 64 * 2**20
"""The most characters in a file that is read whole, after unpacking. Real spectra have about 100,000."""
MAX_LINE = 2**20
"""The most characters in a line."""
GZIP_MAGIC = b"\x1f\x8b"
BOM = "\ufeff"
STDIN = "-"
"""The name that stands for standard input."""

_HEAD_BYTES = 512
_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")  # longest mark first
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive or a workbook (.xlsx, .ods); unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\x89HDF": "an HDF5 file",
    b"PAR1\x15": "a Parquet file; save the points as CSV",
    b"%PDF": "a PDF document",
    b"BZh9": "packed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "packed with xz; unpack it, or use gzip",
}
_UNDECODED = re.compile("[\udc80-\udcff]+")


class TextFile:
    """The lines of an open file, for one pass. Each ends in `\\n`, except perhaps the last.

    Bytes that are not UTF-8 come as lone surrogates, so they do no harm in comments; `legible` mends them.
    """

    def __init__(self, name: str, raw: io.BufferedIOBase, text: io.TextIOWrapper) -> None:
        self.name = name
        self._raw = raw
        self._text = text
        self._peeked: list[str] = []

    def __iter__(self) -> Iterator[str]:
        with _reading(self.name):
            for number, line in enumerate(chain(self._peeked, self._lines()), 1):
                if len(line) > MAX_LINE:
                    raise InputError(f"{self.name}, line {number}: longer than the limit of {MAX_LINE:,} characters")
                if "\0" in line:
                    raise InputError(f"{self.name}, line {number}: null bytes, so the file is damaged or is not text")
                yield line.lstrip(BOM)

    def peek(self, count: int) -> list[str]:
        """The first lines, unchecked and still to be read. There are fewer if they are very long."""
        size = 0
        with _reading(self.name):
            for line in self._lines():
                self._peeked.append(line)
                size += len(line)
                if len(self._peeked) == count or len(line) > MAX_LINE or size > 2 * MAX_LINE:
                    break
        return [line.lstrip(BOM) for line in self._peeked if len(line) <= MAX_LINE]

    def skip_lines(self, count: int) -> None:
        """Drop the first of the lines that `peek` gave."""
        del self._peeked[:count]

    def read_block(self, size: int) -> str:
        """The next whole lines, unchecked, with about `size` characters. The last is cut if it is past `MAX_LINE`."""
        text, self._peeked = "".join(self._peeked), []
        with _reading(self.name):
            text += self._text.read(max(size - len(text), 0))
            return text if text.endswith("\n") else text + self._text.readline(MAX_LINE + 1)

    def _lines(self) -> Iterator[str]:
        return iter(partial(self._text.readline, MAX_LINE + 1), "")

    @property
    def position(self) -> int:
        """How many bytes of the file have been read; 0 for a pipe."""
        return self._raw.tell() if self._raw.seekable() else 0


class _StandardInput(io.RawIOBase):
    """Standard input, which stays open. A read waits until it is full, so that the first shows the encoding."""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = sys.stdin.buffer.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def open_text(path: PathLike) -> Iterator[TextFile]:
    """Open a file, a pipe or standard input to read it line by line."""
    name = "stdin" if path == STDIN else os.fspath(path)
    with ExitStack() as stack:
        with _reading(name):
            source: io.RawIOBase = _StandardInput() if path == STDIN else io.FileIO(name)
            raw = stack.enter_context(io.BufferedReader(source))
            stream = stack.enter_context(gzip.GzipFile(fileobj=raw)) if raw.peek(2).startswith(GZIP_MAGIC) else raw
            encoding = detect_encoding(stream.peek(_HEAD_BYTES), name)
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        yield TextFile(name, raw, stack.enter_context(io.TextIOWrapper(stream, encoding, errors)))


def read_text(path: PathLike) -> str:
    """A whole file, with `\\n` line endings and no byte-order mark.

    Raises FileError if it cannot be read, and InputError if it is not text or is past a limit.
    """
    with open_text(path) as file:
        text = "".join(limited(file, file.name))
    mended = legible(text)
    if mended != text:
        warn_of_code_page(file.name)
    return mended


def limited(lines: Iterable[str], name: str) -> Iterator[str]:
    """The same lines, up to the limit for a file that is read whole."""
    size = 0
    for line in lines:
        size += max(len(line), 32)  # short lines cost time as well
        if size > MAX_TEXT:
            raise too_large(name)
        yield line


def too_large(name: str) -> InputError:
    """The error for a file past `MAX_TEXT`."""
    return InputError(f"{name}: larger than the limit of {MAX_TEXT >> 20} MB or {MAX_TEXT // 32:,} lines")


def detect_encoding(head: bytes, name: str) -> str:
    """The codec for a file that starts with these bytes. It keeps a byte-order mark as a character."""
    head = head[:_HEAD_BYTES]
    for magic, kind in _BINARY_KINDS.items():
        if head.startswith(magic):
            raise InputError(f"{name}: not a text file: it is {kind}")
    for encoding in _ENCODINGS:
        if head.startswith(codecs.encode(BOM, encoding)):
            return encoding
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 2 > 10 * low.count(0):
            return encoding
    return "utf-8"


def legible(text: str) -> str:
    """Text in which any bytes that were not UTF-8 are read as Windows-1252."""
    return _UNDECODED.sub(lambda run: run[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text)


def warn_of_code_page(name: str) -> None:
    """Say that `legible` had to guess."""
    message = f"{name}: not UTF-8, so it is read as Windows-1252; save it as UTF-8 if letters come out wrong"
    warnings.warn(message, XsecWarning, stacklevel=3)


def printable(text: str) -> str:
    """A user's text for one line of a terminal, with control characters escaped."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in legible(text))


def excerpt(text: str, length: int = 80) -> str:
    """A user's text in quotes, short enough for a message."""
    text = " ".join(text.split())
    return f"'{printable(text if len(text) <= length else text[:length] + '...')}'"


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except XsecError:
        raise
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(f"cannot read {name}: the gzip data is truncated or damaged") from error
    except UnicodeError as error:
        raise InputError(f"{name}: its UTF-16 or UTF-32 text is truncated or damaged") from error
    except OSError as error:
        raise FileError(f"cannot read {name}: {(error.strerror or str(error)).lower()}") from error
