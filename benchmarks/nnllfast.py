"""Degenerate totals of the `tables` calculator over the NLO column of NNLL-fast 1.1's 13 TeV grids in FOLDER."""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_predict.physics.parameters import MASSES, as_table
from xsec_predict.physics.processes import select
from xsec_predict.support.arrays import Floats

GRIDS = {"gg": "gg", "gdcpl": "gg", "sg": "sg", "ss": "ss", "sb": "sb", "sdcpl": "sb", "st": "tb"}
TABLES = TablesCalculator(13000, "CT18NLO")


def totals(family: str, squark: Floats, gluino: Floats) -> Floats:
    """In pb. `sb` counts ten squarks, and `tb` is an unmixed light stop with the other squarks heavy."""
    masses = dict.fromkeys(MASSES, np.full_like(squark, 1e4) if family == "tb" else squark)
    table = as_table({**masses, "m1000006": squark, "m1000021": gluino, "sbotmix11": 1, "stopmix11": 1})
    found = TABLES.compute(table, select("tb")[2:3] if family == "tb" else select(family), ["central"])
    total = found.nlo_fb.sum(axis=(1, 2))
    if family == "sb":
        sbottoms = TABLES.compute(table, select("tb")[:2], ["central"]).lo_fb.sum(axis=(1, 2))
        total *= 1 + sbottoms / found.lo_fb.sum(axis=(1, 2))
    return np.asarray(total / 1e3)


def one_squark(mass: Floats) -> Floats:
    """cL cL* in pb, with all else decoupled."""
    table = as_table({**dict.fromkeys(MASSES, np.inf), "m1000004": mass})
    found = replace(TABLES, squarks="produced").compute(table, [(-1000004, 1000004)], ["central"])
    return np.asarray(found.nlo_fb.ravel() / 1e3)


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    print("grid   nodes  all ratios   nodes with PDF error < 10%, their ratios, and those outside 0.9-1.1")
    for name, family in GRIDS.items():
        squark, gluino, nlo, error = np.loadtxt(folder / f"{name}.grid", usecols=(1, 2, 6, 9)).T
        ratio = totals(family, squark, gluino) / nlo
        known = np.isfinite(ratio)
        precise = known & (error < 10)
        spans = [f"{ratio[rows].min():.2f}-{ratio[rows].max():.2f}" for rows in (known, precise)]
        odd = np.flatnonzero(precise & (np.abs(ratio - 1) > 0.1))
        listed = ", ".join(f"({squark[i]:g}, {gluino[i]:g}): {ratio[i]:.2f}" for i in odd)
        print(f"{name:6}{known.sum():6}  {spans[0]:10}{precise.sum():6}  {spans[1]}  {listed}")
    squark, nlo = np.loadtxt(folder / "sdcpl.grid", usecols=(1, 6)).T
    ratio = (one_squark(squark) / (nlo / 10))[(squark >= 500) & (squark <= 1500)]
    print(f"cL cL* alone in the produced scheme over sdcpl / 10, 500 to 1500 GeV: {ratio.min():.3f}-{ratio.max():.3f}")


if __name__ == "__main__":
    main()
