"""What the benchmarks have measured of particular cores, for their datasheets."""

import hashlib
import json
from functools import lru_cache
from math import prod
from pathlib import Path
from typing import Literal, NotRequired, TypedDict, overload

import numpy as np

from ...golden import Code, Decoder, QRCode, hard_fer
from ..design import Design

FOLDER = Path(__file__).parent.with_name("data")
_FINGERPRINT_FRAMES = 1024


class Size(TypedDict):
    lut4: int
    flip_flops: int
    ram_blocks: int
    fmax_mhz: float | None


class About(TypedDict):
    n: int
    k: int
    symbol_bits: NotRequired[int]
    distance: int
    radius: int | None
    max_clocks: int
    mean_clocks: float
    max_latency: int


class CoreRecord(TypedDict):
    """The parts that the package reads. `benchmarks/records.py` writes more."""

    digest: str
    ecp5: Size
    about: About
    words_per_weight: int
    mean_cycles: list[float]


class Grid(TypedDict):
    frames: int
    cells: dict[str, list[int]]
    """For each impairment, the frames lost by the soft core, the hard core and ML."""


class Curves(TypedDict):
    model: str
    fingerprint: str
    counted: list[list[float]]
    """A row is the Eb/N0, the frames, ML's errors and the core's errors."""
    estimated: NotRequired[list[list[float]]]
    """A row is the Eb/N0, ML's FER and the core's FER."""
    grid: NotRequired[Grid]


@overload
def table(name: Literal["cores"]) -> dict[str, CoreRecord]: ...
@overload
def table(name: Literal["curves"]) -> dict[str, Curves]: ...
def table(name: str) -> object:
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def plain_name(code: Code) -> str | None:
    """Return the code's name by length, if it has the very same bits, as most presets do."""
    if not isinstance(code, QRCode) or code.inversion.any():
        return None
    plain = QRCode(code.n + code.shorten, shorten=code.shorten, generator=code.generator)
    same = np.array_equal(plain.G, code.G) and np.array_equal(plain.positions, code.positions)
    return plain.name if same else None


def of_core(design: Design) -> CoreRecord | None:
    """Return the record of this very Verilog, under whatever name it was made."""
    records = (entry for entry in table("cores").values() if entry.get("digest") == design.digest)
    return next(records, None)


def _curves(design: Design) -> Curves | None:
    name = plain_name(design.code) or design.code.key
    curves = table("curves").get(f"{name} --arch {design.arch}")
    model = design.core.model()
    if curves is None or curves["model"] != model.label:
        return None
    return curves if curves["fingerprint"] == fingerprint_of(model) else None


@lru_cache(maxsize=8)
def fingerprint_of(model: Decoder) -> str:
    """Return a digest of the answers and the steps of a core's model, on fixed frames of LLRs.

    The frames run from clean to noisy, with a few erasures and strong errors. They come from a
    hash, which no version of NumPy changes.
    """
    shape = 3, _FINGERPRINT_FRAMES, model.code.n
    noise = hashlib.shake_128(b"").digest(prod(shape))
    first, second, chance = np.frombuffer(noise, np.uint8).reshape(shape).astype(np.int64)
    spread = np.arange(_FINGERPRINT_FRAMES)[:, None] % 16
    llrs = 8 + (first - second) * spread // 256
    llrs = np.where(chance < 4, 0, np.where(chance < 8, -llrs, llrs))
    fields = model.decode_checked(llrs.astype(np.int8))
    answers = [fields[name].astype("<i4").tobytes() for name in sorted(fields)]
    return hashlib.sha256(b"".join(answers)).hexdigest()[:16]


def rare_precision(code: Code) -> float:
    """Return half the 95% interval of the rare-event estimates on record, as a share."""
    return 0.1 if code.n <= 48 else 0.4


def error_rates(design: Design) -> list[dict[str, float | None]]:
    """Return the recorded error rates of a soft core, beside those of ML and hard decoding."""
    curves = _curves(design)
    if curves is None:
        return []
    # A row that has only ML's figure has not been measured for this model yet.
    counted = [row for row in curves["counted"] if len(row) == 4]
    estimated = [row for row in curves.get("estimated", ()) if len(row) == 3]
    rows: list[tuple[float, float, float, float | None]]
    rows = [(db, ml / frames, core / frames, frames) for db, frames, ml, core in counted]
    rows += [(db, ml, core, None) for db, ml, core in estimated]
    return [
        dict(zip(("ebn0_db", "ml", "core", "frames"), row, strict=True))
        | {"hard": float(f"{hard_fer(design.code, row[0]):.3g}") if design.code.t else None}
        for row in rows
    ]


def weak_cells(design: Design) -> dict[str, object] | None:
    """Return where a soft core is behind the hard core, or far behind ML, by three deviations."""
    curves = _curves(design)
    if curves is None or "grid" not in curves:
        return None
    grid = curves["grid"]
    rows = [
        {"impairment": name, "core": core, "hard": hard, "ml": ml}
        for name, (core, hard, ml) in grid["cells"].items()
        if core > min(hard, 3 * ml) + 3 * core**0.5
    ]
    return {"frames": grid["frames"], "rows": rows}
