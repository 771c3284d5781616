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
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from math import isclose
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..physics.options import ORDER_NAMES
from ..physics.parameters import GLUINO_MASS, INO_MASSES, LIGHT_MASSES, MATRICES, SLEPTON_MASSES, STAU_MIXING
from ..physics.particles import SLEPTONS, SNEUTRINOS, antiparticle
from ..physics.processes import Process, process_name, record
from ..physics.provenance import Provenance
from ..physics.ranges import Status
from ..result import Result
from ..support.atomic import atomic_path
from ..support.errors import FileError, InputError, XsecWarning
from ..version import __version__
from .lhe import PROTON
from .several import COLOURED
from .slha import HEADER, Blocks, read_number
from .spectrum import Spectrum, has_sparticles, spectrum_of
from .text import BOM, GZIP_MAGIC, STDIN, PathLike, detect_encoding, open_text

CODE = "xsec"
"""The program's name in each row, which xsec 1.0 wrote too."""
QCD_ORDERS = {"nlo": 1, "nll": 2, "nnll": 3}
"""The proposal's codes, with SModelS's for NNLL."""

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_NEWLINE = re.compile(r"\r\n|\r|\n")
_STAMP = re.compile(r"#.*; spectrum ([0-9a-f]{8})\b")


def write_slha(path: PathLike, result: Result, provenance: Provenance, *, variations: bool = False) -> None:
    """Put one point's results in an SLHA file, atomically and under the file's own PDG codes.

    `provenance` is that of the predictor, and serves where the result has none of its own for each process.
    A missing file is created, and a result with no value gets no block. Our earlier rows go, whatever their order,
    if they are for one of these processes at this energy, or for inputs that the file no longer has.
    `variations` adds six rows for scale, PDF and alpha_s, of which SModelS would take the largest.
    """
    if len(result.nlo_fb) != 1:
        raise InputError(f"an SLHA file takes the results of one point, not of {len(result.nlo_fb)}")
    name = os.fspath(path)
    document = _Document.read(name)
    stamps = _Stamps.of(document.spectrum)
    provenances = result.provenances or (provenance,) * len(result.processes)
    energy = provenances[0].energy if provenances else provenance.energy
    pairs = [document.spectrum.file_codes(pair) if document.spectrum else pair for pair in result.processes]
    valued = [index for index in range(len(pairs)) if np.isfinite(_central(result, index))]
    replaced, written = set(map(_key, pairs)), {_key(pairs[index]) for index in valued}

    kept: list[str] = []
    stale = rivals = 0
    for section in _sections(document.text):
        pair, earlier = _process_of(section[0], energy), _STAMP.search(section[0])
        outdated = earlier is not None and earlier[1] not in stamps
        if pair in replaced or outdated:
            rest = _without_our_rows(section)
            stale += pair not in replaced and rest != section
            rivals += pair in written and any(map(_words, rest))
            section = rest
        kept += section

    lines = []
    for index in valued:
        lines.append(_header(result, index, pairs[index], energy, stamps.for_process(result.processes[index])))
        lines += list(_rows(result, index, provenances[index]))[: None if variations else 1]
    document.write("".join(kept), lines)
    for doubt in _doubts(len(pairs), len(valued), stale, rivals):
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
        if name == STDIN:
            raise InputError("XSECTION blocks cannot be written into standard input; give the file's name")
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


class _Stamps(NamedTuple):
    """Short digests of the values in a file that each kind of pair depends on; empty if it has no spectrum."""

    strong: str = ""
    """Blocks in users' files carry this one, so what goes into it must never change."""
    inos: str = ""
    sleptons: str = ""

    @classmethod
    def of(cls, spectrum: Spectrum | None) -> "_Stamps":
        if spectrum is None:
            return cls()
        exchanged = (GLUINO_MASS, *LIGHT_MASSES)
        slepton_codes = [spectrum.file_codes((pid, pid))[0] for pid in (*SLEPTONS, *SNEUTRINOS)]
        return cls(
            _digest(spectrum, spectrum, spectrum.codes),
            _digest(spectrum, (*exchanged, *INO_MASSES, *chain(*MATRICES.values())), None),
            _digest(spectrum, (*exchanged, *SLEPTON_MASSES, STAU_MIXING), slepton_codes),
        )

    def for_process(self, process: Process) -> str:
        pid = abs(process[0])
        return self.strong if pid in COLOURED else self.sleptons if pid in (*SLEPTONS, *SNEUTRINOS) else self.inos


