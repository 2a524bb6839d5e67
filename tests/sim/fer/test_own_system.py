"""A user's own channel and code, the steps of decoders, and their labels."""

import shutil
import sys
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import scipy
from helpers import ROOT, run
from quadres import QRCode, load_results, make_decoder, plot_fer, run_fer
from quadres.cli import main
from quadres.sim.fer import chain

pytestmark = pytest.mark.quick


def timeless(points):
    return [(replace(point, seconds=0), point.steps, point.step_frames) for point in points]


def flips(words, p, rng):
    return 1 - 2.0 * (words ^ (rng.random(words.shape) < p))


class Repetition:
    name, n, k = "three times, 200 bits", 600, 200

    def encode(self, messages):
        return np.tile(messages, 3)


def combine(llrs):
    return llrs.reshape(-1, 3, 200).sum(axis=1) < 0


def test_a_channel_of_flips_gives_the_closed_form():
    (point,) = run_fer(23, "hard", p=0.06, channel=flips, min_errors=2000)
    low, high = point.interval(0.999)
    assert low < scipy.special.bdtrc(3, 23, 0.06) < high


def test_a_code_of_any_length_gives_the_closed_form():
    (point,) = run_fer(Repetition(), combine, 6, min_errors=1000)
    wrong = scipy.special.ndtr(-np.sqrt(2 * 10**0.6))
    low, high = point.interval(0.999)
    assert low < 1 - (1 - wrong) ** 200 < high
    assert point.ber == pytest.approx(wrong, rel=0.1)


@pytest.mark.parametrize(("code", "decoder"), [(24, "ml"), (Repetition(), combine)])
def test_a_study_resumes_and_does_not_depend_on_the_workers(code, decoder, tmp_path, caplog):
    path, settings = tmp_path / "x.csv", {"p": [0.03, 0.1], "channel": flips}
    whole = run_fer(code, decoder, **settings, min_errors=90, workers=1)
    run_fer(code, decoder, **settings, min_errors=37, output=path)
    resumed = run_fer(code, decoder, **settings, min_errors=90, output=path, workers=3)
    assert timeless(whole) == timeless(resumed) == timeless(load_results(path))
    assert not caplog.text
    (label,) = plot_fer(path, bounds=["hard"]).axes[0].get_legend_handles_labels()[1]
    assert label.endswith(", flips")
    assert "no bound is known" in caplog.text


def test_a_stored_file_with_steps_and_a_channel_resumes(tmp_path, caplog, monkeypatch):
    path = shutil.copy(ROOT / "tests" / "data" / "results-format-4.csv", tmp_path)
    study = partial(run_fer, 24, ["ml", "hard"], p=0.08, channel=flips, seed=3)
    assert timeless(load_results(path)) == timeless(study(min_errors=30))
    # The old fingerprint could miss an edit, so the user has to vouch for it.
    monkeypatch.setattr(flips, "fingerprint", "fde8a629a1b8", raising=False)
    assert timeless(study(min_errors=60, output=path)) == timeless(study(min_errors=60))
    assert [point.frame_errors for point in load_results(path)] == [60, 60]
    assert not caplog.text


