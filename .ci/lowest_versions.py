"""Print pip constraints that hold each dependency to the lowest version in pyproject.toml."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
lowest = {}
for requirement in project["project"]["dependencies"]:
    versions, _, marker = requirement.partition(";")
    package = re.split(r"[^\w.-]", versions)[0]
    if floor := re.search(r">=\s*([\w.]+)", versions):
        lowest[package] = floor[1]
        print(f"{package}=={floor[1]}" + (f";{marker}" if marker else ""))
    elif package not in lowest:
        sys.exit(f"pyproject.toml gives no lowest version of {package}. Add one with >=.")
