"""Vector instructions for kernels, on adjacent items of C-ordered arrays, without bounds checks.

LLVM splits such a vector to suit any processor; left alone, it does not vectorise loops so short.
"""

import math
from collections.abc import Callable

from llvmlite import ir
from llvmlite.ir import IRBuilder, Value
from numba import types
from numba.core import cgutils

from .compiler import KernelArray
from .instruction import I8, I32, I64, INT, Array, broadcast, elements, instruction

WIDE_WORDS, COUNTED_KEYS, RELAX_BYTES, TILE = 8, 32, 32, 16
_WIDE = ir.VectorType(I64, WIDE_WORDS)
_MASK = ir.IntType(WIDE_WORDS)
_BYTES = ir.VectorType(I8, RELAX_BYTES)


def _shuffled(builder: IRBuilder, a: Value, b: Value, indices: list[int]) -> Value:
    return builder.shuffle_vector(a, b, ir.VectorType(I32, len(indices))(indices))


@instruction(types.boolean, "array", "array", INT, "constant")
def share_a_bit(builder: IRBuilder, a: Array, b: Array, b_start: Value, count: int) -> Value:
    """Return whether ``count`` wide words of a, and as many of b from b_start, overlap."""
    common = _WIDE(None)
    for offset in map(I64, range(0, count * WIDE_WORDS, WIDE_WORDS)):
        both = builder.and_(a.load(offset, _WIDE), b.load(builder.add(b_start, offset), _WIDE))
        common = builder.or_(common, both)
    flags = builder.bitcast(builder.icmp_signed("!=", common, _WIDE(None)), _MASK)
    return builder.icmp_signed("!=", flags, _MASK(0))


@instruction(types.UniTuple(INT, WIDE_WORDS), INT, "array", "constant")
def wide_image(builder: IRBuilder, bits: Value, table: Array, count: int) -> list[Value]:
    """Return the XOR of the wide words table[i, byte i of bits] for ``count`` bytes, as a tuple."""
    image = _WIDE(None)
    for i in range(count):
        byte = builder.and_(builder.lshr(bits, I64(8 * i)), I64(255))
        start = builder.mul(builder.add(byte, I64(256 * i)), I64(WIDE_WORDS))
        image = builder.xor(image, table.load(start, _WIDE))
    return elements(builder, image)


@instruction(types.void, "array", INT, INT, "array")
def count_below(builder: IRBuilder, keys: Array, start: Value, total: Value, counts: Array) -> None:
    """For each of COUNTED_KEYS keys from ``start``, count the lesser among the first ``total``."""
    vector = ir.VectorType(I32, COUNTED_KEYS)
    current = keys.load(start, vector)
    below = cgutils.alloca_once_value(builder, vector(None))
    with cgutils.for_range(builder, total) as loop:
        other = broadcast(builder, keys.item(loop.index), COUNTED_KEYS)
        is_below = builder.icmp_signed("<", other, current)
        builder.store(builder.sub(builder.load(below), builder.sext(is_below, vector)), below)
    counts.store(start, builder.load(below))


@instruction(types.void, "array", INT, INT, INT)
def xor_where(builder: IRBuilder, words: Array, start: Value, mask: Value, change: Value) -> None:
    """XOR ``change`` into each word that has a bit in common with ``mask``."""
    wide = words.load(start, _WIDE)
    masked = builder.and_(wide, broadcast(builder, mask, WIDE_WORDS))
    changed = builder.xor(wide, broadcast(builder, change, WIDE_WORDS))
    is_hit = builder.icmp_signed("!=", masked, _WIDE(None))
    words.store(start, builder.select(is_hit, changed, wide))


def _on_scaled_rows(*, gathers: bool) -> Callable[..., KernelArray]:
    """``width`` columns of a vector stay in registers while the listed rows of a matrix pass."""

    @instruction(types.void, "array", "array", "array", "array", INT, "constant")
    def on_rows(
        builder: IRBuilder,
        vector: Array,
        matrix: Array,
        rows: Array,
        scales: Array,
        start: Value,
        width: int,
    ) -> None:
        floats = ir.VectorType(ir.DoubleType(), width)
        pitch = builder.extract_value(matrix.shape, 1)
        initial = floats(None) if gathers else vector.load(start, floats)
        held = cgutils.alloca_once_value(builder, initial)
        with cgutils.for_range(builder, builder.extract_value(rows.shape, 0)) as loop:
            first = builder.add(builder.mul(rows.item(loop.index), pitch), start)
            address = matrix.address(first, floats)
            source, target = (address, held) if gathers else (held, address)
            factor = broadcast(builder, scales.item(loop.index), width)
            term = builder.fmul(builder.load(source, align=8), factor)
            builder.store(builder.fadd(builder.load(target, align=8), term), target, align=8)
        if gathers:
            vector.store(start, builder.load(held))

    return on_rows


sum_rows = _on_scaled_rows(gathers=True)  # vector = the sum of scales[i] · matrix[rows[i]]
add_to_rows = _on_scaled_rows(gathers=False)  # matrix[rows[i]] += scales[i] · vector


