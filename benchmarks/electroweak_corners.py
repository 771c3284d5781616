"""The shipped models against the `tables` calculator, for neutralinos and charginos in the corners of their range."""

from collections.abc import Iterator

import click
import numpy as np

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.sampling.electroweak import tree_level
from xsec_predict import Predictor
from xsec_predict.physics.parameters import GLUINO_MASS, LIGHT_MASSES, as_table
from xsec_predict.physics.processes import select
from xsec_predict.support.arrays import Floats


def corners(energy: float, count: int) -> Iterator[tuple[str, Floats]]:
    """Tree-level spectra, with log-uniform masses of either sign."""
    rng = np.random.default_rng(0)

    def between(low: float, high: float) -> Floats:
        return np.asarray(low * (high / low) ** rng.random(count))

    def spectra(bino: Floats, wino: Floats, mu: Floats, squarks: Floats, **others: Floats) -> Floats:
        bino, wino, mu = np.array([bino, wino, mu]) * rng.choice([-1, 1], (3, count))
        coloured = dict.fromkeys(LIGHT_MASSES, squarks) | {GLUINO_MASS: between(300, 5000)}
        return as_table(tree_level(bino, wino, mu, between(2, 50)) | coloured | others)

    light, far, edge = between(100, 1500), (1e4, 2e4), (0.27 * energy, 0.3 * energy)
    mixed, squarks = (between(50, 1500), between(100, 1500), between(100, 1500)), between(200, 1e4)
    yield "Decoupled squarks", spectra(*mixed, between(1e6, 1e8))
    yield "Nearly pure higgsinos", spectra(between(*far), between(*far), light, squarks)
    yield "One squark of 0.2 to 2 TeV", spectra(*mixed, between(1e5, 1e6), m1000002=between(200, 2000))
    yield "A bino under 20 GeV", spectra(between(0.1, 20), between(500, 6000), between(500, 6000), squarks)
    yield "The heaviest tenth of the range", spectra(between(*edge), between(*edge), between(*edge), squarks)
    yield "Squarks of 100 to 300 GeV", spectra(*mixed, between(100, 300))
    yield (
        "Winos, squarks 1.05 to 3 times heavier",
        spectra(between(*far), light, between(*far), light * between(1.05, 3)),
    )
    yield "Binos, squarks 1 to 3 times heavier", spectra(light, between(*far), between(*far), light * between(1, 3))
    yield "Winos, squarks within 5%", spectra(between(*far), light, between(*far), light * between(0.95, 1.05))


@click.command(help=__doc__)
@click.option("--energy", default=13000.0, show_default=True)
@click.option("--points", default=200, type=click.IntRange(1), show_default=True, help="For each corner.")
def main(energy: float, points: int) -> None:
    predictor, processes = Predictor.load(energy, squarks="produced"), select(["nn", "nc", "cc"])
    calculator = TablesCalculator(energy, predictor.provenance_of(processes[0]).pdf, squarks="produced")
    print("| Spectra | Median error | 99% under | Within two regression errors |\n|---|---|---|---|")
    for name, table in corners(energy, points):
        result = predictor.predict_table(table, processes)
        errors = np.abs(result.nlo_fb / calculator.compute(table, processes, ["central"]).nlo_fb[..., 0] - 1)
        known = np.isfinite(errors)
        median, bound = np.quantile(errors[known], [0.5, 0.99])
        print(
            f"| {name} | {median:.2%} | {bound:.2%} | {np.mean((errors < 2 * result.regression[..., 1])[known]):.0%} |"
        )


if __name__ == "__main__":
    main()
