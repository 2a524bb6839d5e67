import pytest
from helpers import DATA
from quadres.sim import FerPoint, load_results, plot_fer


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_pictures(suffix, magic, tmp_path):
    points = load_results(DATA / "results-format-1.csv")
    points.append(FerPoint(code="23", decoder=r"$\oops$", ebn0_db=9, frames=1000))
    axes = plot_fer(points, tmp_path / f"a.{suffix}", bounds=["tsb"], title="$_$").axes[0]
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(magic)
    lines, labels = axes.get_legend_handles_labels()
    assert axes.get_yscale() == "log" and len(labels) == 4 + 2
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
