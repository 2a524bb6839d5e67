"""Record a release's results and Verilog ports: python tools/record_release.py > FILE.json

Put the file in tests/data/releases. tests/test_release.py holds every later version to it.
"""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

from quadres.gen import generate
from quadres.sim import run_fer

CORES = [
    {"code": 47},
    {"code": "24-s4", "arch": "permutation", "lanes": 3},
    {"code": "dmr-emb", "arch": "parallel"},
    {"code": "23-gae3", "name": "mine"},
    {"code": 24, "arch": "soft"},
    {"code": 48, "arch": "soft", "llr_bits": 4, "beat": 4, "message_only": True},
    {"code": 24, "arch": "parallel", "latency": 2, "reset": "async-low"},
    {"code": 31, "arch": "permutation", "radius": 2, "beat": 8, "reset": "low"},
    {"code": 23, "arch": "trellis", "beat": 4, "margin": 3},
    {"code": "bch-31-16", "beat": 1, "framed": True, "id_bits": 3},
    {"code": "pocsag", "arch": "parallel"},
    {"code": "poly-26-5b9", "arch": "syndrome", "erasures": True, "beat": 8},
    {"code": "secded-16", "interface": "plain", "latency": 2, "message_only": True},
    {"code": 8, "arch": "trellis", "interval": 40, "interface": "axi-lite"},
    {"code": 17, "external_ram": True},
    {"code": "bch-140-124", "beat": 16, "message_only": True},
    {"code": "dmr-rs", "erasures": True},
]
POINTS = [
    ("23", "hard", 3.0, {}),
    ("ale-b", "algebraic", 2.5, {}),
    ("24-s4", "chase", 2.0, {"flips": 3}),
    ("47", "ml", 2.0, {}),
    ("48", "osd", -1.0, {"order": 1}),
    ("31", "chase-bound", 1.0, {}),
    ("17", "acg-alp", 2.0, {}),
    ("72", "soft-core", 2.0, {}),
    ("24", "ml", 2.0, {"llr_bits": 3}),
    ("23", "trellis", 2.0, {"margin": 2}),
    ("bch-63-45", "hard", 3.0, {}),
    ("47", "ml", 1.0, {"max_nodes": 50}),
    ("poly-26-5b9", "hard", 4.0, {}),
    ("secded-16", "osd", 3.0, {}),
    ("dvb-rs", "hard", 5.0, {}),
    ("bch-256-239", "chase", 4.0, {}),
]


def bundle(options: dict[str, Any]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        paths = generate(directory=folder, **options)
        ports = {}
        for path in (p for p in paths if p.name.endswith(("coder.v", "_axil.v"))):
            header = re.search(rf"module {path.stem} \((.*?)^\);", path.read_text(), re.S | re.M)
            ports[path.stem] = re.findall(r"(input|output) +wire +(\[\d+:0\])? *(\w+)", header[1])
    return {"options": options, "files": [path.name for path in paths], "ports": ports}


def results() -> dict[str, Any]:
    """A results file at 30 errors a point, and the counts that it resumes to at 70."""
    with tempfile.TemporaryDirectory() as folder:
        path, resumed = Path(folder) / "results.csv", []
        for *task, options in POINTS:
            run_fer(*task, options=options, seed=5, min_errors=30, output=path)
        text = path.read_text()
        for *task, options in POINTS:
            (p,) = run_fer(*task, options=options, seed=5, min_errors=70, output=path)
            counts = [p.frames, p.frame_errors, p.undetected_errors, p.bit_errors]
            resumed.append({"task": task, "options": options, "counts": counts})
    return {"file": text, "resumed": resumed}


def record() -> dict[str, Any]:
    return {
        "bundles": {json.dumps(options): bundle(options) for options in CORES},
        "results": results(),
    }


if __name__ == "__main__":
    parts = [
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(item)}" for key, item in items.items())
        + "\n }"
        for part, items in record().items()
    ]
    print("{\n" + ",\n".join(parts) + "\n}")
