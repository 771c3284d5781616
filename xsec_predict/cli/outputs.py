"""Where results go: the format that a name asks for, what must not be overwritten, and opening the file."""

import gzip
import io
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TextIO

import click
import h5py

from ..files.points import starts_a_spectrum
from ..files.text import STDIN, open_text
from ..support.atomic import atomic_path
from ..support.errors import FileError, InputError, XsecError, XsecWarning
from .writers.columns import Report, Writer
from .writers.text import CsvWriter, JsonWriter, TableWriter

FORMATS = ("table", "csv", "json", "parquet", "hdf5")

_BINARY = {".parquet": "parquet", ".parq": "parquet", ".pq": "parquet", ".h5": "hdf5", ".hdf5": "hdf5", ".hdf": "hdf5"}
_BY_SUFFIX = {".csv": "csv", ".json": "json"} | _BINARY
_SPECTRA = {".slha", ".slha1", ".slha2", ".spc", ".lhe", ".lha", ".les_houches"}
_OTHER_BINARY = re.compile(
    r"\.(xl[st][xmb]?|od[st]|numbers|docx?|pptx?|pdf|e?ps|png|jpe?g|gif|svg|zip|tar|tgz|bz2|xz|lzma|zstd?|lz4|7z|rar|z|"
    r"np[yz]|pkl|pickle|joblib|feather|arrow|ipc|orc|avro|root|fits|nc|mat|rd[as]|rdata|dta|sav|db|sqlite3?|duckdb)"
)
_OTHER_TEXT = re.compile(r"\.(tsv|ya?ml|toml|xml|html?|tex|jsonl|ndjson|yoda)")
_NAMES = "the formats are a table (.txt), .csv and .json, each also with .gz, and .parquet and .h5"
_OUR_START = re.compile(r'point,|\{"format": "xsec\.|(NLO c|C)ross-sections at |[^#]* at [\d.]+ TeV$')
_SNIFFED_LINES = 10_000


@dataclass(frozen=True)
class Output:
    """A file, or standard output if there is no path, and its format."""

    path: Path | None
    form: str

    @classmethod
    def chosen(cls, path: Path | None, form: str | None) -> "Output":
        """From `--output` and `--format`. No file gets a name that says it is something else."""
        path = None if str(path) == STDIN else path
        suffix, packed = _suffix(path)
        if suffix in _SPECTRA:
            raise InputError(
                f"cannot write {path}: results are not a spectrum. To add XSECTION blocks to one, "
                "use `xsec predict --write-slha`"
            )
        if _OTHER_BINARY.fullmatch(suffix) or (packed and suffix in _BINARY):
            raise InputError(f"cannot write {path}: {_NAMES}")
        if _OTHER_TEXT.fullmatch(suffix) and form is None:
            warnings.warn(f"{path} will hold the table for people: {_NAMES}", XsecWarning, stacklevel=2)
        named = _BY_SUFFIX.get(suffix)
        form = form or named or "table"
        binary = form in _BINARY.values()
        if (binary or suffix in _BINARY) and (packed or named not in (form, None)):
            raise InputError(f"cannot write {path} with --format {form}: its name says otherwise")
        if binary and (path is None or (path.exists() and not path.is_file())):
            raise click.UsageError(f"the format {form} needs a regular file: name one with -o")
        if form == "parquet" and find_spec("pyarrow") is None:
            raise XsecError("Parquet needs pyarrow: install it or the `fast` extra, or write .h5 or .csv.gz")
        _protect_stored(path)
        return cls(path, form)

    @contextmanager
    def writing(self, report: Report) -> Iterator[Writer]:
        """A writer. A file appears once it is complete."""
        if self.path and self.form == "parquet":
            from .writers.parquet import parquet_writer

            with parquet_writer(self.path, report) as parquet:
                yield parquet
        elif self.path and self.form == "hdf5":
            from .writers.hdf5 import hdf5_writer

            with hdf5_writer(self.path, report) as hdf5:
                yield hdf5
        else:
            with _text_output(self.path) as stream:
                kind = CsvWriter if self.form == "csv" else JsonWriter if self.form == "json" else TableWriter
                yield kind(stream, report)


def protect(output: Path | None, inputs: Iterable[str | Path]) -> None:
    """Refuse an output that would replace an input or a spectrum."""
    if not output or str(output) == STDIN or not output.is_file():
        return
    if _is_spectrum(output):
        also = ", and also an input" * _is_among(output, inputs)
        raise InputError(
            f"the output {output} is a spectrum{also}; choose another name. To add XSECTION blocks to it, "
            "use `xsec predict --write-slha`"
        )
    if _is_among(output, inputs):
        raise InputError(f"the output {output} is also an input; choose another name")


def _protect_stored(output: Path | None) -> None:
    """Refuse to replace models, data sets or any other HDF5 file that does not hold results."""
    if output and output.is_file() and h5py.is_hdf5(output):
        try:
            with h5py.File(output, "r", locking=False) as file:
                ours = file.attrs.get("format") in ("xsec.prediction", "xsec.summary")
        except (OSError, ValueError):
            ours = False
        if not ours:
            raise InputError(f"the output {output} holds other data than results; remove it, or choose another name")


def _is_among(output: Path, inputs: Iterable[str | Path]) -> bool:
    paths = (Path("/dev/stdin" if name == STDIN else name) for name in inputs)
    return any(path.exists() and output.samefile(path) for path in paths)


def _is_spectrum(path: Path) -> bool:
    try:
        with open_text(path.absolute()) as file:
            lines = file.peek(_SNIFFED_LINES)
    except XsecError:
        return False
    ours = bool(lines) and _OUR_START.match(lines[0])
    return not ours and any(map(starts_a_spectrum, lines))


def _suffix(path: Path | None) -> tuple[str, bool]:
    """A name's suffix before any `.gz`, and whether it has that."""
    name = path.name.lower() if path else ""
    return Path(name.removesuffix(".gz")).suffix, name.endswith(".gz")


@contextmanager
def _text_output(path: Path | None) -> Iterator[TextIO]:
    """Standard output, a device or pipe, or a file that appears once it is complete."""
    if path is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        yield sys.stdout
        return
    if path.is_dir():
        raise FileError(f"cannot write {path}: it is a folder")
    with ExitStack() as stack:
        target = path if path.exists() and not path.is_file() else stack.enter_context(atomic_path(path))
        file: io.BufferedWriter | gzip.GzipFile = stack.enter_context(target.open("wb"))
        if _suffix(path)[1]:
            file = stack.enter_context(gzip.GzipFile("", "wb", compresslevel=1, fileobj=file, mtime=0))
        yield stack.enter_context(io.TextIOWrapper(file, "utf-8", "backslashreplace", newline=""))
