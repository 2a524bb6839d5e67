"""Inversions that have a name. Each lies on the check bits, so the message stays as it is."""

import hashlib
import pkgutil
from collections.abc import Callable

import numpy as np

from ..fields.gf2 import bits_of, symbols_of, to_int
from .code import Code

_MAX_TRIALS = 4096


def _on_the_checks(code: Code, words: np.ndarray) -> np.ndarray:
    return words ^ code.encode(code.message_of(words))


def _ones(code: Code) -> np.ndarray:
    return symbols_of(np.ones(code.word_bits, np.uint8), code.symbol_bits)


def erased(code: Code) -> int:
    """Return the mask that makes all ones a codeword, so that erased flash reads as clean."""
    return to_int(bits_of(_on_the_checks(code, _ones(code)), code.symbol_bits))


def stuck(code: Code) -> int:
    """Return a mask that makes all zeros and all ones uncorrectable, so that a dead memory is seen.

    It is the first that does so in a fixed sequence, which stored data relies on.
    """
    decoder = pkgutil.resolve_name("quadres.golden.hard.decoder:HardDecoder")(code)
    for trial in range(_MAX_TRIALS):
        noise = hashlib.shake_128(str(trial).encode()).digest(code.word_bits)
        word = symbols_of(np.frombuffer(noise, np.uint8) & 1, code.symbol_bits)
        mask = _on_the_checks(code, word)
        if not decoder.decode([mask, mask ^ _ones(code)]).ok.any():
            return to_int(bits_of(mask, code.symbol_bits))
    raise ValueError(
        f"inversion must not be stuck for this ({code.n},{code.k}) code, since no mask was found "
        "that makes both all zeros and all ones uncorrectable"
    )


MASKS: dict[str, Callable[[Code], int]] = {"erased": erased, "stuck": stuck}
