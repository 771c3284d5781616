"""Two neutralinos."""

from .electroweak.record import family_named

FAMILY = family_named("nn")
