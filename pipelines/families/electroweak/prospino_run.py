"""One run of Prospino's own integration for an electroweak pair, and the points at which it cannot be run."""

from dataclasses import dataclass

import numpy as np

from xsec_predict.physics.parameters import COLUMN, DECOUPLED, GLUINO_MASS, MATRICES, STAU_MIXING, mass_name
from xsec_predict.physics.particles import CHARGINOS, NEUTRALINOS, SLEPTONS, SNEUTRINOS, state
from xsec_predict.physics.processes import Process, process_name
from xsec_predict.support.arrays import Bools, Floats
from xsec_predict.support.errors import CalculationError

from ...calculators.conventions import Obstacles, in_any
from ...calculators.prospino import executable
from ...calculators.prospino.context import ProspinoContext
from ...calculators.prospino.request import CTEQ_ORDER, pdf_table
from ...pdfs.variants import SCALE_FACTORS

_GAUGINO_NUMBER = {pid: n for n, pid in enumerate((*NEUTRALINOS, *CHARGINOS, *(-pid for pid in CHARGINOS)), start=1)}
_STAUS = SLEPTONS[-2:]
_SQUARKS = [COLUMN[mass_name(side + quark)] for side in (1000000, 2000000) for quark in CTEQ_ORDER[:4]]
_CAP, _SQUARK_CAP = 16.0, 11.0
"""In K, Prospino keeps spectators below the first many masses of the lighter particle; gauginos' squarks the second."""
_TINY = 1e-60
"""A smaller coupling leaves the range of a double in Prospino's products and ratios."""
_MOST_UNEQUAL = 500.0
"""Past this ratio of the two masses, the capped squarks are so light that Prospino's terms can be NaN."""
_EMPTY = 1e-36
"""What VEGAS returns for an integrand that is zero, with an error that means nothing."""
_TERMS = 13
_PB_FB = 1e3


