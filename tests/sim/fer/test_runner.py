import csv
import logging
import re
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, QUADRES
from quadres.golden import QRCode, hard_fer, make_decoder
from quadres.sim import FerPoint, load_results, run_fer
from scipy.stats import binomtest

STORED = DATA / "results-format-1.csv"


def counts(points):
    return [replace(point, seconds=0) for point in points]


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Wrapped:
    """One of our decoders as a user's object, which takes the chain without shortcuts."""

    def __init__(self, name, code):
        self.inner = make_decoder(name, code)
        self.soft, self.decode = self.inner.soft, self.inner.decode


@pytest.mark.parametrize(
    ("code", "ebn0_db"), [(7, -3), (23, 4), ("ale-b", 5), ("dmr-emb", 3), (89, 4)]
)
def test_hard_decoding_matches_theorem_1_within_4_sigma(code, ebn0_db):
    (point,) = run_fer(code, "hard", ebn0_db, min_errors=10_000)
    assert point.fer == pytest.approx(hard_fer(QRCode.named(code), ebn0_db), rel=0.04)


@pytest.mark.parametrize(
    ("decoder", "column"), [("hard", "hard"), ("chase-bound", "algorithm2"), ("ml", "ml")]
)
def test_matches_an_independent_simulation_within_4_sigma(decoder, column):
    with (DATA / "reference_fer.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["ebn0_db"] in ("2.0", "3.0")]
    for row in rows:
        errors, frames = int(row[f"{column}_errors"]), int(row["frames"])
        (point,) = run_fer(row["n"], decoder, row["ebn0_db"], min_errors=1000, max_frames=50_000)
        share = point.frames / (point.frames + frames)
        assert binomtest(point.frame_errors, point.frame_errors + errors, share).pvalue > 6e-5, row


def test_the_shortcuts_keep_the_counts():
    code = QRCode.named("ale-b")
    (quick,), (plain,) = (
        run_fer(code, d, 2, min_errors=20_000) for d in ("hard", Wrapped("hard", code))
    )
    assert quick.fer == pytest.approx(plain.fer, rel=0.04)
    assert quick.bit_errors == pytest.approx(plain.bit_errors, rel=0.04)
    assert quick.undetected_errors == pytest.approx(plain.undetected_errors, rel=0.08)
    for code in QRCode.named("ale-b"), QRCode(71):
        (quick,), (plain,) = (run_fer(code, d, 1.5) for d in ("ml", Wrapped("ml", code)))
        assert counts([quick]) == counts([replace(plain, decoder="ml")])


@pytest.mark.parametrize("decoder", ["hard", "chase", "chase-bound", "alp"])
def test_counts_depend_on_the_seed_alone(decoder):
    runs = [run_fer([17, 24], decoder, "2,4", workers=workers, seed=9) for workers in (1, 2, 5)]
    assert counts(runs[0]) == counts(runs[1]) == counts(runs[2])
    assert {point.frame_errors for point in runs[0]} == {100}
    assert counts(run_fer([17, 24], decoder, "2,4", seed=10)) != counts(runs[0])


def test_a_users_decoder(tmp_path):
    class FirstBits:
        def __init__(self, threshold):
            self.threshold = threshold

        def decode(self, llrs):
            return llrs[:, :4] < self.threshold

    path = tmp_path / "r.csv"
    (point,) = run_fer(7, FirstBits(0), 3, min_errors=5000, output=path)
    assert point.ber == pytest.approx(0.0655, rel=0.06) and point.undetected_errors == 5000
    run_fer(7, FirstBits(1), 3, output=path)
    assert len(load_results(path)) == 2
    FirstBits.name = "=cmd()"
    with pytest.raises(ValueError, match="name must be a letter"):
        run_fer(7, FirstBits(0), 3)


def test_intervals():
    point = FerPoint(code="7", decoder="ml", ebn0_db=1, frames=1000, frame_errors=10)
    assert point.interval() == pytest.approx(binomtest(10, 1000).proportion_ci())
    assert replace(point, frame_errors=0).interval() == pytest.approx((0, 1 - 0.025**0.001))


@pytest.mark.parametrize("decoder", ["hard", "ml"])
def test_a_run_extends_to_the_counts_of_an_unbroken_one(decoder, tmp_path):
    path = tmp_path / "r.csv"
    for limits in (
        {"max_frames": 777},
        {"min_errors": 150},
        {"min_errors": 400},
        {"min_errors": 400},
    ):
        resumed = run_fer(23, decoder, 3, output=path, **limits)
    assert (
        counts(resumed)
        == counts(load_results(path))
        == counts(run_fer(23, decoder, 3, min_errors=400))
    )
    with path.open() as file:
        assert sum(int(row["frames"]) for row in csv.DictReader(file)) == resumed[0].frames


def test_a_file_torn_at_any_byte_resumes(tmp_path):
    path = tmp_path / "r.csv"
    expected = counts(run_fer(7, "hard", [1, 2], output=path))
    whole = path.read_bytes()
    for content in [whole[:cut] for cut in range(len(whole))] + [whole + b"\0\0\0"]:
        path.write_bytes(content)
        assert (
            counts(run_fer(7, "hard", [1, 2], output=path))
            == counts(load_results(path))
            == expected
        )


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_run_resumes(how, tmp_path):
    path = tmp_path / "r.csv"
    command = [*QUADRES, "fer", "47", "--decoder", "hard", "--ebn0", "7", "--min-errors", "1e9"]
    with subprocess.Popen([*command, "-o", path], stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(lambda: path.exists() and path.read_text().count("\n") > 1)
            process.send_signal(how)
            assert "Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    goal = load_results(path)[0].frame_errors + 20
    assert counts(run_fer(47, "hard", 7, min_errors=goal, output=path)) == counts(
        run_fer(47, "hard", 7, min_errors=goal)
    )


def test_two_runs_on_one_file(tmp_path):
    command = [
        *QUADRES,
        "fer",
        "23",
        "--decoder",
        "hard",
        "--ebn0",
        "1:7",
        "-o",
        tmp_path / "r.csv",
    ]
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    with (tmp_path / "r.csv").open() as file:
        assert sum(int(row["frame_errors"]) for row in csv.DictReader(file)) == 700


def test_seeds_add_but_options_and_copies_do_not(tmp_path):
    a, b, c = (tmp_path / name for name in "abc")
    (first,), (second,) = run_fer(23, "osd", 2, output=a), run_fer(23, "osd", 2, seed=1, output=b)
    (other,) = run_fer(23, "osd", 2, options={"order": 0}, output=a)
    c.write_text(a.read_text() + b.read_text())
    assert other.decoder == "osd(order=0)"
    assert counts(load_results(a, b, a, c)) == counts([first + second, other])


def test_format_1_opens_and_resumes(tmp_path):
    stored = load_results(STORED)
    assert len(stored) == 5
    path = shutil.copy(STORED, tmp_path)
    for point in stored:
        task = point.code, point.decoder, point.ebn0_db
        assert counts(run_fer(*task, seed=3, min_errors=50)) == counts([point])
        assert run_fer(*task, seed=3, min_errors=60, output=path)[0].frame_errors == 60


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t").rstrip("\n"),
        lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
        lambda text: "My run,,\n" + text.replace("\n", ",,\n") + ",,,,,,,,,,,,\n",
        lambda text: "".join(f"note,{line}\n" for line in text.splitlines()),
    ],
)
def test_a_file_saved_by_a_spreadsheet_resumes(resave, tmp_path):
    path = tmp_path / "r.csv"
    path.write_bytes(resave(STORED.read_text()).encode())
    assert load_results(path) == load_results(STORED)
    resumed = run_fer(23, "ml", [2, 2.5], seed=3, min_errors=80, output=path)
    assert counts(resumed) == counts(run_fer(23, "ml", [2, 2.5], seed=3, min_errors=80))
    assert set(counts(resumed)) < set(counts(load_results(path)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"my notes", "no header"),
        (b"a,b\n1,2\n", "no header"),
        (b"\n", "no header"),
        (bytes(range(256)), "no header"),
        (STORED.read_text().encode("utf-16"), "UTF-16"),
        (STORED.read_bytes().replace(b"fer-1", b"fer-2"), "later quadres"),
        (STORED.read_bytes().replace(b",seed", b",sown"), "column seed"),
        (
            STORED.read_bytes().replace(b",3,0,", b",3,1.2E+07,"),
            "line 2: first_frame must be plain",
        ),
    ],
)
def test_any_other_file_is_refused_and_left_alone(content, cause, tmp_path):
    (path := tmp_path / "r.csv").write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        run_fer(7, "hard", 1, output=path)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "change",
    [
        {"codes": []},
        {"codes": [23, 103]},
        {"decoder": "viterbi"},
        {"ebn0_db": []},
        {"ebn0_db": "5:1"},
        {"ebn0_db": range(10**12)},
        {"ebn0_db": np.nan},
        {"min_errors": 0},
        {"max_frames": -1},
        {"workers": 0},
        {"seed": -1},
        {"options": {"order": 2}},
    ],
)
def test_refused_before_any_work(change, tmp_path):
    with pytest.raises((ValueError, TypeError), match=r"must|takes|needs"):
        run_fer(
            **{"codes": 23, "decoder": "hard", "ebn0_db": 1} | change, output=tmp_path / "r.csv"
        )
    assert not list(tmp_path.iterdir())


def test_a_dask_cluster_that_loses_a_worker(tmp_path, caplog):
    caplog.set_level(logging.CRITICAL)
    dask, contact = [sys.executable, "-P", "-m", "dask"], tmp_path / "scheduler.json"
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        contact,
    ]
    worker = [
        *dask,
        "worker",
        *local,
        "--nthreads",
        "1",
        "--no-nanny",
        "--local-directory",
        tmp_path,
    ]
    commands = [*dask, "scheduler", *local, "--port", "0"], worker, worker
    processes = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for command in commands]
    try:
        from distributed import Client

        with Client(scheduler_file=str(contact), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address

        def kill_in_mid_run(point):
            if point.frame_errors > 1000:
                processes[1].kill()

        task = {"codes": 47, "decoder": "ml", "ebn0_db": 3, "min_errors": 4000}
        on_cluster = run_fer(**task, scheduler=address, progress=kill_in_mid_run)
        assert processes[1].wait(60) == -signal.SIGKILL
        assert counts(on_cluster) == counts(run_fer(**task))
    finally:
        for process in processes:
            process.kill()
            process.wait()
