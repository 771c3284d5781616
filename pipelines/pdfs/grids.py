"""The grids of a member file in the format `lhagrid1`.

Below the header come blocks that each end in `---`: a line of x knots, one of Q knots, one of PDG codes, and then a row
of x f(x, Q) for each pair of knots, with Q running fastest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError

from .doubts import warn_once
from .interpolation import interpolate, pieces

LARGEST_MEMBER = 1 << 27
"""In bytes."""
INTERPOLATORS = ("logcubic", "log", "cubic", "linear")
_GLUON = 21
_ESSENTIAL = (-2, -1, 1, 2, _GLUON)
_LARGEST_DENSITY = 1e12


@dataclass(frozen=True, eq=False)
class Subgrid:
    """The densities between two flavour thresholds."""

    x: Floats
    q: Floats
    values: Floats
    """Shape (partons, x, q). NaN where the file has no usable number."""

    def at(self, x: Floats, q: float, interpolator: str) -> Floats:
        """x f(x, Q) with shape (partons, *x.shape). The interpolation is linear in the values, so Q can come first."""
        scaled = np.log if interpolator.startswith("log") else np.asarray
        cubic = interpolator.endswith("cubic") and len(self.q) > 2
        cell = min(int(np.searchsorted(self.q, q, side="right")), len(self.q) - 1)
        near = slice(max(cell - 2, 0), cell + 2)
        at_q = interpolate(scaled(self.q[near] ** 2), self.values[..., near], scaled(q * q), cubic=cubic)
        return interpolate(scaled(self.x), at_q, scaled(x), cubic=cubic)


def read_grids(path: Path, partons: Sequence[int], flavours: Sequence[int] | None) -> list[Subgrid]:
    """The subgrids in order of Q. A parton that the file lacks is zero. `flavours` are those that the set declares."""
    try:
        *closed, rest = _split(path)
        texts = [lines for lines in (*closed, rest) if lines]
        subgrids = _between_thresholds([_block(lines, partons) for lines in texts])
    except ValueError as error:
        raise InputError(f"{path} is not a readable LHAPDF6 member: {error}") from None
    if rest:
        warn_once(f"{path} may be cut short: its last grid is complete, but does not end in `---`")
    if flavours is not None and any(set(_columns(lines[2])) != {pid or _GLUON for pid in flavours} for lines in texts):
        warn_once(f"the Flavors of {path.parent} are not those that a member lists; the member's are used")
    return subgrids


def _split(path: Path) -> list[list[str]]:
    """The lines of each block, without comments and blank lines. The last is what follows the last separator."""
    if path.stat().st_size > LARGEST_MEMBER:
        raise ValueError(f"it is larger than {LARGEST_MEMBER >> 20} MB")
    blocks: list[list[str]] = [[]]
    for line in map(str.strip, path.read_bytes().decode("latin-1").split("\n")):
        if line == "---":
            blocks.append([])
        elif line and line[0] != "#":
            blocks[-1].append(line)
    if not any(blocks[1:]):
        raise ValueError("it has no grid")
    return blocks[1:]


def _numbers(lines: Sequence[str], what: str) -> Floats:
    try:
        return np.loadtxt(lines, ndmin=2)
    except ValueError as error:
        raise ValueError(f"in its {what}, {str(error).split(';')[0][:120]}") from None


def _block(lines: Sequence[str], partons: Sequence[int]) -> Subgrid:
    if len(lines) < 4:
        raise ValueError("a grid lacks its x knots, Q knots, flavours or values")
    x, q = _numbers(lines[:1], "x knots")[0], _numbers(lines[1:2], "Q knots")[0]
    if len(x) < 4 or not np.all((x > 1e-30) & (x < 1 + 1e-6)) or np.any(np.diff(np.log(x)) <= 0):
        raise ValueError("it needs at least four x knots, which rise from above 0 to at most 1")
    columns = _columns(lines[2])
    rows = _numbers(lines[3:], "values")
    if rows.shape != (len(x) * len(q), len(columns)):
        raise ValueError(
            f"a grid has {rows.shape[0]} rows of {rows.shape[1]} values, "
            f"but {len(x)} x knots, {len(q)} Q knots and {len(columns)} flavours"
        )
    values = np.array([rows[:, columns[pid]] if pid in columns else np.zeros(len(rows)) for pid in partons])
    values[np.abs(values) > _LARGEST_DENSITY] = np.nan
    return Subgrid(x, q, values.reshape(len(partons), len(x), len(q)))


def _columns(line: str) -> dict[float, int]:
    """The column of each PDG code. The gluon may be written as 0."""
    codes = _numbers([line], "flavours")[0].tolist()
    columns = {code or _GLUON: column for column, code in enumerate(codes)}
    listed = " ".join(f"{code:g}" for code in codes[:20])
    if len(columns) < len(codes) or not all(pid in columns for pid in _ESSENTIAL):
        raise ValueError(f"its flavours ({listed}) must include the gluon, u, d and their antiquarks, and not repeat")
    return columns


def _between_thresholds(blocks: Sequence[Subgrid]) -> list[Subgrid]:
    """Regroup the blocks, since it is a repeated Q knot that marks a threshold, and not the end of a block."""
    q = np.concatenate([block.q for block in blocks])
    try:
        stretches = pieces(q)
    except ValueError as error:
        raise ValueError(f"its Q knots {error}") from None
    sheets = [(block.x, sheet) for block in blocks for sheet in np.moveaxis(block.values, -1, 0)]
    found = []
    for part in stretches:
        xs, values = zip(*sheets[part], strict=True)
        if not all(x is xs[0] or np.array_equal(x, xs[0]) for x in xs):
            raise ValueError("its x knots change at a Q that is not repeated")
        found.append(Subgrid(xs[0], q[part], np.stack(values, axis=-1)))
    return found
