"""What the benchmarks have measured of particular cores, for their datasheets."""

import json
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).with_name("data")


def table(name: str) -> dict[str, Any]:
    """'cores' or 'curves', by the arguments that every command takes for a design."""
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
