"""XSECTION blocks, added to an SLHA file whose other bytes stay as they are.

The layout is that of the Les Houches 2013 proposal, which pyslha and SModelS read:

    XSECTION SQRTS 2212 2212 2 PID1 PID2
      SCALE_SCHEME QCD_ORDER EW_ORDER KAPPA_F KAPPA_R PDF_ID VALUE_PB CODE VERSION
"""

import gzip
import hashlib
import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose
from pathlib import Path

import numpy as np

from ..physics.particles import GLUINO
from ..physics.processes import Process, process_name
from ..physics.provenance import Provenance
from ..physics.ranges import Status
from ..result import Result
from ..support.atomic import atomic_path
from ..support.errors import FileError, InputError, XsecWarning
from ..version import __version__
from .slha import HEADER, Blocks, read_number
from .spectrum import Spectrum, has_sparticles, spectrum_of
from .text import BOM, GZIP_MAGIC, PathLike, detect_encoding, open_text

CODE = "xsec"
"""The program's name in each row, which xsec 1.0 wrote too."""

_PROTON = 2212
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_NEWLINE = re.compile(r"\r\n|\r|\n")
_STAMP = re.compile(r"#.*; spectrum ([0-9a-f]{8})\b")


def write_slha(path: PathLike, result: Result, provenance: Provenance, *, variations: bool = False) -> None:
    """Put one point's results in an SLHA file, atomically and under the file's own PDG codes.

    `provenance` is that of the predictor. A missing file is created, and a result with no value gets no block.
    Our earlier rows go if they are for one of these processes at this energy, or for masses that the file no
    longer has. `variations` adds six rows for scale, PDF and alpha_s, of which SModelS would take the largest.
    """
    if len(result.nlo_fb) != 1:
        raise InputError(f"an SLHA file takes the results of one point, not of {len(result.nlo_fb)}")
    name = os.fspath(path)
    document = _Document.read(name)
    stamp = _stamp(document.spectrum)
    pairs = [document.spectrum.file_codes(pair) if document.spectrum else pair for pair in result.processes]
    valued = np.flatnonzero(np.isfinite(result.nlo_fb[0])).tolist()
    replaced, written = set(map(_either_sign, pairs)), {_either_sign(pairs[index]) for index in valued}

    kept: list[str] = []
    stale = rivals = 0
    for section in _sections(document.text):
        pair, earlier = _process_of(section[0], provenance.energy), _STAMP.search(section[0])
        outdated = earlier is not None and earlier[1] != stamp
        if pair in replaced or outdated:
            rest = _without_our_rows(section)
            stale += pair not in replaced and rest != section
            rivals += pair in written and any(map(_words, rest))
            section = rest
        kept += section

    lines = []
    for index in valued:
        lines.append(_header(result, index, pairs[index], provenance.energy, stamp))
        lines += list(_rows(result, index, provenance))[: None if variations else 1]
    document.write("".join(kept), lines)
    for doubt in _doubts(result, stale, rivals):
        warnings.warn(f"{name}: {doubt}", XsecWarning, stacklevel=2)


@dataclass(frozen=True)
class _Document:
    """A file's text with its own line endings, and what is needed to store it again in the same form."""

    name: str
    text: str = ""
    encoding: str = "utf-8"
    gzipped: bool = False
    spectrum: Spectrum | None = None

    @classmethod
    def read(cls, name: str) -> "_Document":
        path = Path(name)
        if not path.exists():
            return cls(name, gzipped=path.suffix == ".gz")
        if not path.is_file() or not os.access(path, os.W_OK):
            raise FileError(f"cannot write {name}: it is {'read-only' if path.is_file() else 'not a regular file'}")
        with open_text(name) as file:
            blocks = Blocks(file, name)
        if blocks.is_lhe:
            raise InputError(f"{name}: XSECTION blocks are not written into an LHE file; give its parameter card")
        data = path.read_bytes()
        if gzipped := data.startswith(GZIP_MAGIC):
            data = gzip.decompress(data)
        encoding = detect_encoding(data, name)
        spectrum = spectrum_of(blocks) if has_sparticles(blocks) else None
        return cls(name, data.decode(encoding, "surrogateescape"), encoding, gzipped, spectrum)

    def write(self, kept: str, lines: list[str]) -> None:
        newline = match[0] if (match := _NEWLINE.search(self.text)) else "\n"
        if lines and kept.lstrip(BOM) and not kept.endswith(("\n", "\r")):
            kept += newline
        text = kept + "".join(line + newline for line in lines)
        if text != self.text or not self.text:
            data = text.encode(self.encoding, "surrogateescape")
            with atomic_path(self.name) as temporary:
                temporary.write_bytes(gzip.compress(data, mtime=0) if self.gzipped else data)


