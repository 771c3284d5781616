"""The fenced blocks of the manual, and a shell in which to run them."""

import os
import re
import shutil
import subprocess
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOK = ROOT / "examples" / "tutorial.ipynb"

_BLOCK = re.compile(r"^(?:<!-- ([a-z ]+): ([^\n]+) -->\n)?```(\S*)\n(.*?)^```$", re.M | re.S)


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    marker: str | None
    """`not run` or `scaled down`, from a comment `<!-- MARKER: REASON -->` on the line above."""
    span: tuple[int, int]
    """Where the text is in its page."""

    @property
    def commands(self) -> str:
        """A console block without its output and prompts, or the whole of any other."""
        if self.language != "console":
            return self.text
        return "".join(line[2:] for line in self.text.splitlines(keepends=True) if line.startswith("$ "))


def blocks_of(page: Path) -> Iterator[Block]:
    for match in _BLOCK.finditer(page.read_text()):
        yield Block(match[3], match[4], match[1], match.span(4))


def furnish(folder: Path) -> Path:
    """Give a scratch folder the files of a checkout that the manual's commands name."""
    for name in ("examples", "configs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__*"))
    return folder


def search_path() -> str:
    """PATH with this environment's commands first, as if it were activated."""
    return os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


def shell(script: str, folder: Path) -> str:
    """What a script prints, warnings included. It must succeed."""
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=folder,
        env=os.environ | {"PATH": search_path(), "PYTHONUTF8": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=600,
    )
    if done.returncode:
        raise RuntimeError(f"status {done.returncode} from\n{script}\n{done.stdout}")
    return done.stdout


def transcript(block: Block, folder: Path) -> str:
    """A console block as it reads when its commands are run now."""
    return "".join(f"$ {command}\n{shell(command, folder)}" for command in block.commands.splitlines())
