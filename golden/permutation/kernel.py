"""Permutation decoding in software, with a table for a wide trap.

It follows the hardware's schedule. At each step the low bits of the syndrome are the key to a
table of the patterns with a few errors in the information positions and the key's own check
positions. Errors in the other check positions cost nothing: they show in the rest of the syndrome.
"""

import numpy as np

from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount, prefetch
from ..kernels.linear_maps import image_of
from ..kernels.vectors import WIDE_WORDS, wide_image
from .sieve import KEY_BITS, may_trap, which_may_trap
from .tables import REMOVED, SHORT_SYNDROME_BYTES, SLOTS, VIRTUAL_PARITY, Tables


@inlined
def find_errors(syndrome: int, tables: Tables, found: KernelArray) -> int:
    t, steps, run, _, _, _, moves, ahead, bucket, entries, sieve, origin = tables
    # Most words are trapped at once, and the sieve would only be one more cache miss.
    entry = _trapping_entry(syndrome, bucket, entries, t)
    if entry >= 0:
        return _indices(syndrome ^ entries[entry, 0], entries[entry, 1], origin[0], found)
    # Runs are powers of two, so each block of steps makes the same moves as the first.
    for first in range(0, steps, WIDE_WORDS):
        if _is_short(moves):
            block = wide_image(syndrome, ahead, SHORT_SYNDROME_BYTES)
        else:
            block = wide_image(syndrome, ahead, 8)
        promising = which_may_trap(block, sieve, t) if len(sieve) else -1
        promising &= (1 << min(steps - first, WIDE_WORDS)) - 1 - (first == 0)
        while promising:
            step = first + lowest_bit(promising)
            syndrome = block[lowest_bit(promising)]
            entry = _trapping_entry(syndrome, bucket, entries, t)
            if entry >= 0:
                return _indices(
                    syndrome ^ entries[entry, 0], entries[entry, 1], origin[step], found
                )
            promising &= promising - 1
        syndrome = _moved(block[-1], moves, first + WIDE_WORDS - 1, run)
    return -1


@leaf_kernel
def decode_permuted(syndromes: KernelArray, tables: Tables, found: KernelArray) -> int:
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
def permuted_syndromes(syndrome: int, tables: Tables, syndromes: KernelArray) -> None:
    for step in range(len(syndromes)):
        syndromes[step] = syndrome
        syndrome = _moved(syndrome, tables.moves, step, tables.run)


@inlined
def _trapping_entry(syndrome: int, bucket: KernelArray, entries: KernelArray, t: int) -> int:
    key = np.uint32(syndrome & (1 << KEY_BITS) - 1)
    first = np.int64(bucket[key])
    lightest = 1 << 30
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
def _indices(in_checks: int, in_information: int, origin: KernelArray, found: KernelArray) -> int:
    count = 0
    for half, bits in enumerate((in_checks, in_information)):
        while bits:
            index = origin[half, lowest_bit(bits)]
            if index == REMOVED:
                return -1
            found[count] = index
            count += index != VIRTUAL_PARITY
            bits &= bits - 1
    return count


@inlined
def _moved(syndrome: int, moves: KernelArray, step: int, run: int) -> int:
    ends_run = step & run - 1 == run - 1
    if _is_short(moves):
        return image_of(syndrome, moves, SHORT_SYNDROME_BYTES * ends_run, SHORT_SYNDROME_BYTES)
    return image_of(syndrome, moves, 8 * ends_run, 8)


@inlined
def _is_short(moves: KernelArray) -> bool:
    return len(moves) == 2 * 256 * SHORT_SYNDROME_BYTES


@inlined
def prefetch_for(syndromes: KernelArray, frame: int, tables: Tables) -> None:
    """The two dependent lookups of a word's first step miss the cache, so they start early."""
    if frame + 2 < len(syndromes):
        prefetch(tables.bucket, np.uint16(syndromes[frame + 2]))
        first = 2 * tables.bucket[np.uint16(syndromes[frame + 1])]
        prefetch(tables.entries, first)
        prefetch(tables.entries, first + 2 * SLOTS - 1)
