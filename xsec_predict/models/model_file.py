"""Model files: `FAMILY.h5`, of kind `model`.

The metadata holds `family`, `provenance`, `domain`, `error_scale`, `calculator_error`, `accuracy` and `training`,
as in `Model`, and a list `terms`. Each has `name`, `encoder`, `outputs`, `noise`, `added_noise` and `diagnostics`.
Term number I has the arrays `I/inputs` (points, features), `I/targets` (points, targets), `I/sizes` (experts),
`I/lengths` (features), `I/signal` (targets) and `I/trend` (basis functions, targets).
"""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..features import ENCODERS
from ..gp.committee import Committee
from ..physics.provenance import Provenance
from ..physics.ranges import Domain
from ..support import storage
from ..support.arrays import Arrays
from ..support.errors import FormatError
from .model import Model, Term

_COMMITTEE_ARRAYS = ("inputs", "targets", "sizes", "lengths", "signal")
_PLAIN_FIELDS = ("family", "error_scale", "calculator_error", "accuracy", "training")


def write_model(path: Path, model: Model) -> None:
    metadata = {name: getattr(model, name) for name in _PLAIN_FIELDS}
    metadata |= {"provenance": asdict(model.provenance), "domain": asdict(model.domain), "terms": []}
    arrays: Arrays = {}
    for index, term in enumerate(model.terms):
        description, numbers = split_term(term)
        metadata["terms"].append(description)
        arrays |= {f"{index}/{name}": array for name, array in numbers.items()}
    storage.write(path, "model", metadata, arrays)


def read_model(path: Path) -> Model:
    contents = storage.read(path, "model")
    metadata = contents.metadata
    try:
        terms = tuple(
            join_term(description, {name: contents.arrays[f"{index}/{name}"] for name in (*_COMMITTEE_ARRAYS, "trend")})
            for index, description in enumerate(metadata["terms"])
        )
        model = Model(
            provenance=Provenance.from_json(metadata["provenance"]),
            domain=Domain.from_json(metadata["domain"]),
            terms=terms,
            **{name: metadata[name] for name in _PLAIN_FIELDS},
        )
    except KeyError as error:
        raise FormatError(f"{path} is not a whole model: it lacks {error}") from None
    if unknown := {term.encoder for term in terms} - set(ENCODERS):
        raise FormatError(f"{path} uses the features {min(unknown)!r}, which this release lacks: upgrade xsec-toolkit")
    return model


def split_term(term: Term) -> tuple[dict[str, Any], Arrays]:
    """A term as JSON and arrays."""
    description = {name: getattr(term, name) for name in ("name", "encoder", "outputs", "diagnostics")}
    description |= {"noise": term.committee.noise, "added_noise": term.committee.added_noise}
    return description, {"trend": term.trend, **{name: getattr(term.committee, name) for name in _COMMITTEE_ARRAYS}}


def join_term(description: Mapping[str, Any], arrays: Arrays) -> Term:
    """The inverse of `split_term`."""
    committee = Committee(
        **{name: arrays[name] for name in _COMMITTEE_ARRAYS},
        noise=description["noise"],
        added_noise=description["added_noise"],
    )
    outputs = tuple(map(tuple, description["outputs"]))
    return Term(
        description["name"], description["encoder"], outputs, committee, arrays["trend"], description["diagnostics"]
    )
