"""The predictor's interface: inputs, statuses, loading, threads and its cache."""

import copy
import multiprocessing
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
import reference
from threadpoolctl import threadpool_info, threadpool_limits

from xsec_predict import Predictor, XsecError
from xsec_predict.gp import accelerator, cached
from xsec_predict.gp.committee import Committee
from xsec_predict.gp.posterior import Posterior
from xsec_predict.models.model_file import read_model, write_model
from xsec_predict.physics.parameters import LIGHT_MASSES, MASSES
from xsec_predict.support.threads import default_threads, serial_blas

POINT = {**dict.fromkeys(MASSES, 1000.0), "m1000021": 1400.0, "sbotmix11": 0.3, "stopmix11": 0.6}


@pytest.fixture(scope="module")
def predictor():
    return Predictor.load()


def test_numbers_and_arrays_are_broadcast(predictor):
    result = predictor.predict(POINT | {"m1000021": [[500], [900]], "m1000002": [600, 700, 800]}, ["gg", "sg"])
    assert result.nlo_fb.shape == result.status.shape == (6, 9)
    assert result.regression.shape == result.scale.shape == result.pdf.shape == result.alphas.shape == (6, 9, 2)
    single = predictor.predict(POINT | {"m1000021": 900, "m1000002": 700}, ["gg", "sg"])
    np.testing.assert_allclose(result.nlo_fb[4], single.nlo_fb[0], rtol=1e-9)
    np.testing.assert_allclose(result.totals()["sg"], result.nlo_fb[:, 1:].sum(axis=1))
    assert predictor.predict(POINT | {"m1000021": []}).nlo_fb.shape == (0, 85)


@pytest.mark.parametrize(
    ("changes", "process", "status"),
    [
        ({"m1000021": 100}, "gg", "ok"),
        ({"m1000021": 3900}, "gg", "ok"),
        ({"m1000021": 3900.1}, "gg", "out_of_range"),
        ({"m1000021": 3900.1}, "1000001,1000002", "ok"),
        ({"m1000001": 100, "m1000002": 7700}, "1000001,1000002", "ok"),
        ({"m1000001": 101, "m1000002": 7700}, "1000001,1000002", "out_of_range"),
        ({"m1000021": 100, "m1000002": 7700}, "1000002,1000021", "ok"),
        ({"m1000021": 7000, "m1000002": 100}, "1000002,1000021", "out_of_range"),  # with `mean` in its place
        ({"m2000003": 99}, "gg", "out_of_range"),
        ({"m2000003": 1e9}, "gg", "ok"),
        ({"m2000003": 1e9}, "1000001,1000002", "out_of_range"),
        ({"m1000006": 99}, "-1000006,1000006", "out_of_range"),
        ({"stopmix11": 1.01}, "-1000006,1000006", "out_of_range"),
        ({"m1000001": -1000}, "1000001,1000021", "out_of_range"),
        ({"stopmix11": np.nan}, "-1000006,1000006", "missing_input"),
        ({"stopmix11": np.nan}, "-1000005,1000005", "ok"),
        ({"m1000021": np.inf}, "gg", "missing_input"),
    ],
)
def test_a_status_decides_whether_there_is_a_value(predictor, changes, process, status):
    result = predictor.predict(POINT | changes, process)
    assert result.status.item() == status
    assert np.isfinite(result.nlo_fb.item()) == (status == "ok")


def test_mean_is_an_input_only_where_masses_are_missing(predictor):
    short = predictor.predict({"m1000021": 1400, "m1000002": 1000, "mean": 1000}, "1000021,1000002")
    assert short.nlo_fb == pytest.approx(predictor.predict(POINT, "1000021,1000002").nlo_fb)
    with pytest.raises(ValueError, match="mean is 900"):
        predictor.predict(POINT | {"mean": 900})


@pytest.mark.parametrize("second", [3000, np.inf])
def test_a_mean_that_no_masses_could_have_gives_no_value(predictor, second):
    point = {"m1000021": 1400, "m1000002": 3000, "m1000001": second, "mean": 700}
    assert predictor.predict(point, "1000021,1000002").status == "out_of_range"
    assert "mean = 700" in predictor.domain.explain(point, (1000002, 1000021))


