"""Runs the manual: each page's `console` and `pycon` blocks, in order, in an empty folder.

`sh` blocks install things or take minutes; their quadres commands are only parsed.
"""

import doctest
import os
import re
import shlex
import sys

import pytest
import quadres
from helpers import ROOT, run
from quadres.cli.program import parse

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


# The tutorial proves, places and routes a core.
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=pytest.mark.long if page.stem == "tutorial" else ())
        for page in PAGES
    ],
    ids=lambda page: page.name,
)
def test_examples_and_links(page, tmp_path, monkeypatch, need):
    need("icarus")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"])
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    text, names = page.read_text(), {}
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for target, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)", text):
        headings = re.findall(
            r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.MULTILINE
        )
        assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            names = example.globs
        elif kind == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
                printed = run(["bash", "-o", "pipefail", "-c", command]).splitlines()
                assert set(shown.splitlines()) - {"..."} <= set(printed), printed
        elif kind == "sh":
            for command in re.findall(r"^quadres (.*)", block, re.MULTILINE):
                assert parse(shlex.split(command, comments=True)).run


def test_the_amaranth_example():
    assert run([sys.executable, ROOT / "examples" / "noisy_link.py"]).splitlines() == [
        "noise 00 in each of three beats: message abc, 0 errors corrected",
        "noise 10 in each of three beats: message abc, 3 errors corrected",
        "noise 81 in each of three beats: message 2a4, uncorrectable",
    ]


def test_the_m17_example(tmp_path, need):
    need("icarus")
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    printed = run(
        ["sh", ROOT / "examples/m17_link/run.sh"], cwd=tmp_path, env=os.environ | {"PATH": path}
    )
    assert "message 5a5: 4 bits changed, at a cost of 8" in printed
    assert "LICH abc1235a5f00" in printed


def test_the_reference_lists_every_public_name():
    text = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in quadres.__all__ if not re.search(rf"`{name}\b", text)] == []


def test_the_tables_of_cores_are_those_of_the_records(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    from hardware_tables import tables_by_page

    for page, tables in tables_by_page().items():
        for table in tables:
            assert table in page.read_text(), "run benchmarks/hardware_tables.py"
