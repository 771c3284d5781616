"""SLHA text as generators and people write it, normalised and handed to pyslha.

pyslha drops unindented data, misreads indented headers and Fortran exponents, lets the last duplicate win, and
fails on broken decay tables. So it gets only the entries that are asked for, checked and in one spelling.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from math import isclose, isfinite
from typing import TypeAlias

import pyslha

from ..support.errors import InputError
from .text import excerpt, limited

Key: TypeAlias = tuple[int, ...]
Line: TypeAlias = tuple[int, list[str]]

HEADER = re.compile(r"\s*(?:block\b\s*(\w*)|decay|xsection)", re.IGNORECASE)
"""The start of a section. The group is a block's name."""
LHE_TAG = re.compile(r"\s*<(\?xml|LesHouchesEvents|header|slha|MGVersion)\b", re.IGNORECASE)

_SLHA_TAG = re.compile(r"<(/?)slha\b[^>]*>", re.IGNORECASE)
_EVENTS_TAG = re.compile(r"\s*<(init|event)[\s>]", re.IGNORECASE)
_CDATA = re.compile(r"<!\[CDATA\[|\]\]>")
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d{3}))?", re.IGNORECASE | re.ASCII)


class Blocks:
    """The BLOCK sections of an SLHA file or of an LHE file's header. Nothing is interpreted until it is asked for."""

    def __init__(self, lines: Iterable[str], name: str) -> None:
        self.name = name
        self.is_lhe = False
        self._lines: dict[str, list[Line]] = defaultdict(list)
        self._comments: dict[int, str] = {}
        block = None
        for number, line in self._spectrum_lines(limited(lines, name)):
            data, _, comment = line.replace("\u2212", "-").partition("#")
            if header := HEADER.match(data):
                block = (header[1] or "").upper()
            elif block and (words := data.split()):
                self._lines[block].append((number, words))
                self._comments[number] = comment.strip()

    def __contains__(self, block: str) -> bool:
        return block in self._lines

    def entries(self, block: str, keys: Container[Key], *, rank: int = 1) -> Mapping[Key, float]:
        """Those of the keys that the block has. One that is broken or contradicts itself is an InputError."""
        found: dict[Key, tuple[int, float]] = {}
        for number, words in self._lines.get(block, ()):
            key = _key(words, rank)
            if key is None and self._is_garbled(words, keys, rank):
                raise self._error(number, f"cannot read {excerpt(' '.join(words))} as an entry of {block}")
            if key is None or key not in keys:
                continue
            entry = f"{block} {' '.join(map(str, key))}"
            value = read_number(words[rank]) if len(words) == rank + 1 else None
            if value is None:
                raise self._error(number, f"{entry} must be one finite number, not {excerpt(' '.join(words[rank:]))}")
            first, earlier = found.setdefault(key, (number, value))
            if not isclose(value, earlier, rel_tol=1e-6, abs_tol=1e-12):
                raise self._error(number, f"{entry} is {value:.9g}, but line {first} gave {earlier:.9g}")
        rows = "".join(f" {' '.join(map(str, key))} {value!r}\n" for key, (_, value) in found.items())
        parsed = pyslha.readSLHA(f"BLOCK {block}\n{rows}", ignorenomass=True).blocks[block]
        return {key if isinstance(key, tuple) else (key,): value for key, value in parsed.items()}

    def optional(self, block: str, *key: int) -> float | None:
        """An entry that no result needs, or None if it is absent or broken."""
        try:
            return self.entries(block, {key}, rank=len(key)).get(key)
        except InputError:
            return None

    def codes(self, block: str) -> set[int]:
        """The first index of each entry."""
        return {key[0] for _, words in self._lines.get(block, ()) if (key := _key(words, 1))}

    def texts(self, block: str, index: int) -> list[str]:
        """Each text entry with this index, together with its comment, where some generators put the whole text."""
        return [
            " ".join([*words[1:], self._comments[number]]).strip()
            for number, words in self._lines.get(block, ())
            if _key(words, 1) == (index,)
        ]

    def _spectrum_lines(self, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        """Numbered lines. Of an LHE file these are the ones in its <slha> element, and its events are not read."""
        inside = False
        for number, line in enumerate(lines, 1):
            self.is_lhe = self.is_lhe or ("<" in line and bool(LHE_TAG.match(line)))
            if not self.is_lhe:
                yield number, line
                continue
            for index, part in enumerate(_SLHA_TAG.split(line)):  # text, the tag's slash, text, ...
                if index % 2 and part:
                    return
                if index % 2:
                    inside = True
                elif _EVENTS_TAG.match(part):
                    return
                elif inside:
                    yield number, _CDATA.sub("", part)

    @staticmethod
    def _is_garbled(words: list[str], keys: Container[Key], rank: int) -> bool:
        """Whether a line with no proper key starts like a wanted one, as `1000021,500.0` does."""
        start = re.match(r"\W*" + r"\D+".join([r"(\d{1,9})"] * rank), " ".join(words))
        return start is not None and tuple(map(int, start.groups())) in keys

    def _error(self, number: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {number}: {message}")


def read_number(word: str) -> float | None:
    """A finite number in Fortran's or C's spelling, or None."""
    match = _NUMBER.fullmatch(word)
    if not match:
        return None
    value = float(f"{match[1]}e{match[2] or match[3] or 0}")
    return value if isfinite(value) else None


def _key(words: list[str], rank: int) -> Key | None:
    numbers = [read_number(word) for word in words[:rank]]
    key = tuple(int(number) for number in numbers if number is not None and number.is_integer())
    return key if len(key) == rank else None
