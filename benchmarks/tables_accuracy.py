"""How far direct Prospino runs on fresh points lie from the `tables` calculator. Needs XSEC_PROSPINO and CT18NLO.

Each process has its own points, in the `produced` scheme. The sum of the produced masses is uniform up to 0.6 of the
energy, and is shared between them at random. Spectators are log-uniform from 100 GeV to 10 TeV.
"""

import click
import numpy as np
from joblib import Parallel, delayed

from xsec_pipelines.calculators.prospino.calculator import ProspinoCalculator
from xsec_pipelines.calculators.prospino.executable import find_executable
from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_predict.physics.parameters import MASSES, MIXINGS, as_table, mass_name
from xsec_predict.physics.processes import Process, family, process_name, select
from xsec_predict.support.arrays import Floats

PROCESSES = ["gg", "1000002,1000021", "1000001,1000002", "-2000002,1000002", "-1000005,1000005", "-2000006,2000006"]
LIGHTEST, HEAVIEST_SPECTATOR = 100.0, 1e4


def draw(process: Process, points: int, heaviest_pair: float, rng: np.random.Generator) -> Floats:
    spectrum = {name: np.exp(rng.uniform(*np.log([LIGHTEST, HEAVIEST_SPECTATOR]), points)) for name in MASSES}
    spectrum |= {name: rng.uniform(-1, 1, points) for name in MIXINGS}
    first, second = map(mass_name, process)
    excess = rng.uniform(0, heaviest_pair - 2 * LIGHTEST, points)
    share = 0.5 if first == second else rng.random(points)
    return as_table(spectrum | {first: LIGHTEST + share * excess, second: LIGHTEST + (1 - share) * excess})


@click.command(help=__doc__)
@click.option("--points", default=10, show_default=True, help="For each process. Each takes about 8 s.")
@click.option("--energy", default=14000.0, show_default=True)
@click.option("--fraction", default=0.6, show_default=True, help="The heaviest pair, over the energy.")
@click.option("--process", "selection", multiple=True, default=PROCESSES)
@click.option("--workers", default=1, show_default=True)
def main(points: int, energy: float, fraction: float, selection: tuple[str, ...], workers: int) -> None:
    direct = ProspinoCalculator(find_executable(), energy, "CT18NLO", squarks="produced")
    tables = TablesCalculator(energy, "CT18NLO", squarks="produced")
    print("family  process          mean     rms   worst  VEGAS's error")
    for process in select(selection):
        table = draw(process, points, fraction * energy, np.random.default_rng([300, *map(abs, process)]))
        runs = Parallel(workers)(delayed(direct.compute)(point[None], [process], ["central"]) for point in table)
        ours = tables.compute(table, [process], ["central"]).nlo_fb.ravel()
        errors = ours / [run.nlo_fb.item() for run in runs] - 1
        rms, quoted = np.sqrt(np.mean(errors**2)), np.mean([run.rel_error for run in runs])
        figures = f"{errors.mean():+.2%}  {rms:6.2%}  {np.abs(errors).max():6.2%}  {quoted:6.2%}"
        print(f"{family(process):8}{process_name(process):15}{figures}", flush=True)


if __name__ == "__main__":
    main()
