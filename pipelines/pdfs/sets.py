"""Finding an LHAPDF6 set and reading what it says of itself."""

import hashlib
import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from xsec_predict.support.errors import FileError, InputError

from .coupling import Coupling
from .header import read_header

ERROR_TYPES = ("hessian", "symmhessian", "replicas")
ONE_SIGMA = 68.268949
_ALPHAS_NAMES = ("as", "alphas", "alpha_s")
_HOW_TO_GET = "Install it with `lhapdf install {name}`, or unpack its archive from https://www.lhapdf.org"


@dataclass(frozen=True, eq=False)
class PdfSet:
    """A folder with `NAME.info` and one `NAME_nnnn.dat` for each member."""

    folder: Path
    info: Mapping[str, Any]
    _headers: dict[int, Mapping[str, Any]] = field(default_factory=dict, repr=False)

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def info_path(self) -> Path:
        return self.folder / f"{self.name}.info"

    @property
    def size(self) -> int:
        """The number of members, the central one included."""
        return int(self.info["NumMembers"])

    @property
    def error_type(self) -> str:
        """One of `ERROR_TYPES`, once `check_errors` has passed. A set with no error members may state any."""
        core = str(self.info.get("ErrorType", "")).split("+")[0].strip()
        unknown = core if self.error_members else "replicas"
        return next((name for name in ERROR_TYPES if core.startswith(name)), unknown)

    @property
    def alphas_members(self) -> tuple[int, ...]:
        """The two members that vary alpha_s, or none."""
        first = self.error_members + 1
        for name, count in self._parameters:
            if name in _ALPHAS_NAMES:
                return first, first + 1
            first += count
        return ()

    @property
    def has_alphas_members(self) -> bool:
        return bool(self.alphas_members)

    @property
    def error_members(self) -> int:
        """How many members, from 1 on, make up the PDF error."""
        return self.size - 1 - sum(count for _, count in self._parameters)

    @property
    def confidence(self) -> float:
        """The confidence level of the error members in percent. Replicas have none, and count as one sigma."""
        level = float(self.info.get("ErrorConfLevel", ONE_SIGMA))
        unused = self.error_members == 0 and not 0 < level < 100
        return ONE_SIGMA if self.error_type == "replicas" or level == -1 or unused else level

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the set's files."""
        digest = hashlib.sha256()
        for path in (self.info_path, *map(self.member_path, range(self.size))):
            with path.open("rb") as file:
                while chunk := file.read(1 << 20):
                    digest.update(chunk)
        return digest.hexdigest()

    def member_path(self, member: int) -> Path:
        path = self.folder / f"{self.name}_{member:04}.dat"
        if not path.is_file():
            advice = _HOW_TO_GET.format(name=self.name)
            raise FileError(f"member {member} of the PDF set {self.name} is missing: there is no {path}. {advice}")
        return path

    def header(self, member: int) -> Mapping[str, Any]:
        """The keys in a member's own file."""
        if member not in self._headers:
            self._headers[member] = read_header(self.member_path(member))
        return self._headers[member]

    def settings(self, member: int) -> dict[str, Any]:
        """The keys that hold for a member: its own, and else the set's."""
        return {**self.info, **self.header(member)}

    def source(self, member: int, *keys: str) -> Path:
        """The member's file if it has one of these keys, and else the info file."""
        return self.member_path(member) if any(key in self.header(member) for key in keys) else self.info_path

    def coupling(self, member: int) -> Coupling:
        return Coupling.read(self.settings(member), self.source(member, "AlphaS_Qs", "AlphaS_Vals"))

    def check_errors(self) -> None:
        """Refuse a set whose members cannot be combined into an error."""
        stated = self.info.get("ErrorType")
        if self.error_type not in ERROR_TYPES:
            raise InputError(
                f"the PDF set {self.name} has {f'ErrorType {stated!r}' if stated else 'no ErrorType'}; "
                f"the supported types are {', '.join(ERROR_TYPES)}, each with or without additions such as +as"
            )
        if self.error_members < 0 or (self.error_type == "hessian" and self.error_members % 2):
            raise InputError(
                f"the PDF set {self.name} has {self.size} members, which does not fit its ErrorType {stated!r}"
            )
        if not 0 < self.confidence < 100:
            raise InputError(f"the PDF set {self.name} has ErrorConfLevel {self.confidence:g}, which is no percentage")

    @property
    def _parameters(self) -> list[tuple[str, int]]:
        """What the last members vary, in order, and how many each takes: two, or one after `$` or `#`.

        `ErrorType` joins them with `+`, or with `*` where they form an envelope.
        """
        additions = str(self.info.get("ErrorType", "")).partition("+")[2] if self.size > 1 else ""
        names = filter(None, map(str.strip, re.split(r"[+*]", additions)))
        return [(name, 1 if name[0] in "$#" else 2) for name in names]


def find_set(name: str | os.PathLike[str]) -> PdfSet:
    """The set in the folder `name`, or else of that name where LHAPDF would look."""
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (leaves an unknown user be)
    places = [path.parent if path.suffix == ".info" else path]
    if len(path.parts) == 1:
        places += [root / path for root in _search_path()]
    for place in places:
        folder = Path(os.path.normpath(place.absolute()))
        if (info := folder / f"{folder.name}.info").is_file():
            return _load(folder, info)
    raise FileError(
        f"the PDF set {name} was not found in {', '.join(str(place.absolute()) for place in places)}. "
        + _HOW_TO_GET.format(name=path.name)
        + ", then give its folder, or name the folder above it in LHAPDF_DATA_PATH"
    )


def _search_path() -> list[Path]:
    """The folders of both variables, then that of an LHAPDF in this environment, unless one ends in `::`."""
    lists = [os.environ.get(variable, "") for variable in ("LHAPDF_DATA_PATH", "LHAPATH")]
    roots = [Path(root) for text in lists for root in text.split(os.pathsep) if root]
    installed = Path(sys.prefix, "share", "LHAPDF")
    return [*roots, installed] if installed.is_dir() and not any(text.endswith("::") for text in lists) else roots


def _load(folder: Path, path: Path) -> PdfSet:
    info = read_header(path)
    if info.get("NumMembers", 0) < 1:
        raise InputError(f"{path} does not give a positive NumMembers")
    found = PdfSet(folder, info)
    for member in range(found.size):
        found.member_path(member)
    return found
