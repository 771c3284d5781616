"""The plots of a validation report."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from xsec_predict.physics.parameters import COLUMN, GLUINO_MASS, MASSES, MIXINGS, mass_name
from xsec_predict.physics.particles import flavour
from xsec_predict.physics.processes import FAMILY_NAMES, Process, family, inputs, process_name
from xsec_predict.support.arrays import Floats

from .comparison import Comparison

SLICE_MASS = 1020.0
"""What is not varied in a slice has this mass in GeV. It is a node of the `grid` prior."""
_PREFERRED = ((1000002, 1000021), (1000002, 1000002), (-1000002, 1000002), (-1000006, 1000006))
_MAP_BINS = 16


def distributions(comparison: Comparison) -> Figure:
    """The relative error and the standardised residual of each family, by prior."""
    names, priors = comparison.families, comparison.priors
    figure = Figure(figsize=(10, 0.6 + 2.1 * len(names)), layout="constrained")
    handles = {}
    for name, (left, right) in zip(names, figure.subplots(len(names), 2, squeeze=False), strict=True):
        scored = comparison.scored(name)
        reach = 100 * float(np.abs(comparison.epsilon[scored]).max()) or 1
        z = np.linspace(-4, 4, 81)
        for colour, prior in enumerate(dict.fromkeys(priors.tolist())):
            if (mask := scored & (priors == prior)[:, None]).any():
                style = {"histtype": "step", "density": True, "log": True, "color": f"C{colour}"}
                left.hist(100 * comparison.epsilon[mask], np.linspace(-reach, reach, 61), **style)
                handles[prior] = right.hist(np.clip(comparison.z[mask], -4, 4), z, **style)[2][0]
        (handles["unit normal"],) = right.plot(z, np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), "k:")
        left.set(ylabel=f"{name}: density", xlabel="relative error (%)")
        right.set(xlabel="standardised residual z")
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=4, frameon=False)
    return figure


def slices(comparison: Comparison) -> Figure:
    """One process of each family against a mass, with its error bands and any data that lie on the slice."""
    processes = [_example(comparison.result.processes, name) for name in comparison.families]
    figure = Figure(figsize=(1 + 2.7 * max(len(processes), 2), 5.4), layout="constrained")
    for process, (top, bottom) in zip(
        processes, figure.subplots(2, len(processes), sharex="col", squeeze=False).T, strict=True
    ):
        _slice(comparison, process, top, bottom)
    figure.axes[0].set_ylabel("NLO cross-section (fb)")
    figure.axes[len(processes)].set_ylabel("ratio to the prediction")
    labelled = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(labelled.values(), labelled, loc="outside upper center", ncols=5, frameon=False)
    return figure


def maps(comparison: Comparison) -> Figure:
    """The root mean square of the relative error over the gluino-squark plane, or the gluino-stop plane for `tb`."""
    names, table, domain = comparison.families, comparison.samples.table, comparison.predictor.domain
    figure = Figure(figsize=(1.6 + 2.7 * len(names), 3.2), layout="constrained")
    processes, norm = comparison.result.processes, LogNorm(0.01, 3)
    produced = table[:, [COLUMN[mass_name(pid)] for _, pid in processes]]
    for name, axes in zip(names, figure.subplots(1, len(names), squeeze=False)[0], strict=True):
        mask, label, limits = comparison.scored(name), "mean squark mass", domain.light
        if name == "tb":
            stops = mask & [flavour(pid) == 6 for _, pid in processes]
            mask, label, limits = (
                (stops, "stop mass", domain.third) if stops.any() else (mask, "sbottom mass", domain.third)
            )
        rows = mask.nonzero()[0]
        masses = table[rows, COLUMN[GLUINO_MASS]], produced[mask] if name == "tb" else table[rows, COLUMN["mean"]]
        edges = [np.geomspace(*pair, _MAP_BINS + 1) for pair in (domain.light, limits)]
        counts, squares = (np.histogram2d(*masses, edges, weights=w)[0] for w in (None, comparison.epsilon[mask] ** 2))
        rms = np.ma.masked_where(counts == 0, 100 * np.sqrt(squares / np.maximum(counts, 1)))
        mesh = axes.pcolormesh(*edges, rms.T + 1e-9, norm=norm)
        axes.set(
            xscale="log", yscale="log", title=FAMILY_NAMES[name], xlabel="gluino mass (GeV)", ylabel=f"{label} (GeV)"
        )
        for axis, (low, high) in ((axes.xaxis, domain.light), (axes.yaxis, limits)):
            axis.set_ticks([tick for tick in (100, 200, 500, 1000, 3000) if low <= tick <= high])
            axis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    figure.colorbar(mesh, ax=figure.axes, label="rms error (%)", format="%g", extend="both", pad=0.01)
    return figure


def _example(processes: Sequence[Process], name: str) -> Process:
    return min((process for process in processes if family(process) == name), key=lambda p: p not in _PREFERRED)


def _slice(comparison: Comparison, process: Process, top: Axes, bottom: Axes) -> None:
    gluinos = family(process) == "gg"
    low, high = comparison.predictor.domain.limits(process)[mass_name(process[0])]
    fixed = SLICE_MASS if low <= SLICE_MASS <= high else round((low + high) / 2)

    def spectra(mass: Floats) -> dict[str, Floats]:
        masses = {name: mass if (name == GLUINO_MASS) == gluinos else np.full_like(mass, fixed) for name in MASSES}
        return {**masses, **dict.fromkeys(MIXINGS, np.ones_like(mass))}

    x = np.linspace(low, high, 300)
    result = comparison.predictor.predict(spectra(x), [process])
    bands = {"scale": result.scale, "PDF": result.pdf, "alpha_s": result.alphas, "regression": result.regression}
    top.plot(x, result.nlo_fb[:, 0], "k", linewidth=0.8)
    for colour, (label, errors) in enumerate(bands.items()):
        top.fill_between(
            x, *(result.nlo_fb * np.maximum(1 + errors[:, 0], 0.05)).T, color=f"C{colour}", alpha=0.3, linewidth=0
        )
        bottom.fill_between(x, *(1 + errors[:, 0]).T, color=f"C{colour}", alpha=0.4, linewidth=0, label=label)

    table, column = comparison.samples.table, comparison.result.processes.index(process)
    along = table[:, COLUMN[mass_name(process[0])]]
    wanted = spectra(along)
    rows = np.all([table[:, COLUMN[name]] == wanted[name] for name in inputs(process) if name in MASSES], axis=0)
    if rows.any():
        top.plot(along[rows], np.exp(comparison.samples.logs["nlo"][rows, column]), "k.", markersize=3)
        bottom.plot(along[rows], 1 / (1 - comparison.epsilon[rows, column]), "k.", markersize=3, label="data")
    top.set(yscale="log", title=f"{process_name(process)}\n{'squarks' if gluinos else 'gluino'} at {fixed:g} GeV")
    bottom.set(ylim=(0.6, 1.4), xlabel=f"{'gluino' if gluinos else 'common squark'} mass (GeV)")
