"""Options that several commands share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from xsec_jobs.execution import FLAGS, execution_flags, execution_from
from xsec_jobs.extras import require
from xsec_predict.physics.options import ORDERS, SCHEMES

from ..config import Config, load_config

process_option = click.option(
    "--process", "processes", multiple=True, metavar="P", help="A family, a group or two PDG codes.  [default: strong]"
)
order_option = click.option(
    "--order", type=click.Choice(ORDERS), help="The highest order: NLO, NLO+NLL or NNLO_approx+NNLL.  [default: nlo]"
)
squarks_option = click.option(
    "--squarks",
    type=click.Choice(SCHEMES),
    help="The squark mass that sets K and the scale.  [default: mean at NLO, else produced]",
)


def execution_options(command: Callable[..., None], *, shard: bool = True) -> Callable[..., None]:
    """Give a click command the flags of the back ends, which it receives as one argument, `execution`.

    The command's parameter `config`, a path or a shipped name, arrives as a `Config`, whose `[run]` table gives the
    defaults.
    """
    names = [name for name in FLAGS if shard or name != "shard"]

    @wraps(command)
    def with_execution(config: str | None, **arguments: Any) -> None:
        require("train")
        flags = {name: value for name in names if (value := arguments.pop(name)) is not None}
        loaded = Config() if config is None else load_config(config)
        command(config=loaded, execution=execution_from(loaded.run, flags), **arguments)

    return execution_flags(with_execution, names)
