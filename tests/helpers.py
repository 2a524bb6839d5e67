import io
import json
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from quadres.golden import LinearCode, noise_sigma, to_bits
from quadres.golden.fields.error_patterns import as_words, random_patterns
from quadres.sim.hdl.simulators import tool_environment

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
QUADRES = [sys.executable, "-P", "-m", "quadres"]

# The three patterns on which the paper's example matrix at length 73 gives the zero polynomial.
ZERO_POLYNOMIAL_PATTERNS = [(0, 1, 2, 68), (0, 1, 3, 32), (0, 1, 16, 48)]
PAPERS_GENERATOR_73 = 0x18F22E89E3


def recorded(name):
    return json.loads((DATA / f"{name}.json").read_text())


def codewords(code, count, rng):
    return code.encode(rng.integers(0, 2, (count, code.k)))


def all_codewords(code):
    return code.encode(to_bits(list(range(1 << code.k)), code.k))


def with_errors(code, count, weight, rng):
    sent = codewords(code, count, rng)
    return sent, sent ^ as_words(random_patterns(rng, count, code.n, weight), code.n)


def with_noise(code, count, ebn0_db, rng):
    sent = codewords(code, count, rng)
    return sent, 1 - 2.0 * sent + noise_sigma(code, ebn0_db) * rng.standard_normal(sent.shape)


def word_with_errors_at(code, powers):
    return to_bits(sum(1 << int(power) for power in powers), code.n)


def is_codeword(code, words):
    offset = code.encode(np.zeros(code.k, int))
    return ~((words ^ offset) @ code.H.T % 2).any(axis=-1)


def same_answers(a, b):
    return all(np.array_equal(getattr(a, f), getattr(b, f)) for f in ("codeword", "ok", "errors"))


def run(command, **options):
    done = subprocess.run(
        command if options.get("shell") else list(map(str, command)),
        capture_output=True,
        text=True,
        **options,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout + done.stderr


def extended_bch(n, k):
    import galois

    rows = np.array(galois.BCH(n - 1, k).G)
    return LinearCode(G=np.column_stack([rows, rows.sum(axis=1) % 2]), name=f"ebch{n}")


def as_alist(matrix, padded=True):
    halves = [[np.flatnonzero(line) + 1 for line in half] for half in (matrix.T, matrix)]
    widest = [max(map(len, half)) for half in halves]
    lines = [matrix.shape[::-1], widest, *(map(len, half) for half in halves)]
    for half, width in zip(halves, widest, strict=True):
        lines += [[*ones, *[0] * (width - len(ones)) * padded] for ones in half]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def counts(points):
    return [replace(point, seconds=0) for point in points]


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lint(folder, *arguments):
    run(["verilator", "--lint-only", "-Wall", *arguments], env=tool_environment(folder), cwd=folder)


class Trickle(io.RawIOBase):
    """A pipe that gives a few bytes at a time, and cannot seek."""

    def __init__(self, data, size=7):
        self.data, self.size = io.BytesIO(data), size

    def read(self, size=-1):
        return self.data.read(min(size, self.size))
