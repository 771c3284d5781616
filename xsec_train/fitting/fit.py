"""The `fit` stage: from a data set to one model file for each family."""

import json
import os
import warnings
from collections.abc import Container, Mapping
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from xsec_jobs.plan import Plan, Task
from xsec_predict.features import FEATURE_SETS
from xsec_predict.models.functions import call
from xsec_predict.models.model import QUANTITIES, Model, Term
from xsec_predict.models.model_file import join_term, split_term, write_model
from xsec_predict.physics.processes import FAMILIES, Process, Selection, family, process_name, select
from xsec_predict.physics.provenance import Provenance
from xsec_predict.physics.ranges import Domain
from xsec_predict.support.arrays import Arrays, Bools
from xsec_predict.support.errors import InputError, XsecWarning
from xsec_predict.support.storage import array_digest
from xsec_predict.version import __version__

from ..dataset import DataSet
from .calibration import calibrated
from .problems import Problem, problems
from .samples import SHARED_DESIGN, Samples, covered_domain, widened
from .settings import FitSettings

_HELD_OUT = "held-out"
_SECONDS_PER_ENTRY = 1.2e-8
"""What one entry of a covariance matrix costs, for each feature, in an evaluation of the likelihood."""


def plan(data_path: str | os.PathLike[str], settings: Mapping[str, Any], processes: Selection = None) -> Plan:
    """One task for each committee. `settings` is a `[fit]` table; the default processes are those of the data set."""
    fit, data = FitSettings.of(settings), DataSet(data_path)
    samples = Samples.read(data, _sources(data, processes))
    domain = covered_domain(samples, fit, data.provenance.energy)
    shareable = data.priors == SHARED_DESIGN
    held_out = _held_out(data, fit) & ~shareable
    usable = samples.usable(widened(domain, fit.margin)) & ~held_out[:, None]
    found = problems(samples, usable, shareable, fit, data.provenance.energy)
    _warn_of_data(samples, domain, fit)

    recorded = {name: value for name, value in asdict(fit).items() if name != "threads"}
    optimiser = {name: value for name, value in recorded.items() if name not in ("points", "light", "third", "margin")}
    tasks = [
        Task(
            problem.key,
            f"the fit of {problem.key}",
            {**optimiser, **_digests(problem), "code_version": __version__},
            partial(_solve, problem, fit),
        )
        for problem in sorted(found, key=lambda problem: -problem.size * problem.features.shape[1])
    ]
    truth = np.where(samples.usable(domain), samples.logs["nlo"], np.nan)
    kept = {"table": samples.table[held_out], "truth": truth[held_out]}
    tasks.append(
        Task(_HELD_OUT, "the held-out points", {k: array_digest(v) for k, v in kept.items()}, partial(dict, kept))
    )

    families = np.array([family(process) for process in samples.processes])
    errors = {name: samples.rel_error[usable & (families == name)] for name in dict.fromkeys(families.tolist())}
    summary = {
        "provenance": asdict(data.provenance),
        "domain": asdict(domain),
        "processes": samples.processes,
        "terms": [problem.key for problem in found],
        "calculator_error": {name: float(f"{np.median(values):.3g}") for name, values in errors.items()},
        "training": {"settings": recorded, "data": data.digest, "seed": data.seed, "code_version": __version__},
    }
    return Plan("fit", summary, tasks)


