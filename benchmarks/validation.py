"""The tables and figures of the validation page, from the reports that `make models` leaves in WORK."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from xsec_predict import Predictor
from xsec_predict.families import FAMILIES
from xsec_predict.models.library import DEFAULT_ENERGY
from xsec_predict.physics.options import ORDERS
from xsec_train.dataset import DataSet
from xsec_train.validation import figures
from xsec_train.validation.comparison import Comparison

Report = dict[str, Any]
STRONG = [name for name, family in FAMILIES.items() if family.group == "strong"]


def reports(work: Path, order: str) -> list[Report]:
    """One for each energy and scheme."""
    paths = sorted(work.glob(f"*/{order}/validation-*/summary.json"))
    if not paths:
        raise click.ClickException(f"{work} has no reports of the order {order}: run `make models`")
    return [json.loads(path.read_text()) for path in paths]


def table(headings: str, rows: Iterable[Iterable[str]]) -> str:
    return "\n".join(
        [f"| {headings} |", "|---" * (headings.count("|") + 1) + "|", *(f"| {' | '.join(r)} |" for r in rows)]
    )


def worst(found: Iterable[dict[str, float]], key: str, digits: int = 2) -> str:
    return f"{max(one[key] for one in found):.{digits}%}"


def values(work: Path) -> Iterator[list[str]]:
    for order in ORDERS:
        for name in STRONG:
            found = [report["families"][name]["all"] for report in reports(work, order)]
            errors = worst(found, "median", 3), worst(found, "p99"), worst(found, "max", 1)
            covered = f"{min(one['within_two'] for one in found):.1%}"
            yield [order.upper(), f"`{name}`", *errors, covered, worst(found, "median_regression")]


def other_errors(work: Path) -> Iterator[list[str]]:
    every = [report for order in ORDERS for report in reports(work, order)]
    for name in STRONG:
        cells = []
        for kind in ("scale", "alphas", "pdf"):
            found = [
                misses
                for report in every
                for key, misses in report["families"][name]["errors"].items()
                if key.startswith(kind)
            ]
            cells.append(f"{worst(found, 'median')}, {worst(found, 'p99')}")
        yield [f"`{name}`", *cells, worst([report["families"][name]["total_pdf_error"] for report in every], "p95", 1)]
    yield ["`strong`", "", "", "", worst([report["total_pdf_error"] for report in every], "p95", 1)]


def draw(work: Path, folder: Path) -> None:
    """The plots of the shipped NLO models at the default energy."""
    comparison = Comparison.of(Predictor.load(), DataSet(work / str(DEFAULT_ENERGY) / "nlo" / "mean.h5"))
    for name, plot in {"errors": figures.distributions, "slices": figures.slices, "maps": figures.maps}.items():
        plot(comparison).savefig(folder / f"{name}.png", dpi=80)


@click.command(help=__doc__)
@click.argument("work", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--figures", "folder", type=click.Path(exists=True, file_okay=False, path_type=Path), help="Draw here.")
def main(work: Path, folder: Path | None) -> None:
    headings = "Order | Family | Median error | 99% under | Worst | Within two regression errors | Regression error"
    print(table(headings, values(work)), end="\n\n")
    print(table("Family | Scale shifts | alpha_s shifts | PDF error | PDF error of the total", other_errors(work)))
    if folder:
        draw(work, folder)


if __name__ == "__main__":
    main()
