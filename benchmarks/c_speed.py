"""Size on a Cortex-M0 and speed on this machine of the bundle's C, for docs/c.md."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from quadres import CoreOptions
from quadres.gen.c_source import c_files
from quadres.gen.design import Design
from quadres.gen.vectors import noisy, of_weights

WORDS = 2000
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


def measure(length: int, arch: str, folder: str) -> None:
    def shell(command: str, given: bytes = b"") -> str:
        return subprocess.check_output(command, shell=True, cwd=folder, input=given).decode()

    design, rng = Design(length, CoreOptions(arch), "x"), np.random.default_rng(0)
    code, soft = design.code, design.core.soft
    for suffix, text in (c_files(design) | {"_timer.c": TIMER}).items():
        Path(folder, "x" + suffix).write_text(text)
    size = shell("arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -Os -c x.c && arm-none-eabi-size x.o")
    defines = (
        "-DSIZE=X_N -DDECODE=x_decode_soft" if soft else "-DSIZE=X_WORD_BYTES -DDECODE=x_decode"
    )
    shell(f"gcc -O2 -DWORDS={WORDS} {defines} x.c x_timer.c")
    if soft:
        inputs = [noisy(design, WORDS, db, rng).received for db in (4, 0)]
    else:
        words = (of_weights(code, np.full(WORDS, code.t + more), rng).received for more in (0, 1))
        inputs = [np.packbits(np.pad(bits, ((0, 0), (-code.n % 8, 0))), axis=1) for bits in words]
    speeds = [f"{float(shell('./a.out', data.tobytes())):,.0f}" for data in inputs]
    print("|", " | ".join([f"{code}, {arch}", f"{int(size.split()[6]):,}", *speeds]), "|")


if __name__ == "__main__":
    for core in [
        *((n, "permutation") for n in (24, 48, 72, 90, 98)),
        (24, "trellis"),
        (24, "soft"),
        (48, "soft"),
    ]:
        with TemporaryDirectory() as scratch:
            measure(*core, scratch)
