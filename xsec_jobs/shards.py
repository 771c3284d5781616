"""Job arrays: a plan cut into shard files, and put together again.

A shard packs its chunks into one array of bytes, since a plan can have millions of them, and HDF5 takes
a millisecond for each object.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from xsec_predict.support import storage
from xsec_predict.support.arrays import Arrays
from xsec_predict.support.errors import FormatError, InputError

from .manifest import Manifest, chunks_of, digest_of, plan_digest, settings_of, without_version
from .plan import Plan

_MOST_NAMED = 20
_COPY_BYTES = 1 << 24


def shard_of(plan: Plan, index: int, count: int) -> tuple[Manifest, list[int]]:
    """The manifest of one shard, and the places of its tasks in the plan.

    Tasks are dealt like cards, but each round starts at a random shard, so that none gets all the dear ones.
    """
    places, own = [], {}

    def dealt() -> Iterator[tuple[str, str]]:
        for place, (key, digest) in enumerate(chunks_of(plan)):
            if place % count == 0:
                offset = int(digest_of(place), 16)
            if (place + offset) % count == index - 1:
                places.append(place)
                own[key] = digest
            yield key, digest

    settings = settings_of(plan)
    label = {"stage": plan.kind, "plan": plan_digest(plan.kind, settings, dealt()), "index": index, "count": count}
    contents = {"settings": settings, "tasks": list(zip(places, own, own.values(), strict=True))}
    return Manifest("shard", {"label": label, "contents": contents}, own), places


def write_shard(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
    """The assembler of `shard_of`."""
    with storage.creating(output, "shard", settings["label"]) as file:
        data = file.create_dataset("data", (0,), np.uint8, maxshape=(None,), chunks=(1 << 12,), track_times=False)
        offsets = np.zeros(len(results), np.int64)
        for number, arrays in enumerate(results.values()):
            header = json.dumps([[name, array.dtype.str, array.shape] for name, array in arrays.items()])
            packed = b"".join([header.encode(), b"\n", *(array.tobytes() for array in arrays.values())])
            offsets[number] = len(data)
            data.resize((len(data) + len(packed),))
            data[offsets[number] :] = np.frombuffer(packed, np.uint8)
        file["offsets"] = offsets
        file["contents"] = np.frombuffer(json.dumps(settings["contents"]).encode(), np.uint8)


@dataclass(frozen=True, eq=False)
class Shard:
    """A shard file whose digest has been checked."""

    path: Path
    digest: str
    stage: str
    plan: str
    index: int
    count: int
    settings: Mapping[str, Any]
    tasks: list[tuple[int, str, str]]
    """Each task's place in the plan, its key and the digest of its inputs."""

    @classmethod
    def open(cls, path: Path) -> "Shard":
        with storage.opening(path, "shard") as file:
            contents = json.loads(file["contents"][()].tobytes())
            return cls(path, str(file.attrs["digest"]), **storage.metadata_of(file), **contents)

    def offsets(self) -> list[int]:
        """Where each task's result starts in the packed bytes."""
        with storage.opening(self.path, "shard", self.digest) as file:
            return list(file["offsets"][()].tolist())

    def packed(self) -> Iterator[bytes]:
        with storage.opening(self.path, "shard", self.digest) as file:
            for start in range(0, len(file["data"]), _COPY_BYTES):
                yield file["data"][start : start + _COPY_BYTES].tobytes()


class MergedResults(Mapping[str, Arrays]):
    """The results in all shards, read on demand from one scratch file, so that no more need be open."""

    def __init__(self, whole: Manifest, shards: Sequence[Shard], scratch: IO[bytes]) -> None:
        self._scratch, self._offsets = scratch, dict.fromkeys(whole.chunks, 0)
        for shard in shards:
            base = scratch.tell()
            self._offsets |= {key: base + at for (_, key, _), at in zip(shard.tasks, shard.offsets(), strict=True)}
            scratch.writelines(shard.packed())
        scratch.flush()

    def __getitem__(self, key: str) -> Arrays:
        self._scratch.seek(self._offsets[key])
        arrays = {}
        for name, dtype, shape in json.loads(self._scratch.readline()):
            data = bytearray(self._scratch.read(math.prod(shape) * np.dtype(dtype).itemsize))
            arrays[name] = np.frombuffer(data, dtype).reshape(shape)
        return arrays

    def __iter__(self) -> Iterator[str]:
        return iter(self._offsets)

    def __len__(self) -> int:
        return len(self._offsets)


def whole_of(shards: Sequence[Shard]) -> Manifest:
    """The plan that the shards make up. Refuses, by name, those that are mismatched, overlapping or missing."""
    by_plan: dict[tuple[str, int], list[Shard]] = defaultdict(list)
    for shard in shards:
        by_plan[shard.plan, shard.count].append(shard)
    group = max(by_plan.values(), key=len)
    first, problems = group[0], []
    for shard in shards:
        if shard.plan != first.plan:
            problems.append(f"{shard.path} does not match {first.path}: {_difference(shard, first)}")
        elif shard.count != first.count:
            problems.append(f"{shard.path} is one of {shard.count} shards, but {first.path} is one of {first.count}")
    by_index: dict[int, list[str]] = defaultdict(list)
    for shard in group:
        by_index[shard.index].append(str(shard.path))
    for index, paths in by_index.items():
        if len(paths) > 1:
            problems.append(f"{' and '.join(paths)} overlap: each is shard {index}/{first.count}")
    if missing := [f"{index}/{first.count}" for index in range(1, first.count + 1) if index not in by_index]:
        problems.insert(0, f"missing: shard {', '.join(missing)}")
    if problems:
        more = [f"and {len(problems) - _MOST_NAMED} more"] if len(problems) > _MOST_NAMED else []
        raise InputError("cannot merge: " + "; ".join(problems[:_MOST_NAMED] + more))
    tasks = sorted(task for shard in shards for task in shard.tasks)
    whole = Manifest(first.stage, first.settings, {key: digest for _, key, digest in tasks})
    if whole.digest != first.plan:
        raise FormatError("cannot merge: the chunks in the shards do not add up to their plan")
    return whole


def _difference(shard: Shard, other: Shard) -> str:
    if shard.stage != other.stage:
        return f"it is from {shard.stage}, not from {other.stage}"
    names = list(_differing(without_version(shard.settings), without_version(other.settings)))
    return f"they differ in {', '.join(names)}" if names else "they were made from other inputs"


def _differing(first: Mapping[str, Any], second: Mapping[str, Any]) -> Iterator[str]:
    for name in {**first, **second}:
        one, other = first.get(name), second.get(name)
        if isinstance(one, dict) and isinstance(other, dict):
            yield from _differing(one, other)
        elif one != other:
            yield name
