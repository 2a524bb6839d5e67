"""The default soft cores against maximum likelihood, for the datasheets and the manual.

    python benchmarks/soft_core.py count|verilog|rare [LENGTH ...]

count:   both decoders on the same frames, at an ML error rate of about 1e-3, 1e-4 and 1e-5.
verilog: the Verilog against its model, and its cycles, where ML has a FER of 5e-4. After `count`.
rare:    both curves down to 1e-9, by the rare-event estimator.
"""

import sys

import numpy as np
from quadres import LENGTHS, QRCode, required_ebn0, run_fer, tangential_sphere_bound, verify
from quadres.gen import measured
from store import update

EVERY_LENGTH = [n + extended for n in LENGTHS for extended in (0, 1)]


def level_for(n: int, fer: float) -> float:
    """The bound is a little above the truth."""
    return round(required_ebn0(tangential_sphere_bound, QRCode(n), 1.3 * fer), 2)


def count(n: int) -> None:
    rows = []
    for fer, errors in [(1e-3, 1000), (1e-4, 300), (1e-5, 100)][: 3 if n < 100 else 2]:
        level = level_for(n, fer)
        (ml,) = run_fer(n, "ml", level, min_errors=errors if n < 100 else 100, workers=1)
        (core,) = run_fer(n, "soft-core", level, min_errors=10**9, max_frames=ml.frames, workers=1)
        rows.append([level, ml.frames, ml.frame_errors, core.frame_errors])
    update("curves", f"{n} --arch soft", {"counted": rows})


def verilog(n: int) -> None:
    levels, frames, errors, _ = np.array(measured.table("curves")[f"{n} --arch soft"]["counted"]).T
    level = round(float(np.interp(-np.log(5e-4), -np.log(errors / frames), levels)), 2)
    words = 1_000_000 if n in (24, 48) else 100_000
    result = verify(n, arch="soft", ebn0_db=level, words=words, simulator="verilator")
    if not result.passed:
        raise SystemExit(result.problems[0])
    run = {"ebn0_db": level, "frames": words, "frame_errors": result.frame_errors}
    run |= {
        "mean_interval": round(result.mean_interval or 0, 2),
        "max_interval": result.max_interval,
    }
    update("cores", f"{n} --arch soft", {"in_noise": run})


def rare(n: int) -> None:
    levels = [level_for(n, 10.0**-power) for power in range(6, 10)]
    ml, core = (run_fer(n, name, levels, rare=True, workers=1) for name in ("ml", "soft-core"))
    rows = [
        [a.level, float(f"{a.fer:.3g}"), float(f"{b.fer:.3g}")]
        for a, b in zip(ml, core, strict=True)
    ]
    update("curves", f"{n} --arch soft", {"estimated": rows})


if __name__ == "__main__":
    step = {"count": count, "verilog": verilog, "rare": rare}[sys.argv[1]]
    for length in map(
        int, sys.argv[2:] or (EVERY_LENGTH if step is rare else [*EVERY_LENGTH, 128])
    ):
        step(length)
        print(length, flush=True)
