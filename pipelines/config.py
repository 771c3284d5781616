"""Run configurations: TOML files that are checked against `config-v1.json` before any work starts.

Only `format_version` is required. The values shown are the defaults, unless marked as an example.

    format_version = 1
    processes = ["1000021,1000001"]           # example: families, groups or pairs; the default is the 85 strong ones

    [sample]
    seed = 0
    points = 1000
    mix = { uniform = 2, hybrid = 1 }         # example: weights; the default is the five random priors alike
    ranges = { light = [50, 3500], third = [50, 3500] }

    [compute]
    energy = 13000
    pdf = "CT18NLO"
    alphas_sets = []                          # two companion sets
    calculator = "tables"                     # or "prospino"
    order = "nlo"                             # or "nll" or "nnll"
    squarks = "mean"                          # or "produced", which the resummed orders need and default to
    tables = "tables.h5"                      # example; the default is the shipped tables
    prospino = "bin/xsec-prospino"            # example; the default is XSEC_PROSPINO
    timeout = 600                             # seconds for one run of Prospino

    [fit]                                     # see fit-settings-v1.json

    [validate]                                # the keys of [sample], whose mix and ranges are the defaults
    seed = 1                                  # the seed of [sample] plus one
    points = 1000

    [run]                                     # see xsec_jobs.execution.Execution
    backend = "joblib"

Relative paths start at the config's folder.
"""

import codecs
import json
import math
import os
import tomllib
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from importlib.resources import files
from pathlib import Path
from typing import Any

import click

from xsec_predict.physics.options import scheme_for
from xsec_predict.physics.processes import Process, select
from xsec_predict.support.errors import FileError, InputError, XsecError, XsecWarning

CONFIG_VERSION = 1
_MOST_BYTES = 1 << 20
_RANDOM_PRIORS = ("uniform", "hybrid", "common_squarks", "common_squarks_hybrid", "all_close")


@dataclass(frozen=True)
class SampleSettings:
    """The `[sample]` or the `[validate]` table."""

    seed: int = 0
    points: int = 1000
    mix: Mapping[str, float] = field(default_factory=lambda: dict.fromkeys(_RANDOM_PRIORS, 1.0))
    """The weight of each prior."""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """`light` and `third`, where they are not the paper's."""


@dataclass(frozen=True)
class ComputeSettings:
    """The `[compute]` table."""

    energy: float = 13000.0
    pdf: str = "CT18NLO"
    alphas_sets: tuple[str, ...] = ()
    calculator: str = "tables"
    tables: Path | None = None
    prospino: Path | None = None
    timeout: float = 600.0
    order: str | None = None
    """None is NLO, with no `sigma_fb` column in a CSV."""
    squarks: str | None = None
    """None is the order's default."""

    @property
    def options(self) -> tuple[str, str]:
        """The calculator's `order` and `squarks`, after checking that they go together."""
        return self.order or "nlo", scheme_for(self.order or "nlo", self.squarks)


@dataclass(frozen=True)
class Config:
    """A whole run. `Config()` holds the defaults."""

    processes: tuple[Process, ...] = field(default_factory=select)
    sample: SampleSettings = field(default_factory=SampleSettings)
    compute: ComputeSettings = field(default_factory=ComputeSettings)
    fit: dict[str, Any] = field(default_factory=dict)
    validate: SampleSettings = field(default_factory=lambda: SampleSettings(seed=1))
    run: dict[str, Any] = field(default_factory=dict)


def shipped_configs() -> dict[str, Path]:
    """The configs that come with the package, by name."""
    return {path.stem: path for path in sorted(Path(str(files("xsec_configs"))).glob("*.toml"))}


def load_config(source: str | os.PathLike[str]) -> Config:
    """Read and check the config at a path, or else the shipped one of that name."""
    path = Path(source).expanduser()
    shipped, name = shipped_configs(), str(source).removesuffix(".toml")
    if not path.is_file():
        if name not in shipped:
            raise FileError(f"there is no config file {source}; the shipped configs are {', '.join(shipped)}")
        if name != str(source):
            message = f"there is no file {source} here, so the shipped config {name} is used: {shipped[name]}"
            warnings.warn(message, XsecWarning, stacklevel=2)
        path = shipped[name]
    elif name in shipped:
        click.echo(f"config: {path.absolute()} is used, and not the shipped config {name}", err=True)
    try:
        document = tomllib.loads(_text(path))
        _check(document)
        return _config(document, path.absolute().parent)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source} is not valid TOML: {error}") from None
    except XsecError as error:
        raise InputError(f"{source}: {error}") from None


