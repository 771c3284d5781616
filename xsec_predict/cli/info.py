"""`xsec models` and `xsec cite`."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path

import click

from ..families import FAMILIES
from ..files.points import Reading, iter_chunks
from ..models.library import installed_orders, shipped_energies
from ..physics.options import ORDER_NAMES
from ..physics.processes import Process, family
from ..predictor import Predictor
from ..support.errors import FileError, XsecError
from . import options, sources
from .guard import require_stdout
from .reports.wording import references, wrapped

_ALPHAS = {
    "members": "with the set's alpha_s members",
    "companions": "with companion PDF sets",
    "coupling": "in the coupling alone, with the central PDF",
}


@click.command()
@options.energy_option
@options.order_option()
@options.squarks_option()
@options.models_option
def models(energy: float | None, order: str | None, squarks: str | None, directory: Path | None) -> None:
    """The installed models: energy, order, PDF, range and accuracy.

    All the shipped energies are listed, unless an option chooses one set of models.
    """
    require_stdout()
    energies: Sequence[float | None] = shipped_energies() if energy is None and directory is None else [energy]
    if not energies:
        raise FileError("no models are installed: reinstall xsec-toolkit, or name a folder with --models")
    predictors = [Predictor.load(one, directory, order=order, squarks=squarks) for one in energies]
    click.echo("\n\n".join("\n".join(_describe(predictor)) for predictor in predictors))


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...")
@options.energy_option
@options.order_option()
@options.squarks_option()
@options.process_option()
@options.models_option
def cite(
    files: tuple[str, ...],
    energy: float | None,
    order: str | None,
    squarks: str | None,
    selection: tuple[str, ...],
    directory: Path | None,
) -> None:
    """BibTeX for what a result used.

    Give the files and options that you gave to `xsec predict`; `xsec summary` prints them. A spectrum file adds SLHA
    and pyslha.
    """
    require_stdout()
    predictor = Predictor.load(energy, directory, order=order, squarks=squarks)
    slha = any([_is_spectrum(path) for path in sources.expand(files, _refuse)])  # noqa: C419 (each must be readable)
    click.echo(references(predictor, options.chosen(predictor, selection), slha=slha), nl=False)


def _refuse(error: XsecError) -> None:
    raise error


def _is_spectrum(path: str) -> bool:
    with closing(iter_chunks(path, 1, Reading(parameters=(), skip=lambda _: None))) as chunks:
        return any(chunk.spectrum is not None for chunk in islice(chunks, 1))


def _describe(predictor: Predictor) -> Iterator[str]:
    members: dict[str, list[Process]] = {}
    for process in predictor.available:
        members.setdefault(family(process), []).append(process)
    yield f"{predictor.energy:g} GeV: {predictor.directory}"
    others = [order for order in installed_orders(None, predictor.directory) if order != predictor.order]
    yield f"  order     {ORDER_NAMES[predictor.order]}" + f"; --order also takes {', '.join(others)}" * bool(others)
    provenances = [predictor.provenance_of(processes[0]) for processes in members.values()]
    for text in dict.fromkeys(f"{p.pdf}, LHAPDF id {p.pdf_id}, {p.pdf_error_type} errors at 68%" for p in provenances):
        yield f"  PDF       {text}"
    for method in dict.fromkeys(provenance.alphas_method for provenance in provenances):
        yield f"  alpha_s   varied {_ALPHAS.get(method, method)}"
    for number, line in enumerate(predictor.domain.describe()):
        yield from wrapped(line, f"  {'' if number else 'range':10}", " " * 14)
    calculators = " or ".join(dict.fromkeys(provenance.calculator for provenance in provenances))
    yield f"  accuracy  against the {calculators} calculator, on points not trained on"
    yield f"    {'family':32}{'order':>5}{'processes':>10}{'points':>8}{'median':>9}{'99% within':>12}"
    for name, processes in members.items():
        found = predictor.accuracy.get(name)
        figures = f"{found['points']:>8}{found['median']:>9.3%}{found['p99']:>12.3%}" if found else "  not measured"
        label = f"{name}  {FAMILIES[name].title}"
        yield f"    {label:32}{predictor.order_of(processes[0]).upper():>5}{len(processes):>10}{figures}"
