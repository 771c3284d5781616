"""`xsec ENERGY PID1 PID2`, the form of xsec 1.0."""

import argparse
import shlex
from collections.abc import Sequence

import click

from ..classic import conventions
from ..files.spectrum import read_spectrum
from ..files.xsection import write_slha
from ..physics.citations import bibtex
from ..physics.parameters import MIXINGS, as_table
from ..physics.processes import Process, process_name
from .guard import Command


def _parser() -> argparse.ArgumentParser:
    """argparse, unlike click, takes negative numbers as arguments and any number of values for an option."""
    parser = argparse.ArgumentParser(
        prog="xsec",
        description="One cross-section, in the form of xsec 1.0. It also writes xsec.bib in the working folder.",
        epilog="example: xsec 13000 1000021 1000001 -p 1000 500 500",
    )
    parser.add_argument("energy", type=int, help="the collider energy in GeV")
    parser.add_argument("pid1", type=int, help="the PDG code of one sparticle")
    parser.add_argument("pid2", type=int, help="the PDG code of the other")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("-i", "--show-input", action="store_true", help="list the parameters that -p takes")
    source.add_argument("-r", "--slha-input", metavar="FILE", help="read the parameters from a spectrum")
    source.add_argument("-p", "--parameters", metavar="V", type=float, nargs="+", help="their values; masses in GeV")
    parser.add_argument(
        "-g", "--gppath", metavar="PATH", default=conventions.DEFAULT_FOLDER, help="a folder of models; none is needed"
    )
    parser.add_argument("-w", "--slha-output", metavar="FILE", help="put an XSECTION block, with variations, in FILE")
    return parser


class _Unparsed(Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.params["words"] = args
        return []


@click.command(cls=_Unparsed)
def classic(words: Sequence[str]) -> None:
    """Evaluate one process, print the full report and write xsec.bib."""
    parser = _parser()
    args = parser.parse_args(words)
    process = conventions.strong_process(args.pid1, args.pid2)
    names = conventions.features(process)
    if args.show_input:
        click.echo(_input_help(args, process))
        return
    if args.parameters and len(args.parameters) != len(names):
        parser.error(
            f"{process_name(process)} takes {len(names)} values, not {len(args.parameters)}: {' '.join(names)}"
        )
    predictor = conventions.load_models(conventions.find_folder(args.gppath), args.energy)
    conventions.require_models(predictor, [process])
    if args.parameters:
        values = dict(zip(names, args.parameters, strict=True))
        as_table(values)  # a wrong mean is reported here, with no advice meant for scripts
    else:
        spectrum = read_spectrum(conventions.expand_name(args.slha_input))
        spectrum.warn_for(args.energy, [process])
        values = conventions.spectrum_values(spectrum)
    result = conventions.evaluate(predictor, values, [process])
    click.echo(conventions.BANNER)
    click.echo(conventions.full_report([process], conventions.nine_rows(result), values))
    if args.slha_output is not None:
        write_slha(conventions.expand_name(args.slha_output), result, predictor.provenance, variations=True)
    click.echo(conventions.save_references(bibtex([process], [predictor.provenance.pdf], slha=not args.parameters)))


def _input_help(args: argparse.Namespace, process: Process) -> str:
    names = conventions.features(process)
    start = f"xsec {args.energy} {args.pid1} {args.pid2}"
    folder = "" if args.gppath == conventions.DEFAULT_FOLDER else f" --gppath {shlex.quote(args.gppath)}"
    values = " ".join("0.1" if name in MIXINGS else "1000.0" if name == names[0] else "800.0" for name in names)
    sections = {
        "Selected process": f"energy={args.energy}, pid1={args.pid1}, pid2={args.pid2}",
        "Parameters": " ".join(names),
        "Example usage, parameter input": f"{start} --parameters {values}{folder}",
        "Example usage, SLHA file input": f"{start} --slha-input PATH-TO-SLHA-FILE{folder}",
    }
    return "\n".join(f"{title}:\n  {text}\n" for title, text in sections.items())
