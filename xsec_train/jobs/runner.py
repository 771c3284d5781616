"""Running a plan: what is finished is kept, what fails is tried again, and the output appears whole."""

import os
import signal
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from xsec_predict.atomic import atomic_path
from xsec_predict.errors import CalculationError, FileError, FormatError, XsecWarning

from .chunks import ChunkStore, Results
from .execution import Execution, execution_options
from .extras import require
from .manifest import Manifest
from .plan import Assembler, Plan, Task
from .progress import Progress
from .shards import Shard, shard_of, whole_of, write_shard
from .worker import Failure, Job, JobQueue, Outcome
from .workfolder import WorkFolder

__all__ = ["Execution", "execution_options", "merge_shards", "run_plan"]

TERMINATED = 128 + signal.SIGTERM
_KEPT = "Finished chunks are kept, and the same command continues from them"
_MOST_SHOWN = 10
"""Failures that are printed in full. All of them are in the work folder."""


def run_plan(
    plan: Plan, assemble: Assembler, output: str | os.PathLike[str], execution: Execution | None = None
) -> None:
    """Bring `output` up to date with a plan, running only the chunks that are not in its work folder.

    `assemble` gets the plan's settings as JSON gives them back, and a path of the output's name in a staging folder.
    Raises CalculationError, after all other chunks have finished, if some failed.
    """
    execution = execution or Execution()
    if execution.backend != "joblib":
        require("cluster")
    manifest = Manifest.of(plan)
    tasks = dict(zip(manifest.chunks.values(), plan.tasks, strict=True))
    if execution.shard:
        manifest, assemble = shard_of(manifest, *execution.shard), write_shard
        tasks = {digest: tasks[digest] for digest in manifest.chunks}

    def fill(folder: WorkFolder, store: ChunkStore) -> None:
        pending = {digest: task for digest, task in tasks.items() if not _is_finished(store, digest, task)}
        if pending:
            with Progress(plan.kind, len(tasks), len(tasks) - len(pending), quiet=execution.quiet) as progress:
                _run_tasks(pending, folder, store, execution, progress)

    _produce(manifest, fill, assemble, Path(output), execution)


def merge_shards(
    paths: Sequence[Path], assembler_of: Callable[[str], Assembler], output: Path, execution: Execution
) -> str:
    """Write what one run of the shards' plan would have written, and return the plan's kind."""
    shards = [Shard.open(path) for path in paths]
    manifest = whole_of(shards)

    def fill(folder: WorkFolder, store: ChunkStore) -> None:
        for shard in shards:
            for digest, arrays in shard.chunks():
                store.save(digest, arrays)

    _produce(manifest, fill, assembler_of(manifest.kind), output, execution)
    return manifest.kind


def _produce(
    manifest: Manifest,
    fill: Callable[[WorkFolder, ChunkStore], None],
    assemble: Assembler,
    output: Path,
    execution: Execution,
) -> None:
    folder = WorkFolder(output.resolve())
    store = folder.store(execution.chunks)
    with _stopping_on_sigterm(), folder.claimed(manifest.kind, overwrite=execution.overwrite):
        if current := folder.is_current(manifest.digest):
            folder.record_plan(manifest, store)
        else:
            folder.protect(manifest.digest, overwrite=execution.overwrite)
            folder.record_plan(manifest, store)
            fill(folder, store)
            results = Results(store, manifest.chunks)
            with threadpool_limits(1):
                folder.publish(
                    manifest, lambda path: assemble(manifest.settings, results, path), overwrite=execution.overwrite
                )
    if not execution.quiet:
        click.echo(
            f"{manifest.kind}: {output} is up to date" if current else f"{manifest.kind}: wrote {output}", err=True
        )


def _is_finished(store: ChunkStore, digest: str, task: Task) -> bool:
    if digest not in store:
        return False
    try:
        store.load(digest)
    except FormatError as error:
        warnings.warn(f"computing the chunk for {task.description} again: {error}", XsecWarning, stacklevel=2)
        store.path(digest).unlink(missing_ok=True)
        return False
    return True


def _run_tasks(
    tasks: dict[str, Task], folder: WorkFolder, store: ChunkStore, execution: Execution, progress: Progress
) -> None:
    jobs = JobQueue(Job(task.run, digest, store) for digest, task in tasks.items())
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
                jobs.appendleft(job)
                continue
            failed.append(tasks[job.digest].description)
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
