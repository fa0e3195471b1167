"""Prints each dependency at the lowest version that pyproject.toml allows, as a list for pip."""

import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).resolve().parent.parent / "pyproject.toml").read_text())["project"]

if __name__ == "__main__":
    for extra in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        print(*(requirement.replace(">=", "==", 1) for requirement in extra), sep="\n")
