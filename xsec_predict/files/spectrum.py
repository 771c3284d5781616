"""A spectrum from an SLHA file, or from the header of an LHE file."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import inf

import numpy as np

from ..physics.parameters import ELECTROWEAK_PARAMETERS, GLUINO_MASS, MASSES, MIXINGS, mass_name
from ..physics.particles import CHARGINOS, GLUINO, NEUTRALINOS, SLEPTONS, SNEUTRINOS, particle_name
from ..physics.processes import Process
from ..support.errors import InputError, XsecWarning
from . import remarks
from .findings import Findings, read_masses
from .flavour import SQUARKS, Identifier
from .gluino import Gluino, read_gluino
from .inos import read_inos
from .lhe import Beams
from .several import COLOURED, SPARTICLES, require_one
from .sleptons import read_sleptons
from .slha import Blocks
from .text import PathLike, open_text

_STRONG = (*MASSES, *MIXINGS)
_INOS = (*NEUTRALINOS, *CHARGINOS)
_SLEPTONS = (*SLEPTONS, *SNEUTRINOS)


@dataclass(frozen=True, eq=False)
class Spectrum(Mapping[str, float]):
    """The parameters of a file, as an immutable mapping that `Predictor.predict` takes.

    Iteration, `len`, `codes`, `unusable` and `warnings` cover the 13 coloured masses and their two cosines.
    The electroweak parameters can be looked up by name too, and `parameters` has all.
    Names go by flavour, as in SLHA1, whatever the file's codes are: `m1000006` is always a stop's mass.
    An absent particle has an infinite mass, an unusable value is NaN, and fermions' masses have signs.
    """

    name: str
    """The path, as it was given."""
    warnings: tuple[str, ...]
    """What was assumed or found doubtful, whichever results are asked for. `doubts` has the rest."""
    _values: dict[str, float]
    _codes: dict[int, int]
    _reasons: dict[str, str]
    _held: tuple[tuple[tuple[int, ...], str], ...] = ()
    """Warnings that matter only where one of these particles is produced."""
    beams: Beams | None = None
    """Those of an LHE file."""

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_STRONG)

    def __len__(self) -> int:
        return len(_STRONG)

    def __repr__(self) -> str:
        return f"Spectrum({self.name!r}, {dict(self)})"

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter, strong and electroweak."""
        return dict(self._values)

    @property
    def codes(self) -> dict[int, int]:
        """The file's own PDG code for each of the 13 flavour codes. They differ in mass-ordered SLHA2."""
        return {pid: self._codes.get(pid, pid) for pid in COLOURED}

    @property
    def unusable(self) -> dict[str, str]:
        """The reason for each of the 15 strong values that is NaN."""
        return {name: reason for name, reason in self._reasons.items() if name in _STRONG}

    @property
    def reasons(self) -> dict[str, str]:
        """The reason for each of `parameters` that is NaN."""
        return dict(self._reasons)

    def file_codes(self, process: Process) -> Process:
        """The file's own signed codes for a pair of flavour codes, in the same order."""
        first, second = (self._codes.get(abs(pid), abs(pid)) * (1 if pid > 0 else -1) for pid in process)
        return first, second

    def doubts(self, energy: float | None = None, processes: Iterable[Process] = ()) -> list[str]:
        """The warnings that depend on the question: of other beams, and of the electroweak inputs of these pairs."""
        produced = {abs(pid) for process in processes for pid in process}
        beams = self.beams.doubts(energy) if self.beams and energy else ()
        return [*beams, *(text for particles, text in self._held if not produced.isdisjoint(particles))]

    def warn_for(self, energy: float | None = None, processes: Iterable[Process] = ()) -> None:
        """Issue `doubts` as XsecWarning."""
        for text in self.doubts(energy, processes):
            warnings.warn(f"{self.name}: {text}", XsecWarning, stacklevel=3)


