"""Where an electroweak pair has a value, in either calculator."""

from collections.abc import Sequence

import numpy as np

from xsec_predict.families.electroweak.checks import LIGHTEST_PAIR, LIGHTEST_SPECTATOR, Checks, range_up_to
from xsec_predict.families.electroweak.record import electroweak
from xsec_predict.physics.parameters import COLUMN, mass_name, widened
from xsec_predict.physics.processes import Process, record
from xsec_predict.physics.ranges import Flag
from xsec_predict.support.arrays import Bools, Floats

from ...calculators.conventions import Obstacles, unobstructed
from ...pdfs.members import Grid

HEAVIEST_SHARE = 0.66
"""The largest sum of two masses, over the collider energy."""


def usable(table: Floats, processes: Sequence[Process], energy: float, grid: Grid, squarks: str) -> Bools:
    """Where no obstacle holds, with shape (points, processes)."""
    with np.errstate(all="ignore"):
        passed = _checks(processes, energy, squarks).flags(table) == 0
    return np.asarray(passed & np.transpose([unobstructed(_off_grid(table, one, energy, grid)) for one in processes]))


def obstacles(table: Floats, process: Process, energy: float, grid: Grid, squarks: str) -> Obstacles:
    """Each reason why the process has no value at some point, and where it holds."""
    checks = _checks([process], energy, squarks)
    with np.errstate(all="ignore"):
        flags = checks.flags(table)[:, 0]
    unusable = np.array([checks.explain(row, process) for row in table])
    return {
        "a produced particle is absent": flags & Flag.ABSENT > 0,
        f"the two masses add up to more than {HEAVIEST_SHARE:.0%} of the energy": flags & Flag.TOO_HEAVY > 0,
        **{str(reason): unusable == reason for reason in unusable[flags & Flag.MISSING > 0]},
        f"the two masses add up to less than {LIGHTEST_PAIR:g} GeV, "
        f"or a squark or the gluino is below {LIGHTEST_SPECTATOR:g} GeV": flags & Flag.TOO_LIGHT > 0,
        "a mass is negative, or a mixing cosine is outside [-1, 1]": flags & Flag.UNCOVERED > 0,
        **_off_grid(table, process, energy, grid),
    }


def _checks(processes: Sequence[Process], energy: float, squarks: str) -> Checks:
    covered = range_up_to(HEAVIEST_SHARE * energy)
    return Checks([(process, electroweak(record(process)), covered) for process in processes], squarks)


def _off_grid(table: Floats, process: Process, energy: float, grid: Grid) -> Obstacles:
    scale = np.abs(widened(table)[:, [COLUMN[mass_name(pid)] for pid in process]] / 2).sum(axis=1)
    beyond = (scale < 2 * grid.q_min) | (scale > grid.q_max / 2)
    return {
        "the PDF grid does not reach this x": scale < energy / 2 * grid.x_min**0.5,
        "the PDF grid or its alpha_s table does not reach this scale": beyond,
    }
