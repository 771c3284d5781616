"""Finished chunks on disk, each under the digest of its inputs.

A chunk appears whole or not at all, and its name fixes its content, so any number of processes can share a store.
"""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from xsec_predict.support import storage
from xsec_predict.support.arrays import Arrays
from xsec_predict.support.errors import FileError, FormatError

_PATIENCE_SECONDS = 90.0
"""NFS remembers for up to a minute that a file was not there."""


@dataclass(frozen=True)
class ChunkStore:
    """A folder of chunks."""

    folder: Path

    def path(self, digest: str) -> Path:
        return self.folder / digest[:2] / f"{digest}.h5"

    def __contains__(self, digest: str) -> bool:
        return self.path(digest).is_file()

    def await_chunk(self, digest: str) -> None:
        """Wait for a chunk that is known to be finished, which another node may have written a moment ago."""
        deadline, pause = time.monotonic() + _PATIENCE_SECONDS, 0.01
        while digest not in self:
            if time.monotonic() > deadline:
                raise FileError(
                    f"a worker finished the chunk {self.path(digest)}, but it is not there after "
                    f"{_PATIENCE_SECONDS:g} s: every node must see this folder at the same path"
                )
            for folder in (self.folder, self.path(digest).parent):
                with suppress(OSError):
                    os.scandir(folder).close()  # opening a folder makes NFS ask its server again
            time.sleep(pause)
            pause = min(2 * pause, 2.0)

    def save(self, digest: str, arrays: Arrays) -> None:
        self.path(digest).parent.mkdir(parents=True, exist_ok=True)
        with storage.creating(self.path(digest), "chunk", {"inputs": digest}) as file:
            for name, array in arrays.items():
                file.create_dataset(name, data=array, track_times=False)

    def load(self, digest: str) -> Arrays:
        """Raises FormatError if the chunk is damaged."""
        contents = storage.read(self.path(digest), "chunk")
        if contents.metadata != {"inputs": digest}:
            raise FormatError(f"{self.path(digest)} holds the result of other inputs")
        return contents.arrays


@dataclass(frozen=True, eq=False)
class Results(Mapping[str, Arrays]):
    """The results of a plan by key, read on demand."""

    store: ChunkStore
    digests: Mapping[str, str]

    def __getitem__(self, key: str) -> Arrays:
        self.store.await_chunk(self.digests[key])
        return self.store.load(self.digests[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self.digests)

    def __len__(self) -> int:
        return len(self.digests)
