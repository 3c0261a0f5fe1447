"""Prints the lower bounds of pyproject.toml as exact constraints for pip."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for dependency in project["dependencies"]:
    requirement = dependency.partition(";")[0].partition(",")[0]
    if ">=" not in requirement:
        sys.exit(f"{dependency} has no lower bound in pyproject.toml")
    print(requirement.replace(">=", "=="))
