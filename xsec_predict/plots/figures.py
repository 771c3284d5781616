"""The figures of `xsec plot`. This is the only module of the predictor that needs matplotlib."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator

from ..families import FAMILIES
from ..files.text import printable
from ..physics.parameters import LIGHT_MASSES
from ..physics.particles import CHARGINOS, GLUINO, NEUTRALINOS, SLEPTONS, SNEUTRINOS, flavour, particle_name
from ..support.arrays import Floats
from ..support.errors import InputError
from .scans import Axis, Scan, Sum, parameters_named

_SIGMA = r"$\sigma$ [fb]"
_LEPTONS = {11: "e", 13: r"\mu", 15: r"\tau"}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""
_TOTAL_ALPHA, _SCALE_ALPHA = 0.15, 0.25


def draw_curves(scan: Scan, caption: str) -> Figure:
    """Each sum against the one mass, with its scale band and its band of all errors. A lower panel has their size."""
    figure, (axes, lower) = _frame(scan, caption, heights=(3, 1))
    (masses,) = scan.values
    for index, item in enumerate(scan.sums):
        turn, colour = divmod(index, len(_COLOURS))
        style = ("-", "--", ":")[turn % 3]
        axes.plot(masses, item.central, color=_COLOURS[colour], linestyle=style, linewidth=1.4, label=_label(item))
        for band, alpha in ((item.total, _TOTAL_ALPHA), (item.scale, _SCALE_ALPHA)):
            axes.fill_between(masses, *band, color=_COLOURS[colour], alpha=alpha, linewidth=0)
        errors = 100 * (item.total / item.central - 1)
        lower.plot(masses, errors.T, color=_COLOURS[colour], linestyle=style, linewidth=1)
    centrals = np.array([item.central for item in scan.sums])
    _require_values(centrals)
    axes.set(yscale="log", ylabel=_SIGMA, ylim=(np.nanmin(centrals) / 3, np.nanmax(centrals) * 3))
    lower.set(ylabel="all errors [%]")
    for panel in (axes, lower):
        panel.grid(alpha=0.25)
    bands = [
        Patch(color="0.3", alpha=_TOTAL_ALPHA + _SCALE_ALPHA, linewidth=0, label="scale error"),
        Patch(color="0.3", alpha=_TOTAL_ALPHA, linewidth=0, label="all errors in quadrature"),
    ]
    figure.legend(handles=[*axes.get_lines(), *bands], loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def draw_plane(scan: Scan, caption: str) -> Figure:
    """The total of the sums over the two masses, in colour and with labelled contours. Blank areas have no value."""
    figure, (axes,) = _frame(scan, caption, heights=(1,))
    x, y = scan.values
    total = scan.total.central.reshape(len(x), len(y)).T
    _require_values(total)
    low, high = np.nanmin(total), np.nanmax(total)
    mesh = axes.pcolormesh(x, y, total, norm=LogNorm(low, high), cmap="YlGnBu", alpha=0.7, rasterized=True)
    ticks = LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5), numticks=20).tick_values(low, high)
    if levels := [level for level in ticks if low < level < high]:
        contours = axes.contour(x, y, np.log(total), np.log(levels), colors="k", linewidths=0.8, linestyles="solid")
        axes.clabel(contours, fmt=lambda level: f"{np.exp(level):g} fb", fontsize=8)
    axes.set(ylabel=_mass_label(scan.axes[1]), ylim=(y[0], y[-1]))
    names = [_label(item, short=len(scan.sums) > 1) for item in scan.sums]
    figure.colorbar(mesh, label=f"{_SIGMA}: {' + '.join(names)}")
    return figure


def _frame(scan: Scan, caption: str, heights: tuple[int, ...]) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(7, 4 + len(heights)), layout="constrained")
    panels = list(figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0])
    figure.suptitle(f"Proton collisions at {scan.energy / 1000:g} TeV")
    lines = (part for line in caption.split("\n") for part in textwrap.wrap(printable(line), 100))
    panels[0].set_title("\n".join(lines), fontsize=9, parse_math=False)
    panels[-1].set(xlabel=_mass_label(scan.axes[0]), xlim=(scan.axes[0].low, scan.axes[0].high))
    return figure, panels


def _require_values(values: Floats) -> None:
    if np.isnan(values).all():
        raise InputError("nothing to plot: the processes of the sum have values in different parts of this range")


def _symbol(pid: int, *, charge: bool = True) -> str:
    """A particle in mathtext. Without `charge` it stands for its antiparticle too."""
    name = particle_name(pid)
    if pid == GLUINO:
        return r"\tilde{g}"
    if pid in NEUTRALINOS:
        return rf"\tilde{{\chi}}_{name[1]}^0"
    if abs(pid) in CHARGINOS:
        return rf"\tilde{{\chi}}_{name[1]}^" + (name[-1] if charge else r"\pm")
    if abs(pid) in SLEPTONS:
        return rf"\tilde{{{_LEPTONS[flavour(pid)]}}}_{name[-2]}" + f"^{name[-1]}" * charge
    if abs(pid) in SNEUTRINOS:
        return rf"\tilde{{\nu}}_{{{_LEPTONS[flavour(pid) - 1]}}}" + "^*" * (pid < 0)
    return rf"\tilde{{{name[0]}}}_{name[1]}" + "^*" * (pid < 0)


def _mass_label(axis: Axis) -> str:
    names = parameters_named(axis.name)
    light = set(LIGHT_MASSES) <= set(names)
    others = [f"${_symbol(int(name[1:]), charge=False)}$" for name in names if not (light and name in LIGHT_MASSES)]
    return f"{'common ' * (len(names) > 1)}{', '.join(['light squark'] * light + others)} mass [GeV]"


def _label(item: Sum, *, short: bool = False) -> str:
    """A family's or a group's name, with the number of terms if some are left out, or the symbols of one process."""
    if len(item.terms) == 1 and (item.asked > 1 or not item.name):
        ordered = sorted(item.terms[0], key=lambda pid: pid < 0 or pid == GLUINO)
        return f"${''.join(map(_symbol, ordered))}$"
    name = FAMILIES[item.name].title if item.name in FAMILIES and not short else item.name
    return name if len(item.terms) == item.asked else f"{name} ({len(item.terms)} of {item.asked})"
