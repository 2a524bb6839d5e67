"""This module holds vector instructions for kernels, on adjacent items of C-ordered arrays, without
bounds checks.

LLVM splits such a vector to suit any processor; left alone, it does not vectorise loops so short.
"""

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext as Context
from numba.core.typing.templates import Signature

from .intrinsics import I64, Intrinsic, Values, instruction

WIDE_WORDS = 8
_WIDE = ir.VectorType(I64, WIDE_WORDS)
_MASK = ir.IntType(WIDE_WORDS)


def _address(
    context: Context, builder: ir.IRBuilder, kind: types.Type, array: ir.Value, start: ir.Value
) -> ir.Value:
    first = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(first, [start]), _WIDE.as_pointer())


def _broadcast(builder: ir.IRBuilder, value: ir.Value, elements: int = WIDE_WORDS) -> ir.Value:
    index = ir.IntType(32)
    vector = builder.insert_element(ir.VectorType(value.type, elements)(None), value, index(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(index, elements)(None))


@instruction
def share_a_bit(
    _: object, a: types.Type, b: types.Type, b_start: types.Type, count: types.Type
) -> Intrinsic:
    """Return whether the first ``count`` wide words of a, and as many of b from b_start,
    overlap."""
    if not isinstance(count, types.IntegerLiteral):
        return None  # Numba then asks again, with the constant

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        common = _WIDE(None)
        for offset in range(0, count.literal_value * WIDE_WORDS, WIDE_WORDS):
            left = _address(context, builder, a, args[0], I64(offset))
            right = _address(context, builder, b, args[1], builder.add(args[2], I64(offset)))
            both = builder.and_(builder.load(left, align=8), builder.load(right, align=8))
            common = builder.or_(common, both)
        flags = builder.bitcast(builder.icmp_signed("!=", common, _WIDE(None)), _MASK)
        return builder.icmp_signed("!=", flags, _MASK(0))

    return types.boolean(a, b, types.int64, count), emit


@instruction
def and_or(
    _: object,
    out: types.Type,
    out_start: types.Type,
    a: types.Type,
    a_starts: types.Type,
    b: types.Type,
    b_starts: types.Type,
) -> Intrinsic:
    """Write one wide word: a[i] & b[j] | a[k] & b[l], for the starts (i, k) and (j, l)."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        result = _WIDE(None)
        for term in range(2):
            left = _address(context, builder, a, args[2], builder.extract_value(args[3], term))
            right = _address(context, builder, b, args[4], builder.extract_value(args[5], term))
            both = builder.and_(builder.load(left, align=8), builder.load(right, align=8))
            result = builder.or_(result, both)
        builder.store(result, _address(context, builder, out, args[0], args[1]), align=8)
        return context.get_dummy_value()

    starts = types.UniTuple(types.int64, 2)
    return types.none(out, types.int64, a, starts, b, starts), emit


@instruction
def wide_image(_: object, bits: types.Type, table: types.Type, count: types.Type) -> Intrinsic:
    """Return the XOR of the wide words table[i, byte i of bits] for ``count`` bytes, as a tuple."""
    if not isinstance(count, types.IntegerLiteral):
        return None  # Numba then asks again, with the constant

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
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
def count_below(
    _: object, keys: types.Type, start: types.Type, total: types.Type, counts: types.Type
) -> Intrinsic:
    """For each of COUNTED_KEYS int32 keys from ``start``, count how many of the first ``total`` are
    less."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        vector = ir.VectorType(ir.IntType(32), COUNTED_KEYS)
        current, result = (
            builder.bitcast(_address(context, builder, kind, array, args[1]), vector.as_pointer())
            for kind, array in ((keys, args[0]), (counts, args[3]))
        )
        current = builder.load(current, align=4)
        first = context.make_array(keys)(context, builder, args[0])
        below = cgutils.alloca_once_value(builder, vector(None))
        with cgutils.for_range(builder, args[2]) as loop:
            other = builder.load(builder.gep(first.data, [loop.index]))
            is_below = builder.icmp_signed("<", _broadcast(builder, other, COUNTED_KEYS), current)
            builder.store(builder.sub(builder.load(below), builder.sext(is_below, vector)), below)
        builder.store(builder.load(below), result, align=4)
        return context.get_dummy_value()

    return types.void(keys, types.int64, types.int64, counts), emit


@instruction
def xor_where(
    _: object, words: types.Type, start: types.Type, mask: types.Type, change: types.Type
) -> Intrinsic:
    """XOR ``change`` into each word that has a bit in common with ``mask``."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        address = _address(context, builder, words, args[0], args[1])
        wide = builder.load(address, align=8)
        masked = builder.and_(wide, _broadcast(builder, args[2]))
        changed = builder.xor(wide, _broadcast(builder, args[3]))
        chosen = builder.select(builder.icmp_signed("!=", masked, _WIDE(None)), changed, wide)
        builder.store(chosen, address, align=8)
        return context.get_dummy_value()

    return types.void(words, types.int64, types.int64, types.int64), emit


def _on_scaled_rows(
    arrays: tuple[types.Type, ...], width: types.Type, *, gathers: bool
) -> Intrinsic:
    """A part of a vector stays in registers while the listed rows of a matrix pass it."""
    if not isinstance(width, types.IntegerLiteral):
        return None  # Numba then asks again, with the constant

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        floats = ir.VectorType(ir.DoubleType(), width.literal_value)
        vector, matrix, rows, scales = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(arrays, args, strict=False)
        )

        def part(array: ir.Value, start: ir.Value) -> ir.Value:
            return builder.bitcast(builder.gep(array.data, [start]), floats.as_pointer())

        start, pitch = args[4], builder.extract_value(matrix.shape, 1)
        initial = floats(None) if gathers else builder.load(part(vector, start), align=8)
        held = cgutils.alloca_once_value(builder, initial)
        with cgutils.for_range(builder, builder.extract_value(rows.shape, 0)) as loop:
            row, scale = (builder.load(builder.gep(a.data, [loop.index])) for a in (rows, scales))
            address = part(matrix, builder.add(builder.mul(row, pitch), start))
            source, target = (address, held) if gathers else (held, address)
            factor = _broadcast(builder, scale, width.literal_value)
            term = builder.fmul(builder.load(source, align=8), factor)
            builder.store(builder.fadd(builder.load(target, align=8), term), target, align=8)
        if gathers:
            builder.store(builder.load(held), part(vector, start), align=8)
        return context.get_dummy_value()

    return types.void(*arrays, types.int64, width), emit


@instruction
def sum_rows(
    _: object,
    total: types.Type,
    matrix: types.Type,
    rows: types.Type,
    scales: types.Type,
    start: types.Type,
    width: types.Type,
) -> Intrinsic:
    """Set total = the sum of scales[i] · matrix[rows[i]], in ``width`` columns from ``start``."""
    return _on_scaled_rows((total, matrix, rows, scales), width, gathers=True)


@instruction
def add_to_rows(
    _: object,
    added: types.Type,
    matrix: types.Type,
    rows: types.Type,
    scales: types.Type,
    start: types.Type,
    width: types.Type,
) -> Intrinsic:
    """Do matrix[rows[i]] += scales[i] · added, in ``width`` columns from ``start``."""
    return _on_scaled_rows((added, matrix, rows, scales), width, gathers=False)


@instruction
def signed_sum(
    _: object,
    values: types.Type,
    start: types.Type,
    plus: types.Type,
    minus: types.Type,
    count: types.Type,
) -> Intrinsic:
    """Of ``count`` float64 from ``start``, return the sum over the bit set ``plus``, less that over
    ``minus``."""
    if not isinstance(count, types.IntegerLiteral):
        return None  # Numba then asks again, with the constant

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        floats, flags = (ir.VectorType(t, WIDE_WORDS) for t in (ir.DoubleType(), ir.IntType(1)))
        totals = [floats(None), floats(None)]
        for offset in range(0, count.literal_value, WIDE_WORDS):
            address = _address(context, builder, values, args[0], builder.add(args[1], I64(offset)))
            wide = builder.bitcast(builder.load(address, align=8), floats)
            for i, bits in enumerate(args[2:4]):
                chosen = builder.trunc(builder.lshr(bits, I64(offset)), _MASK)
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
def relax(
    _: object,
    table: types.Type,
    start: types.Type,
    other: types.Type,
    twist: types.Type,
    cost: types.Type,
    target: types.Type,
) -> Intrinsic:
    """Set table[target + i] = min(table[start + i], table[other + (i ^ twist)] + cost), on
    RELAX_BYTES.

    The table is of bytes, whose sums stop at 255.
    """

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        elements = RELAX_BYTES
        vector = ir.VectorType(ir.IntType(8), elements)
        numbers = ir.VectorType(ir.IntType(32), elements)
        current, moved, result = (
            builder.bitcast(_address(context, builder, table, args[0], at), vector.as_pointer())
            for at in (args[1], args[2], args[5])
        )
        current, moved = builder.load(current, align=1), builder.load(moved, align=1)
        for bit in (1 << i for i in range(elements.bit_length() - 1)):
            swapped = builder.shuffle_vector(
                moved, moved, numbers([i ^ bit for i in range(elements)])
            )
            is_set = builder.icmp_signed("!=", builder.and_(args[3], I64(bit)), I64(0))
            moved = builder.select(is_set, swapped, moved)
        costs = _broadcast(builder, args[4], elements)
        kind = ir.FunctionType(vector, [vector, vector])
        add = cgutils.get_or_insert_function(builder.module, kind, f"llvm.uadd.sat.v{elements}i8")
        moved = builder.call(add, [moved, costs])
        is_less = builder.icmp_unsigned("<", moved, current)
        builder.store(builder.select(is_less, moved, current), result, align=1)
        return context.get_dummy_value()

    return types.void(table, *[types.int64] * 3, types.uint8, types.int64), emit


TILE = 16


@instruction
def transpose(
    _: object,
    source: types.Type,
    start: types.Type,
    pitch: types.Type,
    target: types.Type,
    at: types.Type,
    step: types.Type,
) -> Intrinsic:
    """Set target[at + step·i + j] = source[start + pitch·j + i], for TILE rows of RELAX_BYTES
    bytes."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        def row(kind: types.Type, position: Values, i: int, size: int) -> ir.Value:
            array, first, apart = position
            offset = builder.add(first, builder.mul(apart, I64(i)))
            vector = ir.VectorType(ir.IntType(8), size)
            address = _address(context, builder, kind, array, offset)
            return builder.bitcast(address, vector.as_pointer())

        def pick(a: ir.Value, b: ir.Value, indices: list[int]) -> ir.Value:
            return builder.shuffle_vector(
                a, b, ir.VectorType(ir.IntType(32), len(indices))(indices)
            )

        tiles = range(0, RELAX_BYTES, TILE)
        half = TILE // 2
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
def bytes_below(_: object, table: types.Type, start: types.Type, limit: types.Type) -> Intrinsic:
    """Return the bit set of those of 64 bytes that are below the byte ``limit``."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        vector = ir.VectorType(ir.IntType(8), 64)
        address = builder.bitcast(_address(context, builder, table, *args[:2]), vector.as_pointer())
        limits = _broadcast(builder, args[2], 64)
        below = builder.icmp_unsigned("<", builder.load(address, align=1), limits)
        return builder.bitcast(below, I64)

    return types.int64(table, types.int64, types.uint8), emit
