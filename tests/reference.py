"""Direct Prospino 2.1 runs with CT18NLO at a few spectra, and random spectra, for the tests of the physics."""

import csv
from pathlib import Path

import numpy as np
import pytest

from xsec_pipelines.sampling.priors import PRIORS, Ranges
from xsec_predict.families import FAMILIES
from xsec_predict.physics.parameters import COLUMN, STRONG_PARAMETERS, as_table
from xsec_predict.physics.particles import GLUINO, LIGHT_SQUARKS, flavour, partner
from xsec_predict.physics.processes import canonical

STRONG = {name: record.processes for name, record in FAMILIES.items() if record.group == "strong"}
DATA = Path(__file__).parent / "data"
SHARED = Path(__file__).parents[2] / "shared"


def outside(name):
    """A path in the folder of other people's files beside the checkout, or a skip."""
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is not there")
    return SHARED / name


def points():
    with (DATA / "prospino-points.csv").open() as file:
        rows = list(csv.DictReader(file))
    return {row["point"]: {name: float(row[name]) for name in STRONG_PARAMETERS if name in row} for row in rows}


def values(energy=13000):
    """{(point, process, variant): (lo_fb, nlo_fb, rel_error)}"""
    with (DATA / "prospino-values.csv").open() as file:
        return {
            (row["point"], (int(row["pid1"]), int(row["pid2"])), row["variant"]): tuple(
                float(row[name]) for name in ("lo_fb", "nlo_fb", "rel_error")
            )
            for row in csv.DictReader(file)
            if float(row["energy"]) == energy
        }


def random_table(seed, count, light=(200, 3000), third=(100, 3000)):
    """So many points from each prior."""
    rng = np.random.default_rng(seed)
    return np.vstack([prior(rng, count, Ranges(light, third)) for prior in PRIORS.values()])


def mirrored_table(table):
    """Left and right exchanged."""
    columns = {name: table[:, index] for name, index in COLUMN.items() if index < table.shape[1]}
    return as_table(columns | {f"m{pid}": columns[f"m{partner(pid)}"] for pid in LIGHT_SQUARKS})


def mirrored(process):
    return canonical(*(p if p == GLUINO or flavour(p) > 4 else int(np.sign(p)) * partner(p) for p in process))
