"""Job arrays: a plan cut into shard files, and put together again."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from xsec_predict import storage
from xsec_predict.arrays import Arrays
from xsec_predict.errors import FormatError, InputError

from .manifest import Manifest

_MOST_NAMED = 20


def shard_of(whole: Manifest, index: int, count: int) -> Manifest:
    """The plan of one shard. Chunks are dealt in the order of their digests, which mixes the dear with the cheap."""
    own = set(sorted(set(whole.chunks.values()))[index - 1 :: count])
    tasks = [(place, key, digest) for place, (key, digest) in enumerate(whole.chunks.items()) if digest in own]
    label = {"stage": whole.kind, "plan": whole.digest, "index": index, "count": count}
    settings = {"label": label, "contents": {"settings": whole.settings, "tasks": tasks}}
    return Manifest("shard", settings, {digest: digest for _, _, digest in tasks})


def write_shard(settings: Mapping[str, Any], results: Mapping[str, Arrays], output: Path) -> None:
    """The assembler of `shard_of`."""
    with storage.creating(output, "shard", settings["label"]) as file:
        file["contents"] = np.frombuffer(json.dumps(settings["contents"]).encode(), np.uint8)
        for digest, arrays in results.items():
            group = file.create_group(f"chunks/{digest}")
            for name, array in arrays.items():
                group.create_dataset(name, data=array, track_times=False)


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

    def chunks(self) -> Iterator[tuple[str, Arrays]]:
        with storage.opening(self.path, "shard", self.digest) as file:
            for digest, group in file.get("chunks", {}).items():
                yield digest, storage.arrays_of(group)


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
    names = list(_differing(shard.settings, other.settings))
    return f"they differ in {', '.join(names)}" if names else "they were made from other inputs"


def _differing(first: Mapping[str, Any], second: Mapping[str, Any]) -> Iterator[str]:
    for name in {**first, **second}:
        one, other = first.get(name), second.get(name)
        if isinstance(one, dict) and isinstance(other, dict):
            yield from _differing(one, other)
        elif one != other:
            yield name