def read_spectrum(path: PathLike) -> Spectrum:
    """Read an SLHA1, SLHA2 or LHE file, gzipped or not, and issue its warnings as XsecWarning.

    Raises FileError if it cannot be read, and InputError, with the line, if an entry that strong results need is wrong.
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
    invalid = remarks.invalidity(blocks)
    with np.errstate(invalid="ignore", over="ignore"):  # masses may be infinite or NaN
        try:
            _require_sparticles(blocks)
            strong = Findings(warnings=[*invalid, *require_one(blocks)])
            gluino = _read_coloured(blocks, strong)
        except InputError as error:
            raise InputError("; ".join([str(error), *invalid])) from None
        inos, sleptons = read_inos(blocks, gluino.phase), read_sleptons(blocks)
    notes = [
        *strong.warnings,
        *_absences(strong, COLOURED, ", and missing_input where produced"),
        *_renumbering(strong, COLOURED, "squark"),
        *_sign_conflict(blocks, gluino),
        *remarks.complaints(blocks),
        *remarks.dirac_gluino(blocks),
    ]
    held = [
        *((_INOS, text) for text in (*inos.warnings, *_absences(inos, _INOS))),
        *((_SLEPTONS, text) for text in (*sleptons.warnings, *_absences(sleptons, _SLEPTONS))),
        *((_SLEPTONS, text) for text in _renumbering(sleptons, _SLEPTONS, "slepton")),
        *(((*_INOS, *_SLEPTONS), text) for text in remarks.lqd_couplings(blocks)),
    ]
    found = strong.values | inos.values | sleptons.values
    values = {name: found[name] for name in (*_STRONG, *ELECTROWEAK_PARAMETERS)}
    reasons = strong.unusable | inos.unusable | sleptons.unusable
    return Spectrum(
        blocks.name, tuple(notes), values, strong.codes | sleptons.codes, reasons, tuple(held), blocks.beams
    )


def has_sparticles(blocks: Blocks) -> bool:
    """Whether the MASS block names a supersymmetric particle."""
    return not SPARTICLES.isdisjoint(map(abs, blocks.codes("MASS")))


def _require_sparticles(blocks: Blocks) -> None:
    if "MASS" in blocks:
        if not has_sparticles(blocks):
            raise InputError(f"{blocks.name}: not a supersymmetric spectrum: its MASS block has no sparticle")
    elif blocks.is_lhe:
        raise InputError(f"{blocks.name}: this LHE file has no SLHA header with a MASS block; give the spectrum file")
    else:
        raise InputError(f"{blocks.name}: no MASS block with entries, so this is not an SLHA spectrum")


def _read_coloured(blocks: Blocks, findings: Findings) -> Gluino:
    masses, faults = read_masses(blocks, COLOURED, findings)
    blocks.refuse(faults.values())
    gluino = read_gluino(blocks, masses[GLUINO])
    findings.values[GLUINO_MASS] = gluino.mass
    for sector in sorted(SQUARKS, key=lambda sector: sector.slha2 not in blocks):
        Identifier(blocks, sector, findings, gluino.phase).identify(masses)
    return gluino


def _absences(findings: Findings, particles: Iterable[int], effect: str = "") -> Iterator[str]:
    if absent := [_name(pid) for pid in particles if findings.values[mass_name(pid)] == inf]:
        yield f"no mass for {', '.join(absent)}: taken as decoupled{effect}"


def _renumbering(findings: Findings, particles: Iterable[int], kind: str) -> Iterator[str]:
    if moved := [f"{_name(pid)} {pid} -> {code}" for pid in particles if (code := findings.codes.get(pid, pid)) != pid]:
        yield (
            f"its {kind} codes are not ordered by flavour. Processes are asked for and reported by SLHA1 flavour "
            f"codes, which differ from the file's (flavour code -> file's code): {', '.join(moved)}"
        )


def _name(pid: int) -> str:
    return particle_name(pid).rstrip("+-")


def _sign_conflict(blocks: Blocks, gluino: Gluino) -> Iterator[str]:
    if gluino.mass != inf and (blocks.optional("MSOFT", 3) or 0) * gluino.mass < 0:
        yield (
            "the gluino's mass and M3 in MSOFT differ in sign. The sign in MASS is used; "
            "of the strong results it matters only for stop and sbottom pairs"
        )
