"""Finding an LHAPDF6 set and reading what it says of itself."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from xsec_predict.support.errors import FileError, InputError

ERROR_TYPES = ("hessian", "symmhessian", "replicas")
ONE_SIGMA = 68.268949
_HOW_TO_GET = "Install it with `lhapdf install {name}`, or unpack its archive from https://www.lhapdf.org"


@dataclass(frozen=True, eq=False)
class PdfSet:
    """A folder with `NAME.info` and one `NAME_nnnn.dat` for each member."""

    folder: Path
    info: Mapping[str, Any]

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def size(self) -> int:
        """The number of members, the central one included."""
        return int(self.info["NumMembers"])

    @property
    def error_type(self) -> str:
        return self._error_parts[0]

    @property
    def has_alphas_members(self) -> bool:
        """Whether the last two members vary alpha_s."""
        return self._error_parts[1:] == ["as"]

    @property
    def error_members(self) -> int:
        """How many members, from 1 on, make up the PDF error."""
        return self.size - 1 - 2 * self.has_alphas_members

    @property
    def confidence(self) -> float:
        """The confidence level of the error members in percent. Replicas have none, and count as one sigma."""
        level = float(self.info.get("ErrorConfLevel", ONE_SIGMA))
        return ONE_SIGMA if self.error_type == "replicas" or level == -1 else level

    @cached_property
    def digest(self) -> str:
        """A SHA-256 of the set's files."""
        digest = hashlib.sha256()
        for path in (self.folder / f"{self.name}.info", *map(self.member_path, range(self.size))):
            digest.update(path.read_bytes())
        return digest.hexdigest()

    def member_path(self, member: int) -> Path:
        path = self.folder / f"{self.name}_{member:04}.dat"
        if not path.is_file():
            advice = _HOW_TO_GET.format(name=self.name)
            raise FileError(f"member {member} of the PDF set {self.name} is missing: there is no {path}. {advice}")
        return path

    def check_errors(self) -> None:
        """Refuse a set whose members cannot be combined into an error."""
        if self.error_type not in ERROR_TYPES or self._error_parts[1:] not in ([], ["as"]):
            raise InputError(
                f"the PDF set {self.name} has ErrorType {self.info.get('ErrorType')!r}; "
                f"the supported types are {', '.join(ERROR_TYPES)}, each with or without +as"
            )
        if self.error_members < 0 or (self.error_type == "hessian" and self.error_members % 2):
            raise InputError(f"the PDF set {self.name} has {self.size} members, which does not fit its ErrorType")
        if not 0 < self.confidence < 100:
            raise InputError(f"the PDF set {self.name} has ErrorConfLevel {self.confidence:g}, which is no percentage")

    @property
    def _error_parts(self) -> list[str]:
        default = "replicas" if self.size == 1 else ""
        return str(self.info.get("ErrorType", default)).lower().strip().split("+")


def find_set(name: str | os.PathLike[str]) -> PdfSet:
    """The set in the folder `name`, or else of that name in a folder of `LHAPDF_DATA_PATH`."""
    path = Path(name).expanduser()
    roots = [Path(root) for root in os.environ.get("LHAPDF_DATA_PATH", "").split(os.pathsep) if root]
    places = [path.parent if path.suffix == ".info" else path]
    if len(path.parts) == 1:
        places += [root / path for root in roots]
    for place in places:
        folder = Path(os.path.normpath(place.absolute()))
        if (info := folder / f"{folder.name}.info").is_file():
            return _load(folder, info)
    raise FileError(
        f"the PDF set {name} was not found in {', '.join(str(place.absolute()) for place in places)}. "
        + _HOW_TO_GET.format(name=path.name)
        + ", then give its folder, or name the folder above it in LHAPDF_DATA_PATH"
    )


def read_header(path: Path) -> dict[str, Any]:
    """The YAML of an info file, or above the first grid of a member."""
    lines: list[str] = []
    with path.open(errors="replace") as file:
        for line in file:
            if line.strip() == "---" and (lines or path.suffix == ".dat"):
                break
            lines.append(line)
    try:
        header = yaml.safe_load("".join(lines)) or {}
    except yaml.YAMLError as error:
        raise InputError(f"{path} has no valid LHAPDF6 header: {error}") from None
    if not isinstance(header, dict):
        raise InputError(f"{path} has no valid LHAPDF6 header")
    return header


def _load(folder: Path, path: Path) -> PdfSet:
    info = read_header(path)
    if not isinstance(info.get("NumMembers"), int) or info["NumMembers"] < 1:
        raise InputError(f"{path} does not give NumMembers")
    if info.get("Particle", 2212) != 2212:
        raise InputError(f"the PDF set {folder.name} is for particle {info['Particle']}, not for the proton")
    found = PdfSet(folder, info)
    for member in range(found.size):
        found.member_path(member)
    return found
