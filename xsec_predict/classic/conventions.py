"""The conventions of xsec 1.0, without its global state: features, folders, the nine rows and the printed report.

The `xsec` package and the xsec 1.0 form of the command are both built on these.
"""

import os
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from math import isnan, nan
from pathlib import Path

import numpy as np

from ..files.spectrum import Spectrum
from ..files.text import PathLike
from ..physics.parameters import GLUINO_MASS, LIGHT_MASSES, MIXINGS, STRONG_PARAMETERS, as_table, mass_name, mixing_name
from ..physics.particles import flavour, partner, state
from ..physics.processes import PROCESSES, Process, canonical, family, inputs, process_name
from ..physics.ranges import Status
from ..predictor import Predictor
from ..result import Result
from ..support.arrays import Floats
from ..support.atomic import atomic_path
from ..support.errors import FileError, InputError, UnknownProcessError, XsecWarning

DEFAULT_FOLDER = "gprocs"
ROWS = (
    "xsection_central",
    *(f"{error}{side}_rel" for error in ("reg", "scale", "pdf", "alphas") for side in ("down", "up")),
)
BANNER = r"""
        __  _____  ___  ___
        \ \/ / __|/ _ \/ __|
         >  <\__ \  __/ (__
        /_/\_\___/\___|\___|
"""


class UnsetParameterError(InputError, TypeError):
    """A feature has no value. xsec 1.0 raised ValueError for this, or TypeError with its checks off."""


@cache
def features(process: Process) -> tuple[str, ...]:
    """The inputs of a canonical pair, in the order of xsec 1.0."""
    if family(process) == "tb":
        pid = process[1]
        return (GLUINO_MASS, *map(mass_name, sorted((pid, partner(pid)))), "mean", mixing_name(pid))
    if family(process) in ("ss", "sb"):
        ordered = sorted(process, key=abs if family(process) == "sb" else lambda pid: (flavour(pid), state(pid)))
        return tuple(dict.fromkeys((GLUINO_MASS, *map(mass_name, ordered), "mean")))
    return inputs(process)


def strong_process(pid1: int, pid2: int) -> Process:
    """The canonical form of a pair that is among the 85 results of xsec 1.0."""
    if (process := canonical(pid1, pid2)) not in PROCESSES:
        raise UnknownProcessError(
            f"the interface of xsec 1.0 has no cross-section for the pair ({pid1}, {pid2}); "
            "`xsec predict` and `xsec_predict.Predictor` have"
        )
    return process


def expand_name(path: PathLike) -> str:
    """A path with `~` and `$VAR` expanded."""
    return os.path.expanduser(os.path.expandvars(path))  # noqa: PTH111 (leaves an unknown user be)


def expand(path: PathLike) -> Path:
    """The same, made absolute."""
    return Path(expand_name(path)).absolute()


def find_folder(data_dir: PathLike) -> Path | None:
    """The folder of models that `init` and `-g` mean, or None for the shipped models."""
    if not os.fspath(data_dir):
        raise FileError("the name of the models' folder is empty")
    folder = expand(data_dir)
    if any(folder.glob("*.h5")) or any(folder.glob("[0-9]*/*.h5")):
        return folder
    if any(folder.glob("*/*.gproc")) or any(folder.glob("*/transform.py")):
        message = (
            f"{folder} holds data of xsec 1.0, which is not read; the shipped models, with their own PDF set, are used"
        )
        warnings.warn(message, XsecWarning, stacklevel=3)
        return None
    if folder.resolve() == Path(DEFAULT_FOLDER).resolve():
        return None
    if not folder.is_dir():
        raise FileError(f"there is no folder {folder}; name none to use the shipped models")
    return folder


def load_models(folder: Path | None, energy: int, order: str | None = None, squarks: str | None = None) -> Predictor:
    """The models in a folder, or in its subfolder for this energy, as `xsec-download-gprocs` lays them out."""
    if folder is not None and (folder / str(energy)).is_dir():
        folder /= str(energy)
    return Predictor.load(energy, folder, order=order, squarks=squarks)


def require_models(predictor: Predictor, processes: Sequence[Process]) -> None:
    """Raise FileError unless each process has a model."""
    for process in processes:
        try:
            predictor.resolve([process])
        except UnknownProcessError as error:
            hint = f"; or `xsec-download-gprocs -t {family(process)}` installs the shipped one"
            raise FileError(f"{error}{hint}") from None


