"""Predictions beside a data set, and the statistics of their differences."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xsec_predict.physics.parameters import COLUMN
from xsec_predict.physics.processes import Process, family, inputs, process_name, record
from xsec_predict.physics.ranges import Status
from xsec_predict.predictor import Predictor
from xsec_predict.result import Result
from xsec_predict.support.arrays import Bools, Floats
from xsec_predict.support.errors import InputError, XsecWarning
from xsec_predict.version import __version__

from ..dataset import DataSet
from ..fitting.samples import Samples, member_places
from ..fitting.uncertainty import pdf_directions

SUMMARY_VERSION = 1
_WORST = 5


def relative_error(true: Floats, predicted: Floats) -> Floats:
    """epsilon of arXiv:2006.16273, eq. (39), and of its eq. (43) for an error in place of a cross-section."""
    return np.asarray((true - predicted) / true)


def standardised_residual(true: Floats, predicted: Floats, regression: Floats) -> Floats:
    """z of its eq. (40): the difference over the regression error on the side of the true value."""
    return np.asarray((true / predicted - 1) / np.where(true > predicted, regression[..., 1], -regression[..., 0]))


@dataclass(frozen=True, eq=False)
class Comparison:
    """Arrays of shape (points, processes), NaN where either side has no value."""

    predictor: Predictor
    data: DataSet
    samples: Samples
    result: Result
    epsilon: Floats
    z: Floats

    @classmethod
    def of(cls, predictor: Predictor, data: DataSet) -> "Comparison":
        wanted = [p for p in predictor.available if predictor.order in record(p).orders]
        lagging = {p for p in wanted if predictor.order_of(p) != predictor.order}
        if not (processes := [p for p in predictor.available if p in data.processes and p not in lagging]):
            raise InputError(f"the models and {data.path} have no process in common")
        processes = [p for p in processes if predictor.provenance_of(p).pdf == data.provenance.pdf] or processes
        for name in ("energy", "pdf"):
            if (ours := getattr(predictor.provenance_of(processes[0]), name)) != (
                theirs := getattr(data.provenance, name)
            ):
                raise InputError(f"the models have the {name} {ours}, and {data.path} has {theirs}")
        samples = Samples.read(data, processes, predictor.order)
        with warnings.catch_warnings(action="ignore", category=XsecWarning):  # those are for users of the numbers
            result = predictor.predict_table(samples.table, processes)
        true = np.exp(samples.logs["sigma"])
        z = standardised_residual(true, result.sigma_fb, result.regression)
        comparison = cls(predictor, data, samples, result, relative_error(true, result.sigma_fb), z)
        if not comparison.families:
            raise InputError(f"no point of {data.path} has a value within the models' range")
        return comparison

    @property
    def families(self) -> list[str]:
        """Those with a result to compare."""
        return [name for name in dict.fromkeys(map(family, self.result.processes)) if self.scored(name).any()]

    @property
    def priors(self) -> NDArray[np.str_]:
        return np.where(self.data.priors == "", "given points", self.data.priors)

    def scored(self, name: str, status: Status = Status.OK) -> Bools:
        """A family's results that have a value on both sides, and this status."""
        members = np.array([family(process) == name for process in self.result.processes])
        return np.asarray(members & np.isfinite(self.epsilon) & (self.result.status_codes == status))

    def decoupled(self) -> Bools:
        """The results that have a spectator above the range of produced masses."""
        heavy = self.samples.table > self.predictor.domain.light[1]
        return np.column_stack(
            [
                heavy[:, [COLUMN[n] for n in inputs(p, self.predictor.squarks)]].any(axis=1)
                for p in self.result.processes
            ]
        )

    def summary(self) -> dict[str, Any]:
        """As `validation-v1.json` describes it."""
        return {
            "format": "xsec.validation",
            "format_version": SUMMARY_VERSION,
            "code_version": __version__,
            "models": asdict(self.predictor.provenance),
            "data": {**asdict(self.data.provenance), "points": len(self.data), "digest": self.data.digest},
            "total_pdf_error": self._total_pdf_error(self.result.processes),
            "order": self.predictor.order,
            "squarks": self.predictor.squarks,
            "families": {name: self._family(name) for name in self.families},
        }

    def _family(self, name: str) -> dict[str, Any]:
        scored, priors = self.scored(name), self.priors
        by_prior = {prior: scored & (priors == prior)[:, None] for prior in dict.fromkeys(priors.tolist())}
        subsets = {"decoupled": scored & self.decoupled(), "near_threshold": self.scored(name, Status.NEAR_THRESHOLD)}
        return {
            "total_pdf_error": self._total_pdf_error([p for p in self.result.processes if family(p) == name]),
            "all": self._statistics(scored),
            "priors": {prior: self._statistics(mask) for prior, mask in by_prior.items() if mask.any()},
            "subsets": {label: self._statistics(mask) for label, mask in subsets.items() if mask.any()},
            "errors": self._errors(scored),
            "worst": self._worst(scored),
        }

    def _statistics(self, mask: Bools) -> dict[str, float]:
        z = np.abs(self.z[mask])
        return {
            "results": int(mask.sum()),
            **_quantiles(self.epsilon[mask]),
            "bias": float(self.epsilon[mask].mean()),
            "z_rms": float(np.sqrt(np.mean(z**2))),
            "within_one": float(np.mean(z <= 1)),
            "within_two": float(np.mean(z <= 2)),
            "median_regression": float(np.median(self.result.regression[..., 1][mask])),
        }

    def _errors(self, mask: Bools) -> dict[str, dict[str, float]]:
        """How far off the predicted errors are: shifts as a fraction of the cross-section, the PDF error relatively."""
        shifts = np.moveaxis(np.concatenate([self.result.scale_shifts, self.result.alphas_shifts], axis=-1), -1, 0)
        predicted = dict(zip(("scale_half", "scale_double", "alphas_down", "alphas_up"), 1 + shifts, strict=True))
        differences = {}
        for name in self.samples.errors:
            true = np.exp(self.samples.logs[name])
            differences[name] = (
                relative_error(true, self.result.pdf[..., 1]) if name == "pdf" else predicted[name] - true
            )[mask]
        return {name: _quantiles(d[np.isfinite(d)]) for name, d in differences.items() if np.isfinite(d).any()}

    def _total_pdf_error(self, processes: Sequence[Process]) -> dict[str, float]:
        """How far the PDF error of a sum is from that which the members give for it, as a share of that error."""
        directions = np.sum([self._family_directions[name] for name in dict.fromkeys(map(family, processes))], axis=0)
        total = self.result.total(processes)
        with np.errstate(all="ignore"):
            true = np.linalg.norm(directions[:, 1:], axis=1) / directions[:, 0]
            misses = np.abs(relative_error(true, total.pdf[:, 1]))
        if not len(misses := misses[np.isfinite(misses)]):
            return {}
        return {**_quantiles(misses), "p95": float(np.quantile(misses, 0.95))}

    @cached_property
    def _family_directions(self) -> dict[str, Floats]:
        """For each family and point, the data's sum over the results that the models give, then its PDF directions."""
        columns = [self.data.processes.index(process) for process in self.result.processes]
        names, variants = np.array([family(p) for p in self.result.processes]), [0, *member_places(self.data)]
        sums: dict[str, list[Floats]] = {name: [] for name in names.tolist()}
        for rows, sigma in self.data.blocks_of("nlo_fb" if self.predictor.order == "nlo" else "sigma_fb"):
            terms = np.where(np.isfinite(self.result.sigma_fb[rows])[..., None], sigma[:, columns][..., variants], 0)
            for name, blocks in sums.items():
                own = terms[:, names == name].sum(axis=1)
                blocks.append(np.hstack([own[:, :1], pdf_directions(own[:, 0], own[:, 1:], self.data.provenance)]))
        return {name: np.vstack(blocks) for name, blocks in sums.items()}

    def _worst(self, mask: Bools) -> list[dict[str, Any]]:
        """The worst result of each of the worst points."""
        size = np.where(mask, np.abs(self.epsilon), -1)
        worst = []
        for row in np.argsort(-size.max(axis=1), kind="stable")[: min(_WORST, mask.any(axis=1).sum())]:
            process = self.result.processes[column := size[row].argmax()]
            given = {
                name: float(self.samples.table[row, COLUMN[name]]) for name in inputs(process, self.predictor.squarks)
            }
            worst.append(
                {
                    "point": self.data.names[row],
                    "process": process_name(process),
                    "pids": list(process),
                    "nlo_fb": float(self.result.sigma_fb[row, column]),
                    "relative_error": float(self.epsilon[row, column]),
                    "z": float(self.z[row, column]),
                    "inputs": {name: value if np.isfinite(value) else None for name, value in given.items()},
                }
            )
        return worst


def _quantiles(differences: Floats) -> dict[str, float]:
    return dict(zip(("median", "p99", "max"), np.quantile(np.abs(differences), [0.5, 0.99, 1]).tolist(), strict=True))
