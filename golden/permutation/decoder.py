"""A fast bounded-distance decoder: permutation decoding with a table for a wide trap.

It follows the hardware's schedule. At each step the low bits of the syndrome are the key to a
table of the patterns with a few errors in the information places and the key's own check places.
Errors in the other check places cost nothing: they show in the rest of the syndrome.
"""

from functools import cache

import numpy as np

from ..codes.quadratic_residue import QRCode, require_short
from ..decoding.decoder import Decoder, Fields
from ..decoding.radius import Radius, checked_radius, flag_beyond
from ..kernels.compiler import Array, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, prefetch, shift_right
from ..kernels.vectors import WIDE_WORDS, wide_image
from ..support.arguments import Bits
from .sieve import KEY_BITS, may_trap, which_may_trap
from .tables import MADE_UP, REMOVED, SLOTS, SYNDROME_BYTES, Tables, by_bytes, tables_for

_CHUNK = 1 << 15  # Ctrl-C is seen between chunks
_FAILED = (1 << 32) - 1


@inlined
def find_errors(syndrome: int, tables: Tables, found: Array) -> int:
    """Write the indices of the errors into ``found``; return their number, or -1 for failure."""
    t, steps, run, _, _, _, moves, ahead, bucket, entries, sieve, origin = tables
    # Most words are trapped at once, and the sieve would only be one more cache miss.
    entry = _trapping_entry(syndrome, bucket, entries, t)
    if entry >= 0:
        return _indices(syndrome ^ entries[entry, 0], entries[entry, 1], origin[0], found)
    # Runs are powers of two, so each block of steps makes the same moves as the first.
    for first in range(0, steps, WIDE_WORDS):
        block = wide_image(syndrome, ahead, SYNDROME_BYTES)
        hopeful = which_may_trap(block, sieve, t) if len(sieve) else -1
        hopeful &= (1 << min(steps - first, WIDE_WORDS)) - 1 - (first == 0)
        while hopeful:
            step, syndrome = first + lowest_bit(hopeful), block[lowest_bit(hopeful)]
            entry = _trapping_entry(syndrome, bucket, entries, t)
            if entry >= 0:
                return _indices(
                    syndrome ^ entries[entry, 0], entries[entry, 1], origin[step], found
                )
            hopeful &= hopeful - 1
        syndrome = _moved(block[-1], moves, first + WIDE_WORDS - 1, run)
    return -1


@leaf_kernel
def find_errors_along(syndromes: Array, tables: Tables, found: Array) -> int:
    """The same, given the syndrome at every step. That is quicker where words share the work."""
    t, _, _, _, _, _, _, _, bucket, entries, sieve, origin = tables
    for step in range(len(syndromes)):
        syndrome = syndromes[step]
        if not len(sieve) or may_trap(syndrome, sieve, t):
            entry = _trapping_entry(syndrome, bucket, entries, t)
            if entry >= 0:
                return _indices(
                    syndrome ^ entries[entry, 0], entries[entry, 1], origin[step], found
                )
    return -1


@leaf_kernel
def follow(syndrome: int, tables: Tables, syndromes: Array) -> None:
    """Write down what a syndrome becomes at every step."""
    for step in range(len(syndromes)):
        syndromes[step] = syndrome
        syndrome = _moved(syndrome, tables.moves, step, tables.run)


@inlined
def _trapping_entry(syndrome: int, bucket: Array, entries: Array, t: int) -> int:
    key = np.uint32(syndrome & (1 << KEY_BITS) - 1)
    first, lightest = np.int64(bucket[key]), 1 << 30
    while lightest >= (t + 1) * SLOTS:
        if lightest < 1 << 30:
            first += SLOTS
            if first >= bucket[key + 1]:
                return -1
        # A few entries are tried whatever the bucket's size: a branch would cost more, and a
        # neighbour's entry that passes is just as right.
        for slot in range(SLOTS):
            entry = np.uint32(first + slot)
            weight = popcount(syndrome ^ entries[entry, 0]) + popcount(entries[entry, 1])
            lightest = min(lightest, weight * SLOTS + slot)
    return int(first + lightest % SLOTS)


@inlined
def _indices(in_checks: int, in_information: int, origin: Array, found: Array) -> int:
    count = 0
    for half, bits in enumerate((in_checks, in_information)):
        while bits:
            index = origin[half, lowest_bit(bits)]
            if index == REMOVED:
                return -1
            found[count] = index
            count += index != MADE_UP
            bits &= bits - 1
    return count


