"""A plan without its code: what a work folder and a shard record of it."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xsec_predict.support.revisions import FIRST_RELEASE

from .plan import SUPPLEMENT, Plan

_canonical = json.JSONEncoder(sort_keys=True).encode


def digest_of(value: Any) -> str:
    """The SHA-256 of a JSON value, whatever the order of its keys."""
    return hashlib.sha256(_canonical(value).encode()).hexdigest()


def chunks_of(plan: Plan) -> Iterator[tuple[str, str]]:
    """Each task's key, and the digest of its inputs."""
    return ((task.key, digest_of([plan.kind, dict(task.inputs)])) for task in plan.tasks)


def settings_of(plan: Plan) -> dict[str, Any]:
    """A plan's settings as they come back from a file."""
    return dict(json.loads(json.dumps(dict(plan.settings))))


def plan_digest(kind: str, settings: Mapping[str, Any], chunks: Iterable[tuple[str, str]]) -> str:
    """Equal for two plans only if they give the same output."""
    total = hashlib.sha256(digest_of([kind, without_version(settings)]).encode())
    for key, digest in chunks:
        if not key.startswith(SUPPLEMENT):
            total.update(f"{key} {digest}\n".encode())
    return total.hexdigest()


def without_version(settings: Any) -> Any:
    """Settings with the same `code_version` in any release: that of the first, whose digests thus stay valid."""
    if not isinstance(settings, Mapping):
        return settings
    return {key: FIRST_RELEASE if key == "code_version" else without_version(item) for key, item in settings.items()}


@dataclass(frozen=True, eq=False)
class Manifest:
    """The kind and settings of a plan, and the chunks that it needs."""

    kind: str
    settings: Mapping[str, Any]
    chunks: Mapping[str, str]
    """For each task's key, in the plan's order, the digest of its inputs."""

    @classmethod
    def of(cls, plan: Plan) -> "Manifest":
        chunks = dict(chunks_of(plan))
        if len(chunks) != len(plan.tasks):
            raise ValueError(f"the keys of a {plan.kind} plan are not unique")
        return cls(plan.kind, settings_of(plan), chunks)

    @cached_property
    def digest(self) -> str:
        return plan_digest(self.kind, self.settings, self.chunks.items())
