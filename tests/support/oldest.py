"""Prints pip constraints that pin each dependency to its lower bound."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
    for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
        if lowest := re.match(r"(.+?)>=([\d.]+)(;.*)?", requirement):
            print("{}=={}{}".format(*lowest.groups("")))
