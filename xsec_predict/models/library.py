"""Finding the models of an energy, or in a folder."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from ..families import FAMILIES
from ..physics.options import ORDERS
from ..physics.processes import Process, family, process_name
from ..support.errors import FileError, FormatError, InputError, UnknownProcessError, XsecWarning
from .model import Model
from .model_file import file_name, read_model

__all__ = ["Library", "installed_orders", "read_model", "read_models", "shipped_directory", "shipped_energies"]

DEFAULT_ENERGY = 13000
SHIPPED = Path(__file__).parent / "shipped"


def shipped_energies() -> list[int]:
    """The energies in GeV that the package has models for."""
    return sorted(int(folder.name) for folder in SHIPPED.glob("[0-9]*") if folder.is_dir())


def shipped_directory(energy: float) -> Path:
    """The folder of the package's models for an energy in GeV."""
    if not isinstance(energy, Real):
        raise InputError(f"the energy must be a number in GeV, not {energy!r}")
    energies = shipped_energies()
    for shipped in energies:
        if abs(energy - shipped) < 1e-6:
            return SHIPPED / str(shipped)
    known = f"there are no models for {energy:g} GeV, only for {', '.join(map(str, energies))}"
    if not energy >= 1000:
        raise InputError(f"{known}. The energy is in GeV")
    raise InputError(
        f"{known}. Train them with `xsec-pipeline run 13tev --energy {energy:g} -o DIR`, and use DIR/models"
    )


def folder_for(energy: float | None, directory: str | os.PathLike[str] | None) -> Path:
    """The folder that was named, or else the shipped one of an energy."""
    if directory is None:
        return shipped_directory(DEFAULT_ENERGY if energy is None else energy)
    return Path(directory).expanduser()


def installed_orders(energy: float | None = None, directory: str | os.PathLike[str] | None = None) -> list[str]:
    """From the lowest, the orders at which a folder has a model."""
    folder = folder_for(energy, directory)
    present = {order for name in _families_in(folder) for order in _orders_in(folder, name)}
    return [order for order in ORDERS if order in present]


@dataclass(frozen=True, eq=False)
class Library:
    """The models of one folder at one order. A family that lacks the order gives its highest."""

    folder: Path
    orders: dict[str, str]
    """For each family that the folder has."""
    _read: dict[tuple[str, str], Model] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path, energy: float | None, order: str = "nlo") -> "Library":
        """A user's models are read and checked at once. The shipped ones are read when they are first asked for."""
        wanted = ORDERS[: ORDERS.index(order) + 1]
        found = {name: [one for one in _orders_in(folder, name) if one in wanted][-1] for name in _families_in(folder)}
        if order not in found.values():
            raise InputError(
                f"{folder} has no models of the order {order}, only of {', '.join(installed_orders(None, folder))}: "
                f"train them with `xsec-pipeline run CONFIG --order {order}`"
            )
        for name, own in found.items():
            if own != order and order in FAMILIES[name].orders:
                message = f"{folder} has no model of {name} at the order {order}, so its results are at {own}"
                warnings.warn(message, XsecWarning, stacklevel=3)
        library = cls(folder, found)
        if not library.is_shipped:
            for own in dict.fromkeys(found.values()):
                _check_together(folder, [library.model(name) for name in found if found[name] == own], None)
            _check_together(folder, [library.model(name, "nlo") for name in found], library.first.provenance.energy)
        if energy is not None:
            _check_together(folder, [library.first], energy)
        return library

    @property
    def is_shipped(self) -> bool:
        return self.folder.parent == SHIPPED

    @property
    def first(self) -> Model:
        return self.model(next(iter(self.orders)))

    def model(self, name: str, order: str | None = None) -> Model:
        """A family's model at the library's order, or at another."""
        key = name, order or self.orders[name]
        if key not in self._read:
            model = read_model(path := self.folder / file_name(*key))
            if (model.family, model.order) != key:
                raise FormatError(
                    f"{path} holds the model of {model.family} at {model.order}, not of {name} at {key[1]}"
                )
            self._read.setdefault(key, model)
        return self._read[key]

    @cached_property
    def available(self) -> dict[Process, None]:
        """Every process that the models give, as an ordered set."""
        lists = (FAMILIES[name].processes if self.is_shipped else self.model(name).processes for name in self.orders)
        return dict.fromkeys(process for processes in lists for process in processes)

    def require(self, process: Process) -> None:
        """The one check that there is a model for a process."""
        if process not in self.available:
            raise UnknownProcessError(
                f"{self.folder} has no model for {process_name(process)} {process}: train it with `xsec-train fit`"
            )

    def model_for(self, process: Process) -> Model:
        self.require(process)
        return self.model(family(process))

    def __reduce__(self) -> tuple[Any, ...]:
        """The shipped models are found anew wherever they are unpickled. A user's travel whole."""
        if self.is_shipped:
            return _shipped, (self.folder.name, self.orders)
        return Library, (self.folder, self.orders, self._read)

    def at_nlo(self) -> "Library":
        return Library(self.folder, dict.fromkeys(self.orders, "nlo"), self._read)


def read_models(folder: Path, energy: float | None, order: str = "nlo") -> tuple[Model, ...]:
    """The models in a folder, which must agree with each other and with `energy` if that is given."""
    library = Library.open(folder, energy, order)
    return tuple(map(library.model, library.orders))


def _shipped(name: str, orders: dict[str, str]) -> Library:
    return Library(SHIPPED / name, orders)


def _orders_in(folder: Path, name: str) -> list[str]:
    return [order for order in ORDERS if order in FAMILIES[name].orders and (folder / file_name(name, order)).exists()]


def _families_in(folder: Path) -> list[str]:
    """Those with an NLO model, which the higher orders need too."""
    if names := [name for name in FAMILIES if (folder / file_name(name, "nlo")).exists()]:
        return names
    if not folder.is_dir():
        raise FileError(f"cannot read models from {folder}: there is no such folder")
    hint = f"; did you mean {folder / 'models'}?" if (folder / "models").is_dir() else ""
    raise FileError(f"{folder} holds no models ({', '.join(file_name(name, 'nlo') for name in FAMILIES)}){hint}")


def _check_together(folder: Path, models: Iterable[Model], energy: float | None) -> None:
    first, *others = models
    for model in others:
        for key, value in asdict(model.provenance).items():
            if value != (own := getattr(first.provenance, key)) and key not in ("code_version", "calculator"):
                raise FormatError(
                    f"the models in {folder} do not belong together: {key} is {own} for {first.family} "
                    f"and {value} for {model.family}"
                )
    if energy is not None and not (isinstance(energy, Real) and abs(energy - first.provenance.energy) < 1e-6):
        raise InputError(f"the models in {folder} are for {first.provenance.energy:g} GeV, not {energy}")
