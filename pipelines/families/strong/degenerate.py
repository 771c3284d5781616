"""What tabulating needs to know of a degenerate process."""

from typing import Protocol

from xsec_predict.support.arrays import Floats


class DegenerateProcess(Protocol):
    """See `StrongFamily`."""

    @property
    def name(self) -> str: ...

    @property
    def gluinos(self) -> int: ...

    def threshold(self, gluino: Floats, squark: Floats) -> Floats: ...

    def resonance(self, gluino: Floats, squark: Floats) -> Floats: ...

    def total_born_pb(self, s: Floats, gluino: Floats, squark: Floats) -> Floats: ...
