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
from ..kernels.compiler import Array, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, shift_right
from ..support import shipped
from ..support.arguments import Bits
from .schedule import Schedule, Trap, load_schedule, places_of

_CHUNK = 1 << 15  # Ctrl-C is seen between chunks
_KEY_BITS = 16
_SLOTS, _SYNDROME_BYTES = 4, 7
_SIEVE_BITS, _CROWDED = 29, -1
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
    """A syndrome's image under the turn, and then under the jump, in tables by byte."""
    bucket: Array
    """Entries bucket[key] to bucket[key + 1] have that key."""
    entries: Array
    """A pattern's errors in information places: (their syndrome, those places as a bit set)."""
    sieve: Array
    """A quick first test by key; see ``_sieve``. Empty where most keys have several entries."""
    origin: Array
    """origin[step, 0 or 1, i]: the word's index for check or information place i; see below."""


_MADE_UP, _REMOVED = -1, -2  # origins of a plain code's parity bit, and of shortened bits


def _by_bytes(images: Array, count: int) -> Array:
    """A linear map, given by the image of each bit, as one table for each byte of its input."""
    padded = np.pad(images, (0, 8 * count - len(images))).reshape(-1, 1, 8)
    return np.bitwise_xor.reduce(padded * (np.arange(256)[:, None] >> np.arange(8) & 1), 2).ravel()


@cache
def _pattern_table(schedule: Schedule) -> tuple[Array, Array, Array]:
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
    weights = np.repeat(np.arange(len(layers)), [len(layer) for layer in layers])
    sieve = _sieve(bucket, entries[order, 0], weights[order])
    return bucket.astype(np.uint32), np.pad(entries[order, 1:], ((0, _SLOTS), (0, 0))), sieve


def _sieve(bucket: Array, syndromes: Array, weights: Array) -> Array:
    """For each key, two entries in one word: the syndrome beyond the key, and the weight in unary.

    The ones of either half, once a syndrome is added, are at most the errors of that pattern.
    """
    if len(syndromes) >= len(bucket):
        return np.zeros(0, np.int64)
    halves = syndromes >> _KEY_BITS & (1 << _SIEVE_BITS) - 1
    halves = np.pad(halves | (1 << weights.clip(max=3)) - 1 << _SIEVE_BITS, (0, 2))
    return np.where(
        np.diff(bucket) > 2, _CROWDED, halves[bucket[:-1]] | halves[bucket[:-1] + 1] << 32
    )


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
        np.concatenate([_by_bytes(columns[move[checks]], _SYNDROME_BYTES) for move in moves]),
        *_pattern_table(schedule),
        np.ascontiguousarray(index_of[began_in[:, [checks, schedule.information.places]]]),
    )


@inlined
def find_errors(syndrome: int, tables: Tables, found: Array) -> int:
    """Write the indices of the errors into ``found``; return their number, or -1 for failure."""
    t, steps, run, _, _, _, moves, bucket, entries, sieve, origin = tables
    for step in range(steps):
        # Most words are trapped at once, and the sieve would only be one more cache miss.
        if not step or not len(sieve) or _may_trap(syndrome, sieve, t):
            entry = _trapping_entry(syndrome, bucket, entries, t)
            if entry >= 0:
                return _indices(
                    syndrome ^ entries[entry, 0], entries[entry, 1], origin[step], found
                )
        syndrome = _moved(syndrome, moves, step, run)
    return -1


@leaf_kernel
def find_errors_along(syndromes: Array, tables: Tables, found: Array) -> int:
    """The same, given the syndrome at every step. That is quicker where words share the work."""
    t, _, _, _, _, _, _, bucket, entries, sieve, origin = tables
    for step in range(len(syndromes)):
        syndrome = syndromes[step]
        if not len(sieve) or _may_trap(syndrome, sieve, t):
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
def _may_trap(syndrome: int, sieve: Array, t: int) -> bool:
    pair = sieve[np.uint16(syndrome)]
    rest = syndrome >> _KEY_BITS & (1 << _SIEVE_BITS) - 1
    low, high = pair & 0xFFFFFFFF, shift_right(pair, 32)
    return (min(popcount(low ^ rest), popcount(high ^ rest)) <= t) | (pair == _CROWDED)


@inlined
def _trapping_entry(syndrome: int, bucket: Array, entries: Array, t: int) -> int:
    key = np.uint32(syndrome & (1 << _KEY_BITS) - 1)
    first, lightest = np.int64(bucket[key]), 1 << 30
    while lightest >= (t + 1) * _SLOTS:
        if lightest < 1 << 30:
            first += _SLOTS
            if first >= bucket[key + 1]:
                return -1
        # A few entries are tried whatever the bucket's size: a branch would cost more, and a
        # neighbour's entry that passes is just as right.
        for slot in range(_SLOTS):
            entry = np.uint32(first + slot)
            weight = popcount(syndrome ^ entries[entry, 0]) + popcount(entries[entry, 1])
            lightest = min(lightest, weight * _SLOTS + slot)
    return int(first + lightest % _SLOTS)


@inlined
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


@inlined
def _image(bits: int, by_bytes: Array, first: int, count: int) -> int:
    """Under the map in ``count`` tables from ``first``. A constant count is unrolled."""
    image = 0
    for byte in range(count):
        image ^= by_bytes[np.uint32(256 * (first + byte)) + np.uint8(shift_right(bits, 8 * byte))]
    return image


@inlined
def _moved(syndrome: int, moves: Array, step: int, run: int) -> int:
    return _image(syndrome, moves, _SYNDROME_BYTES * (step & run - 1 == run - 1), _SYNDROME_BYTES)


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
    return _by_bytes(tables.columns, 13), answers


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
