"""Reproduces the paper: simulations, figures and a report on its claims."""

import os
from collections.abc import Callable
from pathlib import Path

from ...golden.support.atomic_write import replacing
from ..fer.points import Result
from ..plots.drawing import as_curves, save
from .claims import NOISE_DB, Measurements
from .figures import figures
from .study import FULL, QUICK, simulate

_HEADING = "# The paper's claims, measured\n"


def reproduce_paper(
    directory: str | os.PathLike[str] = "paper",
    *,
    full: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Path:
    """Write results.csv, seven figures and report.md into ``directory``; return the report's path.

    The quick setting goes down to a FER of 1e-3, and the ``full`` one to 1e-5. Either resumes.
    """
    directory = Path(directory)
    setting = FULL if full else QUICK
    report, results = directory / "report.md", directory / "results.csv"
    pictures = [directory / f"figure-{number}.png" for number in range(1, 8)]
    foreign = [path for path in pictures if path.exists() and not results.exists()]
    if report.exists() and not report.read_text("utf-8", "replace").startswith(_HEADING):
        foreign.append(report)
    if foreign:
        raise FileExistsError(
            f"{foreign[0]} exists and is not from this study; choose another folder"
        )
    directory.mkdir(parents=True, exist_ok=True)
    points = simulate(results, setting, workers, scheduler, progress)
    curves = as_curves(points)

    lines = [
        _HEADING,
        f"Written by `quadres paper{' --full' if full else ''}` from [results.csv](results.csv): "
        f"{len(points)} points, {sum(p.frames for p in points):,} frames. A point stops at 100 "
        f"frame errors or {setting.frames:,} frames ({setting.lp_frames:,} for an LP decoder). "
        f"Gaps in dB are interpolated between points, and one below {NOISE_DB} dB counts as none. "
        "Lists give the code length, then the value.\n",
        "| Claim | Measured | Verdict |",
        "|---|---|---|",
        *(f"| {' | '.join(claim)} |" for claim in Measurements(curves, setting.fer).claims()),
        "\n## Figures\n\nBars are 95% intervals.",
    ]
    for number, (path, (caption, figure)) in enumerate(
        zip(pictures, figures(curves), strict=True), 1
    ):
        save(figure, path)
        lines.append(f"\n**Figure {number}.** {caption}.\n\n![{caption}]({path.name})")
    with replacing(report) as file:
        file.write(("\n".join(lines) + "\n").encode())
    return report
