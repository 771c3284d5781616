"""Running a plan: what is finished is kept, what fails is tried again, and the output appears whole."""

import os
import signal
import tempfile
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Container, Generator, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from xsec_predict.support.arrays import Arrays
from xsec_predict.support.atomic import NO_SPACE, atomic_path
from xsec_predict.support.errors import CalculationError, FileError, FormatError, XsecWarning

from .chunks import ChunkStore, Results
from .execution import Execution
from .extras import require
from .manifest import Manifest
from .plan import Assembler, Plan, Task
from .progress import Progress
from .shards import MergedResults, Shard, shard_of, whole_of, write_shard
from .worker import Failure, Job, JobQueue, Outcome
from .workfolder import WorkFolder

__all__ = ["Execution", "merge_shards", "run_plan"]

TERMINATED = 128 + signal.SIGTERM
_KEPT = "Finished chunks are kept, and the same command continues from them"
_MOST_SHOWN = 10
"""Failures that are printed in full. All of them are in the work folder."""


def run_plan(
    plan: Plan,
    assemble: Assembler,
    output: str | os.PathLike[str],
    execution: Execution | None = None,
    *,
    as_folder: bool = False,
) -> None:
    """Bring `output` up to date with a plan, running only the chunks that are not in its work folder.

    `assemble` gets the plan's settings as JSON gives them back, and a path of the output's name in a staging folder.
    That path is an empty folder with `as_folder`.
    Raises CalculationError, after all other chunks have finished, if some failed.
    """
    execution = execution or Execution()
    if execution.backend != "joblib":
        require("cluster")
    places: Sequence[int]
    if execution.shard:
        (manifest, places), assemble = shard_of(plan, *execution.shard), write_shard
    else:
        manifest, places = Manifest.of(plan), range(len(plan.tasks))

    @contextmanager
    def computed(folder: WorkFolder) -> Iterator[Results]:
        store, needed = folder.store(execution.chunks), dict(zip(manifest.chunks.values(), places, strict=True))
        pending = {digest: place for digest, place in needed.items() if not _is_finished(store, digest)}
        if pending:
            with Progress(plan.kind, len(needed), len(needed) - len(pending), quiet=execution.quiet) as progress:
                _run_tasks(plan.tasks, pending, folder, execution, progress)
        yield Results(store, manifest.chunks)

    _produce(manifest, computed, assemble, Path(output), execution, as_folder=as_folder and not execution.shard)


def merge_shards(
    paths: Sequence[Path],
    assembler_of: Callable[[str], Assembler],
    output: Path,
    execution: Execution,
    *,
    folder_kinds: Container[str] = (),
) -> str:
    """Write what one run of the shards' plan would have written, and return the plan's kind."""
    shards = [Shard.open(path) for path in paths]
    manifest = whole_of(shards)

    @contextmanager
    def merged(folder: WorkFolder) -> Iterator[MergedResults]:
        with tempfile.TemporaryFile(dir=folder.path) as scratch:
            yield MergedResults(manifest, shards, scratch)

    _produce(manifest, merged, assembler_of(manifest.kind), output, execution, as_folder=manifest.kind in folder_kinds)
    return manifest.kind


def _produce(
    manifest: Manifest,
    gather: Callable[[WorkFolder], AbstractContextManager[Mapping[str, Arrays]]],
    assemble: Assembler,
    output: Path,
    execution: Execution,
    *,
    as_folder: bool,
) -> None:
    folder, overwrite = WorkFolder(output.resolve(), as_folder), execution.overwrite
    with _stopping_on_sigterm(), _naming(output), folder.claimed(overwrite=overwrite):
        if not (current := folder.is_current(manifest.digest)):
            folder.protect(manifest.digest, overwrite=overwrite)
        folder.record_plan(manifest, execution.chunks)
        if not current:
            with gather(folder) as results, threadpool_limits(1):
                folder.publish(manifest, partial(assemble, manifest.settings, results), overwrite=overwrite)
    if not execution.quiet:
        click.echo(f"{manifest.kind}: {f'{output} is up to date' if current else f'wrote {output}'}", err=True)


@contextmanager
def _naming(output: Path) -> Iterator[None]:
    """Make a full disk, wherever it shows, one message about the output."""
    try:
        yield
    except OSError as error:
        cause: BaseException | None = error
        while isinstance(cause, FileError):
            cause = cause.__cause__
        if isinstance(cause, OSError) and cause.errno in NO_SPACE:
            raise FileError(f"cannot write {output}: {os.strerror(cause.errno)}. {_KEPT}") from error
        raise


def _is_finished(store: ChunkStore, digest: str) -> bool:
    if digest not in store:
        return False
    try:
        store.load(digest)
    except FormatError as error:
        warnings.warn(f"a damaged chunk will be computed again: {error}", XsecWarning, stacklevel=2)
        store.path(digest).unlink(missing_ok=True)
        return False
    return True


def _run_tasks(
    tasks: Sequence[Task], pending: Mapping[str, int], folder: WorkFolder, execution: Execution, progress: Progress
) -> None:
    """Run the tasks at the places that `pending` gives for each digest."""
    store = folder.store(execution.chunks)
    jobs = JobQueue((Job(tasks[place].run, digest, store) for digest, place in pending.items()), len(pending))
    tries: Counter[str] = Counter()
    failed: list[str] = []
    with closing(_outcomes(jobs, folder, execution)) as outcomes:
        for job, failure in outcomes:
            if failure is None:
                folder.log(job.digest).unlink(missing_ok=True)
                progress.advance()
                continue
            if failure.fatal:
                raise FileError(f"{failure.log}. {_KEPT}")
            tries[job.digest] += 1
            if tries[job.digest] <= execution.retries:
                jobs.retry(job)
                continue
            failed.append(tasks[pending[job.digest]].description)
            report = _keep_log(folder.log(job.digest), failed[-1], failure)
            if len(failed) <= _MOST_SHOWN:
                progress.say(f"failed: {report}")
    if failed:
        count = execution.retries + 1
        raise CalculationError(
            f"{len(failed)} of {progress.total} chunks failed in {count} {'try' if count == 1 else 'tries'}, "
            f"the first for {failed[0]}. Their logs are in {folder.log('').parent}. {_KEPT}"
        )


def _keep_log(path: Path, description: str, failure: Failure) -> str:
    report = f"{description}\n{failure.log.rstrip()}"
    path.parent.mkdir(exist_ok=True)
    with atomic_path(path) as temporary:
        temporary.write_text(report + "\n", encoding="utf-8", errors="replace")
    return report


def _outcomes(jobs: JobQueue, folder: WorkFolder, execution: Execution) -> Generator[Outcome, None, None]:
    from joblib import cpu_count

    from .local import run_here, run_in_processes

    if execution.backend != "joblib":
        from .cluster import run_on_dask

        return run_on_dask(jobs, execution, folder.path / "logs")
    workers = min(execution.workers or cpu_count(), len(jobs))
    return run_here(jobs) if workers == 1 else run_in_processes(jobs, workers)


@contextmanager
def _stopping_on_sigterm() -> Iterator[None]:
    """Let SIGTERM unwind the stack as Ctrl-C does, unless the program has a handler of its own."""

    def stop(number: int, frame: object) -> None:
        signal.signal(signal.SIGTERM, lambda *_: None)  # a second one must not cut the clean-up short
        click.echo(f"\nterminated. {_KEPT}", err=True)
        raise SystemExit(TERMINATED)

    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
