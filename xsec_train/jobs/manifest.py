"""A plan without its code: what a work folder and a shard record of it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .plan import Plan


def digest_of(value: Any) -> str:
    """The SHA-256 of a JSON value, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Manifest:
    """The kind and settings of a plan, and the chunks that it needs."""

    kind: str
    settings: Mapping[str, Any]
    chunks: Mapping[str, str]
    """For each task's key, in the plan's order, the digest of its inputs."""

    @classmethod
    def of(cls, plan: Plan) -> "Manifest":
        chunks = {task.key: digest_of([plan.kind, dict(task.inputs)]) for task in plan.tasks}
        if len(chunks) != len(plan.tasks):
            raise ValueError(f"the keys of a {plan.kind} plan are not unique")
        return cls(plan.kind, json.loads(json.dumps(dict(plan.settings))), chunks)

    @cached_property
    def digest(self) -> str:
        """Equal for two plans only if they give the same output."""
        return digest_of([self.kind, self.settings, list(self.chunks.items())])
