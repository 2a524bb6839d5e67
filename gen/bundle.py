"""Everything that `quadres generate` writes."""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from .. import __version__
from ..golden import QRCode, presets, to_int
from ..golden.support.atomic_write import replacing
from .design import Design, whole_bytes
from .vectors import Vector, make_vectors, patience

_STAMP = re.compile(r"quadres-checksum:(?: [0-9a-f]{16})?")


def generate(
    code: QRCode | str | int,
    directory: str | os.PathLike[str] = ".",
    *,
    arch: str = "algebraic",
    lanes: int | None = None,
    name: str | None = None,
) -> list[Path]:
    """Write the decoder, encoder, bench, FuseSoC core and datasheet, and return their paths.

    A file that this function did not write, or that was edited since, is never overwritten:
    FileExistsError is raised before anything is written.
    """
    design, directory = Design(code, arch, lanes, name), Path(directory)
    if directory.exists() and not directory.is_dir():
        raise NotADirectoryError(f"the output must be a folder, but {directory} is a file")
    files = {directory / (design.name + end): text for end, text in _contents(design).items()}
    for path in files:
        if os.path.lexists(path) and not _is_as_generated(path):
            raise FileExistsError(
                f"{path} exists, and quadres did not write it or it was edited since; "
                "move it away, or choose another name or folder"
            )
    directory.mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        with replacing(path) as file:
            file.write(_stamped(text).encode())
    return list(files)


def _stamped(text: str) -> str:
    digest = hashlib.sha256(_STAMP.sub("", text, count=1).encode()).hexdigest()
    return _STAMP.sub(f"quadres-checksum: {digest[:16]}", text, count=1)


def _is_as_generated(path: Path) -> bool:
    if not path.is_file():
        return False
    text = path.read_text(encoding="utf-8", errors="replace")
    return bool(_STAMP.search(text)) and _stamped(text) == text


def _contents(design: Design) -> dict[str, str]:
    code, bound = design.code, design.core.cycle_bound
    # Few words for the slow cores, so that the bench stays usable on an interpreting simulator.
    rounds = 12 if bound < 1000 else 3 if bound < 5000 else 1
    vectors = make_vectors(code, rounds * (code.t + 3), seed=0)
    facts = _facts(design, vectors[0])
    pairs = {
        "encoder": [(v.message, v.codeword) for v in vectors],
        "decoder": [(v.received, v.tuser << whole_bytes(code.n) | v.tdata) for v in vectors],
    }
    bits = facts["code"]["message_bits"]
    in_one_run = bits[0] - bits[-1] == code.k - 1
    return {
        "_decoder.v": design.decoder_verilog,
        "_encoder.v": design.encoder_verilog,
        "_tb.v": design.render("bench.v", vectors=pairs, patience=patience(bound)),
        ".core": design.render("fusesoc.core"),
        ".md": design.render(
            "datasheet.md",
            facts=facts,
            message_bits=f"{bits[0]}:{bits[-1]}" if in_one_run else ", ".join(map(str, bits)),
            has_rom="QUADRES_ROM_AS_CASE" in design.decoder_verilog,
        ),
        ".json": json.dumps(facts, indent=2) + "\n",
    }


def _facts(design: Design, example: Vector) -> dict[str, Any]:
    code, core = design.code, design.core

    def hexadecimal(value: int, bits: int = code.n) -> str:
        return f"0x{value:0{(bits + 3) // 4}x}"

    return {
        "generated_by": f"quadres {__version__}, quadres-checksum:",
        "command": design.command,
        "name": design.name,
        "architecture": design.arch,
        "lanes": core.lanes,
        "code": {
            "name": code.name,
            "n": code.n,
            "k": code.k,
            "d": code.d,
            "t": code.t,
            "cyclic_length": code.cyclic_length,
            "generator": hex(code.generator),
            "extended": code.extended,
            "shorten": code.shorten,
            "standard": presets().get(code.name),
            "message_bits": (code.n - 1 - code.message_indices).tolist(),
            "inversion": hexadecimal(to_int(code.inversion)),
        },
        "example": {
            "message": hexadecimal(example.message, code.k),
            "codeword": hexadecimal(example.codeword),
            "received": hexadecimal(example.received),
            "errors": example.weight,
            "tuser": hexadecimal(example.tuser, 8),
        },
        "ports": {
            role: [port._asdict() for port in design.ports(role)] for role in ("decoder", "encoder")
        },
        "cycles": {
            "bound": core.cycle_bound,
            "bound_by_errors": core.bounds_by_weight(),
            "word_every_clock": core.pipelined,
        },
    }
