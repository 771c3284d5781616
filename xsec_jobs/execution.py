"""Where and how a plan runs. None of it changes a result."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from xsec_predict.support.errors import InputError

BATCH_SYSTEMS = ("slurm", "htcondor", "pbs")
BACKENDS = ("joblib", "dask", *BATCH_SYSTEMS)


@dataclass(frozen=True)
class Execution:
    """The `[run]` table of a config, and the flags that go with it."""

    backend: str = "joblib"
    """`joblib`, `dask`, or a batch system that dask-jobqueue submits workers to."""
    workers: int | None = None
    """Processes of one core each. The default is every core of this machine, or one job of a batch system."""
    retries: int = 2
    """How often a failed chunk is run again."""
    scheduler: str | None = None
    """The address of a running Dask scheduler. Without one, `dask` starts a cluster on loopback."""
    jobqueue: Mapping[str, Any] = field(default_factory=dict)
    """Arguments of dask-jobqueue's cluster class."""
    chunks: Path | None = None
    """A folder for finished chunks, which runs may share. The default is inside `OUTPUT.work`."""
    shard: tuple[int, int] | None = None
    """(I, N): do the I-th of N parts, counted from 1, and write a shard file for `merge` as the output."""
    overwrite: bool = False
    quiet: bool = False

    def __post_init__(self) -> None:
        if self.backend not in BACKENDS:
            raise InputError(f"unknown back end {self.backend!r}: choose from {', '.join(BACKENDS)}")
        if self.scheduler and self.backend != "dask":
            raise InputError(f"a scheduler's address goes with the dask back end, not with {self.backend}")
        if self.retries < 0 or (self.workers is not None and self.workers < 1):
            raise InputError("workers must be at least 1, and retries at least 0")
        if self.shard and not 1 <= self.shard[0] <= self.shard[1]:
            raise InputError("there is no shard {}/{}: in I/N, I runs from 1 to N".format(*self.shard))


def _parse_shard(context: click.Context, option: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(\d{1,9})/(\d{1,9})", text.strip())):
        raise click.BadParameter(f"{text!r} is not of the form I/N, as in 3/10")
    return int(match[1]), int(match[2])


FLAGS: dict[str, dict[str, Any]] = {
    "backend": {"type": click.Choice(BACKENDS), "help": "What runs the chunks.  [default: joblib]"},
    "workers": {"type": click.IntRange(1), "metavar": "N", "help": "Worker processes.  [default: one a core]"},
    "scheduler": {"metavar": "ADDRESS", "help": "A running Dask scheduler; implies --backend dask."},
    "retries": {"type": click.IntRange(0), "metavar": "N", "help": "Further tries of a failed chunk.  [default: 2]"},
    "chunks": {"type": click.Path(file_okay=False, path_type=Path), "help": "Keep finished chunks in this folder."},
    "shard": {"metavar": "I/N", "callback": _parse_shard, "help": "Do part I of N, and write a shard for `merge`."},
    "overwrite": {"is_flag": True, "help": "Replace an output that has other settings."},
    "quiet": {"is_flag": True, "help": "Show no progress."},
}


def execution_flags(command: Callable[..., None], names: Sequence[str]) -> Callable[..., None]:
    """Give a click command some of `FLAGS`."""
    for name in reversed(names):
        command = click.option(f"--{name}", **FLAGS[name])(command)
    return command


def execution_from(table: Mapping[str, Any], flags: Mapping[str, Any]) -> Execution:
    """The settings of a `[run]` table, overridden by the flags that were given."""
    settings = dict(table)
    if "backend" in flags and flags["backend"] != settings.get("backend", "joblib"):
        settings = {name: value for name, value in settings.items() if name not in ("scheduler", "workers")}
    if "scheduler" in flags or ("scheduler" in settings and "backend" not in settings):
        settings["backend"] = "dask"
    return Execution(**{**settings, **flags})
