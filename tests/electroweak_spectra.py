"""Direct Prospino runs for electroweak pairs at 13 TeV with CT18NLO, random spectra, and equivalent forms of them."""

import csv

import numpy as np
from reference import DATA

from xsec_pipelines.sampling.electroweak import electroweak
from xsec_pipelines.sampling.priors import Ranges
from xsec_predict.physics.parameters import COLUMN, INO_MASSES, MATRICES, PARAMETERS, as_table
from xsec_predict.physics.processes import GROUPS, canonical

PROCESSES = GROUPS["electroweak"]


def direct_runs():
    """A table, and for each run its row, its place in `PROCESSES` and the line of the file."""
    with (DATA / "electroweak-points.csv").open() as file:
        points = {row.pop("point"): row for row in csv.DictReader(file)}
    with (DATA / "electroweak-values.csv").open() as file:
        runs = [
            (list(points).index(run["point"]), PROCESSES.index(canonical(int(run["pid1"]), int(run["pid2"]))), run)
            for run in csv.DictReader(file)
        ]
    return np.vstack([as_table(point) for point in points.values()]), runs


def allowed(run):
    """How far NLO may be from a direct run, which has faults of its own where squarks are exchanged."""
    return 0.006 + 0.05 * min(float(run["exchange"]), 1)


def random_spectra(seed, count):
    return electroweak(np.random.default_rng(seed), count, Ranges((100, 3500)))


def changed(table, **columns):
    given = {name: table[:, COLUMN[name]] for name in PARAMETERS if name != "mean"}
    return as_table(given | columns)


def transformed(table, **functions):
    """With a function applied to some of `nmix`, `umix` and `vmix`, as complex arrays (points, rows, columns)."""
    columns = {}
    for block, function in functions.items():
        names, size = MATRICES[block] + MATRICES[f"im{block}"], 4 if block == "nmix" else 2
        real, imaginary = (
            np.nan_to_num(table[:, [COLUMN[name] for name in names]]).reshape(-1, 2, size, size).swapaxes(0, 1)
        )
        new = function(real + 1j * imaginary).reshape(len(table), -1)
        columns |= dict(zip(names, np.hstack([new.real, new.imag]).T, strict=True))
    return changed(table, **columns)


def rephased_columns(table, gaugino, bino=1):
    """One phase on the gaugino columns and its inverse on the higgsinos'. A phase of the bino's own breaks CP."""
    inos = np.array([gaugino, 1 / gaugino])
    neutral = np.repeat(inos, 2) * [bino, 1, 1, 1]
    return transformed(table, nmix=lambda n: n * neutral, umix=lambda u: u * inos, vmix=lambda v: v * inos)


def equivalent_forms(table, seed):
    """Tables that describe the same physics, by name."""
    rng = np.random.default_rng(seed)
    turns, flips = rng.integers(4, size=(len(table), 4)), rng.choice([-1, 1], (len(table), 2))
    phases = np.exp(2j * np.pi * rng.random((len(table), 2, 1)))
    masses = table[:, [COLUMN[name] for name in INO_MASSES]] * np.hstack([(-1) ** turns, flips])
    rows = transformed(
        table,
        nmix=lambda n: n * 1j ** turns[..., None],
        umix=lambda u: u * phases,
        vmix=lambda v: v * flips[..., None] / phases,
    )
    return {
        "row phases and signs of masses": changed(rows, **dict(zip(INO_MASSES, masses.T, strict=True))),
        "the R symmetry": changed(rephased_columns(table, 1j), m1000021=-table[:, COLUMN["m1000021"]]),
        "complex conjugation": transformed(table, nmix=np.conj, umix=np.conj, vmix=np.conj),
    }
