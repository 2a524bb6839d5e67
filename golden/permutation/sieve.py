"""This module holds the hard decoder's quick test of whether a step can trap the errors: one lookup
by key."""

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext as Context
from numba.core.typing.templates import Signature

from ..kernels.compiler import KernelArray, inlined
from ..kernels.intrinsics import I64, Intrinsic, Values, instruction, popcount, shift_right
from ..support.arguments import Integers

# This size is a choice: a table with this key stays in the processor's cache.
KEY_BITS = 16
_SIEVE_BITS, _CROWDED = 29, -1


def make_sieve(bucket: Integers, syndromes: Integers, weights: Integers) -> Integers:
    """For each key, return two entries in one word: the syndrome beyond the key, and the weight in
    unary.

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


@instruction
def which_may_trap(
    _: object, syndromes: types.UniTuple, sieve: types.Type, t: types.Type
) -> Intrinsic:
    """Return ``may_trap`` of a tuple of syndromes, side by side, as a bit set."""
    count = len(syndromes)
    words = ir.VectorType(I64, count)
    halves = ir.VectorType(ir.IntType(32), 2 * count)

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        def side_by_side(values: list[ir.Value]) -> ir.Value:
            vector = words(None)
            for i, value in enumerate(values):
                vector = builder.insert_element(vector, value, I64(i))
            return vector

        def doubled(vector: ir.Value) -> ir.Value:
            return builder.or_(vector, builder.shl(vector, words(32)))

        table = context.make_array(sieve)(context, builder, args[1]).data
        given = cgutils.unpack_tuple(builder, args[0], count)
        keys = (builder.and_(syndrome, I64((1 << KEY_BITS) - 1)) for syndrome in given)
        pairs = side_by_side([builder.load(builder.gep(table, [key])) for key in keys])
        rests = builder.lshr(side_by_side(given), words(KEY_BITS))
        rests = builder.and_(rests, words((1 << _SIEVE_BITS) - 1))
        count_ones = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(halves, [halves]), f"llvm.ctpop.v{2 * count}i32"
        )
        sums = builder.bitcast(builder.xor(pairs, doubled(rests)), halves)
        ones = builder.call(count_ones, [sums])
        limits = builder.bitcast(doubled(side_by_side([args[2]] * count)), halves)
        light = builder.sext(builder.icmp_signed("<=", ones, limits), halves)
        may_be_trapped = builder.or_(
            builder.icmp_signed("!=", builder.bitcast(light, words), words(0)),
            builder.icmp_signed("==", pairs, words(_CROWDED)),
        )
        return builder.zext(builder.bitcast(may_be_trapped, ir.IntType(count)), I64)

    return types.int64(syndromes, sieve, types.int64), emit
