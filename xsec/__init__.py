"""The functions of xsec 1.0, on the models of xsec-toolkit.

They share one global state, so they suit neither threads nor batches; `xsec_predict.Predictor` suits both.
"""

from xsec_predict.version import __version__

from .evaluation import eval_xsection, write_slha
from .features import get_features, get_features_dict, get_unique_features, list_all_xsec_processes
from .gploader import finalise, get_energy, get_processes, init, load_processes, set_energy, unload_processes
from .parameters import (
    clear_parameter,
    clear_parameters,
    get_parameter,
    get_parameters,
    import_slha,
    import_slha_string,
    set_12gen_squark_masses,
    set_all_squark_masses,
    set_gluino_mass,
    set_parameter,
    set_parameters,
)

__all__ = [
    "__version__",
    "clear_parameter",
    "clear_parameters",
    "eval_xsection",
    "finalise",
    "get_energy",
    "get_features",
    "get_features_dict",
    "get_parameter",
    "get_parameters",
    "get_processes",
    "get_unique_features",
    "import_slha",
    "import_slha_string",
    "init",
    "list_all_xsec_processes",
    "load_processes",
    "set_12gen_squark_masses",
    "set_all_squark_masses",
    "set_energy",
    "set_gluino_mass",
    "set_parameter",
    "set_parameters",
    "unload_processes",
    "write_slha",
]
