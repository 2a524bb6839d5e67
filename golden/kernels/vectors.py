"""Vector instructions for kernels, on adjacent items of C-ordered arrays, without bounds checks.

LLVM splits such a vector to suit any processor; left alone, it does not vectorise loops so short.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .intrinsics import I64, instruction

WIDE_WORDS = 8
_WIDE = ir.VectorType(I64, WIDE_WORDS)
_LANES = ir.IntType(WIDE_WORDS)


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    first = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(first, [start]), _WIDE.as_pointer())


def _in_all_lanes(builder: Any, value: Any, lanes: int = WIDE_WORDS) -> Any:
    index = ir.IntType(32)
    vector = builder.insert_element(ir.VectorType(value.type, lanes)(None), value, index(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(index, lanes)(None))


@instruction
def share_a_bit(_: Any, a: Any, b: Any, b_start: Any) -> Any:
    """Whether the first three wide words of a, and the three of b from b_start, overlap."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        common = _WIDE(None)
        for offset in range(0, 3 * WIDE_WORDS, WIDE_WORDS):
            left = _address(context, builder, a, args[0], I64(offset))
            right = _address(context, builder, b, args[1], builder.add(args[2], I64(offset)))
            both = builder.and_(builder.load(left, align=8), builder.load(right, align=8))
            common = builder.or_(common, both)
        flags = builder.bitcast(builder.icmp_signed("!=", common, _WIDE(None)), _LANES)
        return builder.icmp_signed("!=", flags, _LANES(0))

    return types.boolean(a, b, types.int64), emit


@instruction
def wide_image(_: Any, bits: Any, table: Any, count: Any) -> Any:
    """The XOR of the wide words table[i, byte i of bits] for ``count`` bytes, as a tuple."""
    if not isinstance(count, types.IntegerLiteral):
        return None  # Numba then asks again, with the constant

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        image = _WIDE(None)
        for i in range(count.literal_value):
            byte = builder.and_(builder.lshr(args[0], I64(8 * i)), I64(255))
            start = builder.mul(builder.add(byte, I64(256 * i)), I64(WIDE_WORDS))
            entry = builder.load(_address(context, builder, table, args[1], start), align=8)
            image = builder.xor(image, entry)
        words = [builder.extract_element(image, ir.IntType(32)(i)) for i in range(WIDE_WORDS)]
        return context.make_tuple(builder, signature.return_type, words)

    return types.UniTuple(types.int64, WIDE_WORDS)(types.int64, table, count), emit


COUNTED_KEYS = 32


@instruction
def count_below(_: Any, keys: Any, start: Any, total: Any, counts: Any) -> Any:
    """For COUNTED_KEYS int32 keys from ``start``: how many of the first ``total`` are less."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.IntType(32), COUNTED_KEYS)
        own, result = (
            builder.bitcast(_address(context, builder, kind, array, args[1]), vector.as_pointer())
            for kind, array in ((keys, args[0]), (counts, args[3]))
        )
        own, first = builder.load(own, align=4), context.make_array(keys)(context, builder, args[0])
        below = cgutils.alloca_once_value(builder, vector(None))
        with cgutils.for_range(builder, args[2]) as loop:
            other = builder.load(builder.gep(first.data, [loop.index]))
            is_below = builder.icmp_signed("<", _in_all_lanes(builder, other, COUNTED_KEYS), own)
            builder.store(builder.sub(builder.load(below), builder.sext(is_below, vector)), below)
        builder.store(builder.load(below), result, align=4)
        return context.get_dummy_value()

    return types.void(keys, types.int64, types.int64, counts), emit


@instruction
def xor_where(_: Any, words: Any, start: Any, mask: Any, change: Any) -> Any:
    """XOR ``change`` into each word that has a bit in common with ``mask``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, words, args[0], args[1])
        wide = builder.load(address, align=8)
        masked = builder.and_(wide, _in_all_lanes(builder, args[2]))
        changed = builder.xor(wide, _in_all_lanes(builder, args[3]))
        chosen = builder.select(builder.icmp_signed("!=", masked, _WIDE(None)), changed, wide)
        builder.store(chosen, address, align=8)
        return context.get_dummy_value()

    return types.void(words, types.int64, types.int64, types.int64), emit


