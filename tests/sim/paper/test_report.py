import shutil
from dataclasses import replace

import pytest
from helpers import ROOT
from quadres.sim import load_results, reproduce_paper
from quadres.sim.paper.claims import Measurements
from quadres.sim.plots.drawing import as_curves

pytestmark = pytest.mark.quick

PAPER = ROOT / "docs" / "paper"


def test_the_committed_results_give_the_committed_report(tmp_path):
    shutil.copy(PAPER / "results.csv", tmp_path)
    assert reproduce_paper(tmp_path, full=True).read_text() == (PAPER / "report.md").read_text()
    assert len(list(tmp_path.glob("figure-?.png"))) == 7
    assert (tmp_path / "results.csv").read_bytes() == (PAPER / "results.csv").read_bytes()


def test_a_verdict_follows_the_data():
    points = load_results(PAPER / "results.csv")
    wrong = [replace(p, ebn0_db=p.ebn0_db + 1) if p.decoder == "hard" else p for p in points]
    before, after = (next(Measurements(as_curves(p), 1e-5).claims()) for p in (points, wrong))
    assert (before.verdict, after.verdict) == ("holds", "fails")


def test_another_report_is_left_alone(tmp_path):
    (tmp_path / "report.md").write_text("mine")
    with pytest.raises(FileExistsError):
        reproduce_paper(tmp_path)


@pytest.mark.long
def test_the_quick_setting_from_nothing(tmp_path):
    report = reproduce_paper(tmp_path).read_text()
    assert report.count("\n| ") == 1 + 11
    assert "nan" not in report
