"""The tables of gen/data, which the benchmarks fill and the datasheets quote."""

import json
from typing import Any

import portalocker
from quadres.gen.datasheet import measured


def update(name: str, key: str, entry: dict[str, Any], *, replace: bool = False) -> None:
    """Add to one entry, or replace it. Several benchmarks may run at once."""
    with portalocker.Lock(measured.FOLDER / f"{name}.json", "r+", timeout=60) as file:
        table = json.load(file)
        table[key] = entry if replace else table.get(key, {}) | entry
        order = sorted(table, key=lambda arguments: (arguments.split()[0].rjust(20), arguments))
        lines = [f" {json.dumps(key)}: {json.dumps(table[key])}" for key in order]
        file.seek(0)
        file.truncate()
        file.write("{\n" + ",\n".join(lines) + "\n}\n")
