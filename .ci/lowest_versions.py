"""Print a pin for the lowest version of everything that users install, one on each line."""

import tomllib
from pathlib import Path

USERS_EXTRAS = ("cluster", "parquet")

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
requirements = project["dependencies"]
for extra in USERS_EXTRAS:
    requirements += project["optional-dependencies"][extra]
for requirement in requirements:
    if ";" in requirement:  # a further bound for one platform
        continue
    name, bounds = requirement.split(">=")  # fails, as it should, if there is no lower bound
    lowest = bounds.split(",")[0]
    print(f"{name}=={lowest}")
