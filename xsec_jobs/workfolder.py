"""The folder `OUTPUT.work`, in which a stage keeps its state.

lock          held while a run is at work
plan.json     the chunks that the latest run needs
chunks/       finished chunks, of this plan and of earlier ones
failed/       a log for each chunk that failed
output.json   the plan that the output was made from, and the SHA-256 of its files
"""

import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xsec_predict.support.atomic import PARTIAL_SUFFIX, atomic_path
from xsec_predict.support.errors import FileError, FormatError
from xsec_predict.support.storage import file_digest

from .chunks import ChunkStore
from .lock import locked
from .manifest import Manifest

SUFFIX = ".work"
_STATE_VERSION = 1


def write_record(path: Path, kind: str, **fields: Any) -> None:
    """Write one of the JSON files that describe the state of a run."""
    with atomic_path(path) as temporary, temporary.open("w") as file:
        json.dump({"format": f"xsec.{kind}", "format_version": _STATE_VERSION, **fields}, file, indent=1)


def read_record(path: Path, kind: str, *fields: str) -> dict[str, Any] | None:
    """Such a file, or None if it is missing or damaged."""
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
        record = json.loads(path.read_bytes())
        if record["format_version"] > _STATE_VERSION:
            raise FormatError(f"{path} was written by a later release: upgrade xsec-toolkit")
        if record["format"] == f"xsec.{kind}":
            return {name: record[name] for name in fields}
    return None


@dataclass(frozen=True)
class WorkFolder:
    """The state of the stage that writes `output`, an absolute path."""

    output: Path
    is_folder: bool = False
    """Whether the output is a folder of files."""

    @property
    def path(self) -> Path:
        return self.output.with_name(self.output.name + SUFFIX)

    @property
    def lock(self) -> Path:
        return self.path / "lock"

    def store(self, shared: Path | None = None) -> ChunkStore:
        return ChunkStore(shared.resolve() if shared else self.path / "chunks")

    def log(self, digest: str) -> Path:
        return self.path / "failed" / f"{digest}.log"

    @contextmanager
    def claimed(self, *, overwrite: bool) -> Iterator[None]:
        """Lock the folder, and clear away what a killed run left half written."""
        if self.output.exists() and not (self.output.is_dir() if self.is_folder else self.output.is_file()):
            raise FileError(f"cannot write {self.output}: it is not a {'folder' if self.is_folder else 'regular file'}")
        if not self.path.exists():
            self.protect(overwrite=overwrite)
        self.path.mkdir(parents=True, exist_ok=True)
        with locked(self.lock, self.output):
            for staging in self.path.glob("staging-*"):
                shutil.rmtree(staging, ignore_errors=True)
            for partial in self.path.rglob(f".*{PARTIAL_SUFFIX}"):
                partial.unlink(missing_ok=True)
            yield

    def record_plan(self, manifest: Manifest, shared: Path | None) -> None:
        chunks, store = list(dict.fromkeys(manifest.chunks.values())), shared and str(shared.resolve())
        write_record(
            self.path / "plan.json", "plan", stage=manifest.kind, plan=manifest.digest, store=store, chunks=chunks
        )

    def recorded_plan(self) -> dict[str, Any] | None:
        return read_record(self.path / "plan.json", "plan", "stage", "plan", "store", "chunks")

    def is_written(self, plan: str) -> bool:
        """Whether the plan with this digest has left its output."""
        made_from, files = self._published()
        return made_from == plan and all((self.output.parent / name).is_file() for name in files)

    def is_current(self, plan: str) -> bool:
        """Whether that output is also unaltered."""
        return self.is_written(plan) and all(map(self._is_intact, self._published()[1].items()))

    def files(self) -> list[Path]:
        """The files of the present output that are as they were written."""
        return [self.output.parent / file[0] for file in self._published()[1].items() if self._is_intact(file)]

    def protect(self, plan: str | None = None, *, overwrite: bool) -> None:
        """Refuse to go on if that would replace anything but this plan's own output."""
        if overwrite:
            return
        made_from, files = self._published()
        if made_from is not None and made_from == plan:
            for name, digest in files.items():
                if (path := self.output.parent / name).exists() and not self._is_intact((name, digest)):
                    raise FileError(f"{path} was changed after it was written: give --overwrite to write it again")
        elif self.output.is_file() or (self.output.is_dir() and any(self.output.iterdir())):
            why = (
                "was made with other settings or inputs, or by code that gave other results" if made_from else "exists"
            )
            raise FileError(f"{self.output} {why}: give --overwrite to replace it, or choose another output")

    def publish(self, manifest: Manifest, write: Callable[[Path], None], *, overwrite: bool) -> None:
        """Have the output written out of sight, record it, and move it into place.

        Files of the earlier output that the new one lacks are removed, so that a folder never mixes two plans.
        """
        with tempfile.TemporaryDirectory(prefix="staging-", dir=self.path) as name:
            staging = Path(name)
            if self.is_folder:
                (staging / self.output.name).mkdir()
            write(staging / self.output.name)
            files = {str(p.relative_to(staging)): file_digest(p) for p in sorted(staging.rglob("*")) if p.is_file()}
            earlier = self._published()[1]
            for file, digest in files.items():
                target = self.output.parent / file
                if not overwrite and target.exists() and file_digest(target) not in (digest, earlier.get(file)):
                    raise FileError(f"{target} exists: give --overwrite to replace it, or choose another output")
            for file, digest in earlier.items():
                stale = file not in files or (len(files) > 1 and files[file] != digest)
                if overwrite and stale and self._is_intact((file, digest)):
                    (self.output.parent / file).unlink()
            write_record(self.path / "output.json", "output", plan=manifest.digest, files=files)
            for file in files:
                (target := self.output.parent / file).parent.mkdir(parents=True, exist_ok=True)
                _move(staging / file, target)

    def _published(self) -> tuple[str | None, dict[str, str]]:
        record = read_record(self.path / "output.json", "output", "plan", "files")
        return (record["plan"], record["files"]) if record else (None, {})

    def _is_intact(self, file: tuple[str, str]) -> bool:
        path = self.output.parent / file[0]
        return path.is_file() and file_digest(path) == file[1]


def _move(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except OSError:  # an output folder may be a file system of its own
        with atomic_path(target) as temporary:
            shutil.copyfile(source, temporary)
