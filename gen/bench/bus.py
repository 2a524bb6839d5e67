"""The driver and the bench of `--interface axi-lite`."""

from collections.abc import Iterator

import numpy as np

from ...golden import to_int
from ...golden.support.arguments import Bits
from ...rtl_models.bus.registers import (
    COMMAND_BITS,
    DATA_BITS,
    OKAY,
    SLVERR,
    STATUS_BITS,
    register_map,
    symbols_per_write,
)
from ..design import Design
from .beats import patience
from .vectors import ERASED, answers, mixed, round_size


def driver_text(design: Design) -> str:
    return design.render(
        "driver.h",
        status_bits=STATUS_BITS,
        command_bits=COMMAND_BITS,
        symbols=symbols_per_write(design.core),
        word_bytes=-(-design.code.n // 8),
        message_bytes=-(-design.code.k // 8),
    )


def bus_bench_text(design: Design) -> str:
    return design.render("bus_bench.v", accesses=list(_accesses(design)), patience=patience(design))


def _accesses(design: Design) -> Iterator[str]:
    """Yield the bench's calls: words through the encoder and the decoder, then the counters."""
    core, registers = design.core, register_map(design.core)
    vectors = mixed(design, round_size(design), np.random.default_rng(0))
    fields = answers(design, vectors.received)

    def write(name: str, value: int, word: int = 0) -> str:
        return f"write({registers[name].offset + 4 * word}, 32'h{value:x}, {OKAY})"

    def compare(name: str, value: int, word: int = 0) -> str:
        return f"compare({registers[name].offset + 4 * word}, 32'h{value:x})"

    def words_of(bits: Bits) -> list[tuple[int, int]]:
        count = -(-len(bits) // DATA_BITS)
        return [(to_int(bits) >> DATA_BITS * i & 0xFFFFFFFF, i) for i in range(count)]

    yield f"read({registers['RESULT'].offset}, {SLVERR})"
    yield f"write({registers['STATUS'].offset}, 0, {SLVERR})"
    size = symbols_per_write(core)
    for i, received in enumerate(np.pad(vectors.received, ((0, 0), (0, -design.code.n % size)))):
        yield from (write("MESSAGE", *part) for part in words_of(vectors.messages[i]))
        yield from (compare("CODEWORD", *part) for part in words_of(vectors.codewords[i]))
        for beat in received.reshape(-1, size):
            yield f"wait_for({list(STATUS_BITS).index('CAN_TAKE')})"
            if core.erasures:
                yield write("ERASED", to_int(beat // ERASED))
            value = int.from_bytes(beat.tobytes(), "little") if core.soft else to_int(beat & 1)
            yield write("INPUT", value)
        yield f"wait_for({list(STATUS_BITS).index('HAS_RESULT')})"
        cost = min(int(fields["cost"][i]), 255) if core.soft else 0
        yield compare("RESULT", cost << 8 | int(fields["errors"][i]) << 1 | (not fields["ok"][i]))
        yield from (compare("OUTPUT", *part) for part in words_of(fields["codeword"][i]))
        yield write("COMMAND", 1 << list(COMMAND_BITS).index("RELEASE"))
    yield compare("WORDS", len(vectors.received))
    yield compare("CORRECTED", int(fields["errors"].sum()))
    yield compare("FLAGGED", int((~fields["ok"]).sum()))
