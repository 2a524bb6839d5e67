"""Inputs as users have them, through the command line. See `data/inputs/expected.json`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import DATA

FOLDER = DATA / "inputs"
CASES = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("name", CASES)
def test_a_command_gives_what_is_right(name):
    case = CASES[name]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        case["command"],
        shell=True,
        cwd=FOLDER,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert "Traceback" not in done.stderr
    if case.get("or_refused") and done.returncode == 2:
        return
    assert done.returncode == case.get("status", done.returncode), done.stderr
    assert case.get("names", "") in done.stdout + done.stderr
    rows = [line.split(",") for line in done.stdout.splitlines() if line.startswith("0x")]
    if "first_column" in case:
        assert [row[0] for row in rows] == case["first_column"]
    if "errors" in case:
        assert [int(row[2]) for row in rows] == case["errors"]
    if "messages" in case:
        sent = dict(enumerate(case["messages"]))
        trusted = [row[0] == sent.get(i) for i, row in enumerate(rows) if row[3] == "ok"]
        assert trusted.count(False) <= case.get("wrong_and_ok_at_most", len(rows))
        assert trusted.count(True) >= case.get("right_and_ok_at_least", 0)
