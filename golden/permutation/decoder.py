"""A fast bounded-distance decoder: permutation decoding with a table for a wide trap.

It follows the hardware's schedule. At each step the low bits of the syndrome are the key to a
table of the patterns with a few errors in the information places and the key's own check places.
Errors in the other check places cost nothing: they show in the rest of the syndrome.
"""

from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np

from ..codes.information_sets import InformationSet
from ..codes.quadratic_residue import QRCode, require_short
from ..decoding.decoder import Decoder, Fields
from ..decoding.radius import Radius, checked_radius, flag_beyond
from ..kernels.compiler import Array, kernel, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, shift_right
from ..support import shipped
from ..support.arguments import Bits
from .schedule import Schedule, Trap, load_schedule, places_of

_CHUNK = 1 << 15  # Ctrl-C is seen between chunks
_KEY_BITS = 16
_SLOTS = 4
_FAILED = (1 << 32) - 1
_ENTRY_LIMIT = 120_000  # keeps the table within a core's own cache


def lookup_trap(information: InformationSet) -> Trap:
    counted = information.places + information.checks[:_KEY_BITS]
    t = QRCode(information.n).t
    budget = max(v for v in range(1, t + 1) if comb(len(counted), v) <= _ENTRY_LIMIT)
    return Trap(counted, (), budget)


def lookup_steps(n: int) -> int:
    return shipped.load("schedules")[str(n)]["lookup_steps"]


class Tables(NamedTuple):
    """All that the kernels need to find the errors of one code."""

    t: int
    steps: int
    run: int
    start: int
    """The syndrome of the all-zero word: a preset's inversion, and a plain code's parity."""
    clean: int
    """The syndrome of a codeword. It is not zero if the made-up parity bit is then in error."""
    columns: Array
    """What each bit of a word adds to the syndrome."""
    moves: Array
    """moves[0 or 1, byte number, byte]: a syndrome's image under the turn, or the jump."""
    bucket: Array
    """Entries bucket[key] to bucket[key + 1] have that key."""
    entries: Array
    """A pattern's errors in information places: (their syndrome, those places as a bit set)."""
    origin: Array
    """origin[step, 0 or 1, i]: the word's index for check or information place i; see below."""


_MADE_UP, _REMOVED = -1, -2  # origins of a plain code's parity bit, and of shortened bits


def _by_bytes(images: list[int]) -> Array:
    """A linear map, given by the image of each bit, as one table for each byte of its input."""
    padded = np.pad(images, (0, -len(images) % 8)).reshape(-1, 1, 8)
    return np.bitwise_xor.reduce(padded * (np.arange(256)[:, None] >> np.arange(8) & 1), axis=2)


@cache
def _pattern_table(schedule: Schedule) -> tuple[Array, Array]:
    information = schedule.information
    trap = lookup_trap(information)
    columns = np.array(information.columns)[list(trap.counted)]
    marks = np.array([1 << i if i < len(information.places) else 0 for i in range(len(columns))])
    # Each row: the whole syndrome, the part that information places give, and those places.
    singles = np.column_stack([columns, columns * (marks > 0), marks])
    layers, top = [np.zeros((1, 3), np.int64)], np.array([-1])
    for _ in range(trap.budget):
        parent, top = np.nonzero(top[:, None] < np.arange(len(singles)))
        layers.append(layers[-1][parent] ^ singles[top])
    entries = np.concatenate(layers)
    keys = entries[:, 0] & (1 << _KEY_BITS) - 1
    order = np.argsort(keys, kind="stable")
    bucket = np.searchsorted(keys[order], np.arange((1 << _KEY_BITS) + 1))
    return bucket.astype(np.uint32), np.pad(entries[order, 1:], ((0, _SLOTS), (0, 0)))


