"""The `fit` stage: from a data set to one model file for each family and order."""

import json
import os
import warnings
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from xsec_jobs.plan import Plan, Task
from xsec_predict.families import FAMILIES
from xsec_predict.models.model import QUANTITIES, Component, Model
from xsec_predict.models.model_file import (
    file_name,
    first_lacks,
    first_range,
    join_component,
    split_component,
    write_model,
)
from xsec_predict.physics.processes import (
    GROUPS,
    Process,
    Selection,
    family,
    process_name,
    record,
    select,
    select_among,
)
from xsec_predict.physics.provenance import Provenance
from xsec_predict.physics.ranges import Range
from xsec_predict.support.arrays import Arrays, Bools
from xsec_predict.support.errors import InputError, XsecWarning
from xsec_predict.support.revisions import stamp
from xsec_predict.support.storage import array_digest
from xsec_predict.version import __version__

from ..dataset import DataSet
from .calibration import calibrated
from .problems import Preparation, Problem, fitter_of
from .samples import SHARED_DESIGN, Samples
from .settings import FitSettings

_SECONDS_PER_ENTRY = 1.2e-8
"""What one entry of a covariance matrix costs, for each feature, in an evaluation of the likelihood."""
_OF_THE_OPTIMISER = ("seed", "expert_size", "selection", "population", "generations", "max_snr", "max_condition")
_TABLES = "tables/"


def plan(data_path: str | os.PathLike[str], settings: Mapping[str, Any], processes: Selection = None) -> Plan:
    """One task for each committee. `settings` is a `[fit]` table; the default processes are those of the data set."""
    fit, data = FitSettings.of(settings), DataSet(data_path)
    held_out = _held_out(data, fit) & (data.priors != SHARED_DESIGN)
    recorded = {name: value for name, value in asdict(fit).items() if name != "threads"}
    optimiser = {name: recorded[name] for name in _OF_THE_OPTIMISER} | stamp("fit")
    problems: list[Problem] = []
    supplies, outlines = [], []
    for samples in _batches(data, _sources(data, processes), fit.orders):
        prepared = fitter_of(record(samples.processes[0]).group).prepare(data, samples, held_out, fit)
        prefix = "" if samples.order == "nlo" else f"{samples.order}-"
        own = [replace(problem, key=prefix + problem.key) for problem in prepared.problems]
        problems += own
        for name in prepared.ranges:
            outline, arrays = _outline(name, samples, prepared, held_out)
            outlines.append(
                outline | {"components": [problem.key for problem in own], "supplies": f"{prefix}{name}-supplies"}
            )
            digests = {key: array_digest(array) for key, array in arrays.items()}
            supplies.append(
                Task(str(outlines[-1]["supplies"]), f"the held-out points of {name}", digests, partial(dict, arrays))
            )
    _warn_of_data(data, outlines)
    tasks = [
        Task(problem.key, f"the fit of {problem.key}", optimiser | _digests(problem), partial(_solve, problem, fit))
        for problem in sorted(problems, key=lambda problem: -problem.size * problem.features.shape[1])
    ]
    summary = {
        "provenance": asdict(data.provenance),
        "squarks": data.squarks,
        "models": outlines,
        "training": {"settings": recorded, "data": data.digest, "seed": data.seed, "code_version": __version__},
    }
    return Plan("fit", summary, tasks + supplies)


