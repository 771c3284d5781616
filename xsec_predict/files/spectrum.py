"""A spectrum from an SLHA file, or from the header of an LHE file."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf

from ..physics.parameters import GLUINO_MASS, MASSES, MIXINGS, mass_name
from ..physics.particles import GLUINO, LIGHT_SQUARKS, THIRD_SQUARKS, particle_name
from ..physics.processes import Process
from ..support.errors import InputError, XsecWarning
from .flavour import Findings, identify
from .slha import Blocks
from .text import PathLike, excerpt, open_text

_COLOURED = (GLUINO, *LIGHT_SQUARKS, *THIRD_SQUARKS)
_SPARTICLES = {*range(1000001, 1000046), *range(2000001, 2000017)}


@dataclass(frozen=True, eq=False)
class Spectrum(Mapping[str, float]):
    """The 13 masses and two cosines of a file, as an immutable mapping that `Predictor.predict` takes.

    Names go by flavour, as in SLHA1, whatever the file's codes are: `m1000006` is always a stop's mass.
    An absent particle has an infinite mass, an unusable value is NaN, and the gluino's mass keeps its sign.
    """

    name: str
    """The path, as it was given."""
    warnings: tuple[str, ...]
    """What was assumed or found doubtful."""
    _values: dict[str, float]
    _codes: dict[int, int]
    _unusable: dict[str, str]

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Spectrum({self.name!r}, {self._values})"

    @property
    def codes(self) -> dict[int, int]:
        """The file's own PDG code for each of the 13 flavour codes. They differ in mass-ordered SLHA2."""
        return dict(self._codes)

    @property
    def unusable(self) -> dict[str, str]:
        """The reason for each value that is NaN."""
        return dict(self._unusable)

    def file_codes(self, process: Process) -> Process:
        """The file's own signed codes for a pair of flavour codes, in the same order."""
        first, second = (self._codes[pid] if pid > 0 else -self._codes[-pid] for pid in process)
        return first, second


def read_spectrum(path: PathLike) -> Spectrum:
    """Read an SLHA1, SLHA2 or LHE file, gzipped or not, and issue its warnings as XsecWarning.

    Raises FileError if it cannot be read, and InputError, with the line, if an entry that is needed is wrong.
    """
    with open_text(path) as file:
        return announce(spectrum_of(Blocks(file, file.name)))


def announce(spectrum: Spectrum) -> Spectrum:
    """Issue a spectrum's warnings, and return it."""
    for text in spectrum.warnings:
        warnings.warn(f"{spectrum.name}: {text}", XsecWarning, stacklevel=3)
    return spectrum


def spectrum_of(blocks: Blocks) -> Spectrum:
    """The spectrum that the blocks describe. Its warnings are not issued."""
    invalid = [f"its generator marked it invalid: {excerpt(text, 300)}" for text in blocks.texts("SPINFO", 4)]
    try:
        _require_sparticles(blocks)
        masses = {pid: mass for (pid,), mass in blocks.entries("MASS", {(pid,) for pid in _COLOURED}).items()}
        findings = Findings(values={GLUINO_MASS: masses.get(GLUINO, inf)}, warnings=invalid.copy())
        identify(blocks, masses, findings)
    except InputError as error:
        raise InputError("; ".join([str(error), *invalid])) from None
    codes = {pid: findings.codes.get(pid, pid) for pid in _COLOURED}
    notes = [*findings.warnings, *_absences(findings.values), *_renumbering(codes), *_sign_conflict(blocks, masses)]
    values = {name: findings.values[name] for name in (*MASSES, *MIXINGS)}
    return Spectrum(blocks.name, tuple(notes), values, codes, findings.unusable)


def has_sparticles(blocks: Blocks) -> bool:
    """Whether the MASS block names a supersymmetric particle."""
    return not _SPARTICLES.isdisjoint(blocks.codes("MASS"))


def _require_sparticles(blocks: Blocks) -> None:
    if "MASS" in blocks:
        if not has_sparticles(blocks):
            raise InputError(f"{blocks.name}: not a supersymmetric spectrum: its MASS block has no sparticle")
    elif blocks.is_lhe:
        raise InputError(f"{blocks.name}: this LHE file has no SLHA header with a MASS block; give the spectrum file")
    else:
        raise InputError(f"{blocks.name}: no MASS block with entries, so this is not an SLHA spectrum")


def _absences(values: Mapping[str, float]) -> Iterator[str]:
    if absent := [particle_name(pid) for pid in _COLOURED if values[mass_name(pid)] == inf]:
        yield f"no mass for {', '.join(absent)}: taken as decoupled, and missing_input where produced"


def _renumbering(codes: Mapping[int, int]) -> Iterator[str]:
    if moved := [f"{particle_name(pid)} {pid} -> {code}" for pid, code in codes.items() if pid != code]:
        yield (
            "its squark codes are not ordered by flavour. Processes are asked for and reported by SLHA1 flavour "
            f"codes, which differ from the file's (flavour code -> file's code): {', '.join(moved)}"
        )


def _sign_conflict(blocks: Blocks, masses: Mapping[int, float]) -> Iterator[str]:
    if (blocks.optional("MSOFT", 3) or 0) * masses.get(GLUINO, 0) < 0:
        yield (
            "the gluino's mass and M3 in MSOFT differ in sign. The sign in MASS is used; "
            "it matters only for stop and sbottom pairs"
        )
