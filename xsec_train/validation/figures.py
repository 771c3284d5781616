"""The plots of a validation report."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from xsec_predict.families import FAMILIES
from xsec_predict.models.strong.arguments import arguments_of, function_of, strong_record
from xsec_predict.physics.options import ORDER_NAMES
from xsec_predict.physics.parameters import COLUMN, GLUINO_MASS, MASSES, MIXINGS, mass_name
from xsec_predict.physics.particles import GLUINO
from xsec_predict.physics.processes import Process, family, inputs, process_name
from xsec_predict.support.arrays import Floats

from .comparison import Comparison

SLICE_MASS = 1020.0
"""What is not varied in a slice has this mass in GeV. It is a node of the `grid` prior."""
_MAP_BINS = 16


def strong_families(comparison: Comparison) -> list[str]:
    """Those that have slices and maps."""
    return [name for name in comparison.families if FAMILIES[name].group == "strong"]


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
    processes = [_example(comparison.result.processes, name) for name in strong_families(comparison)]
    figure = Figure(figsize=(1 + 2.7 * max(len(processes), 2), 5.4), layout="constrained")
    for process, (top, bottom) in zip(
        processes, figure.subplots(2, len(processes), sharex="col", squeeze=False).T, strict=True
    ):
        _slice(comparison, process, top, bottom)
    figure.axes[0].set_ylabel(f"{ORDER_NAMES[comparison.predictor.order]} cross-section (fb)")
    figure.axes[len(processes)].set_ylabel("ratio to the prediction")
    labelled = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(labelled.values(), labelled, loc="outside upper center", ncols=5, frameon=False)
    return figure


def maps(comparison: Comparison) -> Figure:
    """The root mean square of the relative error over the gluino's mass and the squark mass that K depends on most."""
    names, processes = strong_families(comparison), comparison.result.processes
    figure = Figure(figsize=(1.6 + 2.7 * len(names), 3.2), layout="constrained")
    norm, table = LogNorm(0.01, 3), comparison.samples.table
    for name, axes in zip(names, figure.subplots(1, len(names), squeeze=False)[0], strict=True):
        topology = function_of(_example(processes, name)).topology
        direct = topology.threshold is not None
        mask, label = comparison.scored(name), f"{topology.name} mass" if direct else "squark mass in K"
        planes = np.zeros((2, *mask.shape))
        for column in np.flatnonzero(mask.any(axis=0)):
            function = function_of(processes[column], comparison.predictor.squarks)
            planes[..., column] = arguments_of(function, table)[[0, topology.produced[0] if direct else 1]]
            mask[:, column] &= function.topology is topology or not direct
        masses, (low, high) = (planes[0, mask], planes[1, mask]), comparison.predictor.domain.light
        edges = [np.geomspace(low, 2 * high, _MAP_BINS + 1)] * 2
        counts, squares = (np.histogram2d(*masses, edges, weights=w)[0] for w in (None, comparison.epsilon[mask] ** 2))
        rms = np.ma.masked_where(counts == 0, 100 * np.sqrt(squares / np.maximum(counts, 1)))
        mesh = axes.pcolormesh(*edges, rms.T + 1e-9, norm=norm)
        axes.set(
            xscale="log", yscale="log", title=FAMILIES[name].title, xlabel="gluino mass (GeV)", ylabel=f"{label} (GeV)"
        )
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks([tick for tick in (100, 300, 1000, 3000) if low <= tick <= 2 * high])
            axis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    figure.colorbar(mesh, ax=figure.axes, label="rms error (%)", format="%g", extend="both", pad=0.01)
    return figure


def _example(processes: Sequence[Process], name: str) -> Process:
    return min(
        (process for process in processes if family(process) == name), key=lambda p: p != strong_record(name).example
    )


def _slice(comparison: Comparison, process: Process, top: Axes, bottom: Axes) -> None:
    gluinos = process == (GLUINO, GLUINO)
    low, high = comparison.predictor.domain.limits(process)[mass_name(process[0])]
    fixed = SLICE_MASS if low <= SLICE_MASS <= high else round((low + high) / 2)

    def spectra(mass: Floats) -> dict[str, Floats]:
        masses = {name: mass if (name == GLUINO_MASS) == gluinos else np.full_like(mass, fixed) for name in MASSES}
        return {**masses, **dict.fromkeys(MIXINGS, np.ones_like(mass))}

    x = np.linspace(low, high, 300)
    result = comparison.predictor.predict(spectra(x), [process])
    bands = {"scale": result.scale, "PDF": result.pdf, "alpha_s": result.alphas, "regression": result.regression}
    top.plot(x, result.sigma_fb[:, 0], "k", linewidth=0.8)
    for colour, (label, errors) in enumerate(bands.items()):
        top.fill_between(
            x, *(result.sigma_fb * np.maximum(1 + errors[:, 0], 0.05)).T, color=f"C{colour}", alpha=0.3, linewidth=0
        )
        bottom.fill_between(x, *(1 + errors[:, 0]).T, color=f"C{colour}", alpha=0.4, linewidth=0, label=label)

    table, column = comparison.samples.table, comparison.result.processes.index(process)
    along = table[:, COLUMN[mass_name(process[0])]]
    wanted = spectra(along)
    rows = np.all(
        [
            table[:, COLUMN[name]] == wanted[name]
            for name in inputs(process, comparison.predictor.squarks)
            if name in MASSES
        ],
        axis=0,
    )
    if rows.any():
        top.plot(along[rows], np.exp(comparison.samples.logs["sigma"][rows, column]), "k.", markersize=3)
        bottom.plot(along[rows], 1 / (1 - comparison.epsilon[rows, column]), "k.", markersize=3, label="data")
    top.set(yscale="log", title=f"{process_name(process)}\n{'squarks' if gluinos else 'gluino'} at {fixed:g} GeV")
    bottom.set(ylim=(0.6, 1.4), xlabel=f"{'gluino' if gluinos else 'common squark'} mass (GeV)")
