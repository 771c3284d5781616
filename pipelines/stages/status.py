"""The `status` command: what is done, failed and left, from the work folders alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from xsec_jobs.lock import is_locked
from xsec_jobs.workfolder import SUFFIX, WorkFolder, read_record
from xsec_predict.support.errors import FileError

RUN_LOCK, RUN_RECORD = "run.lock", "run.json"
_MOST_LISTED = 20


@dataclass(frozen=True)
class StageStatus:
    """The chunks of the latest plan for one output."""

    output: str
    stage: str
    state: str
    done: int
    failed: list[Path]
    """Their logs."""
    left: int

    @classmethod
    def of(cls, folder: WorkFolder) -> "StageStatus | None":
        if (plan := folder.recorded_plan()) is None:
            return None
        store = folder.store(plan["store"] and Path(plan["store"]))
        written = folder.is_written(plan["plan"])
        lacking = [] if written else [digest for digest in plan["chunks"] if digest not in store]
        failed = [log for log in map(folder.log, lacking) if log.is_file()]
        state = "running" if is_locked(folder.lock) else "done" if written else "failed" if failed else "stopped"
        done = len(plan["chunks"]) - len(lacking)
        return cls(folder.output.name, plan["stage"], state, done, failed, len(lacking) - len(failed))


def status_lines(path: Path) -> Iterator[str]:
    """A table of the outputs in a folder, or of the one output at `path`, and then each failure."""
    path = path.resolve()
    run = read_record(path / RUN_RECORD, "run", "outputs", "finished") if path.is_dir() else None
    works = sorted(path.glob(f"*{SUFFIX}")) or [path]
    outputs = [work.with_name(work.name.removesuffix(SUFFIX)) for work in works if work.name]
    found = {status.output: status for output in outputs if (status := StageStatus.of(WorkFolder(output)))}
    if not found and not run:
        raise FileError(f"there is no record of any work in {path}")
    rows = [("output", "stage", "state", "done", "failed", "left")]
    for name in dict.fromkeys([*(run["outputs"] if run else ()), *found]):
        if status := found.get(name):
            rows.append((name, status.stage, status.state, str(status.done), str(len(status.failed)), str(status.left)))
        else:
            rows.append((name, "-", "not started", "-", "-", "-"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(f"{cell:{align}{width}}" for cell, align, width in zip(row, "<<<>>>", widths, strict=True))
    logs = [log for status in found.values() for log in status.failed]
    for log in logs[:_MOST_LISTED]:
        yield f"failed: {': '.join(log.read_text(encoding='utf-8', errors='replace').splitlines()[:2])} ({log})"
    if logs[_MOST_LISTED:]:
        yield f"and {len(logs) - _MOST_LISTED} more failures"
    if run and not run["finished"]:
        active = is_locked(path / RUN_LOCK)
        yield "The run is in progress." if active else "The latest run did not finish. The same command continues it."
