"""This module holds machine instructions for kernels.

All work on int64, so that no sum turns into a float.
"""

from collections.abc import Callable, Sequence
from typing import cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext as Context
from numba.core.cpu import CPUContext
from numba.core.registry import cpu_target
from numba.core.typing.templates import Signature
from numba.extending import intrinsic

from .compiler import KernelArray

_CPU_FEATURES = cast(CPUContext, cpu_target.target_context).codegen().magic_tuple()[2]
HAS_CARRYLESS_MULTIPLY = "+pclmul" in _CPU_FEATURES

I64 = ir.IntType(64)
_PAIR, _INDEX = ir.VectorType(I64, 2), ir.IntType(32)
Values = Sequence[ir.Value]
Intrinsic = tuple[Signature, Callable[..., ir.Value]] | None
"""This defines an instruction: its Numba signature, and the function that emits its LLVM code."""
# Callers omit the first argument.
instruction = cast(Callable[[Callable[..., Intrinsic]], Callable[..., KernelArray]], intrinsic)


@instruction
def popcount(_: object, word: types.Type) -> Intrinsic:
    return types.int64(types.int64), lambda _, builder, __, args: builder.ctpop(args[0])


@instruction
def lowest_bit(_: object, word: types.Type) -> Intrinsic:
    """Return the index of the lowest set bit."""
    defined_at_zero = ir.IntType(1)(0)
    return types.int64(types.int64), lambda _, b, __, args: b.cttz(args[0], defined_at_zero)


@instruction
def shift_right(_: object, word: types.Type, count: types.Type) -> Intrinsic:
    """Return a logical shift by 0 to 63 positions."""
    return types.int64(types.int64, types.int64), lambda _, builder, __, args: builder.lshr(*args)


@instruction
def float_to_bits(_: object, value: types.Type) -> Intrinsic:
    return types.int64(types.float64), lambda _, builder, __, args: builder.bitcast(args[0], I64)


@instruction
def bits_to_float(_: object, word: types.Type) -> Intrinsic:
    return types.float64(types.int64), lambda _, b, __, args: b.bitcast(args[0], ir.DoubleType())


def _carryless(builder: ir.IRBuilder, a: ir.Value, b: ir.Value, *, half: int) -> ir.Value:
    byte = ir.IntType(8)
    kind = ir.FunctionType(_PAIR, [_PAIR, _PAIR, byte])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.pclmulqdq")
    return builder.call(function, [a, b, byte(0x11 * half)])


def _halves(
    context: Context, builder: ir.IRBuilder, signature: Signature, pair: ir.Value
) -> ir.Value:
    halves = [builder.extract_element(pair, _INDEX(half)) for half in (0, 1)]
    return context.make_tuple(builder, signature.return_type, halves)


@instruction
def carryless_multiply(_: object, a: types.Type, b: types.Type) -> Intrinsic:
    """Return the low and the high half of a 128-bit product.

    The processor must have the instruction, as HAS_CARRYLESS_MULTIPLY says.
    """

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        vectors = [builder.insert_element(_PAIR([0, 0]), arg, _INDEX(0)) for arg in args]
        return _halves(context, builder, signature, _carryless(builder, *vectors, half=0))

    return types.UniTuple(types.int64, 2)(types.int64, types.int64), emit


@instruction
def carryless_dot(_: object, a: types.Type, b: types.Type, pairs: types.Type) -> Intrinsic:
    """Return the sum of the carry-less products of two arrays, over so many pairs of items."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        starts = [
            builder.bitcast(
                context.make_array(kind)(context, builder, arg).data, _PAIR.as_pointer()
            )
            for kind, arg in zip((a, b), args[:2], strict=True)
        ]
        total = cgutils.alloca_once_value(builder, _PAIR([0, 0]))
        with cgutils.for_range(builder, args[2]) as loop:
            factors = [builder.load(builder.gep(start, [loop.index]), align=8) for start in starts]
            both = builder.xor(*(_carryless(builder, *factors, half=half) for half in (0, 1)))
            builder.store(builder.xor(builder.load(total), both), total)
        return _halves(context, builder, signature, builder.load(total))

    return types.UniTuple(types.int64, 2)(a, b, types.int64), emit


@instruction
def big_endian_word(_: object, data: types.Type, index: types.Type) -> Intrinsic:
    """Return eight bytes of an array of bytes, from any index on, with the first on top."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        first = builder.gep(context.make_array(data)(context, builder, args[0]).data, [args[1]])
        return builder.bswap(builder.load(builder.bitcast(first, I64.as_pointer()), align=1))

    return types.int64(data, types.int64), emit


@instruction
def prefetch(_: object, array: types.Type, index: types.Type) -> Intrinsic:
    """Start to bring an item of a C-ordered array, by its flat index, into the cache."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        byte = ir.IntType(8).as_pointer()
        number = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        item = builder.gep(context.make_array(array)(context, builder, args[0]).data, [args[1]])
        to_read = number(0)
        keep_close = number(3)
        data = number(1)
        builder.call(function, [builder.bitcast(item, byte), to_read, keep_close, data])
        return context.get_dummy_value()

    return types.void(array, types.int64), emit
