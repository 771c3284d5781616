"""What `Schedule` does with an evaluator's numbers, as one compiled loop."""

import numpy as np
from numpy.typing import NDArray

from ..physics.ranges import CAUSE_OF, STATUS_OF, Codes, Flag
from ..support.arrays import Floats, Ints
from ..support.lanes import compiled_for

_NEAR, _NEGATIVE = int(Flag.NEAR_THRESHOLD), int(Flag.NEGATIVE)


@compiled_for(
    "void(intp, intp[::1], float64[::1], float64[::1], uint8[:, :], float64, "
    "float64[:, :], float64[:, :], float64[:, :, :], float64[:, :], float64[:, :, :], "
    "float64[:, ::1], uint8[:, ::1], uint8[:, ::1], float64[:, :, ::1], float64[:, :, ::1], float64[:, :, ::1], "
    "int8[:, :, ::1])"
)
def store(
    start: int,
    columns: Ints,
    calculator_error2: Floats,
    threshold_errors: Floats,
    flags: Codes,
    unit: float,
    sigma: Floats,
    variance: Floats,
    shifts: Floats,
    pdf: Floats,
    vectors: Floats,
    out_sigma: Floats,
    out_status: Codes,
    out_causes: Codes,
    out_regression: Floats,
    out_shifts: Floats,
    out_pdf: Floats,
    out_directions: NDArray[np.int8],
) -> None:
    """Write an `Estimate` with its flags into `Outputs`, from the row `start` on."""
    for point in range(len(sigma)):
        for own, column in enumerate(columns):
            row, flag = start + point, int(flags[point, own])
            if flag <= _NEAR and not sigma[point, own] >= 0:
                flag |= _NEGATIVE
            out_status[row, column], out_causes[row, column] = STATUS_OF[flag], CAUSE_OF[flag]
            blank = np.nan if flag > _NEAR else 0.0
            near = threshold_errors[own] ** 2 if flag == _NEAR else 0.0
            up = np.expm1(np.sqrt(variance[point, own] + near + blank + calculator_error2[own]))
            error = pdf[point, own] + blank
            out_sigma[row, column] = sigma[point, own] + blank
            out_regression[row, column, 0] = -up / (1 + up) if up != np.inf else -1.0
            out_regression[row, column, 1] = up
            out_pdf[row, column, 0], out_pdf[row, column, 1] = -error, error
            for place in range(shifts.shape[2]):
                out_shifts[row, column, place] = shifts[point, own, place] + blank
            if error > 0 and vectors.shape[2] == out_directions.shape[2]:
                factor = unit / error
                for place in range(vectors.shape[2]):
                    out_directions[row, column, place] = np.rint(vectors[point, own, place] * factor)