@cache
def tables_for(code: QRCode) -> Tables:
    n = code.cyclic_length
    schedule, steps, places = load_schedule(n), lookup_steps(n), places_of(code)
    checks, columns = list(schedule.information.checks), np.array(schedule.information.columns)
    parity = 0 if code.extended else columns[n]
    own_columns = columns[places] ^ parity
    index_of = np.full(n + 1, _REMOVED, np.int8)
    index_of[n] = _MADE_UP
    index_of[places] = np.arange(code.n)
    began_in = np.argsort(schedule.places[:steps], axis=1)
    moves = (schedule.turned, schedule.jumped)
    return Tables(
        code.t,
        steps,
        schedule.run,
        int(np.bitwise_xor.reduce(own_columns * code.inversion) ^ parity * (code.t % 2)),
        int(parity * (code.t % 2)),
        own_columns,
        np.array([_by_bytes(columns[move[checks]].tolist()) for move in moves]),
        *_pattern_table(schedule),
        np.ascontiguousarray(index_of[began_in[:, [checks, schedule.information.places]]]),
    )


@leaf_kernel
def find_errors(syndrome: int, tables: Tables, found: Array) -> int:
    """Write the indices of the errors into ``found``; return their number, or -1 for failure."""
    t, steps, run, _, _, _, moves, bucket, entries, origin = tables
    slots = _SLOTS if len(entries) > len(bucket) else _SLOTS // 2
    for step in range(steps):
        key = np.uint32(syndrome & (1 << _KEY_BITS) - 1)
        first = np.uint64(bucket[key])
        while True:
            # A few entries are tried whatever the bucket's size: a branch would cost more, and
            # a neighbour's entry that passes is just as right.
            lightest = 1 << 30
            for slot in range(_SLOTS):  # a constant length, so that it is unrolled
                if slot == slots:
                    break
                entry = first + np.uint64(slot)
                weight = popcount(syndrome ^ entries[entry, 0]) + popcount(entries[entry, 1])
                lightest = min(lightest, weight * _SLOTS + slot)
            if lightest < (t + 1) * _SLOTS:
                entry = first + np.uint64(lightest % _SLOTS)
                return _indices(
                    syndrome ^ entries[entry, 0], entries[entry, 1], origin[step], found
                )
            first += np.uint64(slots)
            if first >= bucket[key + 1]:
                break
        syndrome = _image(syndrome, moves[np.uint32(step & run - 1 == run - 1)])
    return -1


@leaf_kernel
def _indices(in_checks: int, in_information: int, origin: Array, found: Array) -> int:
    count = 0
    for half, bits in enumerate((in_checks, in_information)):
        while bits:
            index = origin[half, lowest_bit(bits)]
            if index == _REMOVED:
                return -1
            found[count] = index
            count += index != _MADE_UP
            bits &= bits - 1
    return count


@leaf_kernel
def _image(bits: int, by_bytes: Array) -> int:
    image = byte = 0
    while bits and byte < len(by_bytes):  # the test of `bits` also keeps LLVM from slow gathers
        image ^= by_bytes[np.uint32(byte), np.uint8(bits)]
        bits, byte = shift_right(bits, 8), byte + 1
    return image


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
    answers = _every_answer(tables, 1 << bits) if bits <= _KEY_BITS else np.zeros(0, np.uint32)
    return _by_bytes(tables.columns.tolist()), answers


@leaf_kernel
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
        syndrome = tables.start ^ _image(_bits_at(stream, at), syndromes[:8])
        if n > 64:
            syndrome ^= _image(_bits_at(stream, at + 64), syndromes[8:])
        if len(answers):
            answer = np.int64(answers[np.uint32(syndrome)])
            ok[frame] = answer != _FAILED
            answer *= answer != _FAILED
            errors[frame] = popcount(answer)
            stream[at >> 6] ^= answer << (at & 63)
            stream[(at >> 6) + 1] ^= answer >> 1 >> 63 - (at & 63)
            continue
        count = find_errors(syndrome, tables, found)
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
