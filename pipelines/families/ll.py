"""Sleptons and sneutrinos."""

from .electroweak.record import family_named

FAMILY = family_named("ll")