def _digest(spectrum: Spectrum, names: Iterable[str], codes: object) -> str:
    values = [f"{spectrum[name]:.6g}" for name in names]
    return hashlib.sha256(repr((values, codes)).encode()).hexdigest()[:8]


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


def _key(pair: Process) -> Process:
    """One key for a pair in either order. A strong pair shares it with its conjugate, which its result includes."""
    conjugate = [antiparticle(pid) for pid in pair]
    same = [antiparticle(pid) for pid in conjugate]  # a Majorana particle loses its sign
    low, high = min(sorted(same), sorted(conjugate if all(abs(pid) in COLOURED for pid in pair) else same))
    return low, high


def _process_of(header: str, energy: float) -> Process | None:
    """The key of the pair, if the line starts a block for two particles from protons at this energy."""
    match [word.upper() if index == 0 else read_number(word) for index, word in enumerate(_words(header))]:
        case ["XSECTION", float(sqrts), 2212, 2212, 2, float(pid1), float(pid2)] if isclose(sqrts, energy, abs_tol=0.5):
            return _key((int(pid1), int(pid2)))
    return None


def _without_our_rows(section: list[str]) -> list[str]:
    """An XSECTION block less our rows, and less its header if those were all that it had."""
    rest = [line for line in section[1:] if _words(line)[7:8] != [CODE]]
    return [section[0], *rest] if len(rest) == len(section) - 1 or any(map(_words, rest)) else rest


def _header(result: Result, index: int, pair: Process, energy: float, stamp: str) -> str:
    process = result.processes[index]
    summed = record(process).includes_conjugate and sorted(map(antiparticle, process)) != sorted(process)
    notes = [process_name(process) + " and its conjugate" * summed]
    if result.status_codes[0, index] == Status.NEAR_THRESHOLD:
        notes.append("near_threshold")
    if stamp:
        notes.append(f"spectrum {stamp}")
    return f"XSECTION  {energy:.5E}  {PROTON} {PROTON}  2  {min(pair)} {max(pair)}  # {'; '.join(notes)}"


def _central(result: Result, index: int) -> float:
    return float((result.nlo_fb if result.orders[index] == "nlo" else result.sigma_fb)[0, index])


def _rows(result: Result, index: int, provenance: Provenance) -> Iterator[str]:
    """The central row, then the variations. Where the format cannot say what a row is, its comment does."""
    process, order = result.processes[index], result.orders[index]
    half, double = result.scale_shifts[0, index]
    pdf_down, pdf_up = result.pdf[0, index]
    lower, higher = result.alphas_shifts[0, index]
    family = record(process)
    from_mean = result.squarks == "mean" and family.group == "strong" and family.depends_on_scheme(process)
    scale = "; scale from the mean of the eight light squark masses, not the produced ones" * from_mean
    for kappa, offset, shift, label in (
        (1.0, 0, 0.0, f"{ORDER_NAMES[order]}, {provenance.pdf}, pb"),
        (0.5, 0, half, "half scale"),
        (2.0, 0, double, "double scale"),
        (1.0, 1, pdf_down, "lower edge of the 68% PDF band"),
        (1.0, 2, pdf_up, "upper edge of the 68% PDF band"),
        (1.0, provenance.pdf_members + 1, (lower - higher) / 2, "lower alpha_s"),
        (1.0, provenance.pdf_members + 2, (higher - lower) / 2, "higher alpha_s"),
    ):
        if np.isnan(shift):  # models may be trained without variants
            continue
        value = _central(result, index) * max(1 + shift, 0) / 1000
        pdf_id = provenance.pdf_id + offset  # as in xsec 1.0
        note = f"; {pdf_id} is only a label, and the PDF set is {provenance.pdf}" if offset else ""
        fields = f"0  {QCD_ORDERS[order]}  0  {kappa}  {kappa}  {pdf_id}  {value:.7E}  {CODE}  {__version__}"
        yield f"  {fields}  # {label}{note}{scale}"


def _doubts(asked: int, written: int, stale: int, rivals: int) -> Iterator[str]:
    if written < asked:
        yield f"no XSECTION block for {asked - written} of {asked} processes, which have no value"
    if stale:
        yield f"removed {stale} of our earlier XSECTION blocks, which were for other masses or mixings"
    if rivals:
        yield (
            f"kept {rivals} XSECTION blocks of another program for the same processes and energy. SModelS takes the "
            "highest order and then the largest value, and adds their conjugates to our strong results; "
            "remove them to use ours alone"
        )
