"""This module holds a vector of 16-bit integers as a value in kernels, with the usual operators on
each element."""

import operator
from collections.abc import Callable

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext as Context
from numba.core.typing.templates import Signature
from numba.extending import models, overload, register_model

from .compiler import KernelArray
from .intrinsics import Intrinsic, Values, instruction

SHORTS = 64
"""``SHORTS`` is the number of elements of one vector."""
_SHORT = ir.IntType(16)
_VECTOR = ir.VectorType(_SHORT, SHORTS)


class _Shorts(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"shorts{SHORTS}")


@register_model(_Shorts)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: object, kind: object) -> None:
        super().__init__(manager, kind, _VECTOR)


_TYPE = _Shorts()


def _row(
    context: Context, builder: ir.IRBuilder, kind: types.Type, array: ir.Value, row: ir.Value
) -> ir.Value:
    first = builder.bitcast(
        context.make_array(kind)(context, builder, array).data, _VECTOR.as_pointer()
    )
    return builder.gep(first, [row])


@instruction
def load(_: object, array: types.Type, row: types.Type) -> Intrinsic:
    """Return a row of a C-ordered array of int16 that has SHORTS columns."""

    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        return builder.load(_row(context, builder, array, *args), align=2)

    return _TYPE(array, types.int64), emit


@instruction
def store(_: object, array: types.Type, row: types.Type, vector: types.Type) -> Intrinsic:
    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        builder.store(args[2], _row(context, builder, array, *args[:2]), align=2)
        return context.get_dummy_value()

    return types.void(array, types.int64, _TYPE), emit


@instruction
def repeated(_: object, value: types.Type) -> Intrinsic:
    def emit(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: Values
    ) -> ir.Value:
        index = ir.IntType(32)
        first = builder.insert_element(_VECTOR(None), builder.trunc(args[0], _SHORT), index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, SHORTS)(None))

    return _TYPE(types.int64), emit


def _elementwise(
    build: Callable[[ir.IRBuilder, ir.Value, ir.Value], ir.Value],
) -> Callable[..., KernelArray]:
    @instruction
    def apply(_: object, a: types.Type, b: types.Type) -> Intrinsic:
        return _TYPE(_TYPE, _TYPE), lambda _, builder, __, args: build(builder, *args)

    return apply


minimum = _elementwise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
maximum = _elementwise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), b, a))
is_less = _elementwise(lambda builder, a, b: builder.sext(builder.icmp_signed("<", a, b), _VECTOR))
"""Return all ones where the first element is less, and otherwise zero."""


def _define(sign: Callable[..., object], name: str) -> None:
    apply = _elementwise(lambda builder, a, b: getattr(builder, name)(a, b))

    @overload(sign)
    def _(a, b):  # noqa: ANN001, ANN202  (Numba wants the same signature as the lambda's)
        return (lambda a, b: apply(a, b)) if a == b == _TYPE else None


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
