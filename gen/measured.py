"""This module holds what the benchmarks have measured of particular cores, for their datasheets."""

import hashlib
import json
from functools import lru_cache
from math import prod
from pathlib import Path

import numpy as np

from ..golden import Decoder, LinearCode, QRCode, hard_fer
from ..golden.support.shipped import Json
from .design import Design

FOLDER = Path(__file__).with_name("data")
_FINGERPRINT_FRAMES = 1024


def table(name: str) -> Json:
    """Return the table 'cores' or 'curves', by the arguments that every command takes for a
    design."""
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def _plain_name(design: Design) -> str | None:
    """The code's name by length, if it has the very same bits, as most presets do."""
    code = design.code
    if not isinstance(code, QRCode) or code.inversion.any():
        return None
    plain = QRCode(code.n + code.shorten, shorten=code.shorten, generator=code.generator)
    same = np.array_equal(plain.G, code.G) and np.array_equal(plain.positions, code.positions)
    return plain.name if same else None


def of_core(design: Design) -> Json:
    """The record of this very Verilog, under whatever name it was made; or nothing."""
    records = (entry for entry in table("cores").values() if entry.get("digest") == design.digest)
    return next(records, {})


def _curves(design: Design) -> Json:
    """Return the record of this very model, by its label and its fingerprint."""
    name = _plain_name(design) or design.code.key
    curves = table("curves").get(f"{name} --arch {design.arch}", {})
    model = design.core.model()
    is_same = curves.get("model") == model.label and curves["fingerprint"] == fingerprint_of(model)
    return curves if is_same else {}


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


def working_point(design: Design) -> float:
    """The Eb/N0 of the mean cycles: where ML has a FER of 5e-4, or 2.75 dB beyond length 100."""
    if design.code.n > 100:
        return 2.75
    rows = table("curves")[f"{design.code.name} --arch soft"]["counted"]
    levels, frames, errors = np.array([row[:3] for row in rows]).T
    return round(float(np.interp(-np.log(5e-4), -np.log(errors / frames), levels)), 2)


def rare_precision(code: LinearCode) -> float:
    """Return the precision of the rare-event estimates on record: half their 95% interval, as a
    share."""
    return 0.1 if code.n <= 48 else 0.4


def error_rates(design: Design) -> list[Json]:
    """Return the error rates of a core that takes LLRs, with the default model, beside ML and hard
    decoding."""
    curves = _curves(design)
    # A row that has only ML's figure has not been measured for this model yet.
    counted = [row for row in curves.get("counted", ()) if len(row) == 4]
    estimated = [row for row in curves.get("estimated", ()) if len(row) == 3]
    rows = [(db, ml / frames, core / frames, frames) for db, frames, ml, core in counted]
    rows += [(*row, None) for row in estimated]
    return [
        dict(zip(("ebn0_db", "ml", "core", "frames"), row, strict=True))
        | {"hard": float(f"{hard_fer(design.code, row[0]):.3g}") if design.code.t else None}
        for row in rows
    ]


def weak_cells(design: Design) -> Json | None:
    """Return the impairments under which a soft core is behind the hard core, or far behind ML.

    A difference counts if it is over three standard deviations of the sample.
    """
    if (grid := _curves(design).get("grid")) is None:
        return None
    rows = [
        {"impairment": name, "core": core, "hard": hard, "ml": ml}
        for name, (core, hard, ml) in grid["cells"].items()
        if core > min(hard, 3 * ml) + 3 * core**0.5
    ]
    return {"frames": grid["frames"], "rows": rows}
