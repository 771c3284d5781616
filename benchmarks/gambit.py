"""What a point costs through the GAMBIT adapter, as a multiple of one `predict` of the same 85 results."""

import logging
import os
import warnings
from functools import partial
from itertools import combinations_with_replacement
from pathlib import Path

import click
from measure import EXTRAS, best_of

from xsec import gambit
from xsec_predict import Predictor, XsecWarning, read_spectrum
from xsec_predict.physics.particles import GLUINO, LIGHT_SQUARKS, THIRD_SQUARKS

SPECTRUM = Path(__file__).parents[1] / "examples" / "spectrum.slha"
CODES = sorted([GLUINO, *(sign * pid for pid in (*LIGHT_SQUARKS, *THIRD_SQUARKS) for sign in (1, -1))])
PAIRS = list(combinations_with_replacement(CODES, 2))


def all_pairs() -> float:
    return sum(gambit.get_xsection(pair)["central"] for pair in PAIRS)


def new_point(gluino: float) -> float:
    gambit.set_parameters({"energy": 13000, "m1000021": gluino})  # setting it drops the last point's answers
    return all_pairs()


def new_spectrum(text: str) -> float:
    gambit.set_parameters({"energy": 13000})
    gambit.import_slha_string(text)
    return all_pairs()


@click.command(help=__doc__)
@click.option("--repeats", default=200, show_default=True)
def main(repeats: int) -> None:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", XsecWarning)
    predictor, spectrum, text = Predictor.load(13000), read_spectrum(SPECTRUM), SPECTRUM.read_text()
    total = predictor.predict(spectrum).nlo_fb.sum()
    click.echo(f"sum over {len(PAIRS)} signed pairs / total of the 85 results: {new_spectrum(text) / total:.12f}")
    cases = {
        "One `predict`": partial(predictor.predict, spectrum),
        "A new point, and every signed pair": partial(new_point, spectrum["m1000021"]),
        "The same, with reading its SLHA text": partial(new_spectrum, text),
        "Every signed pair again": all_pairs,
    }
    for extras, setting in EXTRAS.items():
        os.environ["XSEC_NUMBA"] = setting
        seconds = {name: best_of(case, repeats) for name, case in cases.items()}
        click.echo(f"\n| {extras} | ms | Ratio |\n|---|---|---|")
        for name, time in seconds.items():
            click.echo(f"| {name} | {1e3 * time:.2f} | {time / next(iter(seconds.values())):.2f} |")


if __name__ == "__main__":
    main()