def spectrum_values(spectrum: Spectrum) -> dict[str, float]:
    """A spectrum's parameters, with `mean`."""
    return {**spectrum, "mean": sum(spectrum[name] / len(LIGHT_MASSES) for name in LIGHT_MASSES)}


def strong_point(values: Mapping[str, float]) -> dict[str, float]:
    """The values that strong results depend on."""
    return {name: values[name] for name in STRONG_PARAMETERS if name in values}


def table_of(point: Mapping[str, float], *, check: bool) -> Floats:
    """A point as a table. A `mean` that contradicts the masses is an InputError, or without `check` is replaced."""
    try:
        return as_table(point)
    except InputError as error:
        if check:
            raise InputError(f"{error}; xsec.parameters.calc_mean_squark_mass() updates it") from None
        warnings.warn(f"{error}; their average is used", XsecWarning, stacklevel=4)
        return as_table({name: value for name, value in point.items() if name != "mean"})


def evaluate(
    predictor: Predictor, values: Mapping[str, float], processes: Sequence[Process], *, check: bool = True
) -> Result:
    """Predict one point. A result with no value is an InputError, or without `check` a NaN with a warning."""
    point = strong_point(values)
    needed = dict.fromkeys(name for process in processes for name in features(process))
    if unset := [name for name in needed if name not in point and name not in MIXINGS]:
        hint = "; xsec.parameters.calc_mean_squark_mass() computes mean" if unset == ["mean"] else ""
        raise UnsetParameterError(f"these parameters are not set: {', '.join(unset)}{hint}")
    for name in MIXINGS:
        if name in needed and name not in point:
            point[name] = 1.0
            warnings.warn(f"{name} is not set, so no mixing is assumed", XsecWarning, stacklevel=3)
    point = {name: value for name, value in point.items() if name in needed or value != 0}  # zero meant unset
    row = table_of(point, check=check)[0]
    result = predictor.predict(dict(zip(STRONG_PARAMETERS, row.tolist(), strict=True)), processes)
    for index in np.flatnonzero(result.status_codes[0]):
        process, status = result.processes[index], Status(result.status_codes[0, index])
        message = f"{process_name(process)} {process} is {status.name.lower()}: {predictor.explain(row, process)}"
        if check and isnan(result.nlo_fb[0, index]):
            raise InputError(message)
        warnings.warn(message, XsecWarning, stacklevel=3)
    return result


def nine_rows(result: Result) -> Floats:
    """The array of xsec 1.0 for one point, with shape (9, processes), in the order of `ROWS`."""
    errors = (result.regression, result.scale, result.pdf, result.alphas)
    return np.concatenate([result.sigma_fb, *(error[0].T for error in errors)])


def short_report(processes: Sequence[Process], rows: Floats) -> str:
    """What `verbose=1` prints: one line for each process."""
    return "\n".join(
        f"  {pid1: d} {pid2: d}" + "".join(f"  {value: .4e}" for value in column)
        for (pid1, pid2), column in zip(processes, rows.T, strict=True)
    )


def full_report(processes: Sequence[Process], rows: Floats, values: Mapping[str, float]) -> str:
    """What `verbose=2` prints after the banner."""
    lines = ["* Requested processes, in order:", "   " + "  ".join(map(str, processes)), "* Input features:"]
    shown = {**dict.fromkeys(MIXINGS, 1.0), **values}
    for process in processes:
        items = [f"{name} = {round(shown.get(name, nan), 4)}" for name in features(process)]
        triples = (", ".join(items[start : start + 3]) for start in range(0, len(items), 3))
        lines += [f"   {process} :", "      [" + ",\n       ".join(triples) + "]"]
    for name, row in zip((f"{ROWS[0]} (fb)", *ROWS[1:]), rows, strict=True):
        lines.append(f"* {name + ':':15} [{' '.join(f'{value: .4e}' for value in row)}]")
    return "\n".join([*lines, "*" * 62])


def process_listing() -> str:
    """The 85 canonical pairs, sorted, three to a line."""
    cells = [f"\t{process}" for process in sorted(PROCESSES)]
    lines = ["".join(cells[start : start + 3]) for start in range(0, len(cells), 3)]
    return "\n".join(["List of PID pairs (pid1, pid2) of all trained processes in xsec:", "", *lines, ""])


def save_references(bibtex: str) -> str:
    """Write `xsec.bib` in the working folder, and return the two lines that say so."""
    with atomic_path("xsec.bib") as temporary:
        temporary.write_text(bibtex, encoding="utf-8")
    return "A list of references that form the basis of the results in\nthis run has been written to xsec.bib."
