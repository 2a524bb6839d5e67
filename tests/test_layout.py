"""Each folder's `__init__.py` says what it may import; these tests hold it to that."""

import ast
import doctest
import graphlib
import importlib
import pydoc
import re
import sys
from importlib.util import resolve_name

import pytest
import quadres
from helpers import ROOT, run

pytestmark = pytest.mark.quick

TOP = ["golden", "formats", "rtl_models", "gen", "sim", "cli"]
FOLDERS = [path.parent for top in TOP for path in sorted((ROOT / top).rglob("__init__.py"))]


def dotted(path):
    return ".".join(["quadres", *path.relative_to(ROOT).with_suffix("").parts])


def imported(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def allowed(folder):
    """The full names of what the folder may import: a top folder, or one of its own siblings."""
    (line,) = re.findall(r"May import: (.*)\.", (folder / "__init__.py").read_text())
    names = [] if line == "nothing of ours" else line.split(", ")
    return [dotted(ROOT / name if name in TOP else folder.parent / name) for name in names]


def test_the_import_finder_sees_every_form():
    source = "import a.b\nfrom ...sim.x import y\nfrom .. import lp\ndef f(): from .own import z"
    assert list(imported(source, "quadres.golden.soft")) == [
        "a.b",
        "quadres.sim.x.y",
        "quadres.golden.lp",
        "quadres.golden.soft.own.z",
    ]


@pytest.mark.parametrize("folder", FOLDERS, ids=dotted)
def test_a_folder_imports_only_what_it_says(folder):
    permitted = (dotted(folder), *allowed(folder), "quadres.__version__")
    for path in folder.rglob("*.py"):
        for name in imported(path.read_text(), dotted(path.parent)):
            if name.startswith("quadres"):
                assert any(f"{name}.".startswith(f"{p}.") for p in permitted), (path, name)
            elif folder.name in ("golden", "formats"):
                assert name.split(".")[0] not in ("amaranth", "cocotb"), path


def test_imports_point_one_way():
    graphlib.TopologicalSorter({dotted(folder): allowed(folder) for folder in FOLDERS}).prepare()
    for position, top in enumerate(TOP):
        assert set(allowed(ROOT / top)) <= {f"quadres.{above}" for above in TOP[:position]}


def test_the_front_door_holds_every_public_name():
    public = {}
    for top in TOP[:-1]:
        module = importlib.import_module(f"quadres.{top}")
        public |= {name: getattr(module, name) for name in getattr(module, "__all__", ())}
    assert {name: getattr(quadres, name) for name in quadres.__all__} == public
    assert {*public, "__version__"} <= set(dir(quadres))
    assert "class QRCode" in pydoc.render_doc(quadres, renderer=pydoc.plaintext)
    with pytest.raises(AttributeError, match="QRcode"):
        _ = quadres.QRcode


def test_the_front_door_is_lazy():
    program = "import sys, quadres; print(*sys.modules)"
    assert not {"numpy", "numba", "amaranth"} & set(run([sys.executable, "-c", program]).split())
    for module in "quadres", "quadres.cli":
        assert quadres.__version__ in run([sys.executable, "-P", "-m", module, "--version"])


def test_docstring_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = [path for top in TOP for path in (ROOT / top).rglob("[a-z]*.py")]
    paths = [path for path in paths if ">>>" in path.read_text()]
    modules = [quadres, *(importlib.import_module(dotted(path)) for path in paths)]
    results = [doctest.testmod(module) for module in modules]
    assert sum(r.attempted for r in results) > 5
    assert not sum(r.failed for r in results)
    assert sum(">>>" in (getattr(quadres, name).__doc__ or "") for name in quadres.__all__) >= 25
