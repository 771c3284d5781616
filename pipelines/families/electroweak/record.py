"""The pipeline's record of an electroweak family."""

from functools import partial

from ..record import Family, Method
from . import from_prospino, from_tables
from .attachments import attachments
from .tabulation import TABULATION


def family_named(name: str) -> Family:
    return Family(
        name,
        Method(from_tables.compute, from_tables.obstacles, from_tables.fingerprint),
        prospino=Method(
            from_prospino.compute, from_prospino.obstacles, from_prospino.fingerprint, from_prospino.doubts
        ),
        tabulation=TABULATION,
        run_name=from_prospino.run_name,
        prospino_seconds=from_prospino.seconds,
        attachments=partial(attachments, name),
    )
