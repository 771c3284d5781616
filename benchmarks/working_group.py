"""Draw the shipped models over the LHC SUSY cross-section working group's 13 TeV tables, and print the ratios.

FOLDER holds their tables in the JSON form of github.com/fuenfundachtzig/xsec, as pp13_NAME_NNLO+NNLL.json for the
names gluino, gluinosquark, squark and stopsbottom.
"""

from pathlib import Path

import click
import numpy as np
from matplotlib.figure import Figure
from resummation import ENERGY, over_working_group

from xsec_predict import Predictor

FIGURE = Path(__file__).parents[1] / "docs" / "images" / "working-group.png"
TITLES = {
    "gluino": "Gluino pair, squarks decoupled",
    "gluinosquark": "Squark-gluino, equal masses",
    "squark": "Ten squark-antisquark pairs, gluino decoupled",
    "stopsbottom": "Stop or sbottom pair, the rest heavy",
}
CURVES = {
    "nnll": ("NNLO$_\\mathrm{approx}$+NNLL, CT18NNLO", "#0072b2", "-"),
    "nll": ("NLO+NLL, CT18NLO", "#009e73", "--"),
    "nlo": ("NLO, CT18NLO", "#d55e00", "-."),
}


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), default=FIGURE, show_default=True)
def main(folder: Path, output: Path) -> None:
    figure = Figure(figsize=(8.4, 6.2), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True).ravel()
    print("table         order   mass in GeV   least    most  within their band")
    for axes, (name, title) in zip(panels, TITLES.items(), strict=True):
        for order, (label, colour, style) in CURVES.items():
            predictor = Predictor.load(ENERGY, order=order, squarks="produced")
            mass, ratio, band = over_working_group(
                folder, name, lambda table, processes, p=predictor: p.predict_table(table, processes).sigma_fb
            )
            axes.plot(mass, ratio, color=colour, linestyle=style, label=label)
            extent = f"{mass[0]:6.0f} to {mass[-1]:4.0f}{ratio.min():8.2f}{ratio.max():8.2f}"
            print(f"{name:14}{order:5}{extent}{np.mean(np.abs(ratio - 1) <= band):19.0%}")
        axes.fill_between(mass, 1 - band, 1 + band, color="0.88", linewidth=0, zorder=0, label="their uncertainty")
        axes.axhline(1, color="0.4", linewidth=0.8, zorder=1)
        axes.set(xlabel="mass [GeV]", ylabel="ours / theirs", xlim=(0, 3100), ylim=(0.3, 1.4))
        axes.set_title(title, fontsize=10)
        axes.label_outer()
    figure.suptitle(
        "Shipped models over the tables of the LHC SUSY cross-section working group, at 13 TeV", fontsize=11
    )
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False, fontsize=9
    )
    figure.savefig(output, dpi=130)


if __name__ == "__main__":
    main()
