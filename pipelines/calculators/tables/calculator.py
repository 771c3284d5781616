"""The `tables` calculator: partonic cross-sections, from formulae and Prospino's tables, folded with any PDF set."""

from collections.abc import Mapping, Sequence
from typing import Any

from xsec_predict.physics.processes import Process
from xsec_predict.support.arrays import Floats

from ...families import places, record
from ...pdfs.variants import variant_indices
from ..conventions import first_obstacle
from ..protocol import CrossSections, gather, options_fingerprint
from .context import ENERGY_RANGE, SHIPPED_TABLES, TablesContext

__all__ = ["ENERGY_RANGE", "SHIPPED_TABLES", "TablesCalculator"]
_BLOCK = 250


class TablesCalculator(TablesContext):
    """Uses the shipped tables, or those that `tables` names."""

    @property
    def fingerprint(self) -> Mapping[str, Any]:
        data = {"tables": self.tables_file().digest, "energy": self.energy, "pdfs": self.pdf_digests}
        return data | options_fingerprint(self.order, self.squarks)

    def fingerprint_for(self, processes: Sequence[Process]) -> Mapping[str, Any]:
        fingerprint = dict(self.fingerprint)
        for members in places(processes).values():
            fingerprint |= record(processes[members[0]]).tables.fingerprint(self)
        return fingerprint

    def compute(self, table: Floats, processes: Sequence[Process], variants: Sequence[str]) -> CrossSections:
        variant_indices(self.variants, variants)
        families = [(members, [processes[index] for index in members]) for members in places(processes).values()]
        pieces = (
            (rows, members, record(own[0]).tables.compute(self, table[rows], own, variants))
            for rows in (slice(start, start + _BLOCK) for start in range(0, len(table), _BLOCK))
            for members, own in families
        )
        return gather(pieces, (len(table), len(processes), len(variants)), self.order)

    def doubts(self, table: Floats, processes: Sequence[Process]) -> list[str]:
        groups = ([processes[index] for index in members] for members in places(processes).values())
        return [doubt for own in groups for doubt in record(own[0]).tables.doubts(table, own)]

    def explain(self, point: Floats, process: Process) -> str:
        return first_obstacle(record(process).tables.obstacles(self, point.reshape(1, -1), process))
