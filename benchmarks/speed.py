"""Software speed on one core, beside another commit in the same run, and with the same answers.

    python benchmarks/speed.py [--avx2] [--against COMMIT] [DECODER ...]
    python benchmarks/speed.py --table

Each figure is the best of several turns, in CPU time. --avx2 compiles for a processor without
AVX-512. --table prints that of docs/decoders.md.
"""

import argparse
import hashlib
import io
import json
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from quadres.golden import DECODERS, QRCode, make_decoder, noise_sigma

ROOT = Path(__file__).resolve().parent.parent
# (decoder, length, Eb/N0, frames)
CASES = [
    ("hard", 31, 4, 2_000_000),
    ("hard", 89, 4, 400_000),
    ("chase", 47, 4, 200_000),
    ("chase", 89, 3, 3000),
    ("ml", 24, 3, 400_000),
    ("ml", 47, 3, 200_000),
    ("ml", 89, 3, 60_000),
    ("ml", 128, 3, 8000),
    ("ml", 128, 2, 400),
    ("acg-alp", 89, 3, 1500),
]
REPEATS = 3
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+bmi,+bmi2,+fma,+popcnt,+pclmul"}


def measure(name: str, length: int | str, ebn0_db: float, frames: int) -> tuple[float, str]:
    """(frames a second, a digest of the answers)."""
    code, rng = QRCode.named(length), np.random.default_rng(0)
    decoder, words = make_decoder(name, code), code.encode(rng.integers(0, 2, (frames, code.k)))
    received = 1 - 2.0 * words + noise_sigma(code, ebn0_db) * rng.standard_normal(words.shape)
    received = received if decoder.soft else (received < 0).astype(np.uint8)
    decoder.decode(received[:2])
    began = time.process_time()
    results = [decoder.decode(batch) for batch in np.array_split(received, -(-frames // 10_000))]
    seconds = time.process_time() - began
    answers = b"".join(result.codeword.tobytes() + result.ok.tobytes() for result in results)
    return frames / seconds, hashlib.sha256(answers).hexdigest()


def checkout(commit: str) -> Path:
    folder = ROOT / "build" / "commits" / commit
    if not folder.exists():
        archive = subprocess.run(
            ["git", "archive", commit], cwd=ROOT, capture_output=True, check=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder / "quadres", filter="data")
        (folder / "quadres" / "__init__.py").touch()
    return folder


def compare(commit: str, decoders: list[str], settings: dict[str, str]) -> None:
    def run(case: tuple[object, ...], **more: str) -> tuple[float, str]:
        command = [sys.executable, __file__, "--case", json.dumps(case)]
        return json.loads(subprocess.check_output(command, env=os.environ | settings | more))

    print(
        f"| Decoder | Length | Eb/N0 | Frames/s | {commit} | Ratio | Answers |\n" + "|---" * 7 + "|"
    )
    for case in (case for case in CASES if case[0] in (decoders or DECODERS)):
        turns = [(run(case), run(case, PYTHONPATH=str(checkout(commit)))) for _ in range(REPEATS)]
        (now, answers), (then, earlier) = map(max, zip(*turns, strict=True))
        cells = *case[:3], f"{now:,.0f}", f"{then:,.0f}", f"{now / then:.2f}"
        print(
            "|",
            *(f"{cell} |" for cell in cells),
            "same |" if answers == earlier else "DIFFER |",
            flush=True,
        )


def table() -> None:
    from quadres import run_fer

    print(
        "| Decoder at 3 dB | FER, 24 | Frames/s | FER, 47 | Frames/s | FER, 89 | Frames/s |\n"
        + "|---" * 7
        + "|"
    )
    for name in DECODERS:
        cells = []
        for length in (24, 47, 89):
            if name == "trellis" and length > 32:
                cells += ["", ""]
                continue
            # ml-ip gives the answers of ml, and 100 errors at length 89 would take it hours.
            fer, frames = "as `ml`", 400
            if name != "ml-ip":
                (point,) = run_fer(length, name, 3, min_errors=300)
                fer, frames = f"{point.fer:.1e}", max(point.frames // 8, 2000)
                frames = max(frames, int(min(point.frames / point.seconds / 3, 200_000)))
            speed = max(measure(name, length, 3, frames)[0] for _ in range(1 + (name != "ml-ip")))
            cells += [fer, f"{float(f'{speed:.2g}'):,.0f}"]
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("decoders", nargs="*")
    parser.add_argument("--against", default="0de8ec6")
    parser.add_argument("--case", type=json.loads, help=argparse.SUPPRESS)
    for flag in "--avx2", "--table":
        parser.add_argument(flag, action="store_true")
    arguments = parser.parse_args()
    if arguments.case:
        print(json.dumps(measure(*arguments.case)))
    elif arguments.table:
        table()
        for code in "bch-31-16", "bch-127-64":
            speed = max(measure("hard", code, 4, 400_000)[0] for _ in range(REPEATS))
            print(f"hard, {code}, 4 dB: {speed:,.0f}")
    else:
        compare(arguments.against, arguments.decoders, AVX2 if arguments.avx2 else {})
