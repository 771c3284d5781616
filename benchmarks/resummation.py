"""The resummed orders against NLL-fast, NNLL-fast and the LHC SUSY cross-section working group's tables, at 13 TeV.

FOLDER holds `nllfast/`, `nnllfast/`, `wg/`, and in `pdfsets/` the sets cteq66_central and
LUXqed17_plus_PDF4LHC15_nnlo_30. The status is 1 if a target is missed.
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import click
import numpy as np
from restored_set import RestoredCalculator
from threadpoolctl import threadpool_limits

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_predict import Predictor
from xsec_predict.physics.options import ORDERS
from xsec_predict.physics.parameters import MASSES, as_table
from xsec_predict.physics.processes import Process, select
from xsec_predict.support.arrays import Floats

ENERGY = 13000
LUXQED = "LUXqed17_plus_PDF4LHC15_nnlo_30"
SCALES = ("central", "scale_half", "scale_double")
DECOUPLED, HEAVY = 1e10, 5000.0
STOP, SBOTTOMS = select("-1000006,1000006"), select(["-1000005,1000005", "-2000005,2000005"])
GRIDS = {"gg": "gg", "gdcpl": "gg", "sg": "sg", "ss": "ss", "sb": "sb", "sdcpl": "sb", "st": "tb"}
EXPECTED_NNLL = {
    "gg": (-1.3, -2.1, -0.3),
    "gdcpl": (-0.8, -1.5, -0.5),
    "sg": (-3.0, -5.4, -0.7),
    "ss": (-4.2, -8.3, -3.2),
    "sb": (-6.8, -9.1, -2.4),
    "sdcpl": (-1.7, -1.8, -1.6),
    "st": (-1.1, -2.3, 1.8),
}
"""The mean, least and greatest difference in percent that an earlier implementation of the method had with LUXqed.

They are not zero, because the grids have b quarks in the proton and the same set without QED.
"""
WORKING_GROUP = {"gluino": "gg", "gluinosquark": "sg", "squark": "sb", "stopsbottom": "tb"}


def spectra(family: str, squark: Floats, gluino: Floats) -> Floats:
    """Degenerate squarks, or for `tb` an unmixed stop among heavy squarks."""
    masses = dict.fromkeys(MASSES, np.full_like(squark, HEAVY) if family == "tb" else squark)
    return as_table({**masses, "m1000006": squark, "m1000021": gluino, "sbotmix11": 1, "stopmix11": 1})


def processes_of(family: str) -> Sequence[Process]:
    return STOP if family == "tb" else select(family)


def percent(ratio: Floats) -> Floats:
    return 100 * (ratio - 1)


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def own_error(family: str, calculator: TablesCalculator) -> float:
    """In percent. It is the same at every point."""
    table = spectra(family, np.array([1000.0]), np.array([1500.0]))
    return float(100 * calculator.compute(table, processes_of(family)[:1], SCALES[:1]).rel_error.item())


def report(line: str, met: bool) -> bool:
    print(f"{line}  {'ok' if met else 'MISSED'}", flush=True)
    return met


def against_nllfast(folder: Path, name: str, calculator: TablesCalculator) -> bool:
    paths = [path for path in (folder / f"{name}.grid", folder / f"{name}_hm.grid") if path.exists()]
    squark, gluino, nlo, nll = np.vstack([np.loadtxt(path, skiprows=1, usecols=(1, 2, 6, 13)) for path in paths]).T
    family = GRIDS[name]
    found = calculator.compute(spectra(family, squark, gluino), processes_of(family)[:1], SCALES[:1])
    assert found.sigma_fb is not None
    fair = np.isfinite(found.nlo_fb[:, 0, 0]) & ((family != "ss") | (gluino <= 11 * squark))
    off = percent((found.sigma_fb / found.nlo_fb)[:, 0, 0] / (nll / nlo))[fair]
    worst, limit, own = np.abs(off).max(), 0.8 if name == "sdcpl" else 0.5, own_error(family, calculator)
    line = f"{name:6}{len(off):6}{rms(off):7.2f}{worst:7.2f}{own:11.2f}"
    return report(line, rms(off) <= min(limit, own) and worst <= 1.5)


def over_nnllfast(folder: Path, name: str, calculator: TablesCalculator) -> Floats:
    """Our sums over theirs, with shape (nodes, scales)."""
    family, first = GRIDS[name], 12 if name == "st" else 10
    grid = np.loadtxt(folder / f"{name}.grid", usecols=(1, 2, *range(first, first + 4)))
    grid = grid[(grid[:, 5] < 20) & ((name != "st") | (grid[:, 1] % 500 == 0))]
    table, theirs = spectra(family, grid[:, 0], grid[:, 1]), grid[:, [2]] + grid[:, 2:5] * [0, 1, 1]
    found = calculator.compute(table, processes_of(family), SCALES)
    assert found.sigma_fb is not None
    ours = found.sigma_fb.sum(axis=1) / 1e3
    if family == "sb":  # the grids count ten squarks, with one K
        ours *= 1 + calculator.compute(table, SBOTTOMS, SCALES).lo_fb.sum(axis=1) / found.lo_fb.sum(axis=1)
    return np.asarray(ours / theirs)


def against_nnllfast(folder: Path, name: str, calculator: TablesCalculator) -> bool:
    ratio = over_nnllfast(folder, name, calculator)
    off, scales = percent(ratio[:, 0]), rms(percent(ratio[:, 1:] / ratio[:, :1]))
    figures = np.array([off.mean(), off.min(), off.max()])
    distance = np.abs(figures - EXPECTED_NNLL[name]).max()
    line = f"{name:6}{len(off):6}{''.join(f'{figure:7.2f}' for figure in figures)}{distance:10.2f}{scales:14.2f}"
    return report(line, distance <= 0.5 and scales <= 1.5)


def like_for_like(folder: Path, name: str, calculator: RestoredCalculator) -> bool:
    off, own = percent(over_nnllfast(folder, name, calculator)[:, 0]), own_error(GRIDS[name], calculator)
    return report(f"{name:6}{len(off):6}{rms(off):7.2f}{off.min():7.2f}{off.max():7.2f}{own:11.2f}", rms(off) <= own)


def over_working_group(
    folder: Path, name: str, sigma_fb: Callable[[Floats, Sequence[Process]], Floats]
) -> tuple[Floats, Floats, Floats]:
    """A table's masses, our sums over its values, and its relative uncertainty."""
    rows = json.loads((folder / f"pp13_{name}_NNLO+NNLL.json").read_text())["data"]
    mass, theirs, band = np.array(sorted((float(m), row["xsec_pb"], row["unc_pb"]) for m, row in rows.items())).T
    family, decoupled = WORKING_GROUP[name], np.full_like(mass, DECOUPLED)
    table = spectra(family, decoupled if family == "gg" else mass, mass if family in ("gg", "sg") else decoupled)
    squarks = 10 / 8 if family == "sb" else 1  # without the gluino, every flavour has the same cross-section
    return mass, squarks * sigma_fb(table, processes_of(family)).sum(axis=1) / 1e3 / theirs, band / theirs


