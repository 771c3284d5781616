"""`xsec models` and `xsec cite`."""

from collections.abc import Iterator
from pathlib import Path

import click

from ..files.points import iter_chunks
from ..physics.citations import bibtex
from ..physics.processes import FAMILIES, FAMILY_NAMES
from ..predictor import Predictor, installed_models
from ..support.errors import FileError
from . import options

_ALPHAS = {
    "members": "with the set's alpha_s members",
    "companions": "with companion PDF sets",
    "coupling": "in the coupling alone, with the central PDF",
}


@click.command()
@options.energy_option
@options.models_option
def models(energy: float | None, directory: Path | None) -> None:
    """The installed models: energy, PDF, range and accuracy.

    All the shipped energies are listed, unless an option chooses one set of models.
    """
    predictors = installed_models() if energy is None and directory is None else [Predictor.load(energy, directory)]
    if not predictors:
        raise FileError("no models are installed: reinstall xsec-toolkit, or name a folder with --models")
    click.echo("\n\n".join("\n".join(_describe(predictor)) for predictor in predictors))


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...")
@options.energy_option
@options.process_option
@options.models_option
def cite(files: tuple[str, ...], energy: float | None, selection: tuple[str, ...], directory: Path | None) -> None:
    """BibTeX for what a result used.

    Give the files and options that you gave to `xsec predict`. A spectrum file adds SLHA and pyslha.
    """
    predictor = Predictor.load(energy, directory)
    spectra = [next(iter_chunks(path, 1)).spectrum is not None for path in files]
    click.echo(bibtex(options.chosen(predictor, selection), [predictor.provenance.pdf], slha=any(spectra)), nl=False)


def _describe(predictor: Predictor) -> Iterator[str]:
    provenance, domain = predictor.provenance, predictor.domain
    light, third = (f"{low:g}-{high:g} GeV" for low, high in (domain.light, domain.third))
    yield f"{provenance.energy:g} GeV: {predictor.directory}"
    yield f"  PDF       {provenance.pdf}, LHAPDF id {provenance.pdf_id}, {provenance.pdf_error_type} errors at 68%"
    yield f"  alpha_s   varied {_ALPHAS.get(provenance.alphas_method, provenance.alphas_method)}"
    yield f"  range     gluino, light squarks and mean {light}; stops and sbottoms {third}"
    if domain.decoupled:
        yield "            spectators may be heavier, or absent"
    yield f"  accuracy  against the {provenance.calculator} calculator, on points not trained on"
    yield f"    {'family':27}{'processes':>10}{'points':>8}{'median':>9}{'99% within':>12}"
    for name, members in FAMILIES.items():
        if count := len(set(members) & set(predictor.processes)):
            found = predictor.accuracy.get(name)
            figures = f"{found['points']:>8}{found['median']:>9.3%}{found['p99']:>12.3%}" if found else "  not measured"
            yield f"    {name}  {FAMILY_NAMES[name]:23}{count:>10}{figures}"
