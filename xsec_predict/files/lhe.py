"""The header of an LHE file: the lines of its spectrum, and its beams. The events are never read."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import isclose, sqrt

from ..support.errors import XsecError
from .fortran import read_number

LHE_TAG = re.compile(r"\s*<(\?xml|LesHouchesEvents|header|slha|MGVersion)\b", re.IGNORECASE)
PROTON = 2212

_TAG = re.compile(r"<(/?slha|/?init|event)(?:\s[^<>]*)?(?:>|$)", re.IGNORECASE)
_CDATA = re.compile(r"<!\[CDATA\[|\]\]>")
_RUN_CARD = re.compile(r"\s*(\S+)\s*=\s*((?:lpp|ebeam)[12])\b")
_RUN_CARD_BEAMS = {1: PROTON, -1: -PROTON, 3: 11, -3: -11, 4: 13, -4: -13}


@dataclass(frozen=True)
class Beams:
    """The beams for which a file's events were generated."""

    pids: tuple[int, int]
    """PDG codes; 0 for a beam that a MadGraph run card does not name."""
    energies: tuple[float, float]
    """In GeV."""

    @property
    def energy(self) -> float:
        """The collision energy in GeV."""
        return 2 * sqrt(self.energies[0]) * sqrt(self.energies[1])

    def doubts(self, energy: float) -> Iterator[str]:
        """How these beams differ from two protons that collide at this energy."""
        if self.pids != (PROTON, PROTON):
            yield (
                f"its beams are not two protons, but have the codes {self.pids[0]} and {self.pids[1]} and collide at "
                f"{self.energy:g} GeV; the results are for protons at {energy:g} GeV"
            )
        elif not isclose(self.energy, energy, rel_tol=1e-3):
            yield (
                f"its beams collide at {self.energy:g} GeV, but the results are for {energy:g} GeV; "
                "--energy, or the argument `energy`, chooses that"
            )


class Header:
    """One pass over a file that may be an LHE file. `is_lhe` and `beams` are known once the lines are used up."""

    def __init__(self) -> None:
        self.is_lhe = False
        self._init: list[float] = []
        self._run_card: dict[str, float] = {}

    def spectrum_lines(self, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        """Numbered lines: of an LHE file those in its first <slha> element, and otherwise all."""
        parts = self._parts(lines)
        for number, tag, text in parts:
            if tag == "slha":
                yield number, text
                continue
            self._note(tag, text)
            if tag == "/slha":
                break
        with suppress(XsecError):  # damage after the spectrum costs only the beams
            for _, tag, text in parts:
                self._note(tag, text)

    @property
    def beams(self) -> Beams | None:
        """From <init>, or else from the run card in a MadGraph banner."""
        match self._init, self._run_card:
            case [first, second, one, two, *_], _:
                pids = int(first), int(second)
            case _, {"lpp1": first, "lpp2": second, "ebeam1": one, "ebeam2": two}:
                pids = _RUN_CARD_BEAMS.get(int(first), 0), _RUN_CARD_BEAMS.get(int(second), 0)
            case _:
                return None
        return Beams(pids, (one, two)) if min(one, two) > 0 else None

    def _parts(self, lines: Iterable[str]) -> Iterator[tuple[int, str, str]]:
        """Each piece of text with its line and the tag before it, up to the beams. A plain file is all `slha`."""
        tag = ""
        for number, line in enumerate(lines, 1):
            self.is_lhe = self.is_lhe or ("<" in line and bool(LHE_TAG.match(line)))
            if not self.is_lhe:
                yield number, "slha", line
                continue
            parts = _TAG.split(line)  # text, a tag's name, text, ...
            for index, part in enumerate(parts):
                if index % 2 == 0:
                    yield number, tag, _CDATA.sub("", part)
                elif part.lower() in ("slha", "/slha", "/init") or parts[index - 1].rstrip()[-1:] in ("", ">"):
                    tag = part.lower()  # but not where a comment mentions <init> or <event>
                if tag in ("/init", "event") or len(self._init) >= 4:
                    return

    def _note(self, tag: str, text: str) -> None:
        if tag == "init":
            numbers = map(read_number, text.partition("#")[0].replace(",", " ").split(maxsplit=4)[:4])
            self._init += [number for number in numbers if number is not None]
        elif (setting := _RUN_CARD.match(text[:200])) and (value := read_number(setting[1])) is not None:
            self._run_card.setdefault(setting[2], value)
