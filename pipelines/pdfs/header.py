"""The YAML of a set's info file, and above the grids of a member."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml

from xsec_predict.support.errors import InputError

LONGEST_HEADER = 1 << 18
"""In bytes."""
_SEPARATOR = re.compile(r"^[ \t]*---[ \t\r]*$", re.MULTILINE)
_UNPRINTABLE = re.compile(r"[^\n -~]")


def _number(text: str) -> float:
    if "_" in text or not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def _whole(text: str) -> int:
    if not (value := _number(text)).is_integer():
        raise ValueError(text)
    return int(value)


def _each(convert: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    return lambda text: [convert(item) for item in text.split(",")] if text else []


def _named(**names: int) -> Callable[[str], int]:
    return lambda text: names[text.lower()] if text.lower() in names else _whole(text)


_KINDS: dict[str, tuple[Callable[[str], Any], str]] = {
    "NumMembers": (_whole, "a whole number"),
    "Particle": (_named(proton=2212), "a PDG code, which is 2212 for the proton"),
    "Flavors": (_each(_whole), "a list of PDG codes"),
    "ForcePositive": (_named(false=0, true=1), "0, 1 or 2"),
    "ErrorConfLevel": (lambda text: _number(text.removesuffix("%")), "a percentage"),
    **dict.fromkeys(("AlphaS_Qs", "AlphaS_Vals"), (_each(_number), "a list of finite numbers")),
    **dict.fromkeys(("Format", "ErrorType", "Interpolator", "AlphaS_Type"), (str.lower, "a name")),
}
"""The keys that results depend on."""
_LABELS: dict[str, Callable[[str], Any]] = {
    "SetIndex": _whole,
    "OrderQCD": _named(lo=0, nlo=1, nnlo=2),
    "PdfType": str.lower,
    **dict.fromkeys(("AlphaS_MZ", "QMax"), _number),
}
"""The keys that only describe a set, or serve to check it. One that makes no sense counts as absent."""


def read_header(path: Path) -> dict[str, Any]:
    """The keys that are used here, each with a value of its proper type."""
    header: dict[str, Any] = {}
    for key, text in _entries(path):
        try:
            value = _KINDS[key][0](text) if key in _KINDS else _LABELS[key](text)
        except ValueError:
            if key in _KINDS:
                raise InputError(f"{path}: {key} must be {_KINDS[key][1]}, not {text[:60]!r}") from None
            continue
        if header.setdefault(key, value) != value:
            raise InputError(f"{path} gives {key} twice, with different values")
    return header


def _entries(path: Path) -> list[tuple[str, str]]:
    """Each known key that has a value, with that as text. A list has commas between its items."""
    source = _header_text(path)
    try:
        document = yaml.compose(source, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        detail = f": {getattr(error, 'problem', '')} on line {mark.line + 1}" if mark else ""
        raise InputError(f"{path} has no valid LHAPDF6 header{detail}") from None
    if document is None:
        return []
    if not isinstance(document, yaml.MappingNode):
        raise InputError(f"{path} has no valid LHAPDF6 header: it needs lines of `Key: value`")
    entries = []
    for key, node in document.value:
        if isinstance(key, yaml.ScalarNode) and (key.value in _KINDS or key.value in _LABELS):
            items = node.value if isinstance(node, yaml.SequenceNode) else [node]
            text = ",".join(item.value if isinstance(item, yaml.ScalarNode) else "{...}" for item in items).strip()
            if text not in ("", "~", "null"):
                entries.append((key.value, text))
    return entries


def _header_text(path: Path) -> str:
    """The text above the first separator. Tabs become spaces. Only prose has bytes outside ASCII; they become x."""
    with path.open("rb") as file:
        text = file.read(LONGEST_HEADER + 1).removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    ends = [found.start() for found in _SEPARATOR.finditer(text)]
    if path.suffix == ".info" and ends and not re.search(r"^[^#%\s]", text[: ends[0]], re.MULTILINE):
        del ends[0]  # YAML's mark for the start of a document
    if not ends and path.suffix == ".dat":
        raise InputError(f"{path} {'has no `---` line below its header' if text.strip() else 'is empty'}")
    if not ends and len(text) > LONGEST_HEADER:
        raise InputError(f"{path} is longer than the {LONGEST_HEADER} bytes that a header may have")
    text = text[: ends[0]] if ends else text
    return _UNPRINTABLE.sub(lambda found: " " if found[0] in "\t\r" else "x", text)
