"""A batch, single points and single results take different paths, with and without Numba. All must agree."""

import numpy as np
import pytest
from scipy.special import beta

from xsec_predict import Predictor
from xsec_predict.gp.accelerator import Kernel, Usage, choose_kernel
from xsec_predict.models.strong.arguments import Arguments, function_of
from xsec_predict.models.strong.luminosities import NODES, gauss_rule
from xsec_predict.physics.parameters import MASSES, MIXINGS, PARAMETERS, as_table
from xsec_predict.physics.processes import PROCESSES
from xsec_predict.predictor import slow_twin
from xsec_predict.support.errors import InputError

ODD_VALUES = (np.nan, np.inf, -np.inf, 0.0, -500.0, 99.0, 1e5, 1e300)
ERRORS = ("regression", "scale_shifts", "pdf", "alphas_shifts")


def spectra(points):
    """The last have one odd mass each, and the first a stop at its threshold."""
    rng = np.random.default_rng(0)
    values = {name: rng.uniform(100, 3500, points) for name in MASSES}
    for row in range(points // 2, points):
        values[MASSES[row % len(MASSES)]][row] = ODD_VALUES[row % len(ODD_VALUES)]
    values["m1000021"][0], values["m1000006"][0] = 1000, 1170
    return values | {name: rng.uniform(-1, 1, points) for name in MIXINGS}


def assert_same(found, expected, cells):
    np.testing.assert_allclose(found.sigma_fb, expected.sigma_fb[cells], rtol=1e-9)
    np.testing.assert_array_equal(found.causes, expected.causes[cells])
    np.testing.assert_array_equal(found.status_codes, expected.status_codes[cells])
    for name in ERRORS:
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name)[cells], rtol=1e-9, atol=1e-11)
    valued = ~np.isnan(found.sigma_fb)
    np.testing.assert_allclose(found.pdf_directions[valued], expected.pdf_directions[cells][valued], atol=1)


@pytest.mark.parametrize("numba", ["0", "1"])
@pytest.mark.parametrize("options", [{}, {"order": "nnll"}])
def test_every_path_gives_the_same(options, numba, monkeypatch):
    predictor, table = Predictor.load(threads=1, **options), as_table(spectra(120))
    monkeypatch.setenv("XSEC_NUMBA", "0")
    expected = predictor.predict_table(table)
    assert set(expected.status.flat) == {"ok", "near_threshold", "out_of_range", "missing_input"}
    monkeypatch.setenv("XSEC_NUMBA", numba)
    monkeypatch.setattr("xsec_predict.predictor._BLOCK_POINTS", 96)  # two blocks
    assert_same(predictor.predict_table(table), expected, np.s_[:])
    for row in range(0, len(table), 7):
        assert_same(predictor.predict_table(table[row, None]), expected, np.s_[row, None])
    for column in (0, 2, 9, 10, 45, 46, 81, 82, 83, 84):
        for row in (0, 1, 2, *range(60 + column % 9, len(table), 9)):
            cells, process = np.s_[row : row + 1, column : column + 1], [PROCESSES[column]]
            assert_same(predictor.predict_table(table[row, None], process), expected, cells)
            central = predictor.predict_table(table[row, None], process, errors=False)
            np.testing.assert_allclose(central.sigma_fb, expected.sigma_fb[cells], rtol=1e-9)
            assert np.isnan(central.regression).all()


@pytest.mark.parametrize(("energy", "order"), [(8000, "nlo"), (13000, "nlo"), (13600, "nnll"), (14000, "nlo")])
def test_no_value_is_a_tenth_of_its_error_from_the_slow_twins(energy, order):
    """The GPs agree to rounding errors. LO has fewer nodes, and interpolates its weights."""
    rng, predictor = np.random.default_rng(energy), Predictor.load(energy, order=order)
    values = {name: np.exp(rng.uniform(np.log(100), np.log(0.35 * energy), 10)) for name in MASSES}
    values["m1000021"][:2] *= 100
    values |= {name: rng.uniform(-1, 1, 10) for name in MIXINGS}
    fast, slow = predictor.predict(values), slow_twin(predictor).predict(values)
    np.testing.assert_array_equal(fast.causes, slow.causes)
    assert np.nanmax(np.abs(fast.sigma_fb / slow.sigma_fb - 1) / slow.regression[..., 1]) < 0.1
    np.testing.assert_allclose(fast.regression, slow.regression, rtol=1e-3)
    for name in ERRORS[1:]:
        np.testing.assert_allclose(getattr(fast, name), getattr(slow, name), rtol=0.03, atol=1e-3)


