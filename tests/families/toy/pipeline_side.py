"""How the made-up family is computed. It goes into `xsec_pipelines.families`."""

from functools import partial

import numpy as np

from xsec_pipelines.calculators.protocol import CrossSections
from xsec_pipelines.families.record import Family, Method
from xsec_pipelines.families.strong.model_tables import model_tables
from xsec_pipelines.pdfs.variants import variant_indices
from xsec_predict.physics.born import GEV2_FB
from xsec_predict.physics.parameters import COLUMN
from xsec_predict.support.quadrature import gauss


def compute(context, table, processes, variants):
    gluino, stop = (table[:, [COLUMN[name]]] for name in ("m1000021", "m1000006"))
    (u, weights), span = gauss(32), 2 * np.log(context.energy / (gluino + stop))
    s = (gluino + stop) ** 2 * np.exp(span * u**2)
    born = np.sqrt((s - (gluino + stop) ** 2) * (s - (gluino - stop) ** 2)) / s**2
    partons = context.luminosities.at((gluino + stop)[:, 0] / 2)
    lo = GEV2_FB * partons.alphas**2 * partons.fold(s / context.energy**2, {"gg": 2 * span * u * weights * born})
    lo, k = lo[:, None, variant_indices(context.variants, variants)], 1.5 + 0.2 * np.sin(np.log(gluino / stop))
    return CrossSections(lo, lo * k[..., None], np.full(lo.shape, 1e-3))


FAMILY = Family("toy", Method(compute, lambda *_: {}), attachments=partial(model_tables, "toy"))
