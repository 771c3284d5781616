"""Finding the models of an energy, or in a folder."""

from dataclasses import asdict
from numbers import Real
from pathlib import Path

from ..physics.processes import FAMILIES
from ..support.errors import FileError, FormatError, InputError
from .model import Model
from .model_file import read_model

DEFAULT_ENERGY = 13000
_SHIPPED = Path(__file__).parent / "shipped"


def shipped_energies() -> list[int]:
    """The energies in GeV that the package has models for."""
    return sorted(int(folder.name) for folder in _SHIPPED.glob("[0-9]*") if folder.is_dir())


def shipped_directory(energy: float) -> Path:
    """The folder of the package's models for an energy in GeV."""
    if not isinstance(energy, Real):
        raise InputError(f"the energy must be a number in GeV, not {energy!r}")
    energies = shipped_energies()
    for shipped in energies:
        if abs(energy - shipped) < 1e-6:
            return _SHIPPED / str(shipped)
    known = f"there are no models for {energy:g} GeV, only for {', '.join(map(str, energies))}"
    if not energy >= 1000:
        raise InputError(f"{known}. The energy is in GeV")
    raise InputError(
        f"{known}. Train them with `xsec-pipeline run 13tev --energy {energy:g} -o DIR`, and use DIR/models"
    )


def read_models(folder: Path, energy: float | None) -> tuple[Model, ...]:
    """The models in a folder, which must agree with each other and with `energy` if that is given."""
    paths = {name: path for name in FAMILIES if (path := folder / f"{name}.h5").exists()}
    if not paths:
        if not folder.is_dir():
            raise FileError(f"cannot read models from {folder}: there is no such folder")
        hint = f"; did you mean {folder / 'models'}?" if (folder / "models").is_dir() else ""
        raise FileError(f"{folder} holds no models ({', '.join(f'{name}.h5' for name in FAMILIES)}){hint}")
    models = tuple(map(read_model, paths.values()))
    first = asdict(models[0].provenance)
    for (name, path), model in zip(paths.items(), models, strict=True):
        if model.family != name:
            raise FormatError(f"{path} holds the model of {model.family}, not of {name}")
        for key, value in asdict(model.provenance).items():
            if value != first[key] and key not in ("code_version", "calculator"):
                raise FormatError(
                    f"the models in {folder} do not belong together: {key} is {first[key]} for {models[0].family} "
                    f"and {value} for {name}"
                )
    if energy is not None and not (isinstance(energy, Real) and abs(energy - first["energy"]) < 1e-6):
        raise InputError(f"the models in {folder} are for {first['energy']:g} GeV, not {energy}")
    return models
