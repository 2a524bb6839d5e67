"""The register map, from which the Verilog, the datasheet's table and the C driver come."""

from typing import NamedTuple

from ..common.core import Core

ADDRESS_BITS, DATA_BITS = 12, 32
LLRS_PER_WRITE = DATA_BITS // 8
OKAY, SLVERR = 0, 2

STATUS_BITS = {"CAN_TAKE": "INPUT can be written", "HAS_RESULT": "a result waits"}
COMMAND_BITS = {
    "RELEASE": "drops the waiting result, if any, so that the next can come",
    "RESTART": "empties the decoder, and drops any part of a word",
    "CLEAR": "sets the three counters to 0",
}


class Register(NamedTuple):
    name: str
    offset: int
    access: str
    meaning: str
    words: int = 1
    """A value of several words has its lowest 32 bits first."""


def _bits(meanings: dict[str, str]) -> str:
    return "; ".join(f"bit {i}, {name}: {text}" for i, (name, text) in enumerate(meanings.items()))


def symbols_per_write(core: Core) -> int:
    return LLRS_PER_WRITE if core.soft else min(core.code.n, DATA_BITS)


def register_map(core: Core) -> dict[str, Register]:
    n, k = core.code.n, core.code.k
    writes = -(-n // symbols_per_write(core))
    taken = "The received word"
    result = "Bit 0: flagged; bits 7:1: bits corrected"
    if core.soft:
        taken = f"Four LLRs, a byte each with the earliest lowest. A word is {writes} writes"
        result += "; bits 15:8: the sum of their magnitudes"
    elif writes > 1:
        taken = f"32 received bits, the earliest on top. A word is {writes} writes"
    word_count, message_count = -(-n // DATA_BITS), -(-k // DATA_BITS)
    registers = [
        Register("STATUS", 0x00, "read", _bits(STATUS_BITS)),
        Register("COMMAND", 0x04, "write", _bits(COMMAND_BITS)),
        Register("IRQ_ENABLE", 0x08, "read, write", "Bit 0: `irq` is high while a result waits"),
        Register("CODE", 0x0C, "read", f"Bits 7:0: n, which is {n}; bits 15:8: k, which is {k}"),
        Register("INPUT", 0x10, "write", taken),
        Register("ERASED", 0x14, "write", "Marks erased bits of the next INPUT, which clears it"),
        Register("RESULT", 0x18, "read", result),
        Register("WORDS", 0x20, "read", "Counts the results, and stops at its largest value"),
        Register("CORRECTED", 0x24, "read", "Counts the corrected bits, likewise"),
        Register("FLAGGED", 0x28, "read", "Counts the flagged words, likewise"),
        Register("OUTPUT", 0x40, "read", "The result's codeword", word_count),
        Register("MESSAGE", 0x50, "read, write", "The encoder's input", message_count),
        Register("CODEWORD", 0x60, "read", "The codeword of MESSAGE", word_count),
    ]
    return {
        register.name: register
        for register in registers
        if register.name != "ERASED" or core.erasures
    }