def test_an_edited_channel_or_encoder_starts_afresh(tmp_path, caplog):
    path = tmp_path / "x.csv"
    for factor in 1, 1.05:
        run_fer(7, "hard", p=0.1, channel=lambda w, p, r: flips(w, factor * p, r), output=path)  # noqa: B023
    assert "has changed" in caplog.text
    inverted = SimpleNamespace(**{"name": Repetition.name, "n": 600, "k": 200})
    inverted.encode = lambda messages: 1 - np.tile(messages, 3)
    for code in Repetition(), inverted:
        run_fer(code, combine, 3, output=path)
    assert len(load_results(path)) == 4
    assert len(plot_fer(load_results(path)[2:], bounds=["limit", "tsb"]).axes[0].lines) >= 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"channel": flips, "rare": True}, "rare must be left out"),
        ({"codes": Repetition(), "decoder": combine, "rare": True}, "rare must be left out"),
        ({"codes": Repetition()}, "your own function or object"),
        ({"channel": lambda words, p, rng: words}, "not bits"),
        ({"channel": lambda words, p, rng: words[0] - 0.5}, "an LLR for each bit"),
        ({"channel": lambda words, p, rng: words * np.nan}, "NaN"),
        ({"decoder": lambda llrs: (1, 2, 3)}, "not a tuple of 3"),
        ({"decoder": "soft-core(version=2)"}, "version must be that of this release"),
        ({"decoder": "alp(H=1e4782fb8459)"}, "only a digest"),
        ({"decoder": "osd(order)"}, "as in osd"),
        ({"decoder": "osd(order=1)", "options": {"order": 3}}, "given once"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run_fer(**{"codes": 7, "decoder": "ml", "p": 0.1} | arguments)


def test_a_decoder_with_random_numbers_resumes(tmp_path, caplog):
    def guess(llrs):
        return llrs[:, :4] + np.random.default_rng().standard_normal((len(llrs), 4)) < 0

    first, second = (run_fer(7, guess, 2, output=tmp_path / "x.csv") for _ in range(2))
    assert timeless(first) == timeless(second)
    assert "has changed" not in caplog.text


def test_a_decoder_with_its_own_fingerprint_gets_no_extra_frames(tmp_path):
    seen = []

    def decoder(llrs):
        seen.append(len(llrs))
        return llrs[:, :4] < 0

    decoder.fingerprint = "second try"
    run_fer(7, decoder, 9, max_frames=62, output=tmp_path / "x.csv")
    assert sum(seen) == 62


@pytest.mark.parametrize("name", ["ml", "osd", "chase", "soft-core"])
def test_the_file_keeps_the_total_of_the_steps(name, tmp_path):
    decoder, steps = make_decoder(name, 24), []

    def wrapped(llrs):
        steps.extend((result := decoder.decode(llrs)).steps)
        return result

    (users,) = run_fer(24, wrapped, 2, min_errors=300, workers=1)
    assert users.steps == sum(steps[: users.frames]) > users.frames
    for errors in 20, 300:
        run_fer(24, [name, "hard"], 2, min_errors=errors, output=tmp_path / "x.csv")
    stored, hard = load_results(tmp_path / "x.csv")
    assert (stored.steps, stored.step_frames, hard.mean_steps) == (users.steps, users.frames, None)
    for y, value in ("steps", users.steps), ("undetected", users.undetected_errors):
        line = plot_fer(tmp_path / "x.csv", y=y).axes[0].lines[0]
        assert line.get_ydata()[0] == value / users.frames


def test_steps_that_the_sent_word_has_shortened_are_not_counted(monkeypatch):
    (exact,) = run_fer(24, "ml", 5, max_frames=70_000)
    monkeypatch.setattr(chain, "_FIRST_UNAIDED_BLOCKS", 1)
    (sampled,) = run_fer(24, "ml", 5, max_frames=70_000)
    assert (sampled.step_frames, sampled.frame_errors) == (2 * 4096, exact.frame_errors)
    assert sampled.mean_steps == pytest.approx(exact.mean_steps, rel=0.05)


def test_every_label_is_a_name(capsys):
    decoders = [
        make_decoder("osd", 24, order=3),
        make_decoder("hard", 24, radius=2, erasures=True),
        make_decoder("soft-core", 24, effort=9, llr_bits=4),
        make_decoder("ml", 24, max_nodes=10),
        make_decoder("alp", 24, solver="highs"),
    ]
    labels = [decoder.label for decoder in decoders] + ["osd(order=1 llr_bits=4)", "osd"]
    points = run_fer(QRCode(24), labels, 1, min_errors=5)
    assert [point.decoder for point in points] == labels
    legend = plot_fer(points).axes[0].get_legend_handles_labels()[1]
    assert legend[-1].endswith("(order=2)")
    assert main(["fer", "7", "--decoder", "hard(radius=0,erasures=True),ml", "--ebn0", "1"]) == 0
    assert "hard(erasures=True radius=0)" in capsys.readouterr().out


def test_a_code_without_weights_loses_only_its_own_bound(tmp_path, capsys):
    path, picture = tmp_path / "x.csv", tmp_path / "x.tex"
    run_fer([24, "ccsds-ldpc-128"], "osd(order=0)", [2, 3], min_errors=5, output=path)
    command = ["plot", str(path), "--bounds", "tsb", "-o", str(picture)]
    assert main(command) == 0
    assert picture.read_text().count("tangential") == 1
    assert "--weights can supply" in capsys.readouterr().err
    assert main([*command, "--weights", "14:16,16:528"]) == 0
    assert picture.read_text().count("tangential") == 2


def test_the_product_code_is_near_its_published_curve(tmp_path):
    printed = run([sys.executable, ROOT / "examples" / "product_code.py", "2"], cwd=tmp_path)
    assert float(printed.split()[-1]) < 0.02
    assert (tmp_path / "product.png").exists()