def _stamp(spectrum: Spectrum | None) -> str:
    """A short digest of the values in a file that cross-sections depend on; empty if it has no spectrum."""
    if spectrum is None:
        return ""
    values = [f"{value:.6g}" for value in spectrum.values()]
    return hashlib.sha256(repr((values, spectrum.codes)).encode()).hexdigest()[:8]


def _sections(text: str) -> Iterator[list[str]]:
    """The lines of each section. The first holds what comes before any header, and a byte-order mark."""
    section = [BOM if text.startswith(BOM) else ""]
    for line in _LINE.findall(text.removeprefix(BOM)):
        if HEADER.match(line.lstrip(BOM)):
            yield section
            section = []
        section.append(line)
    yield section


def _words(line: str) -> list[str]:
    return line.partition("#")[0].split()


def _either_sign(pair: Process) -> Process:
    """One key for a pair in either order, and for its conjugate."""
    low, high = min(sorted(GLUINO if abs(pid) == GLUINO else sign * pid for pid in pair) for sign in (1, -1))
    return low, high


def _process_of(header: str, energy: float) -> Process | None:
    """The key of the pair, if the line starts a block for two particles from protons at this energy."""
    match [word.upper() if index == 0 else read_number(word) for index, word in enumerate(_words(header))]:
        case ["XSECTION", float(sqrts), 2212, 2212, 2, float(pid1), float(pid2)] if isclose(sqrts, energy, abs_tol=0.5):
            return _either_sign((int(pid1), int(pid2)))
    return None


def _without_our_rows(section: list[str]) -> list[str]:
    """An XSECTION block less our rows, and less its header if those were all that it had."""
    rest = [line for line in section[1:] if _words(line)[7:8] != [CODE]]
    return [section[0], *rest] if len(rest) == len(section) - 1 or any(map(_words, rest)) else rest


def _header(result: Result, index: int, pair: Process, energy: float, stamp: str) -> str:
    process = result.processes[index]
    notes = [process_name(process) + ("" if sum(process) in (0, 2 * GLUINO) else " and its conjugate")]
    if result.status_codes[0, index] == Status.NEAR_THRESHOLD:
        notes.append("near_threshold")
    if stamp:
        notes.append(f"spectrum {stamp}")
    return f"XSECTION  {energy:.5E}  {_PROTON} {_PROTON}  2  {min(pair)} {max(pair)}  # {'; '.join(notes)}"


def _rows(result: Result, index: int, provenance: Provenance) -> Iterator[str]:
    """The central row, then the variations. PDF ids are offsets from the central one, as in xsec 1.0."""
    half, double = result.scale_shifts[0, index]
    pdf_down, pdf_up = result.pdf[0, index]
    lower, higher = result.alphas_shifts[0, index]
    for kappa, offset, shift, label in (
        (1.0, 0, 0.0, f"NLO, {provenance.pdf}, pb"),
        (0.5, 0, half, "half scale"),
        (2.0, 0, double, "double scale"),
        (1.0, 1, pdf_down, "lower edge of the 68% PDF band"),
        (1.0, 2, pdf_up, "upper edge of the 68% PDF band"),
        (1.0, provenance.pdf_members + 1, (lower - higher) / 2, "lower alpha_s"),
        (1.0, provenance.pdf_members + 2, (higher - lower) / 2, "higher alpha_s"),
    ):
        if np.isnan(shift):  # models may be trained without variants
            continue
        value = result.nlo_fb[0, index] * max(1 + shift, 0) / 1000
        pdf_id = provenance.pdf_id + offset
        yield f"  0  1  0  {kappa}  {kappa}  {pdf_id}  {value:.7E}  {CODE}  {__version__}  # {label}"


def _doubts(result: Result, stale: int, rivals: int) -> Iterator[str]:
    if lacking := int(np.isnan(result.nlo_fb).sum()):
        yield f"no XSECTION block for {lacking} of {len(result.processes)} processes, which have no value"
    if stale:
        yield f"removed {stale} of our earlier XSECTION blocks, which were for other masses or mixings"
    if rivals:
        yield (
            f"kept {rivals} XSECTION blocks of another program for the same processes and energy. SModelS may take "
            "those in place of ours, or add their conjugates to ours; remove them to use ours alone"
        )
