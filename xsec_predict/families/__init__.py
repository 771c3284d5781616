"""One record for each family of processes. A module of this folder that defines `FAMILY` is found by itself."""

import pkgutil
from importlib import import_module

from .record import Family

_MODULES = [import_module(f".{found.name}", __name__) for found in pkgutil.iter_modules(__path__) if not found.ispkg]
_RECORDS: list[Family] = [module.FAMILY for module in _MODULES if hasattr(module, "FAMILY")]

FAMILIES: dict[str, Family] = {record.name: record for record in sorted(_RECORDS, key=lambda record: record.rank)}
ENCODERS = {encoder.name: encoder for record in _RECORDS for encoder in record.encoders}
"""By the name that a stored model gives. What a released name computes never changes."""

__all__ = ["ENCODERS", "FAMILIES", "Family"]
