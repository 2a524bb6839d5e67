"""This module holds the tables that ship with the package."""

import json
from functools import cache
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent.with_name("data")

Json = dict[str, Any]
"""This is an object as it is read from JSON, or is about to be written."""


@cache
def load(name: str) -> Json:
    return json.loads((_FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def store(name: str, key: str, entry: object) -> None:
    """Replace one entry of a table keyed by code length. One entry a line keeps diffs small."""
    load.cache_clear()
    table = load(name) | {key: entry}
    lines = [f' "{key}": {json.dumps(table[key])}' for key in sorted(table, key=int)]
    (_FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    load.cache_clear()
