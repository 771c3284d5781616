"""The 46 parameters of xsec 1.0. Masses are in GeV. The electroweak ones are stored, and never needed."""

import io
import warnings
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from difflib import get_close_matches
from itertools import chain, product
from typing import overload

import pyslha

from xsec_predict.classic.conventions import UnsetParameterError, expand_name, spectrum_values
from xsec_predict.files.slha import Blocks
from xsec_predict.files.spectrum import announce, spectrum_of
from xsec_predict.files.text import BOM, PathLike, open_text
from xsec_predict.physics.parameters import ELECTROWEAK_PARAMETERS, GLUINO_MASS, LIGHT_MASSES, MASSES, MIXINGS
from xsec_predict.physics.particles import GLUINO, LIGHT_SQUARKS, THIRD_SQUARKS
from xsec_predict.support.errors import InputError, XsecWarning

from ._state import STATE
from .gploader import set_energy

GLUINO_ID = GLUINO
SQUARK_IDS = sorted((*LIGHT_SQUARKS, *THIRD_SQUARKS))
ALL_GEN3_IDS = [sign * pid for sign in (1, -1) for pid in sorted(THIRD_SQUARKS)]
MEAN_INDEX = list(LIGHT_MASSES)

_ENTRIES: dict[tuple[str, int], dict[tuple[int, ...], str]] = {
    ("MASS", 1): {(pid,): f"m{pid}" for pid in (1000022, 1000023, 1000025, 1000035, 1000024, 1000037)},
    **{
        (block, 2): {key: f"{block.lower()}{key[0]}{key[1]}" for key in product(range(1, size + 1), repeat=2)}
        for block, size in (("NMIX", 4), ("UMIX", 2), ("VMIX", 2))
    },
}
"""For a block and its number of indices, the electroweak parameter of each entry. They are kept as written."""
_INO_MASSES, *_INO_MIXINGS = (tuple(names.values()) for names in _ENTRIES.values())
_NAMES = (*MASSES[1:], GLUINO_MASS, *_INO_MASSES, "mean", *MIXINGS, *chain(*_INO_MIXINGS))
_ENERGY = "energy"


class _NameError(InputError, KeyError):
    """An unknown parameter."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put the message in quotes


class _SpectrumError(InputError, KeyError, pyslha.ParseError):  # type: ignore[misc]
    """An unusable spectrum, under each of the types that xsec 1.0 raised for one."""

    __str__ = _NameError.__str__


class _Parameters(MutableMapping[str, float | None]):
    """The 46 parameters as they are now, with None for those that are unset. Writing to it sets them."""

    def __getitem__(self, name: str) -> float | None:
        if name not in _NAMES:
            raise KeyError(name)
        return STATE.values.get(name)

    def __setitem__(self, name: str, value: float | None) -> None:
        if value is None:
            del self[name]
        else:
            set_parameter(name, value)

    def __delitem__(self, name: str) -> None:
        clear_parameter(_known(name))

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)

    def __repr__(self) -> str:
        return repr(self.copy())

    def clear(self) -> None:
        clear_parameters()

    def copy(self) -> dict[str, float | None]:
        return dict(self)

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> dict[str, float | None]:
        return self.copy()


PARAMS = _Parameters()
PARAM_NAMES = list(_NAMES)


def set_parameter(name: str, value: float) -> None:
    """Set one parameter, or `energy`. `mean` does not follow a single squark's mass."""
    set_parameters({name: value})


def set_parameters(params_in: Mapping[str, float]) -> None:
    """Set several parameters. If a name or a value is wrong, none is set."""
    values = {_known(name): _number(name, value) for name, value in params_in.items()}
    if _ENERGY in values:
        set_energy(values.pop(_ENERGY))
    if values:
        STATE.update(values)


def set_gluino_mass(mass: float) -> None:
    """Set `m1000021`."""
    set_parameter(GLUINO_MASS, mass)


def set_12gen_squark_masses(mass: float) -> None:
    """Set the eight light squark masses, and `mean`."""
    set_parameters(dict.fromkeys((*LIGHT_MASSES, "mean"), mass))


def set_all_squark_masses(mass: float) -> None:
    """Set all twelve squark masses, and `mean`. The mixings stay as they are."""
    set_parameters(dict.fromkeys((*MASSES[1:], "mean"), mass))


def calc_mean_squark_mass() -> None:
    """Set `mean` to the average of the eight light squark masses."""
    if unset := [name for name in LIGHT_MASSES if name not in STATE.values]:
        raise UnsetParameterError(f"mean needs these masses too: {', '.join(unset)}")
    STATE.update({"mean": sum(STATE.values[name] for name in LIGHT_MASSES) / len(LIGHT_MASSES)})


def get_parameter(name: str) -> float | None:
    """A parameter's value, or None if it is not set."""
    return STATE.energy if _known(name) == _ENERGY else STATE.values.get(name)


@overload
def get_parameters(name_list: None = None) -> dict[str, float | None]: ...
@overload
def get_parameters(name_list: Iterable[str]) -> list[float | None]: ...
def get_parameters(name_list: Iterable[str] | None = None) -> dict[str, float | None] | list[float | None]:
    """A list of the named parameters' values, or a copy of all 46 as a dict."""
    if name_list is None:
        return {name: STATE.values.get(name) for name in _NAMES}
    return [get_parameter(name) for name in name_list]


def clear_parameter(name: str) -> None:
    """Unset one parameter."""
    clear_parameters([name])


def clear_parameters(name_list: Iterable[str] = _NAMES) -> None:
    """Unset some parameters, or all. The energy is kept, and an unknown name gets a warning."""
    if name_list is _NAMES:
        STATE.values, STATE.electroweak, STATE.spectrum = {}, {}, None
        return
    for name in name_list:
        try:
            STATE.update({_known(name): None})
        except _NameError as error:
            warnings.warn(str(error), XsecWarning, stacklevel=2)


def import_slha(filepath: PathLike) -> None:
    """Replace all parameters by those of a spectrum file. An absent squark or gluino gets an infinite mass."""
    with open_text(expand_name(filepath)) as file:
        _import(file, file.name)


def import_slha_string(slha_string: str) -> None:
    """The same from the text of a spectrum."""
    _import(io.StringIO(slha_string.lstrip(BOM), newline=None), "the SLHA text")


def _import(lines: Iterable[str], name: str) -> None:
    try:
        blocks = Blocks(lines, name)
        spectrum = announce(spectrum_of(blocks))
    except InputError as error:
        raise _SpectrumError(str(error)) from None
    values = spectrum_values(spectrum)
    for (block, rank), names in _ENTRIES.items():
        values |= {names[key]: value for key, value in blocks.read(block, names, rank=rank)[0].items()}
    STATE.values, STATE.spectrum, STATE.cited_slha = values, spectrum, True
    STATE.electroweak = {name: spectrum[name] for name in ELECTROWEAK_PARAMETERS}


def _known(name: str) -> str:
    if name not in _NAMES and name != _ENERGY:
        (nearest,) = get_close_matches(str(name).lower(), (*_NAMES, _ENERGY), n=1, cutoff=0)
        raise _NameError(f"unknown parameter {name!r}; the nearest name is {nearest!r}")
    return name


def _number(name: str, value: float) -> float:
    try:
        return float(value)
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else InputError
        raise kind(f"{name} must be a number, not {value!r}") from None
