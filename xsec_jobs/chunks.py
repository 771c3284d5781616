"""Finished chunks on disk, each under the digest of its inputs.

A chunk appears whole or not at all, and its name fixes its content, so any number of processes can share a store.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from xsec_predict.support import storage
from xsec_predict.support.arrays import Arrays
from xsec_predict.support.errors import FormatError


@dataclass(frozen=True)
class ChunkStore:
    """A folder of chunks."""

    folder: Path

    def path(self, digest: str) -> Path:
        return self.folder / digest[:2] / f"{digest}.h5"

    def __contains__(self, digest: str) -> bool:
        return self.path(digest).is_file()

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
        return self.store.load(self.digests[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self.digests)

    def __len__(self) -> int:
        return len(self.digests)
