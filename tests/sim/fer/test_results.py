import csv
import errno
import re
import shutil
import signal
import subprocess

import pandas
import pytest
from helpers import DATA, QUADRES, counts, wait_for
from quadres import FerEstimate, fer_table, load_results, run_fer

STORED = DATA / "results-format-1.csv"


@pytest.mark.parametrize("decoder", ["hard", "ml"])
@pytest.mark.quick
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
        (STORED.read_bytes().replace(b"fer-1", b"fer-5"), "later quadres"),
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


def test_format_1_grows_into_format_2_and_survives_any_tear(tmp_path):
    path, before = tmp_path / "r.csv", STORED.read_bytes()
    path.write_bytes(before)
    run_fer(7, "hard", 1, output=path)
    assert b"fer-2" not in path.read_bytes()
    before, earlier = path.read_bytes(), counts(load_results(path))
    expected = earlier + counts(run_fer(7, "hard", p=0.1, output=path))
    whole = path.read_bytes()
    for cut in range(len(before), len(whole)):
        path.write_bytes(whole[:cut])
        run_fer(7, "hard", p=0.1, output=path)
        assert counts(load_results(path)) == expected
        assert path.read_bytes().startswith(before)


def test_format_2_opens_and_resumes(tmp_path):
    stored = load_results(path := shutil.copy(DATA / "results-format-2.csv", tmp_path))
    assert len(stored) == 7
    assert sum(isinstance(point, FerEstimate) for point in stored) == 3
    for point in stored:
        code = DATA / "hamming.alist" if "@" in point.code else point.code
        task = {"ebn0_db": point.ebn0_db, "p": point.p, "channel": point.channel, "seed": 3}
        task["rare"] = isinstance(point, FerEstimate)
        (fresh,) = run_fer(code, point.decoder, **task)
        assert fresh.fer == pytest.approx(point.fer, rel=1e-5)
        assert fresh.samples == point.samples
        assert run_fer(code, point.decoder, **task, output=path) == [point]


def test_rows_of_an_earlier_limited_search_stay_apart(tmp_path):
    header = (DATA / "results-format-2.csv").read_text().splitlines()[0]
    of_version_0_2 = "47,ml(max_nodes=50),2,0,0,519,30,30,181,14.4201,awgn,,,,,quadres-fer-2"
    (path := tmp_path / "r.csv").write_text(f"{header}\n{of_version_0_2}\n")
    task = {"options": {"max_nodes": 50}, "min_errors": 40}
    run_fer(47, "ml", 2, output=path, **task)
    old, new = load_results(path)
    assert (old.frames, old.frame_errors) == (519, 30)
    assert counts([new]) == counts(run_fer(47, "ml", 2, **task))


@pytest.mark.quick
def test_a_table_tells_counts_from_estimates():
    table = pandas.DataFrame(fer_table(DATA / "results-format-2.csv"))
    assert (table.frames.isna() == (table.method == "estimated")).all()
    assert ((table.fer_low < table.fer) & (table.fer < table.fer_high)).all()


@pytest.mark.quick
def test_a_file_system_without_locks(tmp_path, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    points = run_fer(7, "hard", 1, output=tmp_path / "r.csv")
    assert counts(load_results(tmp_path / "r.csv")) == counts(points)
    assert "cannot be locked" in caplog.text
    assert "waiting" not in caplog.text
