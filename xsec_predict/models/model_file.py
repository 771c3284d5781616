"""Model files, of kind `model`, as `model-v2.json` describes them. Those of version 1 are read too."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..families import ENCODERS, FAMILIES
from ..gp.committee import Committee
from ..physics.provenance import Provenance
from ..physics.ranges import Range
from ..support import storage
from ..support.arrays import Arrays
from ..support.errors import FormatError
from .model import QUANTITIES, Component, Model
from .strong.coverage import box_range

_VERSION = 2
_COMMITTEE_ARRAYS = ("inputs", "targets", "sizes", "lengths", "signal")
_PLAIN_FIELDS = ("family", "error_scale", "calculator_error", "accuracy", "training")
_TABLES = "tables/"


def file_name(family: str, order: str) -> str:
    """The name of a model in its folder."""
    return f"{family}.h5" if order == "nlo" else f"{family}-{order}.h5"


def write_model(path: Path, model: Model) -> None:
    metadata = {name: getattr(model, name) for name in (*_PLAIN_FIELDS, "order", "lacks")}
    metadata |= {"provenance": asdict(model.provenance), "range": model.range.to_json(), "components": []}
    arrays = {_TABLES + name: array for name, array in model.tables.items()}
    for index, component in enumerate(model.components):
        description, numbers = split_component(component)
        metadata["components"].append(description)
        arrays |= {f"{index}/{name}": array for name, array in numbers.items()}
    storage.write(path, "model", metadata, arrays, version=_VERSION)


def read_model(path: Path) -> Model:
    contents = storage.read(path, "model")
    metadata, arrays = contents.metadata, contents.arrays
    try:
        descriptions = metadata["terms" if contents.version == 1 else "components"]
        _check_known(path, "family", {metadata["family"]} - set(FAMILIES))
        _check_known(path, "features", {one["encoder"] for one in descriptions} - set(ENCODERS))
        components = tuple(
            join_component(description, {name: arrays[f"{index}/{name}"] for name in (*_COMMITTEE_ARRAYS, "trend")})
            for index, description in enumerate(descriptions)
        )
        return Model(
            provenance=Provenance.from_json(metadata["provenance"]),
            range=first_range(metadata["family"], metadata["domain"], components)
            if contents.version == 1
            else Range.from_json(metadata["range"]),
            components=components,
            order=metadata.get("order", "nlo"),
            lacks=tuple(metadata["lacks"]) if contents.version > 1 else first_lacks(components),
            tables={name.removeprefix(_TABLES): array for name, array in arrays.items() if name.startswith(_TABLES)},
            **{name: metadata[name] for name in _PLAIN_FIELDS},
        )
    except KeyError as error:
        raise FormatError(f"{path} is not a whole model: it lacks {error}") from None


def split_component(component: Component) -> tuple[dict[str, Any], Arrays]:
    """A component as JSON and arrays."""
    committee = component.committee
    description = {name: getattr(component, name) for name in ("name", "encoder", "outputs", "diagnostics")}
    description |= {"noise": committee.noise, "added_noise": committee.added_noise}
    return description, {"trend": component.trend, **{name: getattr(committee, name) for name in _COMMITTEE_ARRAYS}}


def join_component(description: Mapping[str, Any], arrays: Arrays) -> Component:
    """The inverse of `split_component`."""
    committee = Committee(
        **{name: arrays[name] for name in _COMMITTEE_ARRAYS},
        noise=description["noise"],
        added_noise=description["added_noise"],
    )
    outputs = tuple(map(tuple, description["outputs"]))
    return Component(
        description["name"], description["encoder"], outputs, committee, arrays["trend"], description["diagnostics"]
    )


def _check_known(path: Path, what: str, unknown: set[str]) -> None:
    if unknown:
        raise FormatError(f"{path} uses the {what} {min(unknown)!r}, which this release lacks: upgrade xsec-toolkit")


def first_range(family: str, domain: Mapping[str, Any], components: Sequence[Component]) -> Range:
    """Version 1 has two ranges for all masses. It claims heavy spectators even where its features cannot have them."""
    decoupled = domain["decoupled"] and all(ENCODERS[one.encoder].levels_off for one in components)
    return box_range(family, tuple(domain["light"]), tuple(domain["third"]), decoupled=decoupled)


def first_lacks(components: Sequence[Component]) -> tuple[str, ...]:
    """Version 1 does not say which errors it lacks."""
    known = {quantity for component in components for _, quantity, _ in component.outputs}
    return tuple(quantity for quantity in QUANTITIES if quantity not in known)
