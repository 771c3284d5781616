"""Numbers and settings in words, as both commands give them."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from math import floor, isfinite, isnan, log10
from typing import Any

import numpy as np

from ...files.points import Chunk
from ...files.text import printable
from ...physics.citations import bibtex
from ...physics.options import ORDER_NAMES
from ...physics.processes import Process, family, record
from ...predictor import Predictor
from ...result import Result, Total
from ...support.arrays import Floats

WIDTH = 100


def digits(value: float) -> str:
    """Four significant digits, which is about what the regression error leaves."""
    if not isfinite(value) or not value:
        return "0" if value == 0 else "-"
    text = f"{value:.3e}"
    rounded = float(text)
    return f"{rounded:.{max(3 - floor(log10(rounded)), 0)}f}" if 0.001 <= rounded < 1e7 else text


def percent(fraction: float, sign: str = "", places: int = 1) -> str:
    """At most six characters. `sign` is `+` to show either sign, or `±`."""
    if isnan(fraction):  # models may be trained without variants
        return "-"
    if abs(fraction) >= 9.995:
        return ">999%" if fraction > 0 else "<-999%"
    places = max(0, min(places, 3 - len(f"{abs(100 * fraction):.{places}f}".partition(".")[0])))
    return f"{fraction:+.{places}%}" if sign == "+" else f"{sign}{abs(fraction):.{places}%}"


def shown(values: Result | Total) -> Floats:
    """What a table shows, along a last axis: sigma, and the regression, two scale, PDF and alpha_s errors."""
    uppers = (values.regression[..., 1], values.scale[..., 0], values.scale[..., 1], values.pdf[..., 1])
    return np.stack([values.sigma_fb, *uppers, values.alphas[..., 1]], axis=-1)


def wrapped(text: str, first: str = "", rest: str | None = None) -> list[str]:
    """Lines of at most `WIDTH` characters. The first starts with `first`, and the others line up with its text."""
    indent = " " * len(first) if rest is None else rest
    return textwrap.wrap(text, WIDTH, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False)


def fitted(label: str, width: int) -> str:
    """A label of this width, less any words that do not fit."""
    return textwrap.shorten(label, width, placeholder="").ljust(width)


def point_title(chunk: Chunk, row: int) -> str:
    """A point's name, with its kept cells."""
    kept = ", ".join(f"{heading} = {cells[row]}" for heading, cells in chunk.kept.items())
    return printable(("" if chunk.spectrum else "point ") + chunk.names[row] + (f" ({kept})" if kept else ""))


def calculations(predictor: Predictor, processes: Sequence[Process]) -> str:
    """The order and the PDF set, for each group of processes if they differ."""
    groups: dict[str, dict[str, None]] = {}
    for process in _one_of_each_family(processes):
        text = f"{ORDER_NAMES[predictor.order_of(process)]} with {printable(predictor.provenance_of(process).pdf)}"
        groups.setdefault(text, {})[record(process).group] = None
    if len(groups) == 1:
        return next(iter(groups))
    return "; ".join(f"{text} for {' and '.join(names)} pairs" for text, names in groups.items())


def settings(predictor: Predictor, processes: Sequence[Process]) -> dict[str, Any]:
    """The same for programs, with the scheme."""
    families = {
        family(process): {"order": predictor.order_of(process), "provenance": asdict(predictor.provenance_of(process))}
        for process in _one_of_each_family(processes)
    }
    return {"order": predictor.order, "squarks": predictor.squarks, "families": families}


def references(predictor: Predictor, processes: Sequence[Process], *, slha: bool) -> str:
    """BibTeX for what these processes rest on."""
    sets = [predictor.provenance_of(process).pdf for process in _one_of_each_family(processes)]
    return bibtex(processes, sets, slha=slha, order=predictor.order)


def citation_keys(entries: str) -> list[str]:
    """The keys of some BibTeX."""
    return re.findall(r"^@\w+\{(.*),", entries, re.MULTILINE)


def _one_of_each_family(processes: Sequence[Process]) -> list[Process]:
    return list({family(process): process for process in processes}.values())
