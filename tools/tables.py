"""Writes the tables that ship with the package."""

import json

from quadres.golden.support.shipped import FOLDER


def store(name: str, key: str, entry: object) -> None:
    """Replace one entry of a table keyed by code length. One entry per line keeps diffs small."""
    path = FOLDER / f"{name}.json"
    table = json.loads(path.read_text(encoding="utf-8")) | {key: entry}
    lines = [f' "{key}": {json.dumps(table[key])}' for key in sorted(table, key=int)]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
