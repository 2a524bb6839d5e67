import numpy as np
import pytest
from helpers import DATA
from quadres import LinearCode, run_fer
from quadres.sim import FerEstimate, FerPoint, load_results, plot_fer

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_pictures(suffix, magic, tmp_path):
    points = load_results(DATA / "results-format-1.csv")
    points.append(FerPoint(code="23", decoder=r"$\oops$", ebn0_db=9, frames=1000))
    axes = plot_fer(points, tmp_path / f"a.{suffix}", bounds=["tsb"], title="$_$").axes[0]
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(magic)
    lines, labels = axes.get_legend_handles_labels()
    assert axes.get_yscale() == "log"
    assert len(labels) == 4 + 2
    assert list(lines[0].get_ydata()) == [point.fer for point in points[:2]]
    assert (
        len(
            {
                (
                    line.get_marker(),
                    str(vars(line)["_unscaled_dash_pattern"][1]),
                )
                for line in lines
            }
        )
        == 6
    )


def test_a_plot_never_replaces_another_kind_of_file(tmp_path):
    with pytest.raises(ValueError, match=r"\.png, \.svg or \.pdf"):
        plot_fer(load_results(DATA / "results-format-1.csv"), tmp_path / "results.csv")


AFF3CT = """[metadata]
title=BCH (31,16) by AFF3CT
[trace]
# ------|-------||------|-----|-----|----------|----------||---------|---------
# Es/N0 | Eb/N0 ||  FRA |  BE |  FE |      BER |      FER || SIM_THR |    ET/RT
#  (dB) |  (dB) ||      |     |     |          |          ||  (Mb/s) | (hhmmss)
  -0.87 |  2.00 ||  794 | 260 | 100 | 2.05e-02 | 1.26e-01 ||   3.100 | 00h00'00
   1.13 |  4.00 || 2584 | 240 | 100 | 5.80e-03 | 3.87e-02 ||   3.000 | 00h00'00  x
# End of the simulation.
"""


def curves(figure):
    lines, labels = figure.axes[0].get_legend_handles_labels()
    return {label: line.get_xydata().tolist() for line, label in zip(lines, labels, strict=True)}


@pytest.mark.parametrize(
    "text",
    [
        AFF3CT,
        "ebn0_db,fer\n2,0.126\n4,0.0387\n",
        "From figure 3\n\ufeffEb/N0 (dB);BLER\r\n4;3,87E-02\r\n2;12,6%\r\n;\r\n",
        "# EbNo FER\n2 0.126\n4 0.0387\n6 0\n",
    ],
)
def test_a_published_curve(text, tmp_path):
    (tmp_path / "theirs.txt").write_text(text)
    ((label, points),) = curves(plot_fer(tmp_path / "theirs.txt")).items()
    assert np.allclose(points, [[2, 0.126], [4, 0.0387]])
    assert label.startswith(("BCH", "theirs"))


@pytest.mark.parametrize("row", ["2,0,126", "2,1.5", "2 dB,0.1", "2,nan"])
def test_a_published_row_is_never_guessed_at(row, tmp_path):
    (tmp_path / "theirs.csv").write_text(f"ebn0_db,fer\n{row}\n")
    with pytest.raises(ValueError, match=r"line 2|a row with an error rate"):
        plot_fer(tmp_path / "theirs.csv")


def test_bit_error_rates_estimates_and_other_channels():
    points = load_results(DATA / "results-format-2.csv")
    over_p, over_db = ([p for p in points if (p.p is None) == kind] for kind in (False, True))
    drawn = curves(plot_fer(over_db, y="ber"))
    assert sorted(y for curve in drawn.values() for _, y in curve) == sorted(p.ber for p in over_db)
    estimated = {(p.code, p.decoder, p.channel) for p in over_db if isinstance(p, FerEstimate)}
    assert 0 < sum("estimated" in label for label in drawn) == len(estimated) < len(drawn)
    assert len(curves(plot_fer(over_p, bounds=["hard", "ml"]))) > len(over_p)
    assert len(curves(plot_fer(points, codes=[DATA / "hamming.alist"], bounds=["tsb"]))) == 2
    with pytest.raises(ValueError, match="share an axis"):
        plot_fer(points)


def test_latex_gets_formulas_but_no_commands(tmp_path):
    point = FerPoint(code="23", decoder=r"\input{x}_%", ebn0_db=3, frames=1000, frame_errors=10)
    for title, shown in (r"5% of $E_b/N_0$", r"5\% of $E_b/N_0$"), (r"$\input{x}$", r"\$\textback"):
        plot_fer([point], tmp_path / "a.tex", title=title)
        text = (tmp_path / "a.tex").read_text()
        assert shown in text
        assert r"\input" not in text
        assert "(3,0.01)" in text
    (tmp_path / "a.tex").write_text("my paper")
    with pytest.raises(FileExistsError):
        plot_fer([point], tmp_path / "a.tex")


def test_a_legend_shows_a_digest_only_to_tell_two_codes_apart():
    rows = [[1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 0]]
    points = run_fer([LinearCode(G=[row], name="mine") for row in rows], "ml", 0)
    labels = plot_fer(points).axes[0].get_legend_handles_labels()[1]
    assert labels[0] == "mine (3,1) maximum likelihood"
    assert len(set(labels)) == 3
    assert all("@" in label for label in labels[1:])


def test_the_steps_lie_within_the_figure():
    points = run_fer(24, "chase", [1, 3], min_errors=20)
    (axes,) = plot_fer(points, y="steps").axes
    low, high = axes.get_ylim()
    assert axes.lines[0].get_ydata().tolist() == [point.mean_steps for point in points]
    assert all(low < point.mean_steps < high for point in points)
    assert high > 2
