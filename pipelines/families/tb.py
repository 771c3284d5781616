"""Pairs of stops or sbottoms. Each is its own degenerate process, so Prospino computes it directly at NLO."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from xsec_predict.physics import born
from xsec_predict.physics.parameters import (
    COLUMN,
    GLUINO_MASS,
    M_TOP,
    MIXINGS,
    STRONG_PARAMETERS,
    THIRD_GENERATION_CAP,
    mass_name,
)
from xsec_predict.physics.particles import BOTTOM, THIRD_SQUARKS, TOP, flavour, particle_name, state
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ..calculators.conventions import Obstacles, Spectra
from ..calculators.tables.coefficients import Coefficients
from ..resummation.pair import Colour
from .strong.colours import Resummation, squark_kappa, squarks_from_gluons
from .strong.emission import GLUON_EMISSION, QUARK_EMISSION, Integral
from .strong.from_prospino import PB_FB, Driver, Run
from .strong.methods import family_of
from .strong.record import StrongFamily
from .strong.stop_sheets import Sector
from .strong.virtual import Sheet

_ROUNDING_MASS = 1500.0
"""Prospino's own results jitter by up to 2% at this mass in GeV, and by tens of percent at three times as much."""
_NEAR = 0.5
"""Within this distance in GeV of its threshold, a result can be off by any factor."""
SECTORS = {
    TOP: Sector("stop", "tb", M_TOP, gluino_cap=6.0, mean_layers=(50, 250, 700, 1500, 3500)),
    BOTTOM: Sector("sbottom", "bb", 0.0, gluino_cap=3.0, mean_layers=(1500,)),
}


class ThirdGeneration(StrongFamily):
    """The produced mass takes the place of `mean`, and the virtual correction depends on the whole spectrum."""

    k_inputs: ClassVar[tuple[str, ...]] = STRONG_PARAMETERS

    @property
    def follows_scheme(self) -> bool:
        return False

    def run_name(self, process: Process) -> str:
        return particle_name(process[1])

    def degenerate_masses(self, spectra: Spectra, process: Process) -> tuple[Floats, Floats]:
        mass = spectra.mass(process[1])
        return np.minimum(spectra.gluino, SECTORS[flavour(process[1])].gluino_cap * mass), mass

    def optional_inputs(self) -> tuple[str, ...]:
        return (*map(mass_name, THIRD_SQUARKS), *MIXINGS)

    def doubts(self, table: Floats, processes: Sequence[Process]) -> Iterator[str]:
        thresholds = table[:, [COLUMN[GLUINO_MASS]]] + [SECTORS[flavour(pid)].quark_mass for _, pid in processes]
        if near := int(np.isclose(_masses(table, processes), np.nan_to_num(thresholds), rtol=0, atol=_NEAR).sum()):
            yield (
                f"{near} stop or sbottom pair(s) are within {_NEAR:g} GeV of the threshold for decay to a gluino, "
                "where zero widths make the NLO term singular: those values are unreliable, and fits leave them out"
            )

    def virtual(self, coefficients: Coefficients, spectra: Spectra, process: Process) -> Floats:
        gluino, _ = self.degenerate_masses(spectra, process)
        return SECTORS[flavour(process[1])].virtual(coefficients, spectra, process[1], gluino)

    def emission_ratios(self) -> Floats:
        return np.zeros(1)

    def sheets(self) -> dict[str, Sheet]:
        return {name: sheet for sector in SECTORS.values() for name, sheet in sector.sheets(self).items()}


def degenerate_born(s: Floats, _gluino: Floats, squark: Floats) -> dict[str, Floats]:
    return {born.GLUONS: born.gluons_to_squarks(s, squark), "qqbar": born.annihilation(s, squark)}


def process_born(process: Process, spectra: Spectra, s: Floats) -> dict[str, Floats]:
    return degenerate_born(s, spectra.gluino[:, None], spectra.mass(process[1])[:, None])


def colours(s: Floats, _gluino: Floats, squark: Floats) -> list[Colour]:
    return [*squarks_from_gluons(s, squark), Colour("qqbar", born.annihilation(s, squark), 3)]


def real_emission(_resonant: bool) -> list[Integral]:
    return [GLUON_EMISSION, QUARK_EMISSION]


def _direct_nlo(run: Run) -> Floats:
    """LO, NLO and the relative error, from the Born term, the loops, gluon emission and quark emission."""
    pid, squarks, cosines = run.processes[0][1], run.squarks, run.cosines
    other = TOP + BOTTOM - flavour(pid)
    squarks[1, other], squarks[2, other], cosines[other - BOTTOM] = (value[0] for value in run.point.other_sector(pid))
    for key in set(squarks) - {(state(pid), flavour(pid))}:
        squarks[key] = min(squarks[key], THIRD_GENERATION_CAP)
    values, errors = run.ask(SECTORS[flavour(pid)].final_state, squarks, cosines, [[state(pid), 1]], answers=4)
    total = values.sum()
    return np.array([[PB_FB * values[0]], [PB_FB * total], [np.linalg.norm(values * errors / total)]])


def _singularities(spectra: Spectra, process: Process) -> Obstacles:
    gap = np.abs(spectra.gluino - spectra.mass(process[1]))
    return {"Prospino is singular exactly at this threshold": gap == SECTORS[flavour(process[1])].quark_mass}


def _masses(table: Floats, processes: Sequence[Process]) -> Floats:
    return table[:, [COLUMN[mass_name(pid)] for _, pid in processes]]


def _rounding_doubts(table: Floats, processes: Sequence[Process]) -> Iterator[str]:
    masses = _masses(table, processes)
    if heavy := int((np.isfinite(masses) & (masses > _ROUNDING_MASS)).sum()):
        yield (
            f"{heavy} stop or sbottom pair(s) have a mass above {_ROUNDING_MASS:g} GeV, where rounding in Prospino's "
            "loops can spoil a result far beyond its stated error; the `tables` calculator is free of that"
        )


PHYSICS = ThirdGeneration(
    "tb",
    gluinos=0,
    degenerate_born=degenerate_born,
    process_born=process_born,
    real_emission=real_emission,
    standard_error=0.003,
    prospino_seconds=9.9,
    resummation=Resummation(colours, {"nll": 0.004, "nnll": 0.007}, squark_kappa),
)
FAMILY = family_of(PHYSICS, Driver(PHYSICS, _direct_nlo, _singularities, _rounding_doubts))
