"""`xsec-download-gprocs` and `xsec-test`."""

import filecmp
import shutil

import click

from xsec_predict.classic import conventions as classic
from xsec_predict.cli.guard import Command
from xsec_predict.models.library import shipped_directory, shipped_energies
from xsec_predict.physics.particles import GLUINO
from xsec_predict.physics.processes import PROCESSES, family
from xsec_predict.support.atomic import atomic_path
from xsec_predict.support.errors import CalculationError, FileError

from .evaluation import eval_xsection
from .gploader import finalise, init, load_processes, set_energy, unload_processes
from .parameters import set_all_squark_masses, set_gluino_mass

_FAMILIES = tuple(dict.fromkeys(map(family, PROCESSES)))
_WINDOWS = (
    (245.0, 255.0),
    *((-0.05, 0.0), (0.0, 0.05)),
    *((-0.20, -0.05), (0.05, 0.20)),
    *((-0.15, -0.05), (0.05, 0.15)),
    *((-0.05, -0.005), (0.005, 0.05)),
)
"""For each of the nine rows, the window of xsec 1.0's own test, less its lower limit on the regression error."""

_settings = {"help_option_names": ["-h", "--help"]}
_folder_option = click.option(
    "-g", "--gp_dir", default=classic.DEFAULT_FOLDER, show_default=True, metavar="PATH", help="The folder of models."
)


@click.command(cls=Command, context_settings=_settings)
@_folder_option
@click.option("-t", "--process_type", type=click.Choice([*_FAMILIES, "all"]), default="all", show_default=True)
def download_gprocs(gp_dir: str, process_type: str) -> None:
    """Copy the shipped models into a folder, with a subfolder for each energy. Nothing is downloaded."""
    folder = classic.expand(gp_dir)
    copies = {
        folder / str(energy) / f"{name}.h5": shipped_directory(energy) / f"{name}.h5"
        for energy in shipped_energies()
        for name in (_FAMILIES if process_type == "all" else [process_type])
    }
    if not copies:
        raise FileError("no models are installed: reinstall xsec-toolkit")
    if any(folder.glob("*.h5")):
        raise FileError(f"{folder} holds other models, which these would hide; name another folder with -g")
    for target, source in copies.items():
        if target.exists() and not filecmp.cmp(source, target, shallow=False):
            raise FileError(f"{target} exists and is not the shipped model; remove it, or name another folder with -g")
    for target, source in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        with atomic_path(target) as temporary:
            shutil.copyfile(source, temporary)
    click.echo(f"Installed {len(copies)} model files in {folder}.")


@click.command(cls=Command, context_settings=_settings)
@_folder_option
@click.argument("folder", required=False, metavar="[PATH]")
def self_test(gp_dir: str, folder: str | None) -> None:
    """Check the models on a gluino pair at 13 TeV, with a gluino of 1000 GeV and squarks of 500 GeV."""
    unload_processes()
    init(folder or gp_dir)
    set_energy(13000)
    load_processes([(GLUINO, GLUINO)])
    set_gluino_mass(1000)
    set_all_squark_masses(500)
    column = eval_xsection()[:, 0]
    finalise()
    misses = [
        f"{name} is {value:.4g}, outside {low:g} to {high:g}"
        for name, value, (low, high) in zip(classic.ROWS, column, _WINDOWS, strict=True)
        if not low <= value <= high
    ]
    if misses:
        raise CalculationError(f"the test failed: {'; '.join(misses)}")
    click.echo("The test passed.")