def _on_scaled_rows(arrays: tuple[Any, ...], width: Any, *, gathers: bool) -> Any:
    """A part of a vector stays in registers while the listed rows of a matrix pass it."""
    if not isinstance(width, types.IntegerLiteral):
        return None  # Numba then asks again, with the constant

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats = ir.VectorType(ir.DoubleType(), width.literal_value)
        vector, matrix, rows, scales = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(arrays, args, strict=False)
        )

        def part(array: Any, start: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [start]), floats.as_pointer())

        start, pitch = args[4], builder.extract_value(matrix.shape, 1)
        initial = floats(None) if gathers else builder.load(part(vector, start), align=8)
        held = cgutils.alloca_once_value(builder, initial)
        with cgutils.for_range(builder, builder.extract_value(rows.shape, 0)) as loop:
            row, scale = (builder.load(builder.gep(a.data, [loop.index])) for a in (rows, scales))
            address = part(matrix, builder.add(builder.mul(row, pitch), start))
            source, target = (address, held) if gathers else (held, address)
            factor = _in_all_lanes(builder, scale, width.literal_value)
            term = builder.fmul(builder.load(source, align=8), factor)
            builder.store(builder.fadd(builder.load(target, align=8), term), target, align=8)
        if gathers:
            builder.store(builder.load(held), part(vector, start), align=8)
        return context.get_dummy_value()

    return types.void(*arrays, types.int64, width), emit


@instruction
def sum_rows(
    _: Any, total: Any, matrix: Any, rows: Any, scales: Any, start: Any, width: Any
) -> Any:
    """total = the sum of scales[i] · matrix[rows[i]], in ``width`` columns from ``start``."""
    return _on_scaled_rows((total, matrix, rows, scales), width, gathers=True)


@instruction
def add_to_rows(
    _: Any, added: Any, matrix: Any, rows: Any, scales: Any, start: Any, width: Any
) -> Any:
    """matrix[rows[i]] += scales[i] · added, in ``width`` columns from ``start``."""
    return _on_scaled_rows((added, matrix, rows, scales), width, gathers=False)


@instruction
def signed_sum(_: Any, values: Any, start: Any, plus: Any, minus: Any, count: Any) -> Any:
    """Of ``count`` float64 from ``start``: the sum over the bit set ``plus``, less ``minus``."""
    if not isinstance(count, types.IntegerLiteral):
        return None  # Numba then asks again, with the constant

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        floats, flags = (ir.VectorType(t, WIDE_WORDS) for t in (ir.DoubleType(), ir.IntType(1)))
        totals = [floats(None), floats(None)]
        for offset in range(0, count.literal_value, WIDE_WORDS):
            address = _address(context, builder, values, args[0], builder.add(args[1], I64(offset)))
            wide = builder.bitcast(builder.load(address, align=8), floats)
            for i, bits in enumerate(args[2:4]):
                chosen = builder.trunc(builder.lshr(bits, I64(offset)), _LANES)
                added = builder.fadd(totals[i], wide)
                totals[i] = builder.select(builder.bitcast(chosen, flags), added, totals[i])
        difference = builder.fsub(*totals)
        parts = [builder.extract_element(difference, ir.IntType(32)(i)) for i in range(WIDE_WORDS)]
        while len(parts) > 1:
            parts = [*parts[2:], builder.fadd(parts[0], parts[1])]
        return parts[0]

    return types.float64(values, types.int64, types.int64, types.int64, count), emit


RELAX_BYTES = 32


