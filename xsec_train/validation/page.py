"""A validation summary as one HTML page that needs no other file."""

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from matplotlib.figure import Figure

from xsec_predict.families import FAMILIES
from xsec_predict.physics.options import ORDER_NAMES

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 72rem; margin: 2rem auto;
       padding: 0 1rem }
.table { overflow-x: auto } table { border-collapse: collapse; margin: .5rem 0; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; border-bottom: 1px solid #ddd; text-align: right; vertical-align: top }
th:first-child, td:first-child, .last td:last-child, .last th:last-child { text-align: left }
img { max-width: 100% } .note { background: #fff3cd; padding: .5rem 1rem }
"""
_COLUMNS = {
    "results": ("results", "{:,}"),
    "median": ("median error", "{:.3%}"),
    "p99": ("99% under", "{:.2%}"),
    "max": ("worst", "{:.2%}"),
    "z_rms": ("rms z", "{:.2f}"),
    "within_two": ("|z| ≤ 2", "{:.1%}"),
    "median_regression": ("median regression error", "{:.2%}"),
}
_SUBSETS = {"decoupled": "with a spectator above the range", "near_threshold": "near a threshold (not in the others)"}


def render(summary: Mapping[str, Any], figures: Mapping[str, Figure], notes: Sequence[str]) -> str:
    """The page. All text that came from a file is escaped."""
    models, data, families = summary["models"], summary["data"], summary["families"]
    title = escape(f"Validation of {ORDER_NAMES[summary['order']]} at {models['energy']:g} GeV with {models['pdf']}")
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>',
        f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style><h1>{title}</h1>',
        *(f'<p class="note">{escape(note)}</p>' for note in notes),
        f"<p>The models against {data['points']:,} points from the {escape(data['calculator'])} calculator, "
        f"in the {escape(summary['squarks'])} scheme for squarks. "
        "The relative error is (true - predicted) / true. The standardised residual z is the same difference over the "
        "regression error. That includes the calculator's own error, so z is narrow where both use one calculator.</p>",
        _statistics("family", {f"{name}: {FAMILIES[name].title}": found["all"] for name, found in families.items()}),
        *(f"<h2>{escape(caption)}</h2>{_image(figure, caption)}" for caption, figure in figures.items()),
    ]
    for name, found in families.items():
        subsets = {_SUBSETS[label]: values for label, values in found["subsets"].items()}
        parts += [f"<h2>{name}: {FAMILIES[name].title}</h2>", _statistics("points", found["priors"] | subsets)]
        if found["errors"]:
            errors = found["errors"] | (
                {"pdf, of the family's total": total} if (total := found["total_pdf_error"]) else {}
            )
            rows = (
                [label, *(f"{values[key]:.2%}" for key in ("median", "p99", "max"))] for label, values in errors.items()
            )
            parts += [
                "<h3>The other errors</h3><p>A shift's miss is a share of the cross-section, and the PDF error's a "
                "share of itself.</p>",
                _table(["variant", "median miss", "99% under", "worst"], rows),
            ]
        header = ["point", "process", "fb", "error", "z", "inputs"]
        parts += ["<h3>The worst points</h3>", _table(header, map(_worst, found["worst"]), "last")]
    return "\n".join([*parts, f"<p>xsec-toolkit {escape(summary['code_version'])}</p></html>\n"])


def _statistics(label: str, rows: Mapping[str, Mapping[str, float]]) -> str:
    cells = ([name, *(style.format(row[key]) for key, (_, style) in _COLUMNS.items())] for name, row in rows.items())
    return _table([label, *(heading for heading, _ in _COLUMNS.values())], cells)


def _worst(entry: Mapping[str, Any]) -> list[str]:
    given = ", ".join(f"{name}={'absent' if v is None else format(v, '.4g')}" for name, v in entry["inputs"].items())
    numbers = f"{entry['nlo_fb']:.4g}", f"{entry['relative_error']:+.2%}", f"{entry['z']:+.1f}"
    return [entry["point"], entry["process"], *numbers, given]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], style: str = "") -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "\n".join(line("td", row) for row in rows)
    return f'<div class="table {style}"><table>{line("th", header)}\n{body}</table></div>'


def _image(figure: Figure, caption: str) -> str:
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=100, metadata={"Software": None})
    return f'<img alt="{escape(caption)}" src="data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}">'
