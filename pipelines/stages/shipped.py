"""Remaking every shipped model, which `make models` does. A run that was stopped continues when it is run again."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from xsec_jobs.runner import Execution
from xsec_predict.cli.guard import Command
from xsec_predict.physics.options import SCHEMES
from xsec_predict.support.atomic import atomic_path

from ..config import Config, load_config
from ..sampling.mix import draw
from .compute import calculator_for
from .datasets import compute_stage
from .models import fit_stage

CONFIGS = {13000: "13tev", 13600: "13.6tev", 14000: "14tev", 8000: "8tev"}
PDF_SETS = {"nlo": "CT18NLO", "nll": "CT18NLO", "nnll": "CT18NNLO"}
PARTS = (*PDF_SETS, "electroweak")
_PRODUCED_SHARE = 0.5
"""The `produced` scheme has ten times as many K, so it is validated on this share of the strong configs' points."""


def config_of(energy: int, part: str) -> Config:
    """The settings behind the shipped models of one energy: the strong ones at an order, or the electroweak ones."""
    if part not in PDF_SETS:
        config = load_config(part)
        return replace(config, compute=replace(config.compute, energy=float(energy)))
    config = load_config(CONFIGS[energy])
    compute = replace(config.compute, order=part, pdf=PDF_SETS[part], squarks="mean" if part == "nlo" else "produced")
    return replace(config, compute=compute, fit=config.fit | {"orders": [part]})


def remake(energy: int, part: str, work: Path, models: Path, execution: Execution) -> Iterator[str]:
    """Train one part in `work`, copy it to `models`, and validate it there. Yields the overview of each scheme."""
    from xsec_train.validation.report import overview, validate

    config = config_of(energy, part)
    compute_stage(
        calculator_for(config.compute), draw(config.sample), config.processes, (), work / "data.h5", execution
    )
    fit_stage((work / "data.h5").absolute(), config.fit, config.processes, work / "models", execution)
    models.mkdir(parents=True, exist_ok=True)
    for path in (work / "models").glob("*.h5"):
        with atomic_path(models / path.name) as temporary:
            shutil.copyfile(path, temporary)
    for squarks in SCHEMES if config.compute.order == "nlo" else ["produced"]:
        share = _PRODUCED_SHARE if squarks == "produced" and part in PDF_SETS else 1
        fresh, data = draw(replace(config.validate, points=int(share * config.validate.points))), work / f"{squarks}.h5"
        compute_stage(
            calculator_for(replace(config.compute, squarks=squarks)), fresh, config.processes, (), data, execution
        )
        yield f"{energy} GeV, {part}, {squarks}\n{overview(validate(models, data, work / f'validation-{squarks}'))}"


@click.command(cls=Command)
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
@click.argument("models", type=click.Path(file_okay=False, path_type=Path))
@click.option("--energy", "energies", multiple=True, type=click.Choice(list(CONFIGS)), help="[default: all]")
@click.option("--part", "parts", multiple=True, type=click.Choice(PARTS), help="[default: all]")
@click.option("--workers", type=click.IntRange(1), help="[default: one a core]")
def main(work: Path, models: Path, energies: tuple[int, ...], parts: tuple[str, ...], workers: int | None) -> None:
    """Remake the shipped models in MODELS/ENERGY, with their data and validation reports in WORK."""
    execution = Execution(workers=workers, overwrite=True, quiet=True)
    for part in parts or PARTS:
        for energy in energies or CONFIGS:
            (folder := work / str(energy) / part).mkdir(parents=True, exist_ok=True)
            for text in remake(energy, part, folder, models / str(energy), execution):
                click.echo(text)


if __name__ == "__main__":
    main()
