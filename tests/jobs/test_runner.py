"""Resuming, failures and the protection of outputs, in one process."""

import json
import resource
import threading
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from jobs.toy_plans import assemble, calls, plan, values, wait_for
from threadpoolctl import threadpool_limits

from xsec_jobs.chunks import ChunkStore
from xsec_jobs.plan import SUPPLEMENT, Plan, Task
from xsec_jobs.runner import Execution, run_plan
from xsec_jobs.worker import Job, perform
from xsec_pipelines.stages.status import status_lines
from xsec_predict.support import storage
from xsec_predict.support.errors import CalculationError, FileError, XsecWarning

ONE = Execution(workers=1, quiet=True)
OVERWRITE = replace(ONE, overwrite=True)
SQUARES = [0, 1, 4, 9, 16, 25]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def chunks(tmp_path):
    return sorted(tmp_path.glob("out.work/chunks/*/*.h5"))


def row(folder):
    return list(status_lines(folder))[1].split()


@contextmanager
def file_size_limit(size):
    """Writes fail as they do on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_finished_run_is_not_repeated_and_a_lost_output_is_rebuilt(tmp_path, out):
    run_plan(plan(tmp_path), assemble, out, ONE)
    written = out.stat().st_ino
    run_plan(plan(tmp_path), assemble, out, ONE)
    assert out.stat().st_ino == written
    assert row(out) == ["out", "compute", "done", "6", "0", "0"]
    out.unlink()
    assert row(tmp_path)[2] == "stopped"
    run_plan(plan(tmp_path), assemble, out, ONE)
    assert values(out) == SQUARES
    assert calls(tmp_path) == list(range(6))


def test_changed_settings_need_overwrite_and_redo_only_what_they_affect(tmp_path, out):
    run_plan(plan(tmp_path), assemble, out, ONE)
    with pytest.raises(FileError, match=r"other settings.*--overwrite"):
        run_plan(plan(tmp_path, range(8)), assemble, out, ONE)
    assert (values(out), row(tmp_path)[2]) == (SQUARES, "done")
    run_plan(plan(tmp_path, range(8)), assemble, out, OVERWRITE)
    assert calls(tmp_path) == list(range(8))
    run_plan(plan(tmp_path, power=3), assemble, out, OVERWRITE)
    assert values(out) == [n**3 for n in range(6)]


def test_a_file_that_is_not_ours_or_was_edited_is_kept(tmp_path, out):
    out.write_text("mine")
    with pytest.raises(FileError, match="exists"):
        run_plan(plan(tmp_path), assemble, out, ONE)
    assert list(tmp_path.iterdir()) == [out]
    run_plan(plan(tmp_path), assemble, out, OVERWRITE)
    out.write_text("edited")
    with pytest.raises(FileError, match="was changed"):
        run_plan(plan(tmp_path), assemble, out, ONE)
    assert out.read_text() == "edited"


@pytest.mark.parametrize("delay", [0.2, None])
def test_a_chunk_that_shows_late_is_awaited_and_one_that_never_shows_is_named(tmp_path, out, monkeypatch, delay):
    def save_on_another_node(store, digest, arrays):
        save(ChunkStore(tmp_path / "server"), digest, arrays)
        if delay:
            threading.Timer(delay, save, (store, digest, arrays)).start()

    save = ChunkStore.save
    monkeypatch.setattr(ChunkStore, "save", save_on_another_node)
    if delay:
        run_plan(plan(tmp_path, [3]), assemble, out, ONE)
        assert (values(out), calls(tmp_path)) == ([9], [3])
        return
    monkeypatch.setattr("xsec_jobs.chunks._PATIENCE_SECONDS", 0.05)
    with pytest.raises(FileError, match="every node must see this folder"):
        run_plan(plan(tmp_path, [3]), assemble, out, ONE)


def test_neither_a_new_version_nor_a_supplement_makes_an_output_stale(tmp_path, out):
    def work(version, power=2, more=()):
        base = plan(tmp_path)
        return replace(base, settings={"power": power, "made": {"code_version": version}}, tasks=[*base.tasks, *more])

    run_plan(work("3.0"), assemble, out, ONE)
    written = out.read_bytes()
    run_plan(work("3.1", more=[replace(plan(tmp_path, [7]).tasks[0], key=f"{SUPPLEMENT}n7")]), assemble, out, ONE)
    assert (out.read_bytes(), calls(tmp_path)) == (written, list(range(6)))
    with pytest.raises(FileError, match="other settings"):
        run_plan(work("3.0", power=3), assemble, out, ONE)


def test_a_folder_never_mixes_two_plans_and_keeps_the_users_files(tmp_path, out):
    def one_file_each(settings, results, output):
        for key in results:
            (output / key).write_text(str(settings["power"]))

    run_plan(plan(tmp_path, [1, 2], kind="fit"), one_file_each, out, ONE, as_folder=True)
    (out / "notes").write_text("mine")
    run_plan(plan(tmp_path, [2, 3], power=3, kind="fit"), one_file_each, out, OVERWRITE, as_folder=True)
    assert {path.name: path.read_text() for path in out.iterdir()} == {"n2": "3", "n3": "3", "notes": "mine"}
    with pytest.raises(FileError, match="not a regular file"):
        run_plan(plan(tmp_path), assemble, out, OVERWRITE)


def test_a_failed_chunk_is_retried_and_reported_while_the_others_go_on(tmp_path, out, capsys):
    for name in ("fail-1", "flaky-3"):
        (tmp_path / name).touch()
    with pytest.raises(CalculationError, match="1 of 6 chunks failed in 3 tries, the first for number 1"):
        run_plan(plan(tmp_path), assemble, out, ONE)
    assert "number 1\nthe log of 1" in capsys.readouterr().err
    assert calls(tmp_path) == [0, 1, 1, 1, 2, 3, 3, 4, 5]
    assert not out.exists()
    assert row(tmp_path) == ["out", "compute", "failed", "5", "1", "0"]
    assert "number 1: the log of 1" in list(status_lines(tmp_path))[-1]
    for name in ("fail-1", "calls"):
        (tmp_path / name).unlink()
    run_plan(plan(tmp_path), assemble, out, ONE)
    assert (calls(tmp_path), values(out)) == ([1], SQUARES)
    assert not list(tmp_path.glob("out.work/failed/*"))


@pytest.mark.parametrize("damage", ["truncated", "altered", "misplaced"])
def test_a_damaged_chunk_alone_is_computed_again(tmp_path, out, damage):
    run_plan(plan(tmp_path), assemble, out, ONE)
    out.unlink()
    victim, other = chunks(tmp_path)[:2]
    data = victim.read_bytes()
    spoilt = {"truncated": data[:999], "altered": data.replace(b"a\0bc", b"a\0bd"), "misplaced": other.read_bytes()}
    victim.write_bytes(spoilt[damage])
    with pytest.warns(XsecWarning, match=f"damaged chunk.*{victim.name}"):
        run_plan(plan(tmp_path), assemble, out, ONE)
    assert (len(calls(tmp_path)), values(out)) == (7, SQUARES)


def test_a_full_disk_stops_the_run_and_loses_nothing(tmp_path, out):
    def write(settings, results, output):
        storage.write(output, "points", {}, {"noise": np.random.default_rng(0).random(100_000)})

    big = Task("big", "a big one", {}, partial(dict, zeros=np.zeros(20_000)))
    work = Plan("compute", {}, [*plan(tmp_path).tasks, big])
    for size, finished in ((100_000, 6), (400_000, 7)):
        with pytest.raises(FileError, match=r"cannot write .*: File too large.*kept"), file_size_limit(size):
            run_plan(work, write, out, ONE)
        assert len(chunks(tmp_path)) == finished
        assert not out.exists()
        assert not list(tmp_path.rglob("*.partial"))
    run_plan(work, write, out, ONE)
    assert calls(tmp_path) == list(range(6))
    assert len(storage.read(out, "points").arrays["noise"]) == 100_000


def test_hdf5_survives_a_full_disk_at_any_byte(tmp_path):
    arrays = {f"{i}/a": np.random.default_rng(i).random(size) for i, size in enumerate([5, 300, 3000, 5])}
    storage.write(path := tmp_path / "file.h5", "points", {}, arrays)
    whole = path.read_bytes()
    for size in range(0, len(whole), 997):
        with pytest.raises(FileError, match="File too large"), file_size_limit(size):
            storage.write(path, "points", {}, arrays)
        assert [file.read_bytes() for file in tmp_path.iterdir()] == [whole]


def test_a_second_run_on_one_output_is_refused(tmp_path, out):
    (tmp_path / "wait-2").touch()
    first = threading.Thread(target=run_plan, args=(plan(tmp_path), assemble, out, ONE))
    first.start()
    try:
        wait_for(lambda: 2 in calls(tmp_path))
        assert row(tmp_path) == ["out", "compute", "running", "2", "0", "4"]
        with pytest.raises(FileError, match="another run"):
            run_plan(plan(tmp_path, power=3), assemble, out, OVERWRITE)
    finally:
        (tmp_path / "wait-2").unlink()
        first.join()
    assert values(out) == SQUARES


def test_what_a_killed_run_left_is_cleared(tmp_path, out):
    litter = [tmp_path / "out.work" / name for name in ("staging-1/out", "chunks/ab/.ab.h5.1.partial")]
    for path in litter:
        path.parent.mkdir(parents=True)
        path.touch()
    run_plan(plan(tmp_path), assemble, out, ONE)
    assert not any(path.exists() for path in litter)


def test_runs_can_share_their_chunks(tmp_path):
    for name in "ab":
        run_plan(plan(tmp_path), assemble, tmp_path / name, replace(ONE, chunks=tmp_path / "shared"))
    assert (calls(tmp_path), values(tmp_path / "b")) == (list(range(6)), SQUARES)


def test_tasks_get_one_blas_thread(tmp_path, out):
    with threadpool_limits(2):
        run_plan(plan(tmp_path, [1]), assemble, out, ONE)
    assert json.loads(out.read_text())[1]["n1"]["more/threads"][0] == 1


def test_a_worker_of_another_release_computes_nothing(tmp_path):
    failure = perform(Job(plan(tmp_path).tasks[0].run, "ab", ChunkStore(tmp_path), version="0.1"))
    assert failure.fatal
    assert not calls(tmp_path)
