"""From the physics of a strong family to its record."""

from functools import partial

from ..record import Family, Method, Tabulation
from . import from_tables, tabulation
from .from_prospino import Driver
from .model_tables import model_tables
from .record import StrongFamily


def family_of(physics: StrongFamily, driver: Driver | None = None) -> Family:
    driver = driver or Driver(physics)
    return Family(
        physics.name,
        tables=Method(
            partial(from_tables.compute, physics), partial(from_tables.obstacles, physics), doubts=physics.doubts
        ),
        prospino=Method(
            driver.compute, driver.obstacles, doubts=lambda *case: [*physics.doubts(*case), *driver.doubts(*case)]
        ),
        tabulation=Tabulation(partial(tabulation.nodes, physics), partial(tabulation.arrays, physics)),
        run_name=physics.run_name,
        prospino_seconds=driver.seconds,
        attachments=partial(model_tables, physics.name),
    )
