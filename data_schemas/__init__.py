"""JSON Schemas of the project's files, named `KIND-vVERSION.json`."""

import json
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent


def validator(kind: str, version: int = 1) -> Any:
    """A `jsonschema` validator. References are to the files of this folder, and 2.0 is not an integer."""
    from jsonschema import Draft202012Validator, validators
    from referencing import Registry
    from referencing.jsonschema import DRAFT202012

    schemas = {path.name: json.loads(path.read_text(encoding="utf-8")) for path in FOLDER.glob("*.json")}
    schemas.setdefault("fit-settings-v1.json", {"type": "object"})
    for schema in schemas.values():
        schema.pop("$schema", None)  # or a reference to it would fall back on the stock validator
    registry: Registry[Any] = Registry().with_resources((n, DRAFT202012.create_resource(s)) for n, s in schemas.items())
    types = Draft202012Validator.TYPE_CHECKER.redefine("integer", lambda _, value: type(value) is int)
    strict = validators.extend(Draft202012Validator, type_checker=types)
    return strict(schemas[f"{kind}-v{version}.json"], registry=registry)
