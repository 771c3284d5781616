"""Pure winos and sleptons, with all else decoupled, over the LHC SUSY cross-section working group's tables in FOLDER.

The tables are JSON files at NLO+NLL. The status is 1 if a ratio from 100 to 1000 GeV is more than 5% from one.
"""

import json
import re
import sys
from pathlib import Path

import click
import numpy as np

from xsec_predict import Predictor
from xsec_predict.physics.parameters import INO_MASSES, MASSES, SLEPTON_MASSES
from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

LIMIT, MASS_RANGE = 0.05, (100, 1000)
_POSITIVE, _NEGATIVE = (1000023, 1000024), (-1000024, 1000023)
_LEFT, _RIGHT = (-1000011, 1000011), (-2000011, 2000011)
_STAU_LEFT, _STAU_RIGHT = (-1000015, 1000015), (-2000015, 2000015)
TABLES: dict[str, list[Process]] = {
    "wino_C1C1": [(-1000024, 1000024)],
    "winop_C1N2": [_POSITIVE],
    "winom_C1N2": [_NEGATIVE],
    "winopm_C1N2": [_POSITIVE, _NEGATIVE],
    "slep_L": [_LEFT],
    "slep_R": [_RIGHT],
    "slep_LR": [_LEFT, _RIGHT],
    "stau_L": [_STAU_LEFT],
    "stau_R": [_STAU_RIGHT],
    "stau_LR": [_STAU_LEFT, _STAU_RIGHT],
    "snu-snu": [(-1000012, 1000012)],
    "snuP-slep": [(-1000011, 1000012)],
    "snuM-slep": [(-1000012, 1000011)],
}
"""By the part of a file's name between the energy and the order."""


def pure_states(predictor: Predictor, processes: list[Process], mass: Floats) -> Floats:
    """The sum in pb."""
    spectrum: dict[str, Floats | float] = dict.fromkeys((*MASSES, *INO_MASSES, *SLEPTON_MASSES), np.inf)
    spectrum |= dict.fromkeys(("nmix22", "umix11", "vmix11", "staumix11"), 1.0)
    spectrum |= {f"m{abs(pid)}": mass for process in processes for pid in process}
    return np.asarray(predictor.predict(spectrum, processes, errors=False).nlo_fb.sum(axis=1) / 1e3)


@click.command(help=__doc__)
@click.argument("folder", default="../shared/wg-ew", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    found = []
    print(f"{'table':40}{'GeV':>7}{'masses':>8}  ratios")
    for path in sorted(folder.glob("*.json")):
        if (match := re.fullmatch(r"pp[^_]+_(.+)_NLO.*", path.stem)) and match[1] in TABLES:
            table = json.loads(path.read_text())
            rows = [(float(mass.replace("p", ".")), row["xsec_pb"]) for mass, row in table["data"].items()]
            mass, theirs = np.array([row for row in rows if MASS_RANGE[0] <= row[0] <= MASS_RANGE[1]]).T
            energy = float(table["Ecom [GeV]"])
            ratios = pure_states(Predictor.load(energy), TABLES[match[1]], mass) / theirs
            print(f"{path.stem:40}{energy:7g}{len(mass):8}  {ratios.min():.3f}-{ratios.max():.3f}")
            found.append(np.abs(ratios - 1).max())
    if not found:
        raise click.ClickException(f"{folder} holds no table of winos or sleptons")
    print(f"the largest difference is {np.max(found):.1%}, and the limit {LIMIT:.0%}")
    sys.exit(0 if np.max(found) <= LIMIT else 1)


if __name__ == "__main__":
    main()
