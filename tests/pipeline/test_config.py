"""Reading configs, and the flags that override them."""

from dataclasses import replace

import click
import pytest
from click.testing import CliRunner

from xsec_jobs.runner import Execution
from xsec_pipelines.cli.options import execution_options
from xsec_pipelines.config import Config, load_config, shipped_configs
from xsec_pipelines.sampling.mix import draw, shares
from xsec_pipelines.stages.run import shared_points
from xsec_predict.support.errors import FileError, InputError, XsecWarning

VERSION = "format_version = 1\n"


def load(folder, text, encoding="utf-8"):
    (folder / "c.toml").write_bytes(text.encode(encoding))
    return load_config(folder / "c.toml")


@pytest.mark.parametrize("name", shipped_configs())
def test_shipped_configs_are_valid(name):
    config = load_config(name)
    for settings in (config.sample, config.validate):
        assert sum(shares(settings).values()) == settings.points
    assert Execution(**config.run).retries >= 0


def test_defaults_inheritance_and_relative_paths(tmp_path):
    assert load(tmp_path, VERSION) == Config()
    config = load(
        tmp_path,
        VERSION + 'processes = ["1000001,1000021"]\n[sample]\nseed = 4\nmix = {hybrid = 1}\n'
        "ranges = {light = [100, 900], third = [60, 70]}\n[validate]\nranges.third = [62, 68]\n"
        '[compute]\npdf = "sets/A"\nalphas_sets = ["B", "C"]\ntables = "t.h5"',
    )
    assert config.processes == ((1000001, 1000021),)
    assert (config.validate.seed, config.validate.mix) == (5, {"hybrid": 1})
    assert config.validate.ranges == {"light": (100, 900), "third": (62, 68)}
    compute = config.compute
    assert (compute.pdf, compute.alphas_sets, compute.tables) == (f"{tmp_path}/sets/A", ("B", "C"), tmp_path / "t.h5")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_files_are_read(tmp_path, encoding):
    text = "# é\r\nformat_version = 1\r\n[compute]\r\nenergy = 14000\r\n"
    assert load(tmp_path, text, encoding).compute.energy == 14000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VERSION + "[compute]\nenrgy = 1", r"unknown key 'enrgy' in \[compute\]: the nearest is 'energy'"),
        (VERSION + "[smaple]", "the nearest is 'sample'"),
        (VERSION + "[fit]\ngeneration = 3", r"in \[fit\]: the nearest is 'generations'"),
        (VERSION + "[run.jobqueue]\nwaltime = '1'", "the nearest is 'walltime'"),
        (VERSION + "[sample]\npoints = 5.000", "sample.points: 5.0 is not of type 'integer'"),
        (VERSION + "[fit]\ngenerations = 2.0", "fit.generations: 2.0 is not of type 'integer'"),
        (VERSION + "[compute]\nenergy = nan", "compute.energy must be a finite number"),
        (VERSION + "[compute]\nenergy = 13,000", "not valid TOML.*line 3"),
        (VERSION + "[validate]\nseed = 0", "validate on the training points"),
        (VERSION + "processes = ['gq']", "unknown process 'gq'"),
        (VERSION + "[compute]\norder = 'nll'\nsquarks = 'mean'", "needs the `produced` scheme"),
        ("format_version = 2\nnew = 1", "upgrade"),
        ("[sample]", "format_version = 1"),
    ],
)
def test_a_wrong_config_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"c.toml.*{message}"):
        load(tmp_path, text)


def test_a_name_that_ends_in_toml_never_hides_which_config_is_used(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shipped = load_config("quickstart")
    with pytest.warns(XsecWarning, match=r"no file quickstart.toml here, so the shipped config quickstart is used: /"):
        assert load_config("quickstart.toml") == shipped
    (tmp_path / "quickstart.toml").write_text(VERSION)
    assert load_config("quickstart.toml") == Config()
    assert f"{tmp_path / 'quickstart.toml'} is used" in capsys.readouterr().err
    with pytest.raises(FileError, match="no config file"):
        load_config("elsewhere/13tev.toml")


def test_the_papers_config_validates_on_no_training_point():
    config = load_config("paper")
    training = draw(config.sample)
    assert shared_points(training, draw(config.validate)) == 0
    assert shared_points(training, draw(replace(config.validate, mix=config.sample.mix))) == 2000


def test_an_unknown_name_lists_the_shipped_ones():
    with pytest.raises(FileError, match="quickstart"):
        load_config("quikstart")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ([], ("slurm", 64, None)),
        (["--workers", "3", "--shard", "2/5"], ("slurm", 3, (2, 5))),
        (["--backend", "joblib"], ("joblib", None, None)),
        (["--scheduler", "tcp://127.0.0.1:1"], ("dask", 64, None)),
        (["--shard", "0/5"], "runs from 1 to N"),
        (["--backend", "joblib", "--scheduler", "tcp://127.0.0.1:1"], "goes with the dask back end"),
    ],
)
def test_flags_override_the_run_table(flags, expected):
    seen = []

    @click.command()
    @click.option("--config")
    @execution_options
    def command(config, execution):
        seen.append((execution.backend, execution.workers, execution.shard))

    result = CliRunner().invoke(command, ["--config", "slurm", *flags])
    assert expected in str(result.exception) if isinstance(expected, str) else seen == [expected]
