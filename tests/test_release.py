"""What each release promised, as tools/record_release.py wrote it down. Never loosen this."""

import importlib
import inspect
import json
import re
from pathlib import Path

import pytest
from quadres.cli import main
from quadres.gen import generate
from quadres.golden import QRCode, make_decoder
from quadres.sim import load_results, run_fer

RECORDS = sorted((Path(__file__).parent / "data" / "releases").glob("*.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


def breaks(function, promised):
    """The ways in which a call that worked with the ``promised`` parameters now would not."""
    now = inspect.signature(function).parameters
    for position, (name, kind, default) in enumerate(promised):
        if kind.startswith("VAR_"):
            if kind not in [p.kind.name for p in now.values()]:
                yield f"{name} is gone"
        elif name not in now:
            yield f"{name} is gone"
        elif now[name].kind.name not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is passed in another way"
        elif kind != "KEYWORD_ONLY" and list(now).index(name) != position:
            yield f"{name} has moved"
        elif default and repr(now[name].default) != default:
            yield f"{name} has another default"
    optional = {name for name, _, default in promised if default is not None}
    for name, p in now.items():
        required = p.default is p.empty and not p.kind.name.startswith("VAR_")
        if required and (name in optional or name not in [entry[0] for entry in promised]):
            yield f"{name} is now required"


def test_each_kind_of_break_is_seen():
    promised = [["a", "POSITIONAL_OR_KEYWORD", None], ["b", "KEYWORD_ONLY", "1"]]
    assert not list(breaks(lambda a, c=2, *, b=1, d=3: 0, promised))
    for changed in (
        lambda a: 0,
        lambda a, *, b=2: 0,
        lambda a, *, b: 0,
        lambda a, /, *, b=1: 0,
        lambda c=0, a=0, *, b=1: 0,
        lambda a, c, *, b=1: 0,
    ):
        assert list(breaks(changed, promised))


@pytest.mark.quick
def test_names_and_arguments(release):
    assert len(release["names"]) > 50
    for path, promised in release["names"].items():
        module, _, name = path.rpartition(".")
        module = importlib.import_module(module)
        assert name in module.__all__, path
        value = getattr(module, name)
        assert all(item in value for item in promised.get("holds", ())), path
        if "parameters" in promised:
            assert not list(breaks(value, promised["parameters"])), path
        for member, parameters in promised.get("members", {}).items():
            assert hasattr(value, member), (path, member)
            if parameters is not None:
                assert not list(breaks(getattr(value, member), parameters)), (path, member)
        assert all(field in value.__dataclass_fields__ for field in promised.get("fields", ()))
    for kind, instance in ("code", QRCode(7)), ("decoder", make_decoder("ml", QRCode(7))):
        assert all(hasattr(instance, name) for name in release["attributes"][kind])


def test_commands_and_flags(release, capsys):
    assert len(release["commands"]) > 10
    for command, flags in release["commands"].items():
        with pytest.raises(SystemExit, match="0"):
            main([command, "--help"])
        assert set(flags) <= set(re.findall(r"--?[a-z][\w-]*", capsys.readouterr().out)), command


def test_file_names_and_verilog_ports(release, tmp_path):
    for bundle in release["bundles"].values():
        paths = generate(directory=tmp_path, **bundle["options"])
        assert set(bundle["files"]) <= {path.name for path in paths}
        for module, ports in bundle["ports"].items():
            text = (tmp_path / f"{module}.v").read_text()
            header = re.search(rf"module {module} \((.*?)^\);", text, re.S | re.M)[1]
            found = re.findall(r"(input|output) +wire +(\[\d+:0\])? *(\w+)", header)
            assert list(map(list, found)) == ports


@pytest.mark.quick
def test_a_results_file_resumes_to_the_same_counts(release, tmp_path):
    path, resumed = tmp_path / "results.csv", release["results"]["resumed"]
    path.write_text(release["results"]["file"])
    assert [point.frame_errors for point in load_results(path)] == [30] * len(resumed)
    for entry in resumed:
        run_fer(*entry["task"], options=entry["options"], seed=5, min_errors=70, output=path)
    points = {point.decoder: point for point in load_results(path)[len(resumed) :]}
    for point, entry in zip(load_results(path), resumed, strict=False):
        counts = [point.frames, point.frame_errors, point.undetected_errors, point.bit_errors]
        label = make_decoder("soft-core", 7).label
        if entry["task"][1] == "soft-core" and point.decoder != label:
            # Its answers have changed since, so its rows stay as they are, beside new ones.
            assert point.frame_errors == 30
            assert points.pop(label).frame_errors == 70
        else:
            assert counts == entry["counts"]
    assert not points
    assert path.read_text().startswith(release["results"]["file"])
