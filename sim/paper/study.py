"""Runs the simulations behind the paper's figures."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ...golden import LENGTHS
from ...golden.codes.catalogue import as_code
from ..fer.chain import Chain
from ..fer.points import FerPoint, Result
from ..fer.receiver import CHASE_BOUND
from ..fer.runner import open_study

CODES = LENGTHS[1:]  # The paper leaves out the Hamming code.
_ERRORS = 100
_FIRST_DB, _STEP_DB = 1.0, 0.5


class Setting(NamedTuple):
    fer: float
    """A curve goes on until it is below this, or a point runs out of frames."""
    frames: int
    lp_frames: int


FULL = Setting(1e-5, 20_000_000, 4_000_000)
QUICK = Setting(1e-3, 200_000, 10_000)


def simulate(
    path: Path,
    setting: Setting,
    workers: int | None,
    scheduler: str | None,
    progress: Callable[[Result], None] | None,
) -> list[FerPoint]:
    points = []
    with open_study(0, workers, scheduler, path, progress) as study:
        for decoder in ("hard", CHASE_BOUND, "ml", "chase", "alp", "acg-alp"):
            frames = setting.lp_frames if decoder.endswith("alp") else setting.frames
            # ALP is still far from the goal where the figure ends.
            last_db = 7.0 if decoder == "alp" else 12.0
            rising = [Chain(as_code(length), decoder, {}) for length in CODES]
            ebn0_db = _FIRST_DB
            while rising and ebn0_db <= last_db:
                row = study.count([(chain, ebn0_db) for chain in rising], _ERRORS, frames)
                points, ebn0_db = points + row, ebn0_db + _STEP_DB
                rising = [
                    chain
                    for chain, point in zip(rising, row, strict=True)
                    if point.fer > setting.fer and point.frame_errors >= _ERRORS
                ]
    return points
