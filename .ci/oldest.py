"""Prints the lower bounds in pyproject.toml as exact requirements: `python .ci/oldest.py [EXTRA...]`."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [requirement for extra in sys.argv[1:] for requirement in project["optional-dependencies"][extra]]
for requirement in dict.fromkeys([*project["dependencies"], *extras]):
    if not (bound := re.fullmatch(r"([\w.\[\]-]+) *>= *([\w.]+)(,[^;]*)?(;.*)?", requirement)):
        sys.exit(f"`{requirement}` in pyproject.toml has no lower bound. Write it as name>=version.")
    print(f"{bound[1]}=={bound[2]}{bound[4] or ''}")
