"""Remake what the manual shows of the product: the output in console blocks, the plots, and the notebook's output."""

import os
import shutil
import tempfile
from importlib.util import find_spec
from pathlib import Path

import nbformat
from blocks import NOTEBOOK, PAGES, ROOT, blocks_of, furnish, search_path, shell, transcript
from nbclient import NotebookClient
from traitlets.config import Config


def refresh_page(page: Path, folder: Path) -> None:
    """A figure is remade if a block of its page writes a file of that name."""
    text = page.read_text()
    for block in reversed(list(blocks_of(page))):
        if block.language == "console":
            start, end = block.span
            text = text[:start] + transcript(block, folder) + text[end:]
        elif block.language == "sh" and block.marker is None and ".png" in block.text:
            shell(block.text, folder)
    page.write_text(text)
    for figure in folder.glob("*.png"):
        if f"images/{figure.name}" in text:
            shutil.copyfile(figure, ROOT / "docs" / "images" / figure.name)


def executed_notebook(folder: Path) -> nbformat.NotebookNode:
    """The notebook with fresh output, from a kernel that starts among the examples of a furnished folder.

    Without SModelS, the cell that needs it keeps its output.
    """
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    metadata = notebook.metadata.copy()
    client = NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True)
    if not find_spec("smodels"):
        client.skip_cells_with_tag = "needs-smodels"
    with tempfile.TemporaryDirectory() as private:  # sockets in a folder, so that the kernel opens no port
        client.config = Config(KernelManager={"transport": "ipc", "ip": f"{private}/kernel"})
        client.execute(cwd=folder / "examples", env=os.environ | {"PATH": search_path(), "IPYTHONDIR": private})
    notebook.metadata = metadata
    return notebook


def main() -> None:
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            refresh_page(page, furnish(Path(folder)))
    with tempfile.TemporaryDirectory() as folder:
        nbformat.write(executed_notebook(furnish(Path(folder))), NOTEBOOK)


if __name__ == "__main__":
    main()
