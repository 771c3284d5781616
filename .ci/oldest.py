"""Print pip constraints that hold each library at its lower bound in pyproject.toml."""

import re
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in sorted({*project["dependencies"], *chain(*project["optional-dependencies"].values())}):
    if bound := re.match(r"([\w.-]+)>=([\d.]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")

# The tests make warnings fatal, and later versions of these warn of how the old matplotlib and scikit-learn call them.
print("pillow<11.3", "pyparsing<3.3", "pytest<9", sep="\n")
