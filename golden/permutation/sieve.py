"""The hard decoder's quick test of whether a step can trap the errors: one lookup by key."""

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..kernels.compiler import KernelArray, inlined
from ..kernels.instruction import I32, I64, INT, Array, broadcast, instruction
from ..kernels.intrinsics import popcount, shift_right
from ..kernels.vectors import WIDE_WORDS
from ..support.arguments import Integers

# This size is a choice: a table with this key stays in the processor's cache.
KEY_BITS = 16
_SIEVE_BITS, _CROWDED = 29, -1


def make_sieve(bucket: Integers, syndromes: Integers, weights: Integers) -> Integers:
    """For each key, pack two entries: the syndrome beyond the key, and the weight in unary.

    The ones of either half, once a syndrome is added, are at most the errors of that pattern.
    """
    if len(syndromes) >= len(bucket):
        return np.zeros(0, np.int64)
    halves = syndromes >> KEY_BITS & (1 << _SIEVE_BITS) - 1
    halves = np.pad(halves | (1 << weights.clip(max=3)) - 1 << _SIEVE_BITS, (0, 2))
    return np.where(
        np.diff(bucket) > 2, _CROWDED, halves[bucket[:-1]] | halves[bucket[:-1] + 1] << 32
    )


@inlined
def may_trap(syndrome: int, sieve: KernelArray, t: int) -> bool:
    pair = sieve[np.uint16(syndrome)]
    rest = syndrome >> KEY_BITS & (1 << _SIEVE_BITS) - 1
    low = pair & 0xFFFFFFFF
    high = shift_right(pair, 32)
    return (min(popcount(low ^ rest), popcount(high ^ rest)) <= t) | (pair == _CROWDED)


@instruction(INT, types.UniTuple(INT, WIDE_WORDS), "array", INT)
def which_may_trap(
    builder: ir.IRBuilder, syndromes: ir.Value, sieve: Array, t: ir.Value
) -> ir.Value:
    """Return ``may_trap`` of a tuple of syndromes, side by side, as a bit set."""
    words, halves = ir.VectorType(I64, WIDE_WORDS), ir.VectorType(I32, 2 * WIDE_WORDS)

    def doubled(vector: ir.Value) -> ir.Value:
        return builder.or_(vector, builder.shl(vector, words(32)))

    given = pairs = words(None)
    for i, syndrome in enumerate(cgutils.unpack_tuple(builder, syndromes, WIDE_WORDS)):
        pair = sieve.item(builder.and_(syndrome, I64((1 << KEY_BITS) - 1)))
        given = builder.insert_element(given, syndrome, I64(i))
        pairs = builder.insert_element(pairs, pair, I64(i))
    rests = builder.and_(builder.lshr(given, words(KEY_BITS)), words((1 << _SIEVE_BITS) - 1))
    count_ones = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(halves, [halves]), f"llvm.ctpop.v{2 * WIDE_WORDS}i32"
    )
    ones = builder.call(count_ones, [builder.bitcast(builder.xor(pairs, doubled(rests)), halves)])
    limits = builder.bitcast(doubled(broadcast(builder, t, WIDE_WORDS)), halves)
    light = builder.sext(builder.icmp_signed("<=", ones, limits), halves)
    may_be_trapped = builder.or_(
        builder.icmp_signed("!=", builder.bitcast(light, words), words(0)),
        builder.icmp_signed("==", pairs, words(_CROWDED)),
    )
    return builder.zext(builder.bitcast(may_be_trapped, ir.IntType(WIDE_WORDS)), I64)
