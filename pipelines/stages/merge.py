"""The `merge` command: joining the shards of any stage."""

from collections.abc import Sequence
from pathlib import Path

from xsec_jobs.plan import Assembler
from xsec_jobs.runner import Execution, merge_shards
from xsec_predict.support.errors import FormatError

from ..calculators.tables import tabulate
from . import compute
from .datasets import report_gaps
from .models import assembler_into


def merge_stage(shards: Sequence[Path], output: Path, execution: Execution) -> None:
    """Write what the shards' command would have written without `--shard`."""
    assemblers = {"compute": compute.assemble, "tabulate": tabulate.assemble, "fit": assembler_into(output)}

    def assembler_of(kind: str) -> Assembler:
        if kind not in assemblers:
            raise FormatError(f"these shards are of an unknown stage, {kind!r}")
        return assemblers[kind]

    if merge_shards(shards, assembler_of, output, execution, folder_kinds=["fit"]) == "compute":
        report_gaps(output, execution)
