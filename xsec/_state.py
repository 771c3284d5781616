"""All the global state of the project."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from xsec_predict.files.spectrum import Spectrum
from xsec_predict.physics.citations import bibtex
from xsec_predict.physics.parameters import ELECTROWEAK_PARAMETERS
from xsec_predict.physics.processes import Process
from xsec_predict.physics.provenance import Provenance
from xsec_predict.predictor import Predictor
from xsec_predict.result import Result

from ._pairs import Answers, Options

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
    """The parameters of xsec 1.0 that are set. Each change makes a new dict, so identity tells an old one."""
    electroweak: dict[str, float] = field(default_factory=dict)
    """The electroweak parameters as the predictor takes them, for GAMBIT. They change only together with `values`."""
    spectrum: Spectrum | None = None
    """The last one imported."""
    evaluations: deque[tuple[Result, Provenance]] = field(default_factory=lambda: deque(maxlen=REMEMBERED))
    cited_processes: set[Process] = field(default_factory=set)
    cited_pdfs: set[str] = field(default_factory=set)
    cited_order: str = "nlo"
    cited_slha: bool = False
    banner_shown: bool = False
    options: Options = field(default_factory=Options)
    """Those of the GAMBIT adapter."""
    answers: Answers | None = None
    """The adapter's last point, with its models. None after a change of folder, energy or options."""

    def update(self, changes: Mapping[str, float | None]) -> None:
        """Set parameters, and unset those that are None."""
        electroweak = {name: value for name, value in changes.items() if name in ELECTROWEAK_PARAMETERS}
        self.values, self.electroweak = (
            {name: value for name, value in {**old, **new}.items() if value is not None}
            for old, new in ((self.values, changes), (self.electroweak, electroweak))
        )

    def references(self) -> str:
        """BibTeX for all that was used so far."""
        return bibtex(self.cited_processes, self.cited_pdfs, slha=self.cited_slha, order=self.cited_order)


STATE = State()
