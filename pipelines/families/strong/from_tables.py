"""A strong family in the `tables` calculator: the LO factor at the true masses, times K from the tables."""

from collections.abc import Sequence

import numpy as np

from xsec_predict.physics.parameters import COLUMN, MIXINGS, mass_name
from xsec_predict.physics.processes import Process, inputs
from xsec_predict.support.arrays import Floats, Ints

from ...calculators.conventions import Obstacles, Spectra, in_any, unobstructed
from ...calculators.protocol import CrossSections
from ...calculators.tables.coefficients import Coefficients
from ...calculators.tables.context import TablesContext
from ...pdfs.luminosity import Luminosities
from ...pdfs.variants import variant_indices
from . import resummed
from .folding import k_factor, leading_order
from .record import StrongFamily

_BATCH = 128
"""How many K are computed at once. More would not fit the processor's cache."""


def compute(
    family: StrongFamily, context: TablesContext, table: Floats, processes: Sequence[Process], variants: Sequence[str]
) -> CrossSections:
    luminosities, columns = context.luminosities.narrowed(variant_indices(context.variants, variants))
    spectra, runs = Spectra.of(table), [family.run_name(process) for process in processes]
    lo, nlo, sigma = np.full((3, len(table), len(processes), len(variants)), np.nan)
    for run in dict.fromkeys(runs):
        members = [index for index, name in enumerate(runs) if name == run]
        found = _sharing_k(family, context, luminosities, spectra, [processes[index] for index in members])
        lo[:, members], nlo[:, members], sigma[:, members] = found[..., columns]
    error = np.where(np.isnan(sigma), family.standard_error, resummed.standard_error(family, context.order))
    return CrossSections(lo, nlo, np.where(np.isnan(nlo), np.nan, error), None if context.order == "nlo" else sigma)


def obstacles(family: StrongFamily, context: TablesContext, table: Floats, process: Process) -> Obstacles:
    spectra = family.in_scheme(Spectra.of(table), process, context.squarks)
    return _obstacles(family, context, spectra, process) | resummed.obstacles(family, context, spectra, process)


def _sharing_k(
    family: StrongFamily,
    context: TablesContext,
    luminosities: Luminosities,
    spectra: Spectra,
    processes: Sequence[Process],
) -> Floats:
    """LO, NLO and the order asked for, with shape (3, points, processes, variants), for processes with one K."""
    results = np.full((3, len(spectra.table), len(processes), luminosities.variant_count), np.nan)
    seen = [family.in_scheme(spectra, process, context.squarks) for process in processes]
    defined = [unobstructed(_obstacles(family, context, *case)) for case in zip(seen, processes, strict=True)]
    if not np.any(defined):
        return results
    cases = [own[rows] for own, rows in zip(seen, defined, strict=True)]
    distinct, places = _distinct(cases, family.k_inputs)
    partons = luminosities.at(family.scale(distinct, processes[0]))
    coefficients = Coefficients(context.tables_for(family.name).arrays)
    batches = [slice(start, start + _BATCH) for start in range(0, len(distinct.table), _BATCH)]
    k = np.concatenate(
        [k_factor(family, coefficients, processes[0], distinct[at], partons[at], context.energy) for at in batches]
    )
    added = np.concatenate(
        [resummed.added_k(family, context, processes[0], distinct[at], partons[at]) for at in batches]
    )
    for index, (process, case, rows, at) in enumerate(zip(processes, cases, defined, places, strict=True)):
        if rows.any():
            lo = leading_order(family, process, case, partons[at], context.energy)
            sigma = lo * (k[at] + added[at])
            for holds in resummed.obstacles(family, context, case, process).values():
                sigma[holds] = np.nan
            results[:, rows, index] = lo, lo * k[at], sigma
    return results


def _distinct(cases: Sequence[Spectra], names: Sequence[str]) -> tuple[Spectra, list[Ints]]:
    """The spectra that differ in these parameters, and for each case where its points are among them."""
    joined = Spectra(np.vstack([case.given for case in cases]), np.vstack([case.table for case in cases]))
    keys = np.ascontiguousarray(joined.table[:, [COLUMN[name] for name in names]])
    as_bytes = keys.view(np.dtype((np.void, keys.itemsize * len(names)))).ravel()  # so that NaN equals NaN
    _, first, inverse = np.unique(as_bytes, return_index=True, return_inverse=True)
    return joined[first], np.split(inverse, np.cumsum([len(case.table) for case in cases])[:-1])


def _obstacles(family: StrongFamily, context: TablesContext, spectra: Spectra, process: Process) -> Obstacles:
    metadata = context.tables_for(family.name).metadata
    low, high = metadata["mass_range"]
    heaviest = metadata.get("heaviest_of_pair", high)
    masses = [COLUMN[name] for name in (*inputs(process), *family.optional_inputs()) if name not in MIXINGS]
    bounded = [COLUMN[name] for name in (*map(mass_name, process), *["mean"] * family.follows_scheme)]
    outside = in_any(spectra.given[:, masses] < low) | in_any(spectra.given[:, bounded] > heaviest)
    own = {
        f"a mass is outside the tables' range of {low:g} to {heaviest:g} GeV": outside,
        f"the central scale is outside the tables' range, which ends at {high:g} GeV": (
            family.scale(spectra.unraised(), process) > high
        ),
    }
    scale, grid = family.scale(spectra, process), context.luminosities.grid
    return spectra.obstacles(process, family.optional_inputs(), scale, context.energy, grid, own)
