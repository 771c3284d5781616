"""Where luminosities come from: the package, the disk cache, or the PDF set itself."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TypeVar, cast

from xsec_predict.support import cache, storage
from xsec_predict.support.errors import FileError

from .luminosity import Luminosities
from .variants import PdfChoice

SHIPPED = {name: Path(__file__).parent.parent / "data" / f"{name}.h5" for name in ("CT18NLO", "CT18NNLO")}
Table = TypeVar("Table", bound=Luminosities)
_COMPUTED: dict[str, tuple[object, Luminosities]] = {}
"""The last table of each kind that this process computed, which its next chunk needs even with no disk cache."""


def luminosities(pdf: str, alphas_sets: tuple[str, ...]) -> tuple[Luminosities, list[str]]:
    """The table for a set's name or folder, and the digests of the sets that it was made from."""
    return table_of(Luminosities, "luminosities", SHIPPED, pdf, alphas_sets)


def table_of(
    table_type: type[Table], kind: str, shipped: Mapping[str, Path], pdf: str, alphas_sets: tuple[str, ...]
) -> tuple[Table, list[str]]:
    """The same for any type of table. `kind` names its files and cache entries."""
    read = cast(Callable[[type[Table], str, Path], tuple[Table, list[str]]], _read)
    if pdf in shipped and not alphas_sets:
        return read(table_type, kind, shipped[pdf])
    choice = PdfChoice.find(pdf, alphas_sets)
    path = cache.entry(kind, choice.description, choice.digests)
    key = (path, choice.main.name, *choice.digests)
    if kind in _COMPUTED and _COMPUTED[kind][0] == key:
        return cast(Table, _COMPUTED[kind][1]), choice.digests
    if path:
        with suppress(FileError):
            return read(table_type, kind, path)
    table = table_type.compute(choice)
    _COMPUTED[kind] = key, table
    if path:
        with suppress(FileError):
            table.save(path, choice.digests)
    return table, choice.digests


@lru_cache(maxsize=3)
def _read(table_type: type[Luminosities], kind: str, path: Path) -> tuple[Luminosities, list[str]]:
    contents = storage.read(path, kind)
    return table_type.from_contents(contents), contents.metadata["sources"]
