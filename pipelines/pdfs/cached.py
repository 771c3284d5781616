"""Where luminosities come from: the package, the disk cache, or the PDF set itself."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from xsec_predict.support import cache, storage
from xsec_predict.support.errors import FileError

from .luminosity import Luminosities
from .variants import PdfChoice

SHIPPED = {name: Path(__file__).parent.parent / "data" / f"{name}.h5" for name in ("CT18NLO", "CT18NNLO")}
_COMPUTED: dict[tuple[object, ...], Luminosities] = {}
"""The last table that this process computed, which its next chunk needs even if there is no disk cache."""


def luminosities(pdf: str, alphas_sets: tuple[str, ...]) -> tuple[Luminosities, list[str]]:
    """The table for a set's name or folder, and the digests of the sets that it was made from."""
    if pdf in SHIPPED and not alphas_sets:
        return _read(SHIPPED[pdf])
    choice = PdfChoice.find(pdf, alphas_sets)
    path = cache.entry("luminosities", choice.description, choice.digests)
    key = (path, choice.main.name, *choice.digests)
    if key in _COMPUTED:
        return _COMPUTED[key], choice.digests
    if path:
        with suppress(FileError):
            return _read(path)
    _COMPUTED.clear()
    _COMPUTED[key] = table = Luminosities.compute(choice)
    if path:
        with suppress(FileError):
            table.save(path, choice.digests)
    return table, choice.digests


@lru_cache(maxsize=2)
def _read(path: Path) -> tuple[Luminosities, list[str]]:
    contents = storage.read(path, "luminosities")
    return Luminosities.from_contents(contents), contents.metadata["sources"]