def test_every_corner_of_the_stated_limits_has_a_value(predictor):
    for process in [(1000002, 1000021), (-1000006, 1000006)]:
        limits = predictor.domain.limits(process, decoupled=False)
        corners = dict(zip(limits, np.meshgrid(*limits.values()), strict=True))
        possible = np.ravel(corners.get("m1000002", 0) <= 8 * corners["mean"])
        assert np.isfinite(predictor.predict(corners, process).nlo_fb[possible]).all()


def test_a_negative_gluino_mass_flips_the_mixing(predictor):
    flipped = predictor.predict(POINT | {"m1000021": -1400, "stopmix11": -0.6, "sbotmix11": -0.3})
    np.testing.assert_allclose(flipped.nlo_fb, predictor.predict(POINT).nlo_fb, rtol=1e-12)
    assert predictor.predict(POINT | {"m1000021": -1400}).nlo_fb[0, -2] != pytest.approx(flipped.nlo_fb[0, -2], 1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"energy": 7000}, "xsec-pipeline run 13tev --energy 7000 -o DIR"),
        ({"energy": 13}, "in GeV"),
        ({"energy": "13000"}, "must be a number"),
        ({"directory": "nowhere"}, "no such folder"),
        ({"threads": 0}, "positive"),
    ],
)
def test_loading_says_what_is_wrong(arguments, message):
    with pytest.raises(XsecError, match=message):
        Predictor.load(**arguments)


def test_a_folder_may_hold_some_families_but_not_a_mixture(tmp_path, predictor):
    shutil.copy(predictor.directory / "gg.h5", tmp_path)
    own = Predictor.load(directory=tmp_path)
    assert own.predict(dict.fromkeys(["m1000021", *LIGHT_MASSES], 900)).processes == ((1000021, 1000021),)
    with pytest.raises(KeyError, match="has no model for dL gluino"):
        own.predict(POINT, "sg")
    with pytest.raises(ValueError, match="are for 13000 GeV"):
        Predictor.load(14000, tmp_path)
    shutil.copy(Predictor.load(14000).directory / "sg.h5", tmp_path)
    with pytest.raises(OSError, match="do not belong together: energy"):
        Predictor.load(directory=tmp_path)


def test_features_of_a_later_release_are_refused(tmp_path, predictor):
    model = read_model(predictor.directory / "gg.h5")
    write_model(tmp_path / "gg.h5", replace(model, components=(replace(model.components[0], encoder="new"),)))
    with pytest.raises(OSError, match="upgrade"):
        Predictor.load(directory=tmp_path)


def test_it_is_immutable_and_picklable(predictor):
    expected = predictor.predict(POINT).nlo_fb
    with pytest.raises(FrozenInstanceError):
        predictor.threads = 3
    for twin in (pickle.loads(pickle.dumps(predictor)), copy.deepcopy(predictor)):
        # The twin factorises anew, and rounding depends on how many threads BLAS has at that time.
        np.testing.assert_allclose(twin.predict(POINT).nlo_fb, expected, rtol=1e-11)


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setenv("XSEC_NUMBA", "0")
    monkeypatch.setattr("xsec_predict.predictor._BLOCK_POINTS", 48)
    table = reference.random_table(6, 30)
    expected = Predictor.load(threads=1).predict_table(table).nlo_fb
    fresh = Predictor.load(threads=3)
    with ThreadPoolExecutor(3) as pool:
        for result in pool.map(fresh.predict_table, [table] * 3):
            np.testing.assert_allclose(result.nlo_fb, expected, rtol=1e-8)
    np.testing.assert_array_equal(Predictor.load(threads=3).predict_table(table).nlo_fb, expected)


