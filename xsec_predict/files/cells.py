"""Numbers as spreadsheets write them: with a decimal point or comma, and perhaps with grouped thousands."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from math import isclose, nan

import numpy as np

from ..support.arrays import Floats

_VOTES = 200
_NOT_GIVEN = {"", "na", "n/a", "null", "none"}
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LEADING_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:e\+?\d\d?)?", re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?")


class Numbers:
    """Reads the numeric cells of one file, which must keep to one decimal mark."""

    def __init__(self, delimiter: str) -> None:
        self._mark: str | None = None
        self._usual = "." if delimiter == "," else None

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is known or goes without saying."""
        return self._mark or self._usual

    def learn(self, cells: Iterable[str]) -> None:
        """Take the decimal mark from the majority of the first cells that leave no doubt, unless it is known."""
        if self._mark is None:
            marks = (_decimal_mark(cell) for cell in cells if "." in cell or "," in cell)
            votes = Counter(islice(filter(None, marks), _VOTES))
            self._mark = max(votes, key=votes.__getitem__, default=None)

    def values(self, cells: Sequence[str]) -> Floats | None:
        """Many cells at once, or None if some cell is not a plain number."""
        text = "\0".join(cells)
        if "." in text or "," in text:
            self.learn(cells)
        mark = self.mark
        if "_" in text or any(other in text for other in _OTHER if other != mark):
            return None
        try:
            values = [
                float(cell) if cell else nan for cell in (cells if mark != "," else text.replace(",", ".").split("\0"))
            ]
        except ValueError:
            return None
        return np.array(values)

    def value(self, cell: str) -> float:
        """One number, or NaN for a blank. A ValueError says what is wrong with the cell."""
        text = cell.strip().replace("\u2212", "-")
        if text.lower() in _NOT_GIVEN:
            return nan
        mark, own = self.mark, _decimal_mark(text)
        if _EITHER.fullmatch(text):
            if mark is None or mark not in text:
                raise ValueError(
                    f"is ambiguous: it may mean {text.replace(',', '.')} or {re.sub('[.,]', '', text)}; "
                    "save the file with no thousands separators, and with commas between cells and decimal points"
                )
        elif own and mark and own != mark:
            raise ValueError(f"has a decimal {_MARK_NAMES[own]}, but other cells have a decimal {_MARK_NAMES[mark]}")
        elif grouped := _GROUPED.fullmatch(text):
            text = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
        if (number := _plain(text)) is None:
            raise ValueError("is not a number")
        return number


def may_mean(cell: str, energy: float) -> bool:
    """Whether a cell is blank, or gives this energy in GeV or TeV."""
    text = "".join(cell.split()).replace("'", "").lower()
    if not (match := _LEADING_NUMBER.search(text)):
        return text in {*_NOT_GIVEN, "nan", "-"}
    value = float(match[0].replace(",", "."))
    return any(isclose(value * unit, energy, rel_tol=1e-4) for unit in (1, 1000))


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that a cell shows beyond doubt."""
    text = cell.strip().replace("\u2212", "-")
    if _EITHER.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped[3][0] if grouped[3] else _OTHER.get(grouped[2])
    return next((mark for mark in _OTHER if mark in text and _plain(text) is not None), None)


def _plain(text: str) -> float | None:
    try:
        return None if "_" in text else float(text.lower().replace(",", ".").replace("d", "e"))
    except ValueError:
        return None
