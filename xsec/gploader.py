"""The models' folder, the energy and the loaded processes."""

import tempfile
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from xsec_predict.classic import conventions as classic
from xsec_predict.files.text import PathLike
from xsec_predict.models.library import shipped_energies
from xsec_predict.physics.options import scheme_for
from xsec_predict.physics.particles import GLUINO, LIGHT_SQUARKS, THIRD_SQUARKS
from xsec_predict.physics.processes import Process
from xsec_predict.predictor import Predictor
from xsec_predict.support.errors import FileError, InputError, XsecError, XsecWarning

from ._state import STATE

DATA_DIR = ""
"""The folder that `init` was given. Setting it has no effect."""

_CHARGED = (*LIGHT_SQUARKS, *THIRD_SQUARKS, 1000024, 1000037)
_KNOWN_IDS = {GLUINO, 1000022, 1000023, 1000025, 1000035, *_CHARGED, *(-pid for pid in _CHARGED)}
_NEVER_RELEASED = {1000022, 1000023}
"""xsec 1.0 knew these neutralinos' pairs but had no data for them, which made loading an OSError."""


def init(
    data_dir: PathLike = classic.DEFAULT_FOLDER,
    use_cache: bool = False,
    cache_dir: PathLike = "",
    flush_cache: bool = True,
    use_memmap: bool = True,
) -> None:
    """Choose the models. The default folder, if it has none, means the shipped ones; another must exist.

    The cache options are accepted for old scripts. The folder is made and printed, but the models need no room in it.
    """
    global DATA_DIR
    folder = classic.find_folder(data_dir)
    predictor = _models(folder, STATE.energy, STATE.processes) if STATE.processes else None
    if use_cache:
        cache = classic.expand(cache_dir) if cache_dir else STATE.scratch or Path(tempfile.mkdtemp(prefix="xsec_"))
        cache.mkdir(parents=True, exist_ok=True)
        if flush_cache and not cache_dir:
            STATE.scratch = cache
        print(f"Cache folder: {cache}")
    STATE.initialised, STATE.folder, STATE.predictor = True, folder, predictor
    STATE.answers = None
    DATA_DIR = str(classic.expand(data_dir))


def set_energy(energy: float) -> None:
    """Set the collider energy in GeV. Loaded processes switch to its models. ValueError if there are none."""
    try:
        energy = int(energy)
    except OverflowError:
        raise InputError(f"the energy must be finite, not {energy}") from None
    if energy == STATE.energy:
        return
    try:
        predictor = _models(_folder(), energy, STATE.processes)
    except XsecError as error:
        if STATE.processes or energy not in shipped_energies():
            raise InputError(str(error)) from None
        predictor = None  # `init` may yet name another folder; if not, loading says what is missing
    STATE.energy, STATE.predictor, STATE.answers = energy, predictor, None


def get_energy() -> int | None:
    """The collider energy in GeV, or None before it is set."""
    return STATE.energy


def load_processes(process_list: Iterable[Sequence[int]]) -> None:
    """Add pairs of PDG codes, in canonical form, to the loaded processes.

    Raises ValueError for a malformed pair, KeyError for one with no cross-section, and OSError if its model is missing.
    """
    processes = [_checked(pair) for pair in process_list]
    if not processes:
        raise InputError("the list of processes is empty")
    predictor = STATE.predictor or _models(_folder(), STATE.energy, [])
    classic.require_models(predictor, processes)
    STATE.predictor = predictor
    STATE.processes = list(dict.fromkeys([*STATE.processes, *processes]))
    STATE.cited_processes.update(processes)
    STATE.cited_pdfs.add(predictor.provenance.pdf)


def unload_processes(process_list: Iterable[Sequence[int]] | None = None) -> None:
    """Drop some loaded processes, or all of them."""
    pairs = [] if process_list is None else list(process_list)
    kept = list(STATE.processes) if pairs else []
    for pair in pairs:
        if _is_pair(pair) and classic.strong_process(*pair) in kept:
            kept.remove(classic.strong_process(*pair))
        else:
            warnings.warn(f"{pair!r} is not a loaded process", XsecWarning, stacklevel=2)
    STATE.processes = kept


def get_processes() -> list[Process]:
    """The loaded processes, in the order of the columns of `eval_xsection`."""
    return list(STATE.processes)


def finalise() -> None:
    """Write the references for all that was loaded to `xsec.bib`. Evaluation can go on afterwards."""
    if STATE.scratch is not None:
        with suppress(OSError):
            STATE.scratch.rmdir()
        STATE.scratch = None
    print(classic.save_references(STATE.references()))


def models_for(order: str, squarks: str | None) -> Predictor:
    """The models of the present folder and energy, for an order and a scheme."""
    loaded = STATE.predictor
    if loaded and (loaded.order, loaded.squarks) == (order, scheme_for(order, squarks)):
        return loaded
    return _models(_folder(), STATE.energy, [], order, squarks)


def _folder() -> Path | None:
    return STATE.folder if STATE.initialised else classic.find_folder(classic.DEFAULT_FOLDER)


def _models(
    folder: Path | None,
    energy: int | None,
    processes: Sequence[Process],
    order: str | None = None,
    squarks: str | None = None,
) -> Predictor:
    if energy is None:
        raise InputError("the energy is not set: call xsec.set_energy(13000) first")
    try:
        predictor = classic.load_models(folder, energy, order, squarks)
    except InputError as error:
        raise FileError(str(error)) from None
    classic.require_models(predictor, processes)
    return predictor


def _is_pair(pair: Sequence[int]) -> bool:
    return hasattr(pair, "__len__") and len(pair) == 2


def _checked(pair: Sequence[int]) -> Process:
    if not _is_pair(pair):
        raise InputError(f"a process is a pair of PDG codes, as in [(1000021, 1000021)], not {pair!r}")
    if not _KNOWN_IDS.issuperset(pair):
        raise InputError(f"{tuple(pair)} has a code that is not a squark's, the gluino's or an electroweakino's")
    if _NEVER_RELEASED.issuperset(pair):
        raise FileError(f"there are no models for neutralino pairs such as {tuple(pair)}")
    return classic.strong_process(*pair)
