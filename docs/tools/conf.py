"""Sphinx's settings. The source folder is the repository, so the pages link to each other as they do there."""

import re
import shutil
from dataclasses import is_dataclass
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, NumpyDocstring
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

from xsec_predict import __version__

PARTS = {
    "Start here": ["Overview <self>", "examples/tutorial", "docs/which-number", "docs/glossary", "docs/whats-new"],
    "How to": [
        f"docs/{name}" for name in ("predicting", "scans", "xsection-blocks", "from-xsec-1", "retraining", "cluster")
    ],
    "Physics and method": [
        f"docs/{name}"
        for name in (
            "calculators",
            "resummation",
            "electroweak",
            "electroweak-nlo",
            "method",
            "validation",
            "performance",
        )
    ],
    "Reference": [
        *(f"docs/{name}" for name in ("input-files", "pdf-sets", "file-formats", "api", "python", "commands")),
        "docs/architecture",
        "CONTRIBUTING",
    ],
}
"""The navigation. A page that is not in it fails the build."""

project, release = "xsec-toolkit", __version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "examples/*.ipynb"]
exclude_patterns = [".*", "build"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx_click"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the tests run it, and check the output that it holds
default_role = "literal"
smartquotes = False  # it would turn --order into a dash
autodoc_member_order = "bysource"
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_show_copyright = False
html_show_search_summary = False  # a page that was opened from the disk cannot fetch them


def add_navigation(app: Sphinx, name: str, source: list[str]) -> None:
    if name == root_doc:
        for caption, pages in PARTS.items():
            source[0] += "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""])


def read_sections(app: Sphinx, kind: str, name: str, obj: object, options: object, lines: list[str]) -> None:
    """NumPy's sections, in classes alone: Napoleon would take an attribute's words before a colon for its type."""
    if kind == "class":
        lines[:] = NumpyDocstring(lines, Config()).lines()


def hide_constructor(app: Sphinx, kind: str, name: str, obj: object, *_: object) -> tuple[str, None] | None:
    """Users get the records from functions, and never build them."""
    return ("", None) if kind == "class" and is_dataclass(obj) else None


def write_formula(writer: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    """As MathML, which a browser draws with no script and no download."""
    is_block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if is_block else "inline")
    formula = formula.replace("<mi>ln</mi>", '<mo lspace="0.1em" rspace="0.15em">ln</mo>')
    if unknown := re.search(r"\\[a-zA-Z]+", formula):
        logging.getLogger(__name__).warning("%s is unknown in a formula", unknown[0], location=node)
    writer.body.append(f'<div class="formula">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("source-read", add_navigation)
    app.connect("autodoc-process-docstring", read_sections)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("build-finished", add_index)
