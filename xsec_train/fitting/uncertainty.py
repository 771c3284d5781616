"""Combining the members of a PDF set into one error."""

from statistics import NormalDist

import numpy as np

from xsec_predict.physics.provenance import Provenance
from xsec_predict.support.arrays import Floats


def pdf_error(central: Floats, members: Floats, provenance: Provenance) -> Floats:
    """The symmetric 68% error as a fraction of `central`. `members` has all error members on its last axis."""
    if provenance.pdf_error_type == "replicas":
        return np.asarray(members.std(axis=-1, ddof=1) / central)
    if provenance.pdf_error_type == "hessian":
        shifts = (members[..., 0::2] - members[..., 1::2]) / 2
    else:
        shifts = members - central[..., None]
    level = provenance.pdf_confidence
    sigmas = 1.0 if 68 <= level <= 68.3 else NormalDist().inv_cdf(0.5 + level / 200)
    return np.asarray(np.linalg.norm(shifts, axis=-1) / sigmas / central)
