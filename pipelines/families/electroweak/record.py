"""The pipeline's record of an electroweak family."""

from functools import partial

from ..record import Family, Method
from . import from_tables
from .attachments import attachments


def family_named(name: str) -> Family:
    return Family(
        name,
        Method(from_tables.compute, from_tables.obstacles, from_tables.fingerprint),
        attachments=partial(attachments, name),
    )
