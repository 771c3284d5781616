"""Every block of the manual runs, the output that it shows is true, and every command that it names exists."""

import re
import shlex
import shutil
import tomllib
from importlib.metadata import entry_points
from pathlib import Path

import click
import nbformat
import pytest
from blocks import NOTEBOOK, PAGES, ROOT, blocks_of, furnish, shell, transcript
from refresh import executed_notebook

from xsec_pipelines.config import load_config
from xsec_predict import __version__
from xsec_predict.cli import classic

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
NUMBER = re.compile(r"\d+(?:\.(\d+))?(e[+-]?\d+)?")


@pytest.fixture(autouse=True)
def frugal(monkeypatch):
    """The examples are small, so starting workers and compiling would take most of their time."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setenv("XSEC_NUMBA", "0")


def assert_same(shown, found):
    """The same text, but that another machine may round a last digit the other way."""
    assert NUMBER.sub("#", shown) == NUMBER.sub("#", found), "run `make refresh-docs`"
    for old, new in zip(NUMBER.finditer(shown), NUMBER.finditer(found), strict=True):
        last_digit = float(f"1{old[2] or ''}") / 10 ** len(old[1]) if old[1] else 0
        assert abs(float(old[0]) - float(new[0])) <= 1.01 * last_digit, "run `make refresh-docs`"


def check_command(line):
    """Whether a line's subcommand and flags, targets, extras or scripts exist. It may be a part of a command."""
    words = shlex.split(line, comments=True)
    while words and re.match(r"\w+=", words[0]):
        words.pop(0)
    program, *words = words or [""]
    if program in PROJECT["scripts"]:
        command = entry_points(group="console_scripts")[program].load()
        if isinstance(command, click.Group) and words and re.fullmatch("[a-z]+", words[0]):
            command = command.get_command(click.Context(command), words[0])
            assert command, line
        flags = {flag for parameter in command.params for flag in parameter.opts + parameter.secondary_opts}
        if program == "xsec" and words and words[0].isdigit():
            flags = set(re.findall(r"--?[a-z][a-z-]*", classic._parser().format_help()))
        assert {word for word in words if re.match("--?[a-z]", word)} <= flags | {"--help"}, line
    elif program == "make" and words:
        assert re.search(f"^{words[0]}:", (ROOT / "Makefile").read_text(), re.M), line
    elif program == "pip":
        extras = {extra for group in re.findall(r"\[(.*?)]", " ".join(words)) for extra in group.split(",")}
        assert extras <= set(PROJECT["optional-dependencies"]), line
    elif program in ("python", "pytest") and words and words[0].endswith(".py"):
        assert (ROOT / words[0]).exists(), line


@each_page
def test_blocks_run(page, tmp_path):
    """In their order, in one folder. The Python blocks of a page are one script, which comes last."""
    folder, script = furnish(tmp_path), ""
    for block in blocks_of(page):
        assert block.marker in (None, "not run", "scaled down")
        if block.marker == "scaled down":
            for name in ("quickstart", "13tev", "electroweak"):  # a file takes the place of a shipped config
                shutil.copyfile(Path(__file__).with_name("small.toml"), folder / name)
        match block.language:
            case "python" if block.marker == "not run":
                compile(block.text, page.name, "exec")
            case "sh" | "console" if block.marker == "not run":
                shell(f"sh -n -c {shlex.quote(block.commands)}", folder)
            case "python":
                script += block.text
            case "sh":
                shell(block.text, folder)
            case "console":
                assert_same(block.text, transcript(block, folder))
            case "toml":
                header = "" if "format_version" in block.text else "format_version = 1\n"
                (folder / "block.toml").write_text(header + block.text)
                load_config(str(folder / "block.toml"))
            case "csv":
                (folder / "block.csv").write_text(block.text)
                assert ",ok" in shell("xsec predict block.csv --process all --format csv", folder)
            case language:
                assert language in ("text", "{eval-rst}"), "a block needs a language that this test knows"
    if script:
        shell(f"python -c {shlex.quote(script)}", folder)


@each_page
def test_commands_exist(page):
    """In the blocks that do not run, too, and in the text."""
    for block in blocks_of(page):
        if block.language in ("sh", "console"):
            for line in re.split(r"\n|&&", block.commands.replace("\\\n", " ")):
                check_command(line)
    for line in re.findall(r"`((?:xsec|make|pip|python)[ -][^`]*)`", page.read_text()):
        check_command(line)


@each_page
def test_no_block_is_hidden_from_these_tests(page):
    assert page.read_text().count("```") == 2 * len(list(blocks_of(page)))


@pytest.mark.parametrize(
    "line",
    [
        "xsec sumary x",
        "xsec predict x --ordr nll",
        "xsec 13000 --pdf x",
        "make dcos",
        "pip install .[x]",
        "python x.py",
    ],
)
def test_a_wrong_command_is_noticed(line):
    with pytest.raises(AssertionError):
        check_command(line)


@pytest.mark.parametrize("found", ["gg 1.252e-03 fb", "gg 1.250e-04 fb", "sg 1.250e-03 fb"])
def test_stale_output_is_noticed(found):
    assert_same("gg 1.250e-03 fb", "gg 1.251e-03 fb")
    with pytest.raises(AssertionError):
        assert_same("gg 1.250e-03 fb", found)


def test_the_notebook_runs_and_shows_true_output(tmp_path):
    """The output of a cell with the tag `varies` depends on the machine."""
    stored, fresh = nbformat.read(NOTEBOOK, as_version=4), executed_notebook(furnish(tmp_path))
    for pair in zip(stored.cells, fresh.cells, strict=True):
        assert all(output.get("name") != "stderr" for output in pair[1].get("outputs", ())), pair[1].outputs
        if "varies" not in pair[0].metadata.get("tags", ()):
            assert_same(*("".join(output.get("text", "figure") for output in c.get("outputs", ())) for c in pair))


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text().partition("## Documentation")[2]
    assert [page for page in [*PAGES[1:], NOTEBOOK] if f"]({page.relative_to(ROOT)})" not in readme] == []


def test_the_version_is_stated_alike():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert __version__ in (ROOT / "docs" / "whats-new.md").read_text()