def assemble(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
    """Calibrate each family's model, and write it into the folder `output`."""
    terms = [_term(results[key]) for key in settings["terms"]]
    for term in terms:
        notes = [*term.diagnostics["at_bounds"]]
        notes += [
            f"{name} is constant in the data, so nothing is known away from it" for name in term.diagnostics["constant"]
        ]
        if notes:
            warnings.warn(f"{term.diagnostics['key']}: {'; '.join(notes)}", XsecWarning, stacklevel=2)
    processes, kept = [(a, b) for a, b in settings["processes"]], results[_HELD_OUT]
    output.mkdir(parents=True, exist_ok=True)
    for name, calculator_error in settings["calculator_error"].items():
        columns = [index for index, process in enumerate(processes) if family(process) == name]
        functions = {call(processes[index]).function: 1.0 for index in columns}
        model = Model(
            name,
            Provenance.from_json(settings["provenance"]),
            Domain.from_json(settings["domain"]),
            tuple(part for term in terms if (part := _restricted(term, functions))),
            functions,
            calculator_error,
            {},
            settings["training"],
        )
        model = calibrated(model, kept["table"], [processes[i] for i in columns], kept["truth"][:, columns])
        if not model.accuracy:
            message = f"too few {name} results were held out, so the regression error is not calibrated"
            warnings.warn(message, XsecWarning, stacklevel=2)
        write_model(output / f"{name}.h5", model)


def estimate_seconds(settings: Mapping[str, Any], processes: Selection, points: int) -> float:
    """A rough CPU time for a fit to so many points. With the `physical` features it assumes shared inputs."""
    fit, costs = FitSettings.of(settings), {}
    for one in map(call, select(processes)):
        for term, encoder in FEATURE_SETS[fit.features][one.kind].items():
            size, features = min(points, fit.size(one.kind, term)), len(encoder.features)
            entries = size**2 / fit.experts(term, size) * (features + 2)
            evaluations = fit.population * (features + 1) * fit.generations * (1 + (fit.selection == "greedy") / 3)
            costs[encoder.name, term, one.function if fit.features == "paper" else ""] = entries * evaluations
    return _SECONDS_PER_ENTRY * sum(costs.values())


def _sources(data: DataSet, selection: Selection) -> list[Process]:
    """The data set's processes that bear on the chosen ones: these, and those that share their functions."""
    chosen = data.processes if selection is None else select(selection)
    functions = {call(process).function for process in data.processes}
    if lacking := [process for process in chosen if call(process).function not in functions]:
        raise InputError(f"{data.path} has no values for {process_name(lacking[0])} {lacking[0]}")
    wanted = {call(process).function for process in chosen}
    return [p for members in FAMILIES.values() for p in members if p in data.processes and call(p).function in wanted]


def _held_out(data: DataSet, fit: FitSettings) -> Bools:
    """A random share of the points. Copies of a point go together."""
    _, copies = np.unique(np.nan_to_num(data.table), axis=0, return_inverse=True)
    return np.asarray(np.random.default_rng(fit.seed).random(len(copies))[copies] < fit.held_out)


def _warn_of_data(samples: Samples, domain: Domain, fit: FitSettings) -> None:
    notes = []
    if (domain.light, domain.third) != (fit.light, fit.third):
        light, third = ("{:g}-{:g} GeV".format(*limits) for limits in (domain.light, domain.third))
        notes.append(f"the data narrow the range to {light}, and to {third} for stops and sbottoms")
        if samples.not_positive.any():
            notes[-1] += (
                ". It stops short of masses at which the PDF makes a result negative: fit other processes apart"
            )
    if lacking := [name for name in QUANTITIES[1:] if name not in samples.errors]:
        notes.append(f"the data lack the variants for {', '.join(lacking)}, so those errors will have no value")
    if copies := len(samples.table) - len(np.unique(np.nan_to_num(samples.table), axis=0)):
        notes.append(f"{copies} points repeat others; their values are averaged")
    in_range = domain.status(samples.table, samples.processes) == 0
    if empty := int((in_range & np.isnan(samples.logs["nlo"])).sum()):
        notes.append(f"{empty} results in range have no value, and are left out")
    for note in notes:
        warnings.warn(note, XsecWarning, stacklevel=3)


def _digests(problem: Problem) -> dict[str, Any]:
    return {
        name: array_digest(value) if isinstance(value, np.ndarray) else value for name, value in vars(problem).items()
    }


def _solve(problem: Problem, settings: FitSettings) -> Arrays:
    from .components import fit_term  # scikit-learn is slow to import

    description, arrays = split_term(fit_term(problem, settings))
    return {**arrays, "description": np.frombuffer(json.dumps(description).encode(), np.uint8)}


def _term(arrays: Arrays) -> Term:
    return join_term(json.loads(arrays["description"].tobytes()), arrays)


def _restricted(term: Term, functions: Container[str]) -> Term | None:
    """The part of a term that serves some functions, if there is one."""
    outputs = [output for output in term.outputs if output[0] in functions]
    if not (targets := sorted({target for _, _, target in outputs})):
        return None
    return replace(
        term,
        outputs=tuple((function, quantity, targets.index(target)) for function, quantity, target in outputs),
        committee=term.committee.with_targets(np.array(targets)),
        trend=term.trend[:, targets],
    )
