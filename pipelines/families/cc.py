"""Two charginos."""

from .electroweak.record import family_named

FAMILY = family_named("cc")
