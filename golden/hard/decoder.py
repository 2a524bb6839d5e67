"""The fast bounded-distance decoder of the cyclic codes."""

from functools import cache

import numpy as np

from ..algebraic.bch_kernel import SCRATCH
from ..codes.catalogue import CodeLike
from ..codes.cyclic import CyclicCode
from ..codes.hard_decoding import require_hard_decoder
from ..decoding.decoder import Decoder, Fields
from ..decoding.radius import Radius, checked_radius, flag_beyond
from ..kernels.compiler import Array, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import popcount, shift_right
from ..kernels.linear_maps import by_bytes, image_of
from ..support.arguments import Bits
from .syndrome_decoding import HardTables, find_errors, hard_tables, prefetch_for

_CHUNK = 1 << 15  # Ctrl-C is seen between chunks
_FAILED = (1 << 32) - 1
_MOST_TABLED_BITS = 16  # of a syndrome, in a code of up to 32 bits


@kernel
def _every_answer(tables: HardTables, size: int) -> Array:
    """For each syndrome of a short code, the errors as a bit set; _FAILED if there are too many."""
    answers = np.zeros(size, np.uint32)
    found = np.empty(SCRATCH, np.int64)
    for syndrome in range(size):
        count = find_errors(syndrome, tables, found)
        for i in range(count):
            answers[syndrome] |= 1 << found[i]
        if count < 0:
            answers[syndrome] = _FAILED
    return answers


@cache
def _word_tables(code: CyclicCode) -> tuple[Array, Array]:
    """A packed word's syndrome by bytes, and for a short code all the answers."""
    tables = hard_tables(code)
    answers = np.zeros(0, np.uint32)
    bits = (int(np.bitwise_or.reduce(tables.columns)) % (1 << 64) | tables.start).bit_length()
    if bits <= _MOST_TABLED_BITS and code.n <= 32:
        answers = _every_answer(tables, 1 << bits)
    return by_bytes(tables.columns, 16), answers


@inlined
def _bits_at(stream: Array, position: int) -> int:
    word = np.uint64(position >> 6)
    shift = position & 63
    return shift_right(stream[word], shift) | stream[word + np.uint64(1)] << 1 << 63 - shift


@leaf_kernel
def _correct(
    stream: Array,
    tables: HardTables,
    syndromes: Array,
    answers: Array,
    found: Array,
    ok: Array,
    errors: Array,
) -> None:
    """Correct, in place, words that are packed end to end."""
    n = len(tables.columns)
    for frame in range(len(ok)):
        at = frame * n
        syndrome = tables.start ^ image_of(_bits_at(stream, at), syndromes, 0, 4)
        if n > 32:
            syndrome ^= image_of(_bits_at(stream, at + 32), syndromes, 4, 4)
        if n > 64:
            syndrome ^= image_of(_bits_at(stream, at + 64), syndromes, 8, 5)
        if n > 104:
            syndrome ^= image_of(_bits_at(stream, at + 104), syndromes, 13, 3)
        if len(answers):
            answer = np.int64(answers[np.uint32(syndrome)])
            ok[frame] = answer != _FAILED
            answer *= answer != _FAILED
            errors[frame] = popcount(answer)
            stream[at >> 6] ^= answer << (at & 63)
            stream[(at >> 6) + 1] ^= answer >> 1 >> 63 - (at & 63)
        else:
            errors[frame] = syndrome  # kept there for the search
    if not len(answers):
        _search(stream, tables, found, ok, errors)


@inlined
def _search(stream: Array, tables: HardTables, found: Array, ok: Array, errors: Array) -> None:
    for frame in range(len(ok)):
        prefetch_for(errors, frame, tables)
        at = frame * len(tables.columns)
        count = find_errors(errors[frame], tables, found)
        for i in range(count):
            stream[at + found[i] >> 6] ^= 1 << (at + found[i] & 63)
        ok[frame] = count >= 0
        errors[frame] = max(count, 0)


class HardDecoder(Decoder):
    """Gives exactly the answers of the algebraic decoder, much sooner.

    >>> from quadres import to_bits, to_int
    >>> result = HardDecoder("pocsag").decode(to_bits(0x7CD215D8 ^ 0x0101, 32))
    >>> hex(to_int(result.codeword)), int(result.errors)
    ('0x7cd215d8', 2)
    """

    name = "hard"
    soft = False
    bounded_distance = True
    code: CyclicCode

    def __init__(self, code: CodeLike, *, radius: Radius = None) -> None:
        super().__init__(code)
        self.code = require_hard_decoder(self.code, "the decoder 'hard'")
        self.radius = checked_radius(radius, self.code)
        if self.radius != self.code.t:
            self._options["radius"] = self.radius

    def _decode(self, received: Bits) -> Fields:
        frames, n = received.shape
        # Two spare words let the kernel read 128 bits from anywhere.
        stream = np.zeros(received.size // 64 + 3, np.int64)
        stream.view(np.uint8)[: (received.size + 7) // 8] = np.packbits(received, bitorder="little")
        ok, errors = np.empty(frames, np.bool_), np.empty(frames, np.int64)
        tables = hard_tables(self.code), *_word_tables(self.code), np.empty(SCRATCH, np.int64)
        for start in range(0, frames, _CHUNK):
            chunk = slice(start, start + _CHUNK)
            _correct(stream[start * n // 64 :], *tables, ok[chunk], errors[chunk])
        words = np.unpackbits(stream.view(np.uint8), count=received.size, bitorder="little")
        fields = {"codeword": words.reshape(frames, n), "ok": ok, "errors": errors}
        return fields if self.radius == self.code.t else flag_beyond(self.radius, fields, received)