def against_working_group(folder: Path, name: str, sigma_fb: Callable[[Floats, Sequence[Process]], Floats]) -> bool:
    mass, ratio, _ = over_working_group(folder, name, sigma_fb)
    known = np.isfinite(ratio)
    line = f"{name:13}{known.sum():4} of {len(mass)}{mass[known][0]:6.0f} to {mass[known][-1]:4.0f}"
    low, high = ratio[known].min(), ratio[known].max()
    return report(f"{line}{low:8.3f}{high:9.3f}", low >= 0.92 and high <= 1.12 and known[known.argmax() :].all())


def milliseconds(family: str, order: str) -> float:
    """The CPU time for one result with all variants of CT18NLO, in a batch."""
    calculator = TablesCalculator(ENERGY, "CT18NLO", order=order, squarks="produced")
    table = spectra(family, *np.exp(np.random.default_rng(0).uniform(np.log(100), np.log(3500), (2, 250))))
    calculator.compute(table[:1], processes_of(family)[:1], calculator.variants)
    start = time.process_time()
    calculator.compute(table, processes_of(family)[:1], calculator.variants)
    return 1e3 * (time.process_time() - start) / len(table)


@click.command(help=__doc__)
@click.argument("folder", default="../shared", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    def calculator(pdf: str, order: str) -> TablesCalculator:
        return TablesCalculator(ENERGY, str(folder / "pdfsets" / pdf), order=order, squarks="produced")

    print("NLO+NLL over NLO with CTEQ6.6, against NLL-fast 3.1, in percent.")
    print("Targets: 0.5 rms (0.8 for sdcpl) and 1.5 at worst, and the calculator's own error covers the rms.")
    print("grid   nodes    rms  worst  own error")
    nll = calculator("cteq66_central", "nll")
    met = [against_nllfast(folder / "nllfast", name, nll) for name in GRIDS]

    print("\nNNLO_approx+NNLL with LUXqed, against NNLL-fast 1.1 where its PDF error is below 20%, in percent.")
    print("Targets: the mean and the range within 0.5 of those expected, and scale ratios within 1.5 rms.")
    print("grid   nodes   mean  least   most  distance  scale ratios")
    nnll = calculator(LUXQED, "nnll")
    met += [against_nnllfast(folder / "nnllfast", name, nnll) for name in GRIDS]

    print("\nThe same with QED undone and b quarks in the proton.\nTarget: the calculator's own error covers the rms.")
    print("grid   nodes    rms  least   most  own error")
    restored = RestoredCalculator(ENERGY, nnll.pdf, order="nnll", squarks="produced")
    met += [like_for_like(folder / "nnllfast", name, restored) for name in GRIDS]

    predictor = Predictor.load(ENERGY, order="nnll")
    print("\nThe shipped NNLL models, over the working group's tables.\nTarget: 0.92 to 1.12, up to 3000 GeV.")
    print("table              rows  mass in GeV   least     most")
    met += [
        against_working_group(folder / "wg", name, lambda table, own: predictor.predict_table(table, own).sigma_fb)
        for name in WORKING_GROUP
    ]

    print(
        "\nCPU milliseconds for one K with 63 variants, and the ratio to NLO.\nfamily   NLO           NLL          NNLL"
    )
    with threadpool_limits(1):
        for family in dict.fromkeys(GRIDS.values()):
            first, *others = (milliseconds(family, order) for order in ORDERS)
            print(f"{family:6}{first:6.2f}{''.join(f'{each:8.2f} ({each / first:.1f})' for each in others)}")
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
