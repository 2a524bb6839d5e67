"""Researchers' own decoders, matrices and tables."""

import csv
import re
import shutil
from functools import partial

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from helpers import DATA, counts
from matplotlib.figure import Figure
from quadres import (
    CyclicCode,
    HardDecoder,
    LinearCode,
    hard_fer,
    load_results,
    make_decoder,
    ml_upper_bound,
    plot_fer,
    run_fer,
    weight_enumerator,
)
from quadres.cli import main
from quadres.sim.fer.chain import Chain

pytestmark = pytest.mark.quick


def chase(llrs, flips):
    return make_decoder("chase", 23, flips=flips).decode(llrs).message


def test_a_slightly_edited_decoder_never_gets_its_old_results(tmp_path, caplog):
    def study(flips, **where):
        return run_fer(23, {"mine": partial(chase, flips=flips)}, 2, min_errors=50, **where)

    path = tmp_path / "x.csv"
    first = study(3, output=path)
    assert study(3, output=path)[0].frames == first[0].frames
    assert not caplog.text
    assert counts(study(4, output=path)) == counts(study(4)) != counts(first)
    assert "'mine' or its channel has changed" in caplog.text
    assert counts(load_results(path)) == counts(first + study(4))
    labels = plot_fer(path).axes[0].get_legend_handles_labels()[1]
    assert [label[-9:] for label in labels] == ["version 1", "version 2"]


def test_a_stored_file_with_fingerprints_resumes(tmp_path, caplog):
    decoder = partial(chase, flips=2)
    decoder.fingerprint = "fbe8a3eac26b"  # The old one could miss an edit, so the user vouches.
    study = partial(run_fer, 23, {"=Chase, 2 flips": decoder}, [1, 2], seed=3)

    path = shutil.copy(DATA / "results-format-3.csv", tmp_path)
    assert counts(load_results(path)) == counts(study(min_errors=30))
    assert counts(study(min_errors=60, output=path)) == counts(study(min_errors=60))
    assert len(load_results(path)) == 2
    assert not caplog.text


def test_rows_without_a_fingerprint_are_resumed_only_as_the_message_says(tmp_path, caplog):
    path, decoder = tmp_path / "x.csv", {"mine": partial(chase, flips=3)}
    run_fer(23, "chase", 2, min_errors=20, output=path)
    path.write_text(path.read_text().replace("chase", "mine"))
    old = path.read_text()
    run_fer(23, decoder, 2, min_errors=40, output=path)
    assert [point.frame_errors for point in load_results(path)] == [20, 40]
    path.write_text(old)
    decoder["mine"].fingerprint = re.search(r"fingerprint to '(.*)'", caplog.text)[1]
    resumed = run_fer(23, decoder, 2, min_errors=40, output=path)
    assert counts(resumed) == counts(load_results(path))
    (fresh,) = run_fer(23, decoder, 2, min_errors=40)
    assert (resumed[0].frames, resumed[0].bit_errors) == (fresh.frames, fresh.bit_errors)


@pytest.mark.parametrize(
    "name",
    ["BP, 50 iterations", "=1+1", "'quoted'", 'a "b"; $x_', "_é ∑", "1/2", "code,ebn0_db,frames"],
)
def test_any_name_stays_text(name, tmp_path):
    run_fer(7, {name: lambda llrs: llrs[:, :4] < 0}, 2, min_errors=5, output=tmp_path / "x.csv")
    (point,) = load_results(tmp_path / "x.csv")
    cell = next(csv.DictReader((tmp_path / "x.csv").read_text().splitlines()))["decoder"]
    assert point.decoder == name
    assert cell[0].isalpha() or cell[0] == "'"
    (text,) = plot_fer([point], tmp_path / "x.svg").axes[0].get_legend().get_texts()
    assert text.get_text().endswith(name)
    assert not text.get_parse_math()


