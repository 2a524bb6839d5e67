"""`ml` against the Kaiserslautern database's points, by a two-sided test of equal error rates."""

import csv

import pytest
import scipy.stats
from helpers import DATA
from quadres import run_fer

POINTS = list(csv.DictReader((DATA / "published_ml.csv").read_text().splitlines()))


def is_quick(row):
    level = float(row["ebn0_db"])
    return level == 2 if "12" in row["code"] else level in (1, 3)


@pytest.mark.parametrize(
    "row",
    [pytest.param(row, marks=() if is_quick(row) else pytest.mark.records) for row in POINTS],
    ids=lambda row: f"{row['code']}@{row['ebn0_db']}",
)
def test_a_published_point(row):
    errors, frames = int(row["frame_errors"]), int(row["frames"])
    (ours,) = run_fer(row["code"], "ml", float(row["ebn0_db"]), min_errors=min(errors, 100))
    table = [[errors, frames - errors], [ours.frame_errors, ours.frames - ours.frame_errors]]
    assert scipy.stats.fisher_exact(table).pvalue > 0.001
