"""The `prospino` calculator: runs of the user's Prospino for each point, family and variant."""

from collections.abc import Mapping, Sequence
from typing import Any

from xsec_predict.physics.processes import Process, family
from xsec_predict.support.arrays import Floats
from xsec_predict.support.errors import InputError
from xsec_predict.support.storage import file_digest

from ...families import places, prospino_runs, record
from ...families.record import Method
from ...pdfs.variants import variant_indices
from ..conventions import first_obstacle
from ..protocol import CrossSections, gather, options_fingerprint
from .context import ProspinoContext


class ProspinoCalculator(ProspinoContext):
    """Runs Prospino's own VEGAS integration."""

    @property
    def fingerprint(self) -> Mapping[str, Any]:
        data = {"prospino": file_digest(self.executable), "energy": self.energy, "pdfs": self.choice.digests}
        return data | options_fingerprint(self.order, self.squarks)

    def fingerprint_for(self, processes: Sequence[Process]) -> Mapping[str, Any]:
        fingerprint = dict(self.fingerprint)
        for members in places(processes).values():
            fingerprint |= _method(processes[members[0]]).fingerprint(self)
        return fingerprint

    def compute(self, table: Floats, processes: Sequence[Process], variants: Sequence[str]) -> CrossSections:
        variant_indices(self.variants, variants)
        runs = [(members, [processes[index] for index in members]) for members in prospino_runs(processes).values()]
        pieces = (
            (rows, members, _method(own[0]).compute(self, table[rows], own, variants))
            for rows in (slice(row, row + 1) for row in range(len(table)))
            for members, own in runs
        )
        return gather(pieces, (len(table), len(processes), len(variants)), self.order)

    def doubts(self, table: Floats, processes: Sequence[Process]) -> list[str]:
        groups = ([processes[index] for index in members] for members in places(processes).values())
        return list(dict.fromkeys(doubt for own in groups for doubt in _method(own[0]).doubts(table, own)))

    def explain(self, point: Floats, process: Process) -> str:
        return first_obstacle(_method(process).obstacles(self, point.reshape(1, -1), process))


def _method(process: Process) -> Method[ProspinoContext]:
    if (method := record(process).prospino) is None:
        raise InputError(f"the `prospino` calculator does not compute the family {family(process)}")
    return method