@dataclass(frozen=True, eq=False)
class Pair:
    """A process at the points of a full table."""

    table: Floats
    process: Process

    @property
    def scalars(self) -> bool:
        return self.process[0] not in _GAUGINO_NUMBER

    def obstacles(self, squarks: str) -> Obstacles:
        """Where Prospino would return NaN, stop with exit status 0, or compute something else than was asked."""
        masses = np.abs(self._masses)
        massless = _MOST_UNEQUAL * masses.min(axis=1) < masses.max(axis=1)
        found = {
            f"Prospino fails for a massless particle, or one {_MOST_UNEQUAL:g} times lighter than the other": massless,
            "Prospino takes K at `mean`, so the `produced` scheme needs degenerate squarks": (squarks == "produced")
            & (np.ptp(self._spectators[:, 1:], axis=1) > 1e-6 * self._spectators[:, 1]),
        }
        if self.scalars:
            return found | {"the pair has no coupling, so Prospino has nothing to integrate": self._uncoupled}
        gluino, mean = self._spectators[:, :2].T
        in_k = np.minimum(mean + (np.abs(mean - gluino) < 1), _SQUARK_CAP * masses.min(axis=1))[:, None]
        imaginary = np.column_stack([self._row(f"im{block}", pid) for block, pid in self._rows])
        return found | {
            "Prospino takes only real mixing matrices": in_any(imaginary != 0),
            "Prospino returns NaN for a state that is exactly a higgsino": self._higgsino,
            "Prospino returns NaN for a state that is exactly as heavy as its squarks": in_any(masses == in_k),
        }

    @property
    def capped(self) -> Bools:
        """Where K is taken with lighter squarks or a lighter gluino than those given."""
        return in_any(self._spectators[:, :2] > self._caps)

    @property
    def heaviest_in_loops(self) -> Floats:
        return np.asarray(np.minimum(self._spectators[:, :2], self._caps).max(axis=1))

    @property
    def _caps(self) -> Floats:
        """On the gluino and on `mean`."""
        return np.outer(np.abs(self._masses).min(axis=1), [_CAP, _CAP if self.scalars else _SQUARK_CAP])

    def run(self, context: ProspinoContext, variant: str) -> Floats:
        """LO and NLO in fb and the relative error, at the first point."""
        factor, threshold = SCALE_FACTORS.get(variant, 1), np.abs(self._masses[0]).sum()
        (cosine,) = np.nan_to_num(self.table[:1, COLUMN[STAU_MIXING]], nan=1.0).clip(-1, 1)
        sine = np.sqrt(1 - cosine**2)
        settings = [context.energy, factor, *self._spectators[0], *self._masses[0], *self._matrices]
        request = [
            "electroweak",
            f"{self._final_state} {executable.numbers([*settings, cosine, -sine, sine, cosine])}",
            *pdf_table(context.density(variant), factor * threshold / 2, (threshold / context.energy) ** 2),
        ]
        values, errors = executable.run(context.executable, request, (_TERMS, 2), context.timeout).T
        values[np.isclose(values, _EMPTY, rtol=1e-9, atol=0)] = 0
        if not values[:2].all():
            raise CalculationError(f"Prospino returned zero for {process_name(self.process)}, which is open")
        lo, at_mean, nlo = values[0], values[1], values[2:].sum()
        # The Born term is in both `nlo` and `at_mean`, so this errs on the large side.
        error = np.linalg.norm([*errors[:2], *(values[2:] * errors[2:] / nlo)])
        return np.array([_PB_FB * lo, _PB_FB * lo * nlo / at_mean, error])

    @property
    def _particles(self) -> list[int]:
        """In Prospino's order: a neutralino before a chargino, a positive one first, a slepton before a sneutrino."""
        if self.scalars:
            return sorted(self.process, key=lambda pid: (abs(pid) in SNEUTRINOS, state(pid)))
        return sorted(self.process, key=_GAUGINO_NUMBER.__getitem__)

    @property
    def _final_state(self) -> str:
        first, second = self._particles
        if not self.scalars:
            return f"nn {_GAUGINO_NUMBER[first]} {_GAUGINO_NUMBER[second]}"
        if abs(first) in SNEUTRINOS:
            number = 3
        elif abs(second) in SNEUTRINOS:
            number = (8 + 2 * state(first) if abs(first) in _STAUS else 4) + (first > 0)
        elif abs(first) in _STAUS:
            number = 5 + state(first) if first == -second else 8
        else:
            number = state(first)
        return f"ll {number} 1"

    @property
    def _masses(self) -> Floats:
        return self.table[:, [COLUMN[mass_name(pid)] for pid in self._particles]]

    @property
    def _spectators(self) -> Floats:
        """The gluino, `mean` and the eight squarks. Prospino would stop at an absent one, so it is made heavy."""
        masses = np.fmin(self.table[:, [COLUMN[GLUINO_MASS], COLUMN["mean"]]], DECOUPLED)
        squarks = np.minimum(self.table[:, _SQUARKS], DECOUPLED)
        return np.column_stack([masses, np.where(np.isnan(squarks), masses[:, 1:], squarks)])

    @property
    def _matrices(self) -> Floats:
        """N, U and V by columns."""
        entries = (self.table[0, [COLUMN[name] for name in MATRICES[block]]] for block in ("nmix", "umix", "vmix"))
        return np.concatenate([np.nan_to_num(flat).reshape(round(len(flat) ** 0.5), -1).T.ravel() for flat in entries])

    @property
    def _rows(self) -> list[tuple[str, int]]:
        blocks = {pid: ("nmix",) if pid in NEUTRALINOS else ("umix", "vmix") for pid in map(abs, self.process)}
        return [(block, pid) for pid in blocks for block in blocks[pid]]

    def _row(self, block: str, pid: int) -> Floats:
        states = NEUTRALINOS if pid in NEUTRALINOS else CHARGINOS
        names = MATRICES[block][len(states) * states.index(pid) :][: len(states)]
        return np.nan_to_num(self.table[:, [COLUMN[name] for name in names]])

    @property
    def _higgsino(self) -> Bools:
        """Prospino divides by each state's coupling to squarks."""
        gaugino_parts = [
            np.abs(self._row(block, pid)[:, : 2 if pid in NEUTRALINOS else 1]) for block, pid in self._rows
        ]
        return in_any(np.column_stack([part.max(axis=1) < _TINY for part in gaugino_parts]))

    @property
    def _uncoupled(self) -> Bools:
        """A stau with no left-handed part is made only with its own antiparticle."""
        cosine = np.abs(self.table[:, COLUMN[STAU_MIXING]])
        right_handed = {_STAUS[0]: cosine < _TINY, _STAUS[1]: cosine == 1}
        flags = [right_handed[abs(pid)] for pid in self.process if abs(pid) in _STAUS and -pid not in self.process]
        return in_any(np.column_stack([np.zeros(len(cosine), bool), *flags]))
