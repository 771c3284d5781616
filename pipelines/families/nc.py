"""A neutralino and a chargino."""

from .electroweak.record import family_named

FAMILY = family_named("nc")
