"""The evaluators that a fixed list of processes needs, and how their numbers become a result's arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from math import expm1, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..gp.accelerator import Kernel
from ..physics.processes import Process, family
from ..physics.ranges import CAUSE_OF, STATUS_OF, Codes, Flag
from ..physics.totals import SIGNS
from ..support.arrays import Floats, Ints
from .evaluation import Coverage, Estimate, Evaluator, Workshop, group_of
from .library import Library
from .model import SHIFTS, Model

_INT8_UNIT, _TINY = 127.0, 1e-300
_MOST_MATCHED_TAU, _ALL = 0.3, slice(None)
_NEAR, _NAN, _NO_DIRECTIONS = int(Flag.NEAR_THRESHOLD), np.float64(np.nan).tobytes(), np.empty((0, 0, 0))


class Outputs(NamedTuple):
    """The arrays of a `Result`, with points on their first axis."""

    sigma_fb: Floats
    status: Codes
    causes: Codes
    regression: Floats
    shifts: Floats
    pdf: Floats
    directions: NDArray[np.int8]


def regression_errors(deviation: Floats) -> Floats:
    """exp(-+sigma_DGP) - 1, on a new last axis: arXiv:2006.16273, eq. (37), over the central value of eq. (36)."""
    return np.asarray(np.expm1(deviation[..., None] * SIGNS))


@dataclass(frozen=True, eq=False)
class _Part:
    """The processes that one evaluator serves."""

    indices: Ints
    columns: slice | Ints
    """The same, as a slice if they are adjacent."""
    coverage: Coverage
    evaluator: Evaluator
    calculator_error2: Floats
    rotation: Floats | None
    """Takes its PDF directions to the basis of the other parts' set."""


class Schedule:
    """It is built once for each selection."""

    def __init__(self, library: Library, processes: tuple[Process, ...], squarks: str, workshop: Workshop) -> None:
        self.processes, self.models = processes, [library.model(family(process)) for process in processes]
        self.orders = tuple(model.order for model in self.models)
        self.provenances = tuple(model.provenance for model in self.models)
        self.resummed = set(self.orders) != {"nlo"}
        self.lacks = {name for model in self.models for name in model.lacks}
        members: dict[tuple[str, bool, str], list[int]] = {}
        for index, model in enumerate(self.models):
            members.setdefault((model.record.group, bool(model.tables), model.order), []).append(index)
        resummed = [model for model in dict.fromkeys(self.models) if model.order != "nlo" and model.tables]
        main = (resummed or self.models)[0].provenance
        self._directions = main.pdf_members // (2 if main.pdf_error_type == "hessian" else 1)
        self._parts, self._slow = [], workshop.slow
        for indices in members.values():
            own, chosen = {self.models[i].family: self.models[i] for i in indices}, [processes[i] for i in indices]
            first = self.models[indices[0]]
            group, adjacent = group_of(first), indices[-1] - indices[0] == len(indices) - 1
            self._parts.append(
                _Part(
                    np.array(indices),
                    slice(indices[0], indices[-1] + 1) if adjacent else np.array(indices),
                    group.coverage(own, chosen, squarks),
                    group.evaluator(own, chosen, squarks, workshop),
                    np.array([self.models[index].calculator_error ** 2 for index in indices]),
                    _rotation(library, resummed) if resummed and first.provenance.pdf != main.pdf else None,
                )
            )
        alone = len(processes) == 1 and not workshop.slow
        self._one_result: Any = getattr(self._parts[0].evaluator, "one_result", None) if alone else None

    def outputs(self, points: int, errors: bool) -> Outputs:
        """Arrays to be filled. Without `errors`, theirs are NaN and take no memory."""
        count = len(self.processes)
        shape, pair = (points, count), (points, count, 2)
        if errors:
            arrays = np.empty(pair), np.empty((points, count, len(SHIFTS))), np.empty(pair)
        else:
            unknown = np.ndarray((points, count, len(SHIFTS)), np.float64, _NAN, strides=(0, 0, 0))
            arrays = unknown[..., :2], unknown, unknown[..., :2]
        directions = np.zeros((points, count, self._directions * errors), np.int8)
        return Outputs(np.empty(shape), np.zeros(shape, np.uint8), np.zeros(shape, np.uint8), *arrays, directions)

    def at_point(self, table: Floats, errors: bool, kernel: Kernel) -> Outputs:
        """Compute a table of one row."""
        if kernel is Kernel.NUMPY and self._one_result:
            with np.errstate(all="ignore"):
                if out := self._one(table, errors):
                    return out
        self.fill(out := self.outputs(1, errors), table, _ALL, errors, kernel)
        return out

    def _one(self, table: Floats, errors: bool) -> Outputs | None:
        """One process at one point, in Python's floats. None if it has any flag, which `fill` then deals with."""
        (part,) = self._parts
        if (flags := part.coverage.flags(table)).item():
            return None
        try:
            sigma, variance, shifts, pdf, vectors = self._one_result(table[0].tolist(), errors)
            deviation = sqrt(variance + part.calculator_error2.item())
            regression = expm1(-deviation), expm1(deviation)
        except (ArithmeticError, ValueError):
            return None
        if not sigma >= 0:
            return None
        if not errors:
            (out := self.outputs(1, errors)).sigma_fb.fill(sigma)
            return out
        if vectors is not None and len(vectors) == self._directions and pdf > 0:
            directions = np.rint(vectors * (_INT8_UNIT / pdf)).astype(np.int8)[None, None]
        else:
            directions = np.zeros((1, 1, self._directions), np.int8)
        numbers = np.fromiter((sigma, *regression, -pdf, pdf, *shifts), np.float64)[None, None]
        arrays = numbers[..., 1:3], numbers[..., 5:], numbers[..., 3:5]
        return Outputs(numbers[..., 0], flags, flags.copy(), *arrays, directions)

    def fill(self, out: Outputs, table: Floats, rows: slice, errors: bool, kernel: Kernel) -> None:
        """Compute some rows of a table."""
        table = table[rows]
        with np.errstate(all="ignore"):
            for part in self._parts:
                flags, found = part.coverage.flags(table), part.evaluator(table, errors, kernel)
                if not errors:
                    found = Estimate(found.sigma_fb)
                elif part.rotation is not None and found.directions is not None:
                    found = found._replace(directions=found.directions @ part.rotation)
                if errors and kernel is Kernel.NUMBA and not self._slow:
                    numbers = found if found.directions is not None else (*found[:4], _NO_DIRECTIONS)
                    errors2 = part.calculator_error2, part.coverage.threshold_errors
                    _compiled_store()(rows.start or 0, part.indices, *errors2, flags, _INT8_UNIT, *numbers, *out)
                else:
                    _store(out, (rows, part.columns), part, flags, found)


