"""The line that names the columns of a CSV."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..physics.parameters import PARAMETERS

HEADER_LINES = 100
"""The header must lie within this many lines of the top."""
NAME = "point"

_DELIMITERS = ",;\t| "
_UNIT = r"(?:[(\[/]?(?:in)?([kmgt]ev)[)\]]?)?"
_HEADING = rf"({'|'.join((*PARAMETERS, NAME))}){_UNIT}"
_HINT = re.compile(r"m[12]0000|mix\d\d|mean")
_ENERGY = (
    r"((?:sqrt|root|\u221a)[({]?s[)}]?|e(?:cms?|com)|c(?:ms?|om)e|eb(?:eam)?[12]?|"
    rf"(?:beam|cms?|com|collider|collision|lhc|cent(?:er|re)ofmass)?energy(?:cm|com)?){_UNIT}"
)


@dataclass(frozen=True)
class Header:
    """The headings, with their line and what separates them."""

    line: int
    delimiter: str
    cells: list[str]

    @cached_property
    def known(self) -> list[tuple[int, str, str | None]]:
        """The index, the name and the unit of each column that holds a parameter or the point's name."""
        return self._matching(_HEADING)

    @cached_property
    def energies(self) -> dict[int, int]:
        """The columns that hold an energy, each with the factor that makes it the collider's."""
        return {index: 2 if name.startswith(("eb", "beam")) else 1 for index, name, _ in self._matching(_ENERGY)}

    @property
    def headings(self) -> list[str]:
        """Without case, spaces and underscores."""
        return [_plain(cell) for cell in self.cells]

    @property
    def is_bare(self) -> bool:
        """Whether most of it is names that we know, which is not so of a remark that mentions some."""
        return len(self.known) > len(self.cells) / 2

    @property
    def unknown(self) -> dict[int, str]:
        """The other headings, by column."""
        used = {index for index, _, _ in self.known}
        return {index: cell.strip() for index, cell in enumerate(self.cells) if index not in used and cell.strip()}

    def find(self, heading: str) -> list[int]:
        """The columns with this heading, or else those that differ from it only in case, spaces or a unit."""
        exact = [index for index, cell in enumerate(self.cells) if cell.strip() == heading]
        plain = _plain(heading)
        loose = (index for index, cell in enumerate(self.cells) if _plain(cell) == plain)
        return exact or list(loose) or [index for index, name, _ in self.known if name == plain]

    def _matching(self, pattern: str) -> list[tuple[int, str, str | None]]:
        matches = re.compile(pattern).fullmatch
        found = {cell: match for cell in set(self.cells) if (match := matches(_plain(cell)))}
        return [(index, found[cell][1], found[cell][2]) for index, cell in enumerate(self.cells) if cell in found]


def find_header(head: Sequence[str]) -> Header | None:
    """The first line that names two columns that we know, or else the first that names one parameter."""
    single = None
    for number, line in enumerate(head, 1):
        if not _HINT.search(_plain(line)):
            continue
        splits = [Header(number, delimiter, _split(line, delimiter)) for delimiter in _DELIMITERS]
        best = max(splits, key=lambda header: len(header.known))
        if best.delimiter == " " and not best.is_bare:
            best = max(splits[:-1], key=lambda header: len(header.known))  # a title may mention parameters
        if len(best.known) > 1:
            return best
        if single is None and best.known and best.known[0][1] != NAME:
            single = best
    return single


def _plain(heading: str) -> str:
    return "".join(heading.split()).removeprefix("#").replace("_", "").casefold()


def _split(line: str, delimiter: str) -> list[str]:
    try:
        text = line.strip().lstrip("# ") if delimiter == " " else line
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
