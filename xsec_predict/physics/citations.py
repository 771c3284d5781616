"""BibTeX for the work that a result rests on. Keys are those of INSPIRE."""

from collections.abc import Iterable
from importlib.resources import files

from .options import ORDERS
from .processes import Process, record

_ALWAYS = {"Buckley:2020bxg", "Beenakker:1996ed", "Buckley:2014ana", "Butterworth:2015oua"}
"""The method, Prospino, the format of the PDF sets, and the prescription for PDF and alpha_s errors."""
_SLHA = {"Skands:2003cj", "Buckley:2013jua"}
_PDF_PAPERS = {"CT18": "Hou:2019efy", "PDF4LHC15": "Butterworth:2015oua"}
"""By the start of a set's name."""


def bibtex(processes: Iterable[Process], pdf_sets: Iterable[str], *, slha: bool = False, order: str = "nlo") -> str:
    """The entries for canonical pairs computed up to an order with these PDF sets, from an SLHA spectrum if `slha`."""
    orders, records = ORDERS[: ORDERS.index(order) + 1], set(map(record, processes))
    keys = _ALWAYS | {key for one in records for name in orders for key in one.citations.get(name, ())}
    keys |= _SLHA if slha else set()
    notes = []
    for name in sorted(set(pdf_sets)):
        papers = {key for start, key in _PDF_PAPERS.items() if name.startswith(start)}
        keys |= papers
        if not papers:
            notes.append(f"% Cite the PDF set {name} as well: its .info file gives the reference.")
    entries = files(__package__).joinpath("references.bib").read_text(encoding="ascii").strip().split("\n\n")
    return "\n\n".join(notes + [entry for entry in entries if _key(entry) in keys]) + "\n"


def _key(entry: str) -> str:
    return entry[entry.index("{") + 1 : entry.index(",")]
