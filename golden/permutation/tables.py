"""The tables of the hard decoder, made from the hardware's schedule."""

from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..codes.information_sets import InformationSet
from ..codes.quadratic_residue import QRCode
from ..fields.error_patterns import sums_by_weight
from ..kernels.compiler import KernelArray, aligned
from ..kernels.linear_maps import by_bytes
from ..kernels.vectors import WIDE_WORDS
from ..support import shipped
from ..support.arguments import Integers
from .schedule import Schedule, Trap, load_schedule, positions_of
from .sieve import KEY_BITS, make_sieve

SLOTS = 4
SHORT_SYNDROME_BYTES = 7  # Only lengths 113 and 127 pay for an eighth lookup.
_ENTRY_LIMIT = 120_000  # This limit keeps the table within the cache of one processor core.


def lookup_trap(information: InformationSet) -> Trap:
    counted = information.positions + information.checks[:KEY_BITS]
    t = QRCode(information.n).t
    budget = max(v for v in range(1, t + 1) if comb(len(counted), v) <= _ENTRY_LIMIT)
    return Trap(counted, (), budget)


def lookup_schedule(n: int) -> tuple[Schedule, int]:
    steps = shipped.load("schedules")[str(n)]["lookup_steps"]
    return load_schedule(n, steps), steps


class Tables(NamedTuple):
    t: int
    steps: int
    run: int
    start: int
    """The syndrome of the all-zero word: a preset's inversion, and a plain code's parity."""
    clean: int
    """The syndrome of a codeword. It is not zero if the virtual parity bit is then in error."""
    columns: KernelArray
    moves: KernelArray
    """By byte, a syndrome's image under the automorphism, and at the next shift."""
    ahead: KernelArray
    """Side by side, its images at the first WIDE_WORDS steps."""
    bucket: KernelArray
    """Entries bucket[key] to bucket[key + 1] have that key."""
    entries: KernelArray
    """A pattern's errors in information positions: their syndrome, and their bit set."""
    sieve: KernelArray
    """The first test of ``make_sieve``. It is empty where most keys have several entries."""
    origin: KernelArray
    """origin[step, 0 or 1, i] is the word's index of check or information position i."""


# A plain code's parity bit, and the bits that shortening has removed, have these origins.
VIRTUAL_PARITY, REMOVED = -1, -2


@cache
def _pattern_table(schedule: Schedule) -> tuple[NDArray[np.uint32], Integers, Integers]:
    information = schedule.information
    trap = lookup_trap(information)
    columns = information.column_array[list(trap.counted)]
    marks = np.zeros(len(columns), np.int64)
    marks[: len(information.positions)] = 1 << np.arange(len(information.positions))
    # Each row has the whole syndrome, the part that information positions give, and those
    # positions.
    singles = np.column_stack([columns, columns * (marks != 0), marks])
    layers = sums_by_weight(singles, trap.budget)
    entries = np.concatenate(layers)
    keys = entries[:, 0] & (1 << KEY_BITS) - 1
    order = np.argsort(keys, kind="stable")
    bucket = np.searchsorted(keys[order], np.arange((1 << KEY_BITS) + 1))
    weights = np.repeat(np.arange(len(layers)), [len(layer) for layer in layers])
    sieve = make_sieve(bucket, entries[order, 0], weights[order])
    return bucket.astype(np.uint32), np.pad(entries[order, 1:], ((0, SLOTS), (0, 0))), sieve


@cache
def tables_for(code: QRCode) -> Tables:
    n = code.cyclic_length
    schedule, steps = lookup_schedule(n)
    positions = positions_of(code)
    checks = list(schedule.information.checks)
    columns = schedule.information.column_array
    size = max(SHORT_SYNDROME_BYTES, -(-len(checks) // 8))
    parity = 0 if code.extended else columns[n]
    word_columns = columns[positions] ^ parity
    index_of = np.full(n + 1, REMOVED, np.int8)
    index_of[n] = VIRTUAL_PARITY
    index_of[positions] = np.arange(code.n)
    began_in = np.argsort(schedule.positions[:steps], axis=1)
    moves = (schedule.automorphism, schedule.next_shift)
    first_steps = schedule.positions[np.arange(WIDE_WORDS).clip(max=steps - 1)]
    ahead = [by_bytes(columns[move[checks]], size) for move in first_steps]
    return Tables(
        code.t,
        steps,
        schedule.run,
        int(np.bitwise_xor.reduce(word_columns * code.inversion) ^ parity * (code.t % 2)),
        int(parity * (code.t % 2)),
        word_columns,
        np.concatenate([by_bytes(columns[move[checks]], size) for move in moves]),
        aligned(np.column_stack(ahead)),
        *_pattern_table(schedule),
        np.ascontiguousarray(index_of[began_in[:, [checks, schedule.information.positions]]]),
    )