def test_functions_are_named_and_never_mixed_up():
    points = run_fer(23, [partial(chase, flips=1), partial(chase, flips=2)], 1, min_errors=5)
    assert [point.decoder for point in points] == ["chase(flips=1)", "chase(flips=2)"]
    with pytest.raises(ValueError, match="two are called '<lambda>'"):
        run_fer(7, [lambda llrs: llrs[:, :4] < 0, lambda llrs: llrs[:, :4] > 0], 1)
    with pytest.raises(ValueError, match="message_of"):
        run_fer(7, lambda llrs: llrs < 0, 1)


def test_only_a_declaration_makes_a_decoder_bounded_distance():
    class FavoursZero(HardDecoder):
        def _decode(self, received):
            return super()._decode(received * 0)

    assert Chain(LinearCode.named("23"), "hard", {}).receiver.bounded_distance
    assert run_fer(23, FavoursZero(23), 9, max_frames=200, min_errors=999)[0].fer > 0.9


KAISERSLAUTERN = """Golay (24,12) Code: ML Simulation Results
Channel: AWGN

Eb/N0 (dB)   FER     error frames   total frames
 -1.00,   3.663e-01,    200,             546
  5.00,   2.481e-04,    200,          806163

The authors
67663 Their town, their country, 2020

From: https://example.org/10.1000/codes
"""
SIONNA = """EbNo [dB] |  BER |  BLER |  bit errors | block errors | runtime [s] |    status
-----------------------------------------------------------------------
 -1.0 | 9e-02 | 5e-01 |  4 |  1 | 0.1 |iter: 0/100
 -1.0 | 8e-02 | 3.663e-01 | 400 | 100 | 0.1 |reached target
  5.0 | 7e-05 | 2.481e-04 | 400 | 100 | 9.4 |reached max iter
  6.0 | 0.0 | 0.0 | 0 | 0 | 9.4 |reached max iter

Simulation stopped as no error occurred @ EbNo = 6.0 dB.
"""


def test_a_damaged_row_is_not_taken_for_the_credits(tmp_path):
    (path := tmp_path / "t.txt").write_text(KAISERSLAUTERN.replace("\n  5.00", "\n\n  five"))
    with pytest.raises(ValueError, match="line 7"):
        plot_fer(path)


@pytest.mark.parametrize("table", [KAISERSLAUTERN, SIONNA])
def test_published_tables_in_ones_own_axes(table, tmp_path):
    (tmp_path / "x.txt").write_text(table)
    figure = Figure(figsize=(5, 2))
    left, right = figure.subplots(1, 2)
    assert plot_fer(tmp_path / "x.txt", ax=right) is figure
    assert figure.get_figwidth() == 5
    assert not left.lines
    assert right.lines[0].get_xydata().tolist() == [[-1, 0.3663], [5, 2.481e-4]]


BCH = CyclicCode.named("bch-31-16")
SAVERS = {
    "x.txt": lambda path, H: np.savetxt(path, H, "%d"),
    "x.dat": np.savetxt,
    "x.csv": lambda path, H: np.savetxt(path, H, "%d", ";"),
    "x.tsv": lambda path, H: np.savetxt(path, H, "%d", ""),
    "m.txt": lambda path, H: path.write_text("M = [" + "; ".join(str(r)[1:-1] for r in H) + "];"),
    "x.npy": np.save,
    "x.npz": lambda path, H: scipy.sparse.save_npz(path, scipy.sparse.csr_array(H)),
    "x.mat": lambda path, H: scipy.io.savemat(
        path, {"A": scipy.sparse.csc_array(1.0 * H), "n": 31}
    ),
}


@pytest.mark.parametrize("name", SAVERS)
def test_a_matrix_in_any_file_must_say_which_it_is(name, tmp_path):
    SAVERS[name](tmp_path / name, BCH.H)
    with pytest.raises(ValueError, match=r"--matrix H for a \(31,16\) code or --matrix G"):
        LinearCode.from_file(tmp_path / name)
    assert np.array_equal(LinearCode.from_file(tmp_path / name, "H").H, BCH.H)
    assert np.array_equal(LinearCode.from_file(tmp_path / name, "G").G, BCH.H)


