"""The record of a family of gluinos or squarks, whose cross-section is a Born term times K."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ...support.arrays import Floats
from ..encoder import Encoder
from ..record import Family, Process


class Argument(NamedTuple):
    """One number that a function takes: a parameter, or the average of two."""

    role: str
    """What a model's range calls it: `gluino`, `mean`, `squark`, `third`, `partner`, `mixing` or `optional`."""
    first: str
    second: str
    sign: float = 1.0

    @classmethod
    def of(cls, role: str, name: str, sign: float = 1.0) -> "Argument":
        return cls(role, name, name, sign)


class Subprocess(NamedTuple):
    """One initial state's share of a Born cross-section."""

    luminosity: str
    """Such as `qg2` or `qqbar12`, where digits are PDG flavours."""
    born: int
    """Its place among the results of `Topology.born`."""
    multiplicity: float = 1.0


@dataclass(frozen=True)
class Threshold:
    """A window in gluino mass less produced mass, in GeV, in which zero widths distort K."""

    low: float
    high: float
    error: float
    """What is added in quadrature to the regression error there."""


@dataclass(frozen=True, eq=False)
class Topology:
    """Functions that have the same graphs, and so the same arguments and features.

    The arguments are the gluino's mass and `mean`, and then the topology's own. They come as an array with those on
    its first axis. In the `produced` scheme, the average of the produced squarks stands in the place of `mean`.
    """

    name: str
    """As in `[fit.points]`."""
    produced: tuple[int, int]
    """The places of the produced masses among the arguments."""
    scale: Callable[[Floats], Floats]
    """The central scale."""
    born: Callable[[Floats, Floats], Sequence[Floats]]
    """Partonic cross-sections in GeV^-2 at alpha_s = 1, from s and the arguments."""
    encoders: Mapping[str, Mapping[str, Encoder]]
    """For each choice of `features`, the encoder of each component of a model."""
    degenerate: tuple[int, int] | None = None
    """The places of the masses of the pair behind K, if that is not the produced one."""
    threshold: Threshold | None = None


@dataclass(frozen=True)
class Function:
    """A result as a function of a few parameters. Results that a symmetry relates have the same `name`."""

    topology: Topology
    name: str
    """For example `ss:du:opposite`: the family, the flavours, and how the two chiralities compare."""
    arguments: tuple[Argument, ...]
    subprocesses: tuple[Subprocess, ...]
    k_name: str
    """The same for functions that share their K."""


@dataclass(frozen=True, eq=False, kw_only=True)
class StrongFamily(Family):
    group: ClassVar[str] = "strong"
    includes_conjugate: ClassVar[bool] = True

    function: Callable[[Process, str], Function]
    """The function behind a process, in a scheme for squarks."""
    example: Process
    """The process that a validation report draws."""

    @property
    def encoders(self) -> Iterable[Encoder]:
        topologies = {self.function(process, "mean").topology for process in self.processes}
        return [encoder for one in topologies for parts in one.encoders.values() for encoder in parts.values()]

    def function_name(self, process: Process) -> str:
        return self.function(process, "mean").name

    def calibrated_with(self, process: Process) -> str:
        return self.function(process, "mean").topology.name

    def inputs(self, process: Process, squarks: str = "mean") -> tuple[str, ...]:
        first, mean, *own = self.function(process, squarks).arguments
        masses, mixings = ([one for one in own if (one.role == "mixing") == wanted] for wanted in (False, True))
        needed = (one for one in (first, *masses, mean, *mixings) if one.role != "optional")
        return tuple(dict.fromkeys(name for one in needed for name in (one.first, one.second)))
