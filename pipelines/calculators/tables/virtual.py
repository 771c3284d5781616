"""Tabulating the virtual corrections, which alone depend on the top mass and on a stop's spectators.

A sheet holds values of shape (rows, columns, terms, channels, energies), over the summed Born term. For a stop or
sbottom of mass m, with s = sin(2 theta), the correction is a sum of sheets:

    G0(m, gluino) + s G1(m, gluino) + Q(m, gluino / m, mean / m) + P0(partner / m) + (s^2 - 1) P1(partner / m)
        + X0(other1 / m) + X0(other2 / m) + cos(2 theta) cos(2 theta_other) [X1(other1 / m) - X1(other2 / m)]

The split is exact. Q depends on m only weakly, through m_top / m, and has one sheet for each of a few masses.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from xsec_predict.physics.parameters import M_TOP
from xsec_predict.support.arrays import Arrays, Floats

from ...numerics import gauss
from ..prospino.partonic import Partonic
from . import born, nodes

_PROSPINO_NAMES = {"stop": "tb", "sbottom": "bb"}
_SPECTATORS = ("mean", "partner", "other1", "other2")
_ANCHOR = 1.7
"""A spectator that a sheet does not vary has this many times the produced mass."""
_TYPICAL_MASS = 1500.0
_T_NODES = 14


def sheet_axes(name: str) -> dict[str, tuple[Floats, Floats]]:
    """The row and column nodes of each sheet of a light family, `stop` or `sbottom`."""
    axes = {"threshold": nodes.threshold_axes(name)}
    if name in _PROSPINO_NAMES:
        for mass in nodes.MEAN_LAYERS[name]:
            axes[f"mean{mass}"] = (nodes.gluino_axis(name), nodes.spectator_axis(nodes.MEAN_RATIO))
        axes["spectators"] = (np.zeros(1), nodes.spectator_axis())
    return axes


def virtual(prospino: Partonic, name: str, masses: Mapping[str, ArrayLike], **mixing: float) -> Floats:
    """The correction over the summed Born term, with shape (*broadcast masses, channels, energies)."""
    given = {key: np.asarray(mass)[..., None] for key, mass in {"top": M_TOP, **masses}.items()}
    family, squark = ("tb", "mass") if name in _PROSPINO_NAMES else (name, "mean")
    if family == "tb":
        # Prospino regulates the box functions with a fixed 1e-8 GeV^2, which rounding swamps at TeV masses.
        # The ratio to the Born term has no dimension, so masses are given in units of the produced one.
        given = dict.fromkeys(_SPECTATORS, _ANCHOR * given["mass"]) | given
        given = {key: mass / given["mass"] for key, mass in given.items()}
    threshold = {"gg": 2 * given["gluino"], "sg": given["gluino"] + given[squark]}.get(family, 2 * given[squark])
    y, _ = nodes.energies()
    s = threshold**2 * np.exp(y)
    t, weights = gauss(_T_NODES)
    rule = np.column_stack([t, t, t, weights])
    cases = {**given, **mixing, "s": s, "crowd1": 1.2 + 0.65 * y}
    values = prospino.integrate(_PROSPINO_NAMES.get(name, name), "virtual", rule, cases)
    return np.swapaxes(values / born.total_pb(family, s, given["gluino"], given[squark])[..., None], -1, -2)


def tabulate_row(prospino: Partonic, name: str, sheet: str, row: int) -> Arrays:
    """One row of a sheet, as `values` of shape (columns, terms, channels, energies)."""
    rows, columns = sheet_axes(name)[sheet]
    if sheet == "threshold":
        terms = _threshold_terms(prospino, name, float(np.exp(rows[row])), columns)
    elif sheet == "spectators":
        terms = _spectator_terms(prospino, name, columns)
    else:
        terms = _mean_terms(prospino, name, float(sheet.removeprefix("mean")), float(rows[row]), columns)
    return {"values": np.stack(terms, axis=1)}


def _threshold_terms(prospino: Partonic, name: str, base: float, columns: Floats) -> list[Floats]:
    other, damping = nodes.threshold_mass(base, columns), nodes.pole_damping(columns)[:, None, None]
    if name not in _PROSPINO_NAMES:
        return [damping * virtual(prospino, name, {"mean": base, "gluino": other})]
    plus = damping * virtual(prospino, name, {"gluino": base, "mass": other}, s2t=1)
    if name == "sbottom":  # the odd term goes with the quark's mass, which Prospino neglects here
        return [plus, np.zeros_like(plus)]
    minus = damping * virtual(prospino, name, {"gluino": base, "mass": other}, s2t=-1)
    return [(plus + minus) / 2, (plus - minus) / 2]


def _mean_terms(prospino: Partonic, name: str, mass: float, root: float, columns: Floats) -> list[Floats]:
    masses = {"mass": mass, "gluino": mass * np.exp(root * abs(root))}
    varied = virtual(prospino, name, {**masses, "mean": mass * np.exp(columns)})
    return [varied - virtual(prospino, name, masses)]


def _spectator_terms(prospino: Partonic, name: str, columns: Floats) -> list[Floats]:
    masses = {"mass": _TYPICAL_MASS, "gluino": _ANCHOR * _TYPICAL_MASS}
    partner: dict[str, ArrayLike] = {**masses, "partner": _TYPICAL_MASS * np.exp(columns)}
    other: dict[str, ArrayLike] = {**masses, "other1": partner["partner"]}
    plus, unmixed, minus = (virtual(prospino, name, partner, s2t=sine) for sine in (1, 0, -1))
    apart = virtual(prospino, name, other)
    return [
        plus - virtual(prospino, name, masses, s2t=1),
        (plus + minus) / 2 - unmixed,
        apart - virtual(prospino, name, masses),
        virtual(prospino, name, other, c2t=1, c2x=1) - apart,
    ]
