"""All the global state of the project."""

from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

from xsec_predict.physics.processes import Process
from xsec_predict.physics.provenance import Provenance
from xsec_predict.predictor import Predictor
from xsec_predict.result import Result

REMEMBERED = 1000
"""How many evaluations `write_slha` can match to their energy and to the direction of their variations."""


@dataclass
class State:
    """What the calls so far have set. A call that fails changes none of it."""

    initialised: bool = False
    folder: Path | None = None
    """The models' folder; None for the shipped ones."""
    scratch: Path | None = None
    """A temporary cache folder, for `finalise` to remove."""
    energy: int | None = None
    predictor: Predictor | None = None
    processes: list[Process] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)
    """The parameters that are set."""
    evaluations: deque[tuple[Result, Provenance]] = field(default_factory=lambda: deque(maxlen=REMEMBERED))
    cited_processes: set[Process] = field(default_factory=set)
    cited_pdfs: set[str] = field(default_factory=set)
    cited_slha: bool = False
    banner_shown: bool = False


STATE = State()
