"""Prints each direct dependency at the lowest version that pyproject.toml allows, for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + [item for extra in extras.values() for item in extra]:
    if match := re.match(r"([\w-]+)(?:\[.*\])?>=([\w.]+)[^;]*(;.*)?", requirement):
        print(f"{match[1]}=={match[2]}{match[3] or ''}")
