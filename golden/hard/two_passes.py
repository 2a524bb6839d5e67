"""Corrects errors and erasures by two passes through a hard decoder (Forney, 1966).

The first pass takes the word as it is, and the second with its f erased bits complemented. If the
other bits hold e errors, the two passes see 2e + f errors between them. Let that be below d. Then
one pass sees at most (d - 1) / 2, and finds the codeword that was sent. If the other pass finds
another codeword, that lies at least d from the right one, and so needs more corrections. Hence the
pass with the fewer corrections is right.
"""

from collections.abc import Callable

import numpy as np

from ..decoding.decoder import Fields
from ..support.arguments import Bits


def better_pass(decode: Callable[[Bits], Fields], words: Bits, erased: Bits) -> Fields:
    fields = decode(words)
    rows = np.flatnonzero(erased.any(axis=1))
    second = decode(words[rows] ^ erased[rows])
    is_better = second["ok"] & (~fields["ok"][rows] | (second["errors"] < fields["errors"][rows]))
    for name, values in second.items():
        fields[name][rows[is_better]] = values[is_better]
    return fields


def decode_erasures(
    decode: Callable[[Bits], Fields], words: Bits, erased: Bits, distance: int
) -> Fields:
    """Return the codeword with 2e + f below ``distance``, or a failure. ``errors`` counts e."""
    fields = better_pass(decode, words, erased)
    errors = ((fields["codeword"] ^ words) > erased).sum(axis=1, dtype=np.int64)
    ok = fields["ok"] & (2 * errors + erased.sum(axis=1, dtype=np.int64) < distance)
    codewords = np.where(ok[:, None], fields["codeword"], words)
    return {"codeword": codewords, "ok": ok, "errors": errors * ok}
