"""How a function's arguments become a GP's inputs, and what is divided out of its target.

A stored model names its encoders. What a released name computes never changes: a better encoder gets a new name.
"""

from . import paper, physical
from .encoder import Encoder

FEATURE_SETS: dict[str, dict[str, dict[str, Encoder]]] = {"physical": physical.TERMS, "paper": paper.TERMS}
"""For each kind of function, the encoder of each term. The terms `lo` and `k`, or `nlo` alone, give the value."""
ENCODERS = {
    encoder.name: encoder for kinds in FEATURE_SETS.values() for terms in kinds.values() for encoder in terms.values()
}
