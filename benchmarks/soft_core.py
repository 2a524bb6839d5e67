"""The default cores that take LLRs against maximum likelihood, for the datasheets and the manual.

    python benchmarks/soft_core.py [count|rare ["48 --arch soft" ...]]

count: both decoders on the same frames, at an ML error rate of about 1e-3, 1e-4 and 1e-5.
rare:  both curves down to 1e-9, by the rare-event estimator.
Without either word, it does one after the other.

`ml` is exact, so its figures in gen/data/curves.json are kept. Delete a line to measure them again.
"""

import sys

from quadres import LENGTHS, required_ebn0, run_fer, tangential_sphere_bound
from quadres.gen.datasheet import measured
from quadres.gen.design import Design
from records import design_of
from store import update

CORES = [f"{n + extended} --arch soft" for n in LENGTHS for extended in (0, 1)]
CORES += ["23 --arch trellis", "24 --arch trellis"]
LONG_CORES = [f"{name} --arch soft" for name in (104, 114, 128, "ccsds-ldpc-128")]
# Its weights are not known, so no bound can choose its points. (Eb/N0, ML's errors).
CCSDS_POINTS = [(1.5, 300), (2.0, 300), (2.5, 200), (3.0, 100), (3.5, 30)]


def level_for(design: Design, fer: float) -> float:
    """The bound is a little above the truth."""
    return round(required_ebn0(tangential_sphere_bound, design.code, 1.3 * fer), 2)


def stored(design: Design) -> dict[str, list[list[float]]]:
    """What is on record for this code, after dropping the figures of any other model."""
    model, curves = design.core.model(), measured.table("curves")
    identity = {"model": model.label, "fingerprint": measured.fingerprint_of(model)}
    entry = curves.get(design.arguments) or curves.get(f"{design.code.name} --arch soft", {})
    if any(entry.get(key) != value for key, value in identity.items()):
        of_ml = {"counted": 3, "estimated": 2}
        entry = {key: [row[:size] for row in entry.get(key, [])] for key, size in of_ml.items()}
        update("curves", design.arguments, entry | identity, replace=True)
    return entry


def count(design: Design) -> None:
    code, rows = design.code, [row[:3] for row in stored(design)["counted"]]
    if code.name.startswith("ccsds"):
        points = CCSDS_POINTS
    else:
        errors = (1000, 300, 100) if code.n < 100 else (100, 100)
        points = [(level_for(design, 10.0 ** (-3 - i)), count) for i, count in enumerate(errors)]
    for level, errors in points[len(rows) :]:
        (ml,) = run_fer(code, "ml", level, min_errors=errors, workers=1)
        rows.append([level, ml.frames, ml.frame_errors])
    for row in rows:
        limits = {"min_errors": 10**9, "max_frames": int(row[1])}
        (core,) = run_fer(code, design.core.model(), row[0], **limits, workers=1)
        row.append(core.frame_errors)
    update("curves", design.arguments, {"counted": rows})


def rare(design: Design) -> None:
    rows = [row[:2] for row in stored(design)["estimated"]]
    if not rows:
        levels = [level_for(design, 10.0**-power) for power in range(6, 10)]
        points = run_fer(design.code, "ml", levels, rare=True, workers=1)
        rows = [[point.level, float(f"{point.fer:.3g}")] for point in points]
    # Each point of a long code takes minutes, so only the last is run, and less precisely.
    precision = measured.rare_precision(design.code)
    rows = rows if design.code.n <= 48 else rows[-1:]
    levels = [row[0] for row in rows]
    points = run_fer(
        design.code, design.core.model(), levels, rare=True, precision=precision, workers=1
    )
    rows = [[*row, float(f"{point.fer:.3g}")] for row, point in zip(rows, points, strict=True)]
    update("curves", design.arguments, {"estimated": rows})


if __name__ == "__main__":
    steps = {"count": (count, CORES + LONG_CORES), "rare": (rare, CORES)}
    for name in sys.argv[1:2] or steps:
        step, cores = steps[name]
        for arguments in sys.argv[2:] or cores:
            step(design_of(arguments))
            print(arguments, flush=True)
