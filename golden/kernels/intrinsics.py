"""Machine instructions for kernels. All work on int64, so that no sum turns into a float."""

from typing import cast

from llvmlite import ir
from llvmlite.ir import IRBuilder, Value
from numba import types
from numba.core import cgutils
from numba.core.cpu import CPUContext
from numba.core.registry import cpu_target

from .instruction import I8, I32, I64, INT, Array, elements, instruction

_CPU_FEATURES = cast(CPUContext, cpu_target.target_context).codegen().magic_tuple()[2]
HAS_CARRYLESS_MULTIPLY = "+pclmul" in _CPU_FEATURES

_PAIR, _HALVES = ir.VectorType(I64, 2), types.UniTuple(INT, 2)


@instruction(INT, INT)
def popcount(builder: IRBuilder, word: Value) -> Value:
    return builder.ctpop(word)


@instruction(INT, INT)
def lowest_bit(builder: IRBuilder, word: Value) -> Value:
    """Return the index of the lowest one, or 64 if there is none."""
    return builder.cttz(word, ir.IntType(1)(0))


@instruction(INT, INT, INT)
def shift_right(builder: IRBuilder, word: Value, count: Value) -> Value:
    """Return a logical shift by 0 to 63 positions."""
    return builder.lshr(word, count)


@instruction(INT, types.float64)
def float_to_bits(builder: IRBuilder, value: Value) -> Value:
    return builder.bitcast(value, I64)


@instruction(types.float64, INT)
def bits_to_float(builder: IRBuilder, word: Value) -> Value:
    return builder.bitcast(word, ir.DoubleType())


def _carryless(builder: IRBuilder, a: Value, b: Value, *, half: int) -> Value:
    kind = ir.FunctionType(_PAIR, [_PAIR, _PAIR, I8])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.pclmulqdq")
    return builder.call(function, [a, b, I8(0x11 * half)])


@instruction(_HALVES, INT, INT)
def carryless_multiply(builder: IRBuilder, a: Value, b: Value) -> list[Value]:
    """Return both halves of a 128-bit product. It needs HAS_CARRYLESS_MULTIPLY."""
    vectors = [builder.insert_element(_PAIR([0, 0]), factor, I32(0)) for factor in (a, b)]
    return elements(builder, _carryless(builder, *vectors, half=0))


@instruction(_HALVES, "array", "array", INT)
def carryless_dot(builder: IRBuilder, a: Array, b: Array, pairs: Value) -> list[Value]:
    """Return the sum of the carry-less products of two arrays, over so many pairs of items."""
    total = cgutils.alloca_once_value(builder, _PAIR([0, 0]))
    with cgutils.for_range(builder, pairs) as loop:
        factors = [array.load(builder.shl(loop.index, I64(1)), _PAIR) for array in (a, b)]
        both = builder.xor(*(_carryless(builder, *factors, half=half) for half in (0, 1)))
        builder.store(builder.xor(builder.load(total), both), total)
    return elements(builder, builder.load(total))


@instruction(INT, "array", INT)
def big_endian_word(builder: IRBuilder, data: Array, index: Value) -> Value:
    """Return eight bytes of an array of bytes, from any index on, with the first on top."""
    return builder.bswap(data.load(index, I64))


@instruction(types.void, "array", INT)
def prefetch(builder: IRBuilder, array: Array, index: Value) -> None:
    kind = ir.FunctionType(ir.VoidType(), [I8.as_pointer(), I32, I32, I32])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    to_read, keep_close, is_data = I32(0), I32(3), I32(1)
    builder.call(function, [array.address(index, I8), to_read, keep_close, is_data])
