"""How far direct Prospino runs on fresh points lie from the `tables` calculator. Needs XSEC_PROSPINO and CT18NLO."""

import click
import numpy as np
from joblib import Parallel, delayed

from xsec_pipelines.calculators.prospino.calculator import ProspinoCalculator
from xsec_pipelines.calculators.prospino.executable import find_executable
from xsec_pipelines.calculators.tables.calculator import TablesCalculator
from xsec_pipelines.config import SampleSettings
from xsec_pipelines.sampling.mix import draw
from xsec_predict.physics.processes import family, select
from xsec_predict.physics.ranges import Domain, Status

PROCESSES = select(
    ["gg", "1000002,1000021", "1000001,1000002", "-2000002,1000002", "-1000005,1000005", "-2000006,2000006"]
)


@click.command(help=__doc__)
@click.option("--points", default=20, show_default=True, help="Each takes about 40 s.")
@click.option("--workers", default=1, show_default=True)
def main(points: int, workers: int) -> None:
    domain = Domain()
    table = draw(SampleSettings(seed=300, points=points, ranges={"light": domain.light, "third": domain.third})).table
    direct = ProspinoCalculator(find_executable(), 13000, "CT18NLO")
    runs = Parallel(workers)(delayed(direct.compute)(point[None], PROCESSES, ["central"]) for point in table)
    ours = TablesCalculator(13000, "CT18NLO").compute(table, PROCESSES, ["central"]).nlo_fb[..., 0]
    errors = ours / np.vstack([run.nlo_fb[..., 0] for run in runs]) - 1
    scored = domain.status(table, PROCESSES) == Status.OK
    print("family  results    mean     rms   worst")
    for name in dict.fromkeys(map(family, PROCESSES)):
        own = errors[scored & [family(process) == name for process in PROCESSES]]
        print(f"{name:6}  {len(own):7}  {own.mean():+.2%}  {np.sqrt(np.mean(own**2)):6.2%}  {np.abs(own).max():6.2%}")


if __name__ == "__main__":
    main()
