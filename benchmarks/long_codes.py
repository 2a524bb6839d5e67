"""The decoders of long codes beside Linux's and libfec's, on one core, for docs/long-codes.md.

It needs bchlib, gcc and Debian's libfec-dev. The peers and the generated C are called from a loop
in C. Each figure is processor time, the best of five runs.
"""

import ctypes
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import bchlib
import numpy as np
from peers import compiled_c, pointer
from quadres import Code, HardDecoder
from quadres.golden.hard.pattern_proof import random_errors

WORDS = 10_000
LOOPS = """
#include <stddef.h>
#include <stdint.h>
typedef int Ours(uint8_t *, uint8_t *);
typedef int Linux(void *, uint8_t *, unsigned, uint8_t *, void *, void *, unsigned *);
typedef int Libfec(uint8_t *, int *, int, int);
#define EACH_ROW for (uint8_t *row = rows; row < rows + (size_t)count * size; row += size)
void ours(uint8_t *rows, int count, int size, int k, Ours *correct) {
    EACH_ROW correct(row, row + k);
}
void of_linux(uint8_t *rows, int count, int size, int k, Linux *decode, void *control) {
    unsigned places[64];
    EACH_ROW for (int i = decode(control, row, k, row + k, 0, 0, places); i-- > 0;)
        row[places[i] / 8] ^= 1 << places[i] % 8;
}
void of_libfec(uint8_t *rows, int count, int size, int k, Libfec *decode) {
    EACH_ROW decode(row, 0, 0, 0);
}
"""
Decode = Callable[[np.ndarray], np.ndarray]


def microseconds(decoders: list[Decode], received: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """The decoders take turns, so that a busy machine slows them alike."""
    times = np.empty((5, len(decoders)))
    for run, number in np.ndindex(times.shape):
        rows = received.copy()
        began = time.process_time()
        corrected = decoders[number](rows)
        times[run, number] = time.process_time() - began
        assert np.array_equal(corrected, sent)
    return times.min(axis=0) / len(sent) * 1e6


def measure(name: str, folder: Path) -> None:
    code, rng = Code.named(name), np.random.default_rng(0)
    Path(folder, "loops.c").write_text(LOOPS)
    subprocess.run("gcc -O2 -shared -fPIC loops.c -o loops.so", shell=True, cwd=folder, check=True)
    loops, decoder = ctypes.CDLL(str(folder / "loops.so")), HardDecoder(code)

    def in_c(loop: str, *arguments: object) -> Decode:
        def decode(rows: np.ndarray) -> np.ndarray:
            getattr(loops, loop)(pointer(rows), *rows.shape, code.message_bits // 8, *arguments)
            return rows

        return decode

    if code.symbol_bits == 1:
        linux = ctypes.CDLL(bchlib.__file__)
        linux.bch_init.restype = ctypes.c_void_p
        control = ctypes.c_void_p(linux.bch_init(code.field.m, code.t, code.field.modulus, False))
        peer = in_c("of_linux", linux.bch_decode, control)
        decode, pack = decoder.decode_packed, lambda words: np.packbits(words, axis=1)
    else:
        peer = in_c("of_libfec", ctypes.CDLL("libfec.so.0").decode_rs_8)
        decode, pack = decoder.decode, np.asarray
    ours = in_c("ours", compiled_c(code, folder / "c").x_correct)
    sent = code.encode(rng.integers(0, 1 << code.symbol_bits, (WORDS, code.k), np.uint8))
    for errors in 0, code.t:
        received = pack(sent ^ random_errors(code, np.full(WORDS, errors), rng))
        decoders = [peer, lambda rows: decode(rows).codeword, ours]
        theirs, *others = microseconds(decoders, received, pack(sent))
        ratios = " | ".join(f"{theirs / other:.1f}x" for other in others)
        print(f"| `{name}` | {errors} | {theirs:.2f} | {ratios} |", flush=True)


if __name__ == "__main__":
    print("| Code | Errors | Peer, µs a word | `hard` | Generated C |\n|---|--:|--:|--:|--:|")
    for code_name in "bch-4200-4096", "bch-8528-8192-f402b", "ccsds-rs-conventional":
        with TemporaryDirectory() as scratch:
            measure(code_name, Path(scratch))
