"""SLHA text as generators and people write it.

pyslha drops unindented data, misreads indented headers and Fortran exponents, lets the last duplicate win, and
fails on broken decay tables. So the blocks are split here, and only the entries that are asked for are checked.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from math import isclose
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..support.errors import InputError
from .fortran import read_number
from .lhe import LHE_TAG, Header
from .text import excerpt, limited

__all__ = ["HEADER", "LHE_TAG", "Blocks", "Complexes", "Key", "Section", "read_number"]

Key: TypeAlias = tuple[int, ...]
Complexes: TypeAlias = NDArray[np.complex128]

HEADER = re.compile(r"\s*(?:block\b\s*(\w*)|decay|xsection)", re.IGNORECASE)
"""The start of a section. The group is a block's name."""
SEPARATOR = "ENDOFPARAMETERPOINT"
"""What SPheno and its kin write between the spectra of a scan."""

_STARTS = {rank: re.compile(r"\W*" + r"\D+".join([r"(\d{1,9})"] * rank)) for rank in (1, 2, 3)}


@dataclass(frozen=True)
class Section:
    """A header, and the number, words and comment of each line below it. Only a block keeps its lines."""

    name: str
    """A block's name in capitals, with the particle's code for QNUMBERS; `SEPARATOR`; or empty."""
    number: int
    lines: list[tuple[int, list[str], str]] = field(default_factory=list)

    def codes(self) -> set[int]:
        """The first index of each entry."""
        return {key[0] for _, words, _ in self.lines if (key := _key(words, 1))}


class Blocks:
    """The BLOCK sections of an SLHA file or of an LHE file's header. Nothing is interpreted until it is asked for."""

    def __init__(self, lines: Iterable[str], name: str) -> None:
        self.name = name
        self.sections = [Section("", 0)]
        self._named: dict[str, list[Section]] = defaultdict(list)
        header = Header()
        for number, line in header.spectrum_lines(limited(lines, name)):
            data, _, comment = line.replace("\u2212", "-").partition("#")
            if start := HEADER.match(data):
                self._begin(self._name_of(start, comment), number)
            elif data.strip().upper() == SEPARATOR:
                self._begin(SEPARATOR, number)
            elif self.sections[-1].name and (words := data.split()):
                self.sections[-1].lines.append((number, words, comment.strip()))
        self.is_lhe, self.beams = header.is_lhe, header.beams

    def __contains__(self, block: str) -> bool:
        return any(section.lines for section in self.named(block))

    def named(self, block: str) -> list[Section]:
        """Each section with this name."""
        return self._named.get(block, [])

    def read(self, block: str, keys: Container[Key], *, rank: int = 1) -> tuple[dict[Key, float], dict[Key, str]]:
        """The sound entries among these keys, and the fault of each that is broken or contradicts itself."""
        found: dict[Key, tuple[int, float]] = {}
        faults: dict[Key, str] = {}
        for number, words, _ in self._lines(block):
            key = _key(words, rank)
            if key is None and (start := _garbled_key(words, rank)) in keys:
                faults.setdefault(
                    start, f"line {number}: cannot read {excerpt(' '.join(words))} as an entry of {block}"
                )
            if key is None or key not in keys or key in faults:
                continue
            value = read_number(words[rank]) if len(words) == rank + 1 else None
            if value is None:
                faults[key] = _fault(
                    number, block, key, f"must be one finite number, not {excerpt(' '.join(words[rank:]))}"
                )
                continue
            first, earlier = found.setdefault(key, (number, value))
            if not isclose(value, earlier, rel_tol=1e-6, abs_tol=1e-12):
                faults[key] = _fault(number, block, key, f"is {value:.9g}, but line {first} gave {earlier:.9g}")
        return {key: value for key, (_, value) in found.items() if key not in faults}, faults

    def entries(self, block: str, keys: Container[Key], *, rank: int = 1) -> Mapping[Key, float]:
        """Those of the keys that the block has. One that is broken or contradicts itself is an InputError."""
        values, faults = self.read(block, keys, rank=rank)
        self.refuse(faults.values())
        return values

    def refuse(self, faults: Iterable[str]) -> None:
        """Raise an InputError for the first of these faults, if there is any."""
        for fault in faults:
            raise InputError(f"{self.name}, {fault}")

    def optional(self, block: str, *key: int) -> float | None:
        """An entry that no result needs, or None if it is absent or broken."""
        return self.read(block, {key}, rank=len(key))[0].get(key)

    def matrix(self, block: str, height: int, width: int) -> tuple[Complexes, dict[int, str]]:
        """The top rows of a complex matrix, and the fault of each broken row, by its index from zero.

        The parts may be NAME and IMNAME, or NMSSMTools' RNAME and INAME. An entry that is left out is zero.
        """
        keys = set(product(range(1, height + 1), range(1, width + 1)))
        matrix = np.zeros((height, width), dtype=np.complex128)
        broken: dict[int, str] = {}
        for prefixes, unit in ((("", "R"), 1), (("IM", "I"), 1j)):
            name = next((prefix + block for prefix in prefixes if prefix + block in self), "")
            values, faults = self.read(name, keys, rank=2)
            for (row, column), value in values.items():
                matrix[row - 1, column - 1] += unit * min(max(value, -1e3), 1e3)  # squares must not overflow
            for (row, _), fault in faults.items():
                broken.setdefault(row - 1, fault)
        return matrix, broken

    def has_matrix(self, block: str) -> bool:
        """Whether `matrix` finds either part."""
        return any(prefix + block in self for prefix in ("", "R", "IM", "I"))

    def codes(self, block: str) -> set[int]:
        """The first index of each entry."""
        return {code for section in self.named(block) for code in section.codes()}

    def texts(self, block: str, index: int) -> list[str]:
        """Each text entry with this index, together with its comment, where some generators put the whole text."""
        return [
            " ".join([*words[1:], comment]).strip()
            for _, words, comment in self._lines(block)
            if _key(words, 1) == (index,)
        ]

    def _lines(self, block: str) -> Iterator[tuple[int, list[str], str]]:
        return (line for section in self.named(block) for line in section.lines)

    def _begin(self, name: str, number: int) -> None:
        if name or self.sections[-1].name:
            self.sections.append(Section(name, number))
        if name:
            self._named[name].append(self.sections[-1])

    def _name_of(self, header: re.Match[str], comment: str) -> str:
        name = (header[1] or "").upper()
        if name == "QNUMBERS":
            return " ".join([name, *header.string[header.end() :].split()[:1]])
        if name.endswith("MIX") and name in self._named and comment.strip().lower().startswith("imag"):
            return name if name.startswith("I") else f"IM{name}"  # NMSSMTools repeats STAUMIX for its imaginary part
        return name


def _key(words: list[str], rank: int) -> Key | None:
    if rank == 1 and len(words[0]) < 10 and words[0].isdigit() and words[0].isascii():
        return (int(words[0]),)
    numbers = [read_number(word) for word in words[:rank]]
    key = tuple(int(number) for number in numbers if number is not None and number.is_integer())
    return key if len(key) == rank else None


def _fault(number: int, block: str, key: Key, text: str) -> str:
    return f"line {number}: {block} {' '.join(map(str, key))} {text}"


def _garbled_key(words: list[str], rank: int) -> Key:
    """The key with which a line that has no proper one starts, as `1000021,500.0` does; or an empty key."""
    start = _STARTS[rank].match(" ".join(words)[:200])
    return tuple(map(int, start.groups())) if start else ()
