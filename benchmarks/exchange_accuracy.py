"""The electroweak tables against Prospino's matrix elements at random masses, on finer rules. Needs XSEC_PROSPINO.

Each term is folded with the luminosities of an up quark and its antiquark. Figures are in percent of the Born term
with the same couplings, at alpha_s = 0.1. The sum of the two masses, the squark and the gluino are log-uniform.
"""

from itertools import pairwise
from pathlib import Path

import click
import numpy as np

from xsec_pipelines.calculators.exchange import nodes
from xsec_pipelines.calculators.exchange.born import TREES, exchange_terms, propagators
from xsec_pipelines.calculators.exchange.emission import emission_ratios
from xsec_pipelines.calculators.exchange.loops import LOOPS, loop_ratios
from xsec_pipelines.calculators.exchange.remainder import SHIPPED_EXCHANGE, Exchange, Term
from xsec_pipelines.calculators.prospino.executable import find_executable
from xsec_pipelines.calculators.prospino.gauginos import Gauginos
from xsec_pipelines.families.electroweak.folds import incoming
from xsec_pipelines.pdfs.charged import charged_luminosities
from xsec_predict.support import storage
from xsec_predict.support.arrays import Floats

DENSITY, PERCENT_ALPHAS = 1.25, 10


def direct_terms(prospino: Gauginos, masses: tuple[float, float, float], gluino: float, energy: float) -> list[Term]:
    """The virtual term and the real ones of qq and qg, for a photon. Every threshold is an edge of the rule."""
    m1, m2, squark = masses
    last = 2 * np.log(energy / (m1 + m2))
    shells = [nodes.shell(m1, m2, squark), nodes.shell(m2, m1, squark), 2 * np.log(2 * squark / (m1 + m2))]
    edges = np.unique(np.clip([0, *shells, max(shells) + 1.5, last], 0, last))
    rules = [(low, high - low, *nodes.crowded(round(8 + 2.5 * (high - low)))) for low, high in pairwise(edges)]
    s = (m1 + m2) ** 2 * np.exp(np.concatenate([low + width * x for low, width, x, _ in rules]))
    born = np.concatenate([width * w for _, width, _, w in rules]) * exchange_terms(s, *masses) * propagators(s, 0.0)
    loops = np.moveaxis(loop_ratios(prospino, s, masses, np.array(gluino), 2), 0, -1)
    real = [emission_ratios(prospino, part, s, masses, DENSITY)[-1:] for part in ("gluon", "quark")]
    terms = zip(("qq", "qq", "qg"), (loops, *real), strict=True)
    return [Term(partons, s[None], (ratios * born)[:, :, None]) for partons, ratios in terms]


def folded(terms: list[Term], scale: float, energy: float) -> Floats:
    """Shape (loops of all terms, trees)."""
    partons = charged_luminosities("CT18NLO", ()).narrowed([0])[0].at(np.array([scale]))
    each = [partons.fold(s / energy**2, {incoming((2, -2), part): weights}) for part, s, weights in terms]
    return np.concatenate(each)[:, :, 0, 0]


@click.command(help=__doc__)
@click.option("--points", default=30, show_default=True, help="Each takes about 5 s.")
@click.option("--energy", default=13600.0, show_default=True)
@click.option("--tables", default=SHIPPED_EXCHANGE, type=Path, help="[default: the shipped ones]")
def main(points: int, energy: float, tables: Path) -> None:
    prospino, exchange = Gauginos(find_executable(), 600), Exchange(storage.read(tables, "tables").arrays)
    rng, sizes, errors = np.random.default_rng(14), [], []
    for _ in range(points):
        total, squark, gluino = np.exp(rng.uniform(np.log(100), np.log([0.6 * energy, 1e4, 1e4])))
        m1 = total * rng.beta(0.7, 0.7)
        masses = (m1, total - m1, squark)
        remainder = exchange.remainder(*np.array([*masses, gluino])[:, None])
        s, weights = remainder.born(0.0)
        born = np.abs(folded([Term("qq", s, weights[None])], total / 2, energy)) / PERCENT_ALPHAS
        gluino = min(gluino, nodes.loop_mass(*masses) * np.exp(nodes.GLUINO_AXIS[-1]))
        direct = folded(direct_terms(prospino, masses, gluino, energy), total / 2, energy) / born
        sizes.append(np.abs(direct))
        errors.append(np.abs(folded(remainder.terms(0.0)[:3], total / 2, energy) / born - direct))
        print(f"{masses[0]:8.1f}{masses[1]:8.1f}{squark:8.0f}{gluino:8.0f}  worst {errors[-1].max():.2f}", flush=True)
    print("median size, and median and worst error, for the trees", *TREES)
    figures = np.stack([np.median(sizes, axis=0), np.median(errors, axis=0), np.max(errors, axis=0)], axis=-1)
    for name, row in zip((*(f"loop {loop}" for loop in LOOPS), "gluon", "quark"), figures, strict=True):
        print(f"{name:9}", *("  {:6.2f} {:5.3f} {:5.2f}".format(*tree) for tree in row))


if __name__ == "__main__":
    main()
