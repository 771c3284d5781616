"""How every command reports trouble: one line on stderr, an honest exit status and no traceback."""

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from ..support.errors import FileError, XsecError, XsecWarning

INTERRUPTED = 130
BROKEN_PIPE = 141
"""The statuses that a shell gives for SIGINT and SIGPIPE."""


class Command(click.Command):
    """A command that prints a user's error as `error: ...` with status 1, and an XsecWarning as `warning: ...`."""

    def main(self, *args: Any, **more: Any) -> Any:
        _fill_closed_streams()
        return super().main(*args, **more)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _plain_warnings():
                try:
                    return super().invoke(ctx)
                finally:
                    _flush_output()
        except BrokenPipeError:
            ctx.exit(BROKEN_PIPE)
        except KeyboardInterrupt:
            click.echo("\ninterrupted", err=True)
            ctx.exit(INTERRUPTED)
        except (XsecError, OSError, MemoryError) as error:
            report(error)
            ctx.exit(1)


class Group(Command, click.Group):
    """The same for a command with subcommands."""


def describe(error: BaseException) -> str:
    """An error as one line."""
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return " ".join(str(error).splitlines())


def report(error: BaseException) -> None:
    """Print an error on stderr."""
    click.echo(f"error: {describe(error)}", err=True)


def require_stdout() -> None:
    """Refuse to go on if results that are meant for standard output would be lost."""
    if isinstance(sys.stdout, _Closed):
        raise FileError("standard output is closed, so the results have nowhere to go")


class _Closed(io.TextIOWrapper):
    """Stands in for a standard stream that the shell closed, as with `>&-`."""


def _fill_closed_streams() -> None:
    """Python leaves such a stream as None, and would give its descriptor to the next file that is opened."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, _Closed(io.FileIO(descriptor, mode, closefd=False), "utf-8", "backslashreplace"))


def _flush_output() -> None:
    """Meet a full disk or a closed pipe now, and not a second time when Python exits."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


@contextmanager
def _plain_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        show_other = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if issubclass(category, XsecWarning):
                click.echo(f"warning: {message}", err=True)
            else:
                show_other(message, category, *place, **more)

        warnings.simplefilter("always", XsecWarning)
        warnings.showwarning = show
        yield
