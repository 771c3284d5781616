"""The physics of a strong family."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from xsec_predict.physics.born import GEV2_FB
from xsec_predict.physics.parameters import GLUINO_MASS
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ...calculators.conventions import Spectra
from ...calculators.tables import nodes
from ...calculators.tables.coefficients import Coefficients
from .colours import Resummation
from .emission import Integral
from .virtual import Sheet, degenerate_row

HEAVY_RATIO = 11.0
"""Prospino's cap in K on the mass of a spectator, over that of a produced gluino or light squark."""


@dataclass(frozen=True)
class StrongFamily:
    """A family whose K is that of the degenerate process, in which all squarks have one mass."""

    name: str
    """Prospino's name too."""
    gluinos: int
    """How many of the two produced particles are gluinos."""
    degenerate_born: Callable[[Floats, Floats, Floats], dict[str, Floats]]
    """The whole family in GeV^-2 at alpha_s = 1 by channel, for s, the gluino mass and the squark mass."""
    process_born: Callable[[Process, Spectra, Floats], dict[str, Floats]]
    """One process at the true masses by luminosity, for s of shape (points, nodes)."""
    real_emission: Callable[[bool], list[Integral]]
    """The integrals that make up real emission, with or without a resonance that can be on shell."""
    standard_error: float
    """How far direct Prospino runs lie from the tables: see `benchmarks/tables_accuracy.py` and docs/calculators.md."""
    prospino_seconds: float
    """The CPU time of one run with all its processes. `benchmarks/workers.py` measures it."""
    squark_cap: float = np.inf
    """The largest `mean` / gluino in K."""
    gluino_cap: float = np.inf
    """The largest gluino / `mean` in K."""
    heaviest: float = nodes.MASS_RANGE[1]
    """The heaviest produced mass of the degenerate process that is tabulated."""
    resummation: Resummation | None = None
    """Without it, the family stays at NLO at every order."""

    k_inputs: ClassVar[tuple[str, ...]] = (GLUINO_MASS, "mean")
    """The parameters that K depends on."""

    @property
    def follows_scheme(self) -> bool:
        """Whether light squarks are produced, so that their masses can take the place of `mean`."""
        return self.gluinos < 2

    def in_scheme(self, spectra: Spectra, process: Process, squarks: str) -> Spectra:
        """The spectra that Prospino's conventions are applied to."""
        return spectra.produced(process) if squarks == "produced" and self.follows_scheme else spectra

    def run_name(self, process: Process) -> str:
        """What the processes have in common whose K is the same function."""
        return self.name

    def threshold(self, gluino: Floats, squark: Floats) -> Floats:
        """The sum of the produced masses in the degenerate process."""
        return self.gluinos * gluino + (2 - self.gluinos) * squark

    def resonance(self, gluino: Floats, squark: Floats) -> Floats:
        """The energy above which real emission holds another pair, one of which decays to a quark."""
        return 2 * np.maximum(gluino, squark) if self.gluinos == 1 else gluino + squark

    def total_born(self, s: Floats, gluino: Floats, squark: Floats) -> Floats:
        """The sum over channels: smooth and positive, so the tables hold corrections divided by it."""
        return np.asarray(sum(self.degenerate_born(s, gluino, squark).values()))

    def total_born_pb(self, s: Floats, gluino: Floats, squark: Floats) -> Floats:
        """`total_born` in Prospino's unit."""
        return self.total_born(s, gluino, squark) * (GEV2_FB / 1e3)

    def degenerate_masses(self, spectra: Spectra, process: Process) -> tuple[Floats, Floats]:
        """The gluino and squark masses that K is computed with, after the caps."""
        gluino, mean = spectra.gluino, spectra.mean
        with np.errstate(invalid="ignore"):  # no cap, times a mass of zero
            return np.minimum(gluino, self.gluino_cap * mean), np.minimum(mean, self.squark_cap * gluino)

    def scale(self, spectra: Spectra, process: Process) -> Floats:
        """The central scale, which is half the threshold of the degenerate process."""
        return self.threshold(*self.degenerate_masses(spectra, process)) / 2

    def optional_inputs(self) -> tuple[str, ...]:
        """Parameters that K takes into account if they are given."""
        return ()

    def doubts(self, table: Floats, processes: Sequence[Process]) -> Iterable[str]:
        """Warnings about values that either calculator gives."""
        return ()

    def virtual(self, coefficients: Coefficients, spectra: Spectra, process: Process) -> Floats:
        """The virtual correction over `total_born`, with shape (points, channels, energies)."""
        gluino, squark = self.degenerate_masses(spectra, process)
        return coefficients.threshold_sheet(self.name, squark, gluino)[:, 0]

    def emission_ratios(self) -> Floats:
        """The nodes in ln(gluino / mean) of real emission."""
        return nodes.emission_ratios(*self._log_ratio_limits)

    def sheets(self) -> dict[str, Sheet]:
        """The sheets of virtual corrections, by their names in a tables file."""
        over_produced = self.squark_cap if self.squark_cap < np.inf else 1
        axes = nodes.threshold_axes(over_produced, self.heaviest, *self._log_ratio_limits)
        return {f"{self.name}/threshold": Sheet(*axes, partial(degenerate_row, self))}

    @property
    def _log_ratio_limits(self) -> tuple[float, float]:
        """How far ln(gluino / mean) reaches below and above zero."""
        widest = self.heaviest / nodes.MASS_RANGE[0]
        return float(np.log(min(self.squark_cap, widest))), float(np.log(min(self.gluino_cap, widest)))
