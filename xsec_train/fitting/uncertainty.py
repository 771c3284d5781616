"""Combining the members of a PDF set into one error."""

from statistics import NormalDist

import numpy as np

from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.arrays import Floats


def pdf_directions(central: Floats, members: Floats, provenance: Provenance) -> Floats:
    """Signed shifts in the unit of `central`, whose sum in quadrature is the symmetric 68% error.

    They are linear in the members, so those of a sum are the sums. `members` has all error members on its last axis.
    """
    if not (count := members.shape[-1]):
        return members
    if provenance.pdf_error_type == "replicas":
        return np.asarray(
            (members - members.mean(axis=-1, keepdims=True)) / np.sqrt(count - 1) if count > 1 else members[..., :0]
        )
    if provenance.pdf_error_type == "hessian":
        shifts = (members[..., 0::2] - members[..., 1::2]) / 2
    else:
        shifts = members - central[..., None]
    level = provenance.pdf_confidence
    return np.asarray(shifts / (1.0 if 68 <= level <= 68.3 else NormalDist().inv_cdf(0.5 + level / 200)))


def pdf_error(central: Floats, members: Floats, provenance: Provenance) -> Floats:
    """The symmetric 68% error as a fraction of `central`."""
    return np.asarray(np.linalg.norm(pdf_directions(central, members, provenance), axis=-1) / central)