def assemble(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
    """Calibrate each model, and write it into the folder `output`."""
    if "models" not in settings:
        settings, results = _upgraded(settings, results)
    keys = dict.fromkeys(key for outline in settings["models"] for key in outline["components"])
    components = {key: _component(results[key]) for key in keys}
    for key, component in components.items():
        constant = "{} is constant in the data, so nothing is known away from it"
        if notes := [*component.diagnostics["at_bounds"], *map(constant.format, component.diagnostics["constant"])]:
            warnings.warn(f"{key}: {'; '.join(notes)}", XsecWarning, stacklevel=2)
    output.mkdir(parents=True, exist_ok=True)
    for outline in settings["models"]:
        name, supplies = outline["family"], results[outline["supplies"]]
        processes = [(a, b) for a, b in outline["processes"]]
        functions = dict.fromkeys(map(FAMILIES[name].function_name, processes), 1.0)
        model = Model(
            name,
            Provenance.from_json(settings["provenance"]),
            Range.from_json(outline["range"]),
            tuple(part for key in outline["components"] if (part := _restricted(components[key], functions))),
            functions,
            outline["calculator_error"],
            {},
            settings["training"],
            outline["order"],
            {key.removeprefix(_TABLES): array for key, array in supplies.items() if key.startswith(_TABLES)},
            tuple(outline["lacks"]),
        )
        model = calibrated(model, supplies["table"], processes, supplies["truth"], settings["squarks"])
        if not model.accuracy:
            message = f"too few {name} results were held out, so the regression error is not calibrated"
            warnings.warn(message, XsecWarning, stacklevel=2)
        write_model(output / file_name(name, model.order), model)


def estimate_seconds(settings: Mapping[str, Any], processes: Selection, points: int) -> float:
    """A rough CPU time for a fit of one order to so many points."""
    fit, entries = FitSettings.of(settings), 0.0
    for group, members in _by_group(select(processes)).items():
        for component, most, features in fitter_of(group).committee_sizes(members, fit):
            size = min(points, most)
            evaluations = fit.population * (features + 1) * fit.generations * (1 + (fit.selection == "greedy") / 3)
            entries += size**2 / fit.experts(component, size) * (features + 2) * evaluations
    return _SECONDS_PER_ENTRY * entries


def _by_group(processes: Sequence[Process]) -> dict[str, list[Process]]:
    groups: dict[str, list[Process]] = {}
    for process in processes:
        groups.setdefault(record(process).group, []).append(process)
    return groups


def _batches(data: DataSet, processes: Sequence[Process], orders: Sequence[str]) -> Iterator[Samples]:
    """The samples of each order and group."""
    present = dict.fromkeys(["nlo", data.order])
    if lacking := [order for order in orders if order not in present]:
        raise InputError(f"{data.path} has no values of the order {lacking[0]}: run `compute --order {lacking[0]}`")
    batches = [
        (members, order)
        for order in orders or present
        for members in _by_group([process for process in processes if order in record(process).orders]).values()
    ]
    if not batches:
        raise InputError(f"none of these processes has the order {orders[0]}")
    return (Samples.read(data, *batch) for batch in batches)


def _sources(data: DataSet, selection: Selection) -> list[Process]:
    """The data set's processes that bear on the chosen ones: these, and those that share their functions."""

    def function(process: Process) -> str:
        return record(process).function_name(process)

    chosen = data.processes if selection is None else select_among(selection, data.processes)
    present = set(map(function, data.processes))
    if lacking := [process for process in chosen if function(process) not in present]:
        raise InputError(f"{data.path} has no values for {process_name(lacking[0])} {lacking[0]}")
    wanted = set(map(function, chosen))
    return [process for process in GROUPS["all"] if process in data.processes and function(process) in wanted]


def _held_out(data: DataSet, fit: FitSettings) -> Bools:
    """A random share of the points. Copies of a point go together."""
    _, copies = np.unique(np.nan_to_num(data.table), axis=0, return_inverse=True)
    return np.asarray(np.random.default_rng(fit.seed).random(len(copies))[copies] < fit.held_out)


def _outline(name: str, samples: Samples, prepared: Preparation, held_out: Bools) -> tuple[dict[str, Any], Arrays]:
    """What a family's model needs besides its committees: as JSON, and as arrays."""
    own = [index for index, process in enumerate(samples.processes) if family(process) == name]
    truth = np.where(prepared.scored, samples.logs["sigma"], np.nan)[:, own]
    if not np.isfinite(truth).any():
        raise InputError(f"the data set has no {name} value in the range that [fit] asks for")
    outline = {
        "family": name,
        "order": samples.order,
        "range": prepared.ranges[name].to_json(),
        "processes": [samples.processes[index] for index in own],
        "calculator_error": float(f"{np.median(samples.rel_error[:, own][np.isfinite(truth)]):.3g}"),
        "lacks": [quantity for quantity in QUANTITIES[1:] if quantity not in samples.errors],
    }
    tables = {_TABLES + key: array for key, array in prepared.tables.get(name, {}).items()}
    return outline, {"table": samples.table[held_out], "truth": truth[held_out], **tables}


def _warn_of_data(data: DataSet, outlines: Sequence[Mapping[str, Any]]) -> None:
    notes = []
    if lacking := outlines[0]["lacks"]:
        notes.append(f"the data lack the variants for {', '.join(lacking)}, so those errors will have no value")
    if copies := len(data.table) - len(np.unique(np.nan_to_num(data.table), axis=0)):
        notes.append(f"{copies} points repeat others; their values are averaged")
    for note in notes:
        warnings.warn(note, XsecWarning, stacklevel=3)


def _digests(problem: Problem) -> dict[str, Any]:
    return {
        name: array_digest(value) if isinstance(value, np.ndarray) else value for name, value in vars(problem).items()
    }


def _solve(problem: Problem, settings: FitSettings) -> Arrays:
    from .components import fit_component  # scikit-learn is slow to import

    description, arrays = split_component(fit_component(problem, settings))
    return {**arrays, "description": np.frombuffer(json.dumps(description).encode(), np.uint8)}


def _component(arrays: Arrays) -> Component:
    return join_component(json.loads(arrays["description"].tobytes()), arrays)


def _restricted(component: Component, functions: Container[str]) -> Component | None:
    """The part of a component that serves some functions, if there is one."""
    outputs = [output for output in component.outputs if output[0] in functions]
    if not (targets := sorted({target for _, _, target in outputs})):
        return None
    return replace(
        component,
        outputs=tuple((function, quantity, targets.index(target)) for function, quantity, target in outputs),
        committee=component.committee.with_targets(np.array(targets)),
        trend=component.trend[:, targets],
    )


def _upgraded(settings: Mapping[str, Any], results: Mapping[str, Arrays]) -> tuple[dict[str, Any], dict[str, Arrays]]:
    """The shards of a fit by release 2.0.0, which had one range and one table of held-out points for all families."""
    upgraded, kept = {key: results[key] for key in settings["terms"]}, results["held-out"]
    components, outlines = [_component(arrays) for arrays in upgraded.values()], []
    for name, error in settings["calculator_error"].items():
        own = [index for index, (a, b) in enumerate(settings["processes"]) if family((a, b)) == name]
        upgraded[name] = {"table": kept["table"], "truth": kept["truth"][:, own]}
        outline = {"family": name, "order": "nlo", "processes": [settings["processes"][index] for index in own]}
        outline |= {
            "range": first_range(name, settings["domain"], components).to_json(),
            "lacks": first_lacks(components),
        }
        outlines.append(outline | {"calculator_error": error, "components": settings["terms"], "supplies": name})
    return {**settings, "squarks": "mean", "models": outlines}, upgraded
