"""The results and the Verilog ports of each release, as tools/record_release.py wrote them down."""

import json
import re
from pathlib import Path

import pytest
from quadres.gen import generate
from quadres.golden import make_decoder
from quadres.sim import load_results, run_fer

RECORDS = sorted((Path(__file__).parent / "data" / "releases").glob("*.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text())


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
        code, decoder, _ = entry["task"]
        label = point.decoder
        if decoder in ("soft-core", "trellis"):
            label = make_decoder(decoder, code, **entry["options"]).label
        if point.decoder != label:
            # Its answers have changed since, so its rows stay as they are, beside new ones.
            assert point.frame_errors == 30
            assert points.pop(label).frame_errors == 70
        else:
            assert counts == entry["counts"]
    assert not points
    assert path.read_text().startswith(release["results"]["file"])
