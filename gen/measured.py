"""What the benchmarks have measured of particular cores, for their datasheets."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..golden import QRCode, hard_fer
from ..golden.codes.quadratic_residue import is_short
from .design import Design

FOLDER = Path(__file__).with_name("data")


def table(name: str) -> dict[str, Any]:
    """'cores' or 'curves', by the arguments that every command takes for a design."""
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def _plain_name(design: Design) -> str | None:
    """The code's name by length, if it has the very same bits, as most presets do."""
    code = design.code
    if not isinstance(code, QRCode) or code.inversion.any():
        return None
    plain = QRCode(code.n + code.shorten, shorten=code.shorten, generator=code.generator)
    same = np.array_equal(plain.G, code.G) and np.array_equal(plain.positions, code.positions)
    return plain.name if same else None


def of_core(design: Design) -> dict[str, Any]:
    flags = design.arguments.removeprefix(design.code.argument)
    return table("cores").get(f"{_plain_name(design)}{flags}", {})


def error_rates(design: Design) -> list[dict[str, Any]]:
    """Of a soft core with the default model, beside ML and hard decoding."""
    code, curves = design.code, table("curves").get(f"{_plain_name(design)} --arch soft", {})
    if design.core.model().label != "soft-core":
        return []
    rows = [
        (db, ml / frames, own / frames, frames) for db, frames, ml, own in curves.get("counted", ())
    ]
    rows += [(*row, None) for row in curves.get("estimated", ())]
    return [
        dict(zip(("ebn0_db", "ml", "core", "frames"), row, strict=True))
        | {"hard": float(f"{hard_fer(code, row[0]):.3g}") if is_short(code) else None}
        for row in rows
    ]