def schema_validator(kind: str, version: int = 1) -> Any:
    """A `jsonschema` validator for one of the project's schemas. It does not take 2.0 for an integer."""
    from jsonschema import Draft202012Validator, validators
    from referencing import Registry
    from referencing.jsonschema import DRAFT202012

    schemas = {path.name: json.loads(path.read_bytes()) for path in Path(str(files("xsec_schemas"))).glob("*.json")}
    registry: Registry[Any] = Registry()
    for name, schema in schemas.items():
        schema.pop("$schema", None)  # or a reference to it would bring back the stock validator
        registry = registry.with_resource(name, DRAFT202012.create_resource(schema))
    types = Draft202012Validator.TYPE_CHECKER.redefine("integer", lambda _, value: type(value) is int)
    strict = validators.extend(Draft202012Validator, type_checker=types)
    return strict(schemas[f"{kind}-v{version}.json"], registry=registry)


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that is most like a misspelt one."""
    return get_close_matches(name.lower(), list(known), n=1, cutoff=0)[0]


def _text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError("it is over 1 MB, so it is not a config")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 text: save the file as UTF-8") from None


def _check(document: dict[str, Any]) -> None:
    version = document.get("format_version")
    if isinstance(version, int) and version > CONFIG_VERSION:
        raise InputError(
            f"it has format_version {version}, and this release reads {CONFIG_VERSION}: upgrade xsec-toolkit"
        )
    problems = [problem for error in schema_validator("config").iter_errors(document) for problem in _explain(error)]
    if problems := problems or [f"{place} must be a finite number" for place in _not_finite(document)]:
        raise InputError("; ".join(dict.fromkeys(problems)))


def _explain(error: Any) -> Iterator[str]:
    place = ".".join(str(part) for part in error.absolute_path if isinstance(part, str))
    if error.validator == "additionalProperties" and (known := error.schema.get("properties")):
        for key in error.instance:
            if key not in known:
                yield f"unknown key {key!r}{f' in [{place}]' if place else ''}: the nearest is {nearest(key, known)!r}"
    elif error.validator == "required" and not place:
        yield f"its first line must be format_version = {CONFIG_VERSION}"
    else:
        yield f"{place}: {error.message}"


def _not_finite(value: Any, place: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _not_finite(item, f"{place}.{key}".lstrip("."))
    elif isinstance(value, list):
        for item in value:
            yield from _not_finite(item, place)
    elif isinstance(value, float) and not math.isfinite(value):
        yield place


def _config(document: dict[str, Any], folder: Path) -> Config:
    sample = _sample(document.get("sample", {}), SampleSettings())
    fresh = SampleSettings(seed=sample.seed + 1, mix=sample.mix, ranges=sample.ranges)
    validate = _sample(document.get("validate", {}), fresh)
    if validate.seed == sample.seed:
        raise InputError("[validate] has the seed of [sample], so it would validate on the training points")
    compute, run = dict(document.get("compute", {})), dict(document.get("run", {}))
    for table, key in ((compute, "tables"), (compute, "prospino"), (run, "chunks")):
        if key in table:
            table[key] = folder / Path(table[key]).expanduser()
    if "pdf" in compute:
        compute["pdf"] = _pdf(compute["pdf"], folder)
    compute["alphas_sets"] = tuple(_pdf(name, folder) for name in compute.get("alphas_sets", ()))
    compute |= {key: float(compute[key]) for key in ("energy", "timeout") if key in compute}
    scheme_for(compute.get("order", "nlo"), compute.get("squarks"))
    processes = select(document.get("processes"))
    return Config(processes, sample, ComputeSettings(**compute), document.get("fit", {}), validate, run)


def _sample(table: Mapping[str, Any], base: SampleSettings) -> SampleSettings:
    ranges = {name: (float(low), float(high)) for name, (low, high) in table.get("ranges", {}).items()}
    seed, points = table.get("seed", base.seed), table.get("points", base.points)
    return SampleSettings(seed, points, table.get("mix", base.mix), {**base.ranges, **ranges})


def _pdf(name: str, folder: Path) -> str:
    """A set's name as it is, and a path from the config's folder."""
    return str(folder / Path(name).expanduser()) if os.sep in name else name
