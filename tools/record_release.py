"""Record what the installed quadres promises: python tools/record_release.py > FILE.json

Run it on a release, and put the file in tests/data/releases. tests/test_release.py holds every
later version to it.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path
from typing import Any

from quadres.cli import main
from quadres.gen import generate
from quadres.golden import QRCode, make_decoder
from quadres.sim import run_fer

MODULES = ["quadres"] + [
    f"quadres.{folder}" for folder in ("golden", "formats", "rtl_models", "gen", "sim", "cli")
]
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
]


def parameters(function: Any) -> list[list[str | None]]:
    """[name, kind, the default's repr or None] of each argument."""

    def default(value: object) -> str | None:
        return None if value is inspect.Parameter.empty else "" if callable(value) else repr(value)

    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, default(p.default)] for p in listed if p.name[0] != "_"]


def described(value: Any) -> dict[str, Any]:
    if not callable(value):
        return {"holds": list(value)} if isinstance(value, tuple) else {}
    description: dict[str, Any] = {"parameters": parameters(value)}
    if isinstance(value, type):
        ours = [base for base in value.__mro__ if base.__module__.startswith("quadres")]
        members = {name: item for base in ours[::-1] for name, item in vars(base).items()}
        description["members"] = {
            name: parameters(getattr(value, name))
            if inspect.isroutine(getattr(value, name)) and not hasattr(item, "attrname")
            else None
            for name, item in members.items()
            if name[0] != "_"
        }
        if dataclasses.is_dataclass(value):
            description["fields"] = [field.name for field in dataclasses.fields(value)]
    return description


def help_of(*words: str) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*words, "--help"])
    return text.getvalue()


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
    names = {}
    for name in MODULES:
        with contextlib.suppress(ModuleNotFoundError):
            module = importlib.import_module(name)
            for public in getattr(module, "__all__", ()):
                names[f"{name}.{public}"] = described(getattr(module, public))
    code = QRCode(7)
    return {
        "names": names,
        "attributes": {
            "code": [name for name in vars(code) if name[0] != "_"],
            "decoder": [name for name in vars(make_decoder("ml", code)) if name[0] != "_"],
        },
        "commands": {
            command: sorted(set(re.findall(r"(?<=[ \[])--?[a-z][\w-]*", help_of(command))))
            for command in re.findall(r"^    (\w+) {2,}", help_of(), re.M)
        },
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
