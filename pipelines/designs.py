"""Training designs, which are sampled by name as the priors are."""

from .priors import Prior

DESIGNS: dict[str, Prior] = {}