def _store(out: Outputs, cells: tuple[slice, slice | Ints], part: _Part, flags: Codes, found: Estimate) -> None:
    """Blank the results that have no value, and write them all. `compiled.py` does the same."""
    sigma, variance, shifts, pdf, vectors = found
    if np.count_nonzero(flags) or np.count_nonzero(sigma >= 0.0) < sigma.size:
        flags = flags | (~(sigma >= 0) & (flags <= _NEAR)) * np.uint8(Flag.NEGATIVE)
        out.status[cells], out.causes[cells] = STATUS_OF.take(flags), CAUSE_OF.take(flags)
        blank = np.where(flags > _NEAR, np.nan, 0.0)
        sigma = sigma + blank
        if variance is not None and shifts is not None and pdf is not None:
            near = (flags == _NEAR) * part.coverage.threshold_errors**2
            variance, shifts, pdf = variance + near + blank, shifts + blank[..., None], pdf + blank
    out.sigma_fb[cells] = sigma
    if variance is not None and shifts is not None and pdf is not None:
        pdf = pdf[..., None]
        out.regression[cells] = regression_errors(np.sqrt(variance + part.calculator_error2))
        out.shifts[cells], out.pdf[cells] = shifts, pdf * SIGNS
        if vectors is not None and vectors.shape[-1] == out.directions.shape[-1]:
            scaled = vectors * (_INT8_UNIT / (pdf + _TINY))
            out.directions[cells] = np.rint(scaled, out=scaled)


@cache
def _compiled_store() -> Callable[..., None]:
    from .compiled import store

    return store


def _rotation(library: Library, resummed: Sequence[Model]) -> Floats | None:
    """Two fits have different eigenvectors. This is the rotation that best matches their effects on the luminosities.

    It solves the orthogonal Procrustes problem between the NLO models' tables and the resummed ones'.
    """
    pairs = [(_relative(library.model(model.family, "nlo")), _relative(model)) for model in resummed]
    if not (overlaps := [a.T @ b for a, b in pairs if len(a) == len(b) > 0]):
        return None
    left, _, right = np.linalg.svd(sum(overlaps), full_matrices=False)
    return np.asarray(left @ right)


def _relative(model: Model) -> Floats:
    """The unit direction of each luminosity's PDF error, for many channels and thresholds at a high scale."""
    if not model.tables:
        return np.empty((0, 0))
    values = model.tables["varied/values"][:, model.tables["varied/tau"] < _MOST_MATCHED_TAU, -2, 1 + len(SHIFTS) :]
    vectors = values.reshape(values.shape[0] * values.shape[1], -1).astype(np.float64)
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300))
