"""`xsec summary`."""

from pathlib import Path

import click

from ..families import FAMILIES
from ..models.library import installed_orders
from ..physics.processes import select
from ..predictor import Predictor
from . import options
from .advice import listed
from .reports.summary import Summary
from .scan import Scan


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.energy_option
@options.order_option("the highest installed")
@options.squarks_option("produced")
@options.process_option("all")
@options.models_option
@options.scan_options
def summary(
    files: tuple[str, ...],
    energy: float | None,
    order: str | None,
    squarks: str | None,
    selection: tuple[str, ...],
    directory: Path | None,
    form: str | None,
    output: Path | None,
    keep: tuple[str, ...],
    no_errors: bool,
    threads: int | None,
) -> None:
    """The total cross-section and that of each family, with errors.

    A spectrum gets one screen, with the leading processes, what is missing and what to cite. A CSV of points, a
    folder or several files get a row for each point and family. Give - to read standard input.
    """
    scan = Scan(files, output, form, keep, errors=not no_errors)
    order = order or ("nlo" if squarks == "mean" else installed_orders(energy, directory)[-1])
    predictor = Predictor.load(energy, directory, threads=threads, order=order, squarks=squarks or "produced")
    processes = predictor.resolve(selection or "all")
    if unknown := set(select(selection or "all")) - set(processes):
        names = [name for name, family in FAMILIES.items() if not unknown.isdisjoint(family.processes)]
        scan.messages.warn(
            f"the totals leave out {len(unknown)} processes of {listed(names, 9)}, "
            f"for which {predictor.directory} has no models"
        )
    words = [f"--energy {predictor.energy:g}"] * (energy is not None) + ["--models DIR"] * (directory is not None)
    words += [f"--order {order}", *(f"--process {item}" for item in selection or ["all"])]
    report = Summary(predictor, processes, not no_errors, alone=len(scan.files) == 1, options=" ".join(words))
    scan.run(predictor, processes, report)
