"""The bundle's C on small processors: its size and stack, and a run on a simulated ATmega328P."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

AVR = ["avr-gcc", "-mmcu=atmega328p", "-Os"]
CORTEX_M0 = ["arm-none-eabi-gcc", "-mcpu=cortex-m0", "-mthumb", "-Os"]

# For each word it prints the verdict, the codeword, its message encoded again, the clocks, and how
# far the stack has worn a pattern away.
AVR_DRIVER = r"""
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include "x.h"
extern uint8_t __heap_start;
static const uint8_t words[][SIZE] PROGMEM = {WORDS};
static void put(char c) { while (!(UCSR0A & 1 << UDRE0)) {} UDR0 = c; }
static void hex(uint32_t value, int digits) {
    while (digits--) { uint8_t d = value >> 4 * digits & 15; put(d < 10 ? '0' + d : 'a' + d - 10); }
}
static void bytes(const uint8_t *word) { for (int i = 0; i < X_WORD_BYTES; i++) hex(word[i], 2); }
int main(void) {
    uint8_t received[SIZE], word[X_WORD_BYTES], again[X_WORD_BYTES];
    UCSR0B = 1 << TXEN0;
    for (unsigned w = 0; w < sizeof words / SIZE; w++) {
        uint8_t *const top = (uint8_t *)SP;
        volatile uint8_t *low;
        memcpy_P(received, words[w], SIZE);
        for (low = &__heap_start; low < top; low++) *low = 0xa5;
        TCNT1 = 0, TCCR1B = 5;  /* a tick every 1,024 clocks */
        const int verdict = DECODE((void *)received, word);
        const uint32_t clocks = TCNT1 * 1024ul;
        x_message(word, again);
        x_encode(again, again);
        for (low = &__heap_start; *low == 0xa5; low++) {}
        put('='), hex((uint8_t)verdict, 2), put(' '), bytes(word), put(' '), bytes(again);
        put(' '), hex(clocks, 8), put(' '), hex(top + 1 - low, 4), put('\n');
    }
    cli(); sleep_enable(); sleep_cpu();
}
"""


class AvrRun(NamedTuple):
    verdicts: list[int]
    codewords: list[int]
    encoded_again: list[int]
    clocks: list[int]
    stack: list[int]


def output(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def sizes(compiler, folder, *flags):
    """(flash, static RAM) of x.c. An AVR keeps constants in RAM unless told otherwise."""
    output([*compiler, *flags, "-c", "x.c"], folder)
    listed = output([compiler[0].replace("gcc", "size"), "-A", "x.o"], folder)
    sections = [(name, int(size)) for name, size in re.findall(r"^(\.\S+) +(\d+)", listed, re.M)]
    in_ram = (".data", ".bss", ".rodata") if compiler is AVR else (".data", ".bss")
    in_flash = (".text", ".data", ".rodata", ".progmem")
    return tuple(
        sum(size for name, size in sections if name.startswith(kinds))
        for kinds in (in_flash, in_ram)
    )


def stated_stack(folder):
    return int(re.search(r"X_STACK_BYTES (\d+)", Path(folder, "x.h").read_text())[1])


def stack_on_a_cortex_m0(folder):
    """The compiler's own frames, along the deepest path of its call graph."""
    output([*CORTEX_M0, "-fcallgraph-info=su", "-c", "x.c"], folder)
    graph = Path(folder, "x.ci").read_text()
    frames = dict(re.findall(r'title: "([^"]+)" label: "[^"]*?(\d+) bytes', graph))
    calls = re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graph)

    def depth(function):
        below = [depth(callee) for caller, callee in calls if caller == function]
        return int(frames.get(function, 20)) + max(below, default=0)  # memset and the like

    return max(map(depth, frames))


def run_on_avr(design, received, folder):
    soft = design.core.soft
    if not soft:
        received = np.packbits(np.pad(received, ((0, 0), (-design.code.n % 8, 0))), axis=1)
    rows = ", ".join("{" + ", ".join(map(str, row)) + "}" for row in received.view(np.uint8))
    Path(folder, "main.c").write_text(AVR_DRIVER.replace("WORDS", rows))
    defines = [f"-DSIZE={received.shape[1]}", f"-DDECODE=x_decode{'_soft' if soft else ''}"]
    output([*AVR, *defines, "x.c", "main.c", "-o", "main.elf"], folder)
    printed = output(["simavr", "-m", "atmega328p", "-f", "16000000", "main.elf"], folder)
    lines = re.findall(r"=(\w+) (\w+) (\w+) (\w+) (\w+)", printed)
    return AvrRun(*([int(line[column], 16) for line in lines] for column in range(5)))