def test_the_gauss_rule_is_exact_for_its_polynomials():
    u2, weights = gauss_rule(NODES)
    for power in range(1, 2 * NODES + 1):
        integral = weights @ ((1 - np.sqrt(u2)) ** 8 * np.sqrt(u2) ** power)
        assert integral == pytest.approx(2 * beta(9, power + 2), rel=1e-10)


@pytest.mark.parametrize("numba", ["0", "1"])
def test_degenerate_squarks_share_their_k_and_get_the_same(numba, monkeypatch):
    """A single split point in a batch makes every K distinct."""
    monkeypatch.setenv("XSEC_NUMBA", numba)
    predictor, values = Predictor.load(order="nnll"), spectra(12)
    second = {f"m{first + 2}": values[f"m{first}"] for first in (1000001, 1000002, 2000001, 2000002)}
    table = np.vstack([as_table(values | second), as_table(values)[:1]])
    expected = predictor.predict_table(table)
    for rows in (np.s_[:12], np.s_[:1]):
        assert_same(predictor.predict_table(table[rows]), expected, rows)
    evaluator = predictor._schedule(predictor.processes)[0]._parts[0].evaluator
    for points, queries in ((table[:1], 10), (table[[0, -1]], 2 * 36)):
        assert (
            max(len(mean) for _, mean, _ in evaluator._ks(evaluator._arguments(points), False, Kernel.NUMPY)) == queries
        )


def test_every_formula_of_the_shipped_models_can_be_traced():
    """One that cannot is still right, but slow."""
    predictor = Predictor.load()
    evaluator = predictor._schedule(predictor.processes)[0]._parts[0].evaluator
    assert all(evaluator._leading.formula(own).tape for own in evaluator._leading.pairs)
    assert all(part.tape for own in evaluator._leading.pairs for part in evaluator._leading.node_formulas(own))
    assert all(step.formula.tape for step in evaluator._ks.plan(True))
    for process in (PROCESSES[0], PROCESSES[-1]):
        assert predictor._schedule((process,))[0]._parts[0].evaluator._compiled._for_one


def test_the_arguments_of_one_point_are_those_of_a_batch():
    table, arguments = as_table(spectra(208)), Arguments(function_of(process, "produced") for process in PROCESSES)
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal([arguments.of_floats(row) for row in table.tolist()], arguments(table).T)


def outcome(values):
    try:
        return as_table(values)
    except InputError as error:
        return str(error)


def test_plain_numbers_give_the_table_that_arrays_give():
    rng = np.random.default_rng(0)
    for _ in range(400):
        names = PARAMETERS if rng.random() < 0.3 else [*MASSES, *MIXINGS, "other"]
        values = {name: rng.choice([int, float, np.float64])(rng.uniform(1, 3000)) for name in names}
        for name in rng.choice(names, rng.integers(3)):
            values[str(name)] = float(rng.choice(ODD_VALUES))
        values = {name: value for name, value in values.items() if rng.random() < 0.95}
        if rng.random() < 0.3:
            values["mean"] = float(
                as_table(values | {"mean": np.nan})[0, PARAMETERS.index("mean")] + rng.normal(0, 0.1)
            )
        np.testing.assert_equal(outcome(values), outcome({name: [value] for name, value in values.items()}))


def test_many_small_calls_reach_the_compiled_loops(monkeypatch):
    monkeypatch.delenv("XSEC_NUMBA", raising=False)
    usage = Usage()
    kernels = [usage.kernel(1) for _ in range(1000)]
    assert (kernels[100], kernels[-1], choose_kernel(1000)) == (Kernel.NUMPY, Kernel.NUMBA, Kernel.NUMPY)