@pytest.fixture
def plain_environment(monkeypatch):
    for name in ("XSEC_THREADS", "OMP_NUM_THREADS", "XSEC_NUMBA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)


@pytest.mark.parametrize(
    ("variables", "threads"),
    [({}, 8), ({"OMP_NUM_THREADS": "2"}, 2), ({"PMI_SIZE": "4"}, 1), ({"PMI_SIZE": "4", "XSEC_THREADS": "3"}, 3)],
)
def test_the_default_number_of_threads(plain_environment, monkeypatch, variables, threads):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert default_threads() == threads


def test_a_multiprocessing_worker_uses_one_thread(plain_environment):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(default_threads) == 1


def test_blas_is_serial_inside_and_restored_after():
    def numpy_threads():
        return min(library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas")

    with threadpool_limits(2):
        with serial_blas():
            with serial_blas():
                pass
            assert numpy_threads() == 1
        assert numpy_threads() == 2


def test_numba_is_imported_only_when_it_pays(plain_environment):
    pytest.importorskip("numba")
    assert accelerator.choose_kernel(85) is accelerator.numpy_kernel
    assert accelerator.choose_kernel(85 * 5000) is not accelerator.numpy_kernel


def test_a_prediction_imports_no_training_package():
    code = (
        "import sys, xsec_predict; xsec_predict.Predictor.load().predict({'m1000021': 1}); "
        "print(*{name.split('.')[0] for name in sys.modules})"
    )
    loaded = set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "h5py" in loaded
    assert not loaded & {"sklearn", "joblib", "xsec_train", "xsec_pipelines", "matplotlib", "numba", "scipy"}


class TestFactorCache:
    X = np.random.default_rng(0).random((2, 20))

    @pytest.fixture
    def committee(self, tmp_path, monkeypatch):
        monkeypatch.setenv("XSEC_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setattr(cached, "_WORTH_CACHING", 0)
        x = np.random.default_rng(1).random((60, 2))
        return Committee(x, np.sin(3 * x), np.array([20, 20, 20]), np.ones(2), np.ones(2), 1e-4)

    def agrees(self, committee):
        found, expected = (p.predict(self.X) for p in (cached.posterior(committee), Posterior.of(committee)))
        return all(np.array_equal(a, b) for a, b in zip(found, expected, strict=True))

    def test_a_second_use_does_not_factorise(self, committee, monkeypatch):
        expected = cached.posterior(committee).predict(self.X)
        monkeypatch.delattr(Posterior, "of")
        np.testing.assert_array_equal(cached.posterior(committee).predict(self.X)[0], expected[0])

    @pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: b"", lambda b: b[:-900] + bytes(900)])
    def test_a_damaged_entry_is_computed_again(self, committee, tmp_path, damage):
        cached.posterior(committee)
        (entry,) = (tmp_path / "cache").iterdir()
        entry.write_bytes(damage(entry.read_bytes()))
        assert self.agrees(committee)

    def test_another_models_entry_is_never_used(self, committee, tmp_path):
        cached.posterior(committee)
        (first,) = (tmp_path / "cache").iterdir()
        other = replace(committee, noise=1e-2)
        assert self.agrees(other)
        (second,) = set((tmp_path / "cache").iterdir()) - {first}
        shutil.copy(first, second)
        assert self.agrees(other)

    def test_a_home_that_cannot_be_written_is_no_error(self, committee, tmp_path, monkeypatch):
        (tmp_path / "file").touch()
        monkeypatch.setenv("XSEC_CACHE_DIR", str(tmp_path / "file" / "cache"))
        assert self.agrees(committee)

    def test_many_processes_may_start_at_once(self, committee, tmp_path):
        (tmp_path / "committee").write_bytes(pickle.dumps(committee))
        code = (
            "import pickle, sys; from xsec_predict.gp import cached; cached._WORTH_CACHING = 0; "
            "c = pickle.load(open(sys.argv[1], 'rb')); "
            "print({cached.posterior(c).predict(c.inputs.T)[0].sum() for _ in range(5)})"
        )
        command = [sys.executable, "-c", code, tmp_path / "committee"]
        runs = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(5)]
        (output,) = {run.communicate()[0] for run in runs}
        assert output.startswith("{") and "," not in output
        assert len(list((tmp_path / "cache").iterdir())) == 1


def test_an_imaginary_part_is_never_dropped():
    predictor = Predictor.load()
    with pytest.raises(XsecError, match="nmix31 must be real: give its imaginary part as imnmix31"):
        predictor.predict(POINT | {"nmix31": np.array([0.5j])}, "nn")
    found = predictor.predict(POINT | {"m1000021": np.array([1400 + 0j])}, "gg")
    assert found.sigma_fb == pytest.approx(predictor.predict(POINT, "gg").sigma_fb)