@inlined
def _image(bits: int, table: Array, first: int, count: int) -> int:
    """Under the map in ``count`` tables from ``first``. A constant count is unrolled."""
    image = 0
    for byte in range(count):
        image ^= table[np.uint32(256 * (first + byte)) + np.uint8(shift_right(bits, 8 * byte))]
    return image


@inlined
def _moved(syndrome: int, moves: Array, step: int, run: int) -> int:
    return _image(syndrome, moves, SYNDROME_BYTES * (step & run - 1 == run - 1), SYNDROME_BYTES)


@kernel
def _every_answer(tables: Tables, size: int) -> Array:
    """For each syndrome of a short code, the errors as a bit set; _FAILED if there are too many."""
    answers, found = np.zeros(size, np.uint32), np.empty(tables.t + 1, np.int64)
    for syndrome in range(size):
        count = find_errors(syndrome, tables, found)
        for i in range(count):
            answers[syndrome] |= 1 << found[i]
        if count < 0:
            answers[syndrome] = _FAILED
    return answers


@cache
def _word_tables(code: QRCode) -> tuple[Array, Array]:
    """A packed word's syndrome by bytes, and for a short code all the answers."""
    tables, bits = tables_for(code), (code.cyclic_length + 1) // 2
    answers = _every_answer(tables, 1 << bits) if bits <= KEY_BITS else np.zeros(0, np.uint32)
    return by_bytes(tables.columns, 13), answers


@inlined
def _bits_at(stream: Array, position: int) -> int:
    word, shift = np.uint64(position >> 6), position & 63
    return shift_right(stream[word], shift) | stream[word + np.uint64(1)] << 1 << 63 - shift


@leaf_kernel
def _correct(
    stream: Array,
    tables: Tables,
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
        syndrome = tables.start ^ _image(_bits_at(stream, at), syndromes, 0, 4)
        if n > 32:
            syndrome ^= _image(_bits_at(stream, at + 32), syndromes, 4, 4)
        if n > 64:
            syndrome ^= _image(_bits_at(stream, at + 64), syndromes, 8, 5)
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
def _search(stream: Array, tables: Tables, found: Array, ok: Array, errors: Array) -> None:
    for frame in range(len(ok)):
        # The two dependent lookups of a word's first step miss the cache, so they start early.
        if frame + 2 < len(ok):
            prefetch(tables.bucket, np.uint16(errors[frame + 2]))
            first = 2 * tables.bucket[np.uint16(errors[frame + 1])]
            prefetch(tables.entries, first)
            prefetch(tables.entries, first + 2 * SLOTS - 1)
        at, count = frame * len(tables.columns), find_errors(errors[frame], tables, found)
        for i in range(count):
            stream[at + found[i] >> 6] ^= 1 << (at + found[i] & 63)
        ok[frame], errors[frame] = count >= 0, max(count, 0)


class HardDecoder(Decoder):
    """Gives exactly the answers of the algebraic decoder, much sooner."""

    name = "hard"
    soft = False
    code: QRCode

    def __init__(self, code: QRCode, *, radius: Radius = None) -> None:
        super().__init__(code)
        self.code = require_short(self.code, "the decoder 'hard'")
        self.radius = checked_radius(radius, self.code)
        if self.radius != self.code.t:
            self._options["radius"] = self.radius

    def _decode(self, received: Bits) -> Fields:
        frames, n = received.shape
        # Two spare words let the kernel read 128 bits from anywhere.
        stream = np.zeros(received.size // 64 + 3, np.int64)
        stream.view(np.uint8)[: (received.size + 7) // 8] = np.packbits(received, bitorder="little")
        ok, errors = np.empty(frames, np.bool_), np.empty(frames, np.int64)
        tables = tables_for(self.code), *_word_tables(self.code), np.empty(n, np.int64)
        for start in range(0, frames, _CHUNK):
            chunk = slice(start, start + _CHUNK)
            _correct(stream[start * n // 64 :], *tables, ok[chunk], errors[chunk])
        words = np.unpackbits(stream.view(np.uint8), count=received.size, bitorder="little")
        fields = {"codeword": words.reshape(frames, n), "ok": ok, "errors": errors}
        return fields if self.radius == self.code.t else flag_beyond(self.radius, fields, received)