@pytest.mark.parametrize("first", ["NaN,1,1,0,1", "#DIV/0!,1,1,0,1", "l0110101"])
def test_a_damaged_first_row_of_a_matrix_is_no_title(first, tmp_path):
    (path := tmp_path / "h.csv").write_text(f"{first}\n0,1,1,1,0\n")
    with pytest.raises(ValueError, match="line 1 must hold only 0s and 1s"):
        LinearCode.from_file(path)


def test_a_damaged_first_weight_is_no_header(tmp_path, capsys):
    (path := tmp_path / "w.csv").write_text("weight,count\nn/a,759\n12,2576\n")
    assert main(["bound", "24", "--ebn0", "4", "--weights", str(path)]) == 2
    assert "not 'n/a 759'" in capsys.readouterr().err


def test_a_matlab_variable_says_what_it_is(tmp_path):
    scipy.io.savemat(tmp_path / "x.mat", {"G": BCH.G, "snr": [1, 2, 3]})
    scipy.io.savemat(tmp_path / "y.mat", {"G": BCH.G, "H": BCH.H})
    for name, matrix in ("x.mat", None), ("y.mat", None), ("y.mat", "G"):
        assert LinearCode.from_file(tmp_path / name, matrix).k == 16


def test_bounds_from_a_known_distance_or_weights(capsys, tmp_path):
    mine = LinearCode(H=CyclicCode.named(128).H)
    told = mine.knowing(weights=weight_enumerator(128))
    assert ml_upper_bound(told, 4) == pytest.approx(ml_upper_bound(128, 4))
    assert hard_fer(mine.knowing(distance=20), 4) == hard_fer(128, 4)
    with pytest.raises(ValueError, match="so it cannot be 30"):
        mine.knowing(distance=30)
    (tmp_path / "weights.csv").write_text("weight,count\n14,16\n16,528\n")
    for given in "14:16,16:528", str(tmp_path / "weights.csv"):
        assert main(["bound", "ccsds-ldpc-128", "--ebn0", "5", "--weights", given]) == 0
        printed = capsys.readouterr()
        assert " - " not in printed.out
        assert "estimate" in printed.out
        assert "ML <=" not in printed.out


def test_each_run_of_sionna_is_a_curve_and_unfinished_points_are_named(tmp_path, caplog):
    (tmp_path / "x.txt").write_text(SIONNA + SIONNA.replace("3.663e-01", "2e-01"))
    first, second = plot_fer(tmp_path / "x.txt").axes[0].lines
    assert [line.get_ydata()[0] for line in (first, second)] == [0.3663, 0.2]
    assert first.get_label() != second.get_label()
    (tmp_path / "x.txt").write_text("% EbNo wer ber\n2.5 0.0051 0.0026\n3 NaN NaN\n")
    assert plot_fer(tmp_path / "x.txt").axes[0].lines[0].get_xydata().tolist() == [[2.5, 0.0051]]
    assert "1 (3)" in caplog.text


def rarely_wrong(threshold):
    def mine(llrs):
        return make_decoder("ml", 7).decode(llrs).message ^ (llrs.max(axis=1) > threshold)[:, None]

    return mine


def test_an_edit_that_no_sample_would_show_still_starts_afresh(tmp_path):
    for threshold in 1e8, 1e8, 1e9:
        run_fer(7, rarely_wrong(threshold), 2, min_errors=20, output=tmp_path / "x.csv")
    assert [point.frame_errors for point in load_results(tmp_path / "x.csv")] == [20, 20]


def test_counts_of_errors_are_not_taken_for_flags():
    def like_galois(llrs):
        result = make_decoder("ml", 23).decode(llrs)
        return result.message, result.errors

    with pytest.raises((TypeError, ValueError), match="True or False"):
        run_fer(23, like_galois, 2)
