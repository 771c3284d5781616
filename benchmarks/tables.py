"""`compute` with the `tables` calculator on one core, for all results and variants, against direct Prospino runs."""

import sys
import tempfile
import time
from pathlib import Path

import click
from measure import prospino_seconds, random_table, run_measured

from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.sampling.points import write_points
from xsec_predict.physics.parameters import COLUMN, LIGHT_COLUMNS
from xsec_predict.physics.processes import PROCESSES
from xsec_train.dataset import Points


def compare_schemes(points: int = 500) -> None:
    """The CPU time of the calculator alone."""
    split = random_table(points)
    degenerate = split.copy()
    degenerate[:, LIGHT_COLUMNS] = split[:, [COLUMN["mean"]]]
    cases = [("mean", "split", split), ("produced", "degenerate", degenerate), ("produced", "split", split)]
    for scheme, squarks, table in cases:
        calculator = TablesCalculator(13000, "CT18NLO", squarks=scheme)
        calculator.compute(table[:1], PROCESSES, calculator.variants)  # loads the tables
        start = time.process_time()
        calculator.compute(table, PROCESSES, calculator.variants)
        print(f"{scheme} scheme, {squarks} squarks: {1e3 * (time.process_time() - start) / points:.1f} ms a point")


@click.command(help=__doc__)
@click.option("--points", default=2000, show_default=True, help="It also runs ten times as many.")
@click.option("--direct", default=2, show_default=True, help="Points whose central values Prospino computes.")
def main(points: int, direct: int) -> None:
    compare_schemes()
    times = []
    for size in (points, 10 * points):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "points.h5")
            write_points(
                source, Points(list(map(str, range(size))), [""] * size, random_table(size), None), overwrite=False
            )
            command = [str(Path(sys.executable).with_name("xsec-pipeline")), "compute", str(source), "--workers=1"]
            seconds, megabytes = run_measured([*command, "--quiet", "-o", f"{folder}/data.h5"])
        times.append(seconds)
        print(f"tables, {size:6} points: {seconds:6.1f} s, {1e3 * seconds / size:.1f} ms a point, {megabytes:.0f} MB")
    print(f"ten times the points take {times[1] / times[0]:.1f} times as long", flush=True)
    if central := prospino_seconds(random_table(direct)):
        whole = central * len(TablesCalculator(13000, "CT18NLO").variants)
        print(
            f"Prospino: {central:.0f} s a variant, {whole:.0f} s a point, {whole * points / times[0]:,.0f} times slower"
        )


if __name__ == "__main__":
    main()
