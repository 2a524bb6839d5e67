"""The bundle's C on a Cortex-M0, an ATmega328P and this machine, for docs/c.md."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from quadres import CoreOptions
from quadres.gen.bench.vectors import noisy, of_weights
from quadres.gen.bundle.c_source import c_files
from quadres.gen.design import Design

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import small_chips

WORDS, WORDS_ON_AVR = 2000, 20
TIMER = """
#include <stdio.h>
#include <time.h>
#include "x.h"
int main(void) {
    static uint8_t received[WORDS][SIZE], word[X_WORD_BYTES];
    long done = 0;
    if (!fread(received, sizeof received, 1, stdin)) return 1;
    for (; clock() < CLOCKS_PER_SEC / 2; done += WORDS)
        for (int i = 0; i < WORDS; i++) DECODE((void *)received[i], word);
    printf("%.2g", done / ((double)clock() / CLOCKS_PER_SEC));
}
"""


def measure(length: int | str, arch: str, folder: str) -> None:
    def shell(command: str, given: bytes = b"") -> str:
        return subprocess.check_output(command, shell=True, cwd=folder, input=given).decode()

    design, rng = Design(length, CoreOptions(arch), "x"), np.random.default_rng(0)
    code, soft = design.code, design.core.soft
    for suffix, text in (
        c_files(design, design.core.model(), erasures=design.core.erasures) | {"_timer.c": TIMER}
    ).items():
        Path(folder, "x" + suffix).write_text(text)
    defines = (
        "-DSIZE=X_N -DDECODE=x_decode_soft" if soft else "-DSIZE=X_WORD_BYTES -DDECODE=x_decode"
    )
    shell(f"gcc -O2 -DWORDS={WORDS} {defines} x.c x_timer.c")
    if soft:
        inputs = [noisy(design, WORDS, db, rng).received for db in (4, 0)]
    else:
        weights = (np.full(WORDS, (code.t or 0) + more) for more in (0, 1))
        inputs = [of_weights(code, weight, rng).received for weight in weights]
    avr = small_chips.run_on_avr(design, inputs[0][:WORDS_ON_AVR], folder)
    if not soft:
        inputs = [np.packbits(np.pad(bits, ((0, 0), (-code.n % 8, 0))), axis=1) for bits in inputs]
    figures = [
        small_chips.sizes(small_chips.CORTEX_M0, folder)[0],
        small_chips.stack_on_a_cortex_m0(folder),
        *small_chips.sizes(small_chips.AVR, folder),
        max(avr.stack),
        float(f"{np.mean(avr.clocks):.2g}"),
        *(float(shell("./a.out", data.tobytes())) for data in inputs),
    ]
    name = f"`{code.name}`, {arch if soft else 'hard'}"
    print(f"| {name} | {' | '.join(f'{figure:,.0f}' for figure in figures)} |", flush=True)


if __name__ == "__main__":
    for core in [
        *((n, "algebraic") for n in (24, 48, 90, "pocsag", "bch-127-64")),
        (24, "trellis"),
        (24, "soft"),
        (48, "soft"),
    ]:
        with TemporaryDirectory() as scratch:
            measure(*core, scratch)
