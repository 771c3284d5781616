"""What every later release must keep. Only ever add to these lists."""

import inspect
from importlib.metadata import entry_points

import click
import pytest

import xsec
import xsec.gambit
import xsec_predict
from xsec_predict import Predictor, Result
from xsec_train.dataset import DataSet
from xsec_train.estimator import DistributedGP

MEMBERS = {
    xsec_predict: "Predictor Result Spectrum Total XsecError XsecWarning __version__ read_spectrum write_slha",
    xsec: """init set_energy get_energy finalise load_processes unload_processes get_processes list_all_xsec_processes
        set_parameter set_parameters set_gluino_mass set_12gen_squark_masses set_all_squark_masses import_slha
        import_slha_string get_parameter get_parameters clear_parameter clear_parameters get_features
        get_unique_features get_features_dict eval_xsection write_slha""",
    xsec.gambit: "get_xsection import_slha_string set_parameters",
    Predictor.load(): """load predict processes energy directory provenance domain accuracy order squarks available
        provenance_of""",
    Predictor.load().domain: "light third decoupled limits explain heaviest_pair",
    Predictor.load().provenance: """energy calculator pdf pdf_id pdf_error_type pdf_confidence pdf_members
        alphas_method code_version""",
    Predictor.load().predict({"mean": 1}): """processes nlo_fb status regression scale pdf alphas scale_shifts
        alphas_shifts totals sigma_fb orders total squarks""",
    Predictor.load().predict({"mean": 1}).total(): "processes sigma_fb status regression scale pdf alphas combined",
}
ARGUMENTS = {
    Predictor.load: "energy directory threads order squarks",
    Predictor.predict: "self parameters processes errors",
    Result.total: "self selection",
    Result.totals: "self skip_missing",
    xsec_predict.read_spectrum: "path",
    xsec_predict.write_slha: "path result provenance variations",
    DataSet: "path",
    DistributedGP: "n_experts length_bounds max_snr max_condition population generations n_jobs random_state",
    DistributedGP.predict: "self X return_std",
}
RUNNING = "--backend --workers --scheduler --retries --chunks --overwrite --quiet"
FLAGS = {
    "xsec": "--version",
    "xsec predict": "--energy --process --models --format -o --output --write-slha --variations --threads",
    "xsec plot": "--vary --set --energy --process --models -o --output",
    "xsec models": "--energy --models",
    "xsec cite": "--energy --process --models",
    "xsec-download-gprocs": "-g --gp_dir -t --process_type",
    "xsec-test": "-g --gp_dir",
    "xsec-train fit": f"--order --config --process -o --output --shard {RUNNING}",
    "xsec-train validate": "--order -o --output",
    "xsec-pipeline sample": "--prior --points --seed --light --third --config -o --output --overwrite",
    "xsec-pipeline compute": f"""--energy --pdf --alphas-sets --calculator --tables --prospino --timeout --process
        --variant --order --squarks --config -o --output --shard {RUNNING}""",
    "xsec-pipeline tabulate": f"--prospino --family --quality --timeout --config -o --output --shard {RUNNING}",
    "xsec-pipeline run": f"--order --squarks --energy --pdf --prospino --dry-run -o --output {RUNNING}",
    "xsec-pipeline merge": "-o --output --overwrite",
    "xsec-pipeline status": "",
}


@pytest.mark.parametrize("owner", MEMBERS, ids=lambda owner: getattr(owner, "__name__", type(owner).__name__))
def test_members(owner):
    assert [name for name in MEMBERS[owner].split() if not hasattr(owner, name)] == []


@pytest.mark.parametrize("function", ARGUMENTS, ids=lambda function: function.__qualname__)
def test_arguments_keep_their_order_and_new_ones_are_optional(function):
    pinned, parameters = ARGUMENTS[function].split(), list(inspect.signature(function).parameters.values())
    assert [parameter.name for parameter in parameters[: len(pinned)]] == pinned
    assert all(parameter.default is not parameter.empty for parameter in parameters[len(pinned) :])


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    script, *path = command.split()
    found = entry_points(group="console_scripts")[script].load()
    for name in path:
        found = found.get_command(click.Context(found), name)
    assert set(FLAGS[command].split()) <= {flag for parameter in found.params for flag in parameter.opts}
