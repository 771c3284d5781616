"""The `xsec` command. A subcommand's module is imported only when it is used."""

import gc
import re
import sys
from importlib import import_module
from typing import Any

import click

from ..version import __version__
from .guard import Group

_MODULES = {"summary": "summary", "predict": "predict", "plot": "plot", "models": "info", "cite": "info"}
_CLASSIC_START = re.compile(r"\d[\d.e+]*$|-[giprw]|--(gppath|show-input|slha-input|slha-output|parameters)\b")


class _Main(Group):
    """A group that hands the xsec 1.0 form, which has no subcommand, to a command of its own."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _load(_MODULES[cmd_name], cmd_name) if cmd_name in _MODULES else None

    def make_context(
        self, info_name: str | None, args: list[str], parent: click.Context | None = None, **extra: Any
    ) -> click.Context:
        if args and _CLASSIC_START.match(args[0]):
            return _load("classic", "classic").make_context(info_name, args, parent, **extra)
        return super().make_context(info_name, args, parent, **extra)

    def invoke(self, ctx: click.Context) -> Any:
        return super().invoke(ctx) if ctx.command is self else ctx.command.invoke(ctx)


def _load(module: str, name: str) -> click.Command:
    """What imports create lives to the end, so the garbage collector is spared it. That shortens start-up."""
    if "numpy" not in sys.modules and gc.isenabled():
        gc.disable()
        try:
            import_module(f".{module}", __name__)
            gc.freeze()
        finally:
            gc.enable()
    command: click.Command = getattr(import_module(f".{module}", __name__), name)
    return command


@click.group("xsec", cls=_Main, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="xsec-toolkit", message="%(prog)s %(version)s")
def main() -> None:
    """Cross-sections for pairs of sparticles at the LHC, in the MSSM.

    \b
    xsec summary spectrum.slha
    xsec predict spectrum.slha --order nnll
    xsec predict points.csv --process gg --energy 13600 -o results.csv

    \b
    The form of xsec 1.0 works too; `xsec 13000 --help` describes it:
    xsec 13000 1000021 1000001 -p 1000 500 500
    """