@instruction(types.float64, "array", INT, INT, INT, "constant")
def signed_sum(
    builder: IRBuilder, values: Array, start: Value, plus: Value, minus: Value, count: int
) -> Value:
    """Sum ``count`` float64 from ``start`` over the bit set ``plus``, less those over ``minus``."""
    floats, flags = (ir.VectorType(t, WIDE_WORDS) for t in (ir.DoubleType(), ir.IntType(1)))
    totals = [floats(None), floats(None)]
    for offset in map(I64, range(0, count, WIDE_WORDS)):
        wide = values.load(builder.add(start, offset), floats)
        for i, bits in enumerate((plus, minus)):
            chosen = builder.bitcast(builder.trunc(builder.lshr(bits, offset), _MASK), flags)
            totals[i] = builder.select(chosen, builder.fadd(totals[i], wide), totals[i])
    parts = elements(builder, builder.fsub(*totals))
    while len(parts) > 1:
        parts = [*parts[2:], builder.fadd(parts[0], parts[1])]
    return parts[0]


@instruction(types.void, "array", INT, INT, INT, types.uint8, INT)
def relax(
    builder: IRBuilder,
    table: Array,
    start: Value,
    other: Value,
    twist: Value,
    cost: Value,
    to: Value,
) -> None:
    """Set table[to + i] = min(table[start + i], table[other + (i ^ twist)] + cost), up to 255."""
    current, moved = table.load(start, _BYTES), table.load(other, _BYTES)
    for bit in (1 << i for i in range(RELAX_BYTES.bit_length() - 1)):
        swapped = _shuffled(builder, moved, moved, [i ^ bit for i in range(RELAX_BYTES)])
        is_set = builder.icmp_signed("!=", builder.and_(twist, I64(bit)), I64(0))
        moved = builder.select(is_set, swapped, moved)
    kind = ir.FunctionType(_BYTES, [_BYTES, _BYTES])
    add = cgutils.get_or_insert_function(builder.module, kind, f"llvm.uadd.sat.v{RELAX_BYTES}i8")
    moved = builder.call(add, [moved, broadcast(builder, cost, RELAX_BYTES)])
    table.store(to, builder.select(builder.icmp_unsigned("<", moved, current), moved, current))


@instruction(types.void, "array", INT, INT, "array", INT, INT)
def transpose(
    builder: IRBuilder, source: Array, start: Value, pitch: Value, to: Array, at: Value, step: Value
) -> None:
    """Set to[at + step·i + j] = source[start + pitch·j + i], for TILE rows of RELAX_BYTES bytes."""
    tiles, half = range(0, RELAX_BYTES, TILE), TILE // 2
    starts = [builder.add(start, builder.mul(pitch, I64(j))) for j in range(TILE)]
    rows = [source.load(first, _BYTES) for first in starts]
    # Interleaving rows moves one bit of the row's number into the column's, and one back.
    ways = [
        [tile + part + i + b for tile in tiles for i in range(half) for b in (0, RELAX_BYTES)]
        for part in (0, half)
    ]
    for _ in range(half.bit_length()):
        rows = [_shuffled(builder, rows[j], rows[j + half], w) for j in range(half) for w in ways]
    for tile in tiles:
        for i, both in enumerate(rows):
            one = _shuffled(builder, both, both, list(range(tile, tile + TILE)))
            to.store(builder.add(at, builder.mul(step, I64(tile + i))), one)


@instruction(INT, "array", INT, types.uint8)
def bytes_below(builder: IRBuilder, table: Array, start: Value, limit: Value) -> Value:
    """Return the bit set of those of 64 bytes that are below the byte ``limit``."""
    values = table.load(start, ir.VectorType(I8, 64))
    return builder.bitcast(builder.icmp_unsigned("<", values, broadcast(builder, limit, 64)), I64)


LANES = 8


@instruction(types.void, "array", INT, "array", INT, INT)
def min_plus(
    builder: IRBuilder, costs: Array, target: Value, terms: Array, start: Value, end: Value
) -> None:
    """Set the row ``target`` of LANES float64 to the least of some sums of two rows.

    The rows of each sum are in a row of ``terms``, of uint32, from ``start`` up to ``end``.
    """
    vector = ir.VectorType(ir.DoubleType(), LANES)
    minimum = cgutils.alloca_once_value(builder, vector([math.inf] * LANES))

    def row_of(term: Value, side: int) -> Value:
        number = builder.zext(terms.item(builder.add(builder.shl(term, I64(1)), I64(side))), I64)
        return costs.load(builder.mul(number, I64(LANES)), vector)

    with cgutils.for_range(builder, end, start=start) as loop:
        old = builder.load(minimum)
        new = builder.fadd(row_of(loop.index, 0), row_of(loop.index, 1))
        builder.store(builder.select(builder.fcmp_ordered("<", old, new), old, new), minimum)
    costs.store(builder.mul(target, I64(LANES)), builder.load(minimum))
