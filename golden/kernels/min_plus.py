"""This module holds one step of a shortest-path search, for several frames at once."""

import math

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext as Context
from numba.core.typing.templates import Signature

from .intrinsics import I64, Intrinsic, Values, instruction

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


@instruction
def min_plus(
    _: object,
    costs: types.Type,
    target: types.Type,
    terms: types.Type,
    start: types.Type,
    end: types.Type,
) -> Intrinsic:
    """Set the row ``target`` to the least of some sums of two rows.

    ``costs`` is a C-ordered array of float64 with LANES columns. The rows of each sum are given by
    a row of ``terms``, which is of uint32, from ``start`` up to ``end``.
    """

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        data = context.make_array(costs)(context, builder, args[0]).data
        rows = builder.bitcast(data, _VECTOR.as_pointer())
        numbers = context.make_array(terms)(context, builder, args[2]).data
        minimum = cgutils.alloca_once_value(builder, _VECTOR([math.inf] * LANES))

        def row_of(term: ir.Value, side: int) -> ir.Value:
            index = builder.add(builder.shl(term, I64(1)), I64(side))
            number = builder.zext(builder.load(builder.gep(numbers, [index])), I64)
            return builder.load(builder.gep(rows, [number]), align=8)

        with cgutils.for_range(builder, args[4], start=args[3]) as loop:
            old = builder.load(minimum)
            new = builder.fadd(row_of(loop.index, 0), row_of(loop.index, 1))
            builder.store(builder.select(builder.fcmp_ordered("<", old, new), old, new), minimum)
        builder.store(builder.load(minimum), builder.gep(rows, [args[1]]), align=8)
        return context.get_dummy_value()

    return types.void(costs, types.int64, terms, types.int64, types.int64), emit