@instruction
def relax(_: Any, table: Any, start: Any, other: Any, twist: Any, cost: Any, target: Any) -> Any:
    """table[target + i] = min(table[start + i], table[other + (i ^ twist)] + cost), on RELAX_BYTES.

    The table is of float32, or of bytes, whose sums stop at 255.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = 8 * RELAX_BYTES // table.dtype.bitwidth
        vector = ir.VectorType(context.get_value_type(table.dtype), lanes)
        numbers = ir.VectorType(ir.IntType(32), lanes)
        own, moved, result = (
            builder.bitcast(_address(context, builder, table, args[0], at), vector.as_pointer())
            for at in (args[1], args[2], args[5])
        )
        own, moved = builder.load(own, align=1), builder.load(moved, align=1)
        for bit in (1 << i for i in range(lanes.bit_length() - 1)):
            swapped = builder.shuffle_vector(moved, moved, numbers([i ^ bit for i in range(lanes)]))
            is_set = builder.icmp_signed("!=", builder.and_(args[3], I64(bit)), I64(0))
            moved = builder.select(is_set, swapped, moved)
        costs = _in_all_lanes(builder, args[4], lanes)
        if table.dtype == types.uint8:
            kind = ir.FunctionType(vector, [vector, vector])
            add = cgutils.get_or_insert_function(builder.module, kind, f"llvm.uadd.sat.v{lanes}i8")
            moved = builder.call(add, [moved, costs])
            is_less = builder.icmp_unsigned("<", moved, own)
        else:
            moved = builder.fadd(moved, costs)
            is_less = builder.fcmp_ordered("<", moved, own)
        builder.store(builder.select(is_less, moved, own), result, align=1)
        return context.get_dummy_value()

    return types.void(table, *[types.int64] * 3, table.dtype, types.int64), emit


TILE = 16


@instruction
def transpose(_: Any, source: Any, start: Any, pitch: Any, target: Any, at: Any, step: Any) -> Any:
    """target[at + step·i + j] = source[start + pitch·j + i], for TILE rows of RELAX_BYTES bytes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def row(kind: Any, place: Any, i: int, size: int) -> Any:
            array, first, apart = place
            offset = builder.add(first, builder.mul(apart, I64(i)))
            vector = ir.VectorType(ir.IntType(8), size)
            address = _address(context, builder, kind, array, offset)
            return builder.bitcast(address, vector.as_pointer())

        def pick(a: Any, b: Any, lanes: list[int]) -> Any:
            return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), len(lanes))(lanes))

        tiles, half = range(0, RELAX_BYTES, TILE), TILE // 2
        rows = [builder.load(row(source, args[:3], j, RELAX_BYTES), align=1) for j in range(TILE)]
        # Interleaving rows moves one bit of the row's number into the column's, and one back.
        interleaved = [
            [tile + part + i + b for tile in tiles for i in range(half) for b in (0, RELAX_BYTES)]
            for part in (0, half)
        ]
        for _ in range(half.bit_length()):
            rows = [pick(rows[j], rows[j + half], way) for j in range(half) for way in interleaved]
        for tile in tiles:
            for i, both in enumerate(rows):
                one = pick(both, both, list(range(tile, tile + TILE)))
                builder.store(one, row(target, args[3:], tile + i, TILE), align=1)
        return context.get_dummy_value()

    return types.void(source, types.int64, types.int64, target, types.int64, types.int64), emit


@instruction
def bytes_below(_: Any, table: Any, start: Any, limit: Any) -> Any:
    """The bit set of those of 64 bytes that are below the byte ``limit``."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), 64)
        address = builder.bitcast(_address(context, builder, table, *args[:2]), vector.as_pointer())
        limits = _in_all_lanes(builder, args[2], 64)
        below = builder.icmp_unsigned("<", builder.load(address, align=1), limits)
        return builder.bitcast(below, I64)

    return types.int64(table, types.int64, types.uint8), emit
