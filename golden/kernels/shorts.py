"""A vector of 16-bit integers as a value in kernels, with the usual operators on each element."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, overload, register_model

from .intrinsics import instruction

SHORTS = 64
"""The elements of one vector."""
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


def _row(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    first = builder.bitcast(
        context.make_array(kind)(context, builder, array).data, _VECTOR.as_pointer()
    )
    return builder.gep(first, [row])


@instruction
def load(_: Any, array: Any, row: Any) -> Any:
    """A row of a C-ordered array of int16 that has SHORTS columns."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row(context, builder, array, *args), align=2)

    return _TYPE(array, types.int64), emit


@instruction
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _row(context, builder, array, *args[:2]), align=2)
        return context.get_dummy_value()

    return types.void(array, types.int64, _TYPE), emit


@instruction
def repeated(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        index = ir.IntType(32)
        first = builder.insert_element(_VECTOR(None), builder.trunc(args[0], _SHORT), index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, SHORTS)(None))

    return _TYPE(types.int64), emit


def _elementwise(build: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    @instruction
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _TYPE(_TYPE, _TYPE), lambda _, builder, __, args: build(builder, *args)

    return apply


minimum = _elementwise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
maximum = _elementwise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), b, a))
is_less = _elementwise(lambda builder, a, b: builder.sext(builder.icmp_signed("<", a, b), _VECTOR))
"""All ones where the first is less, and otherwise zero."""


def _define(sign: Callable[..., Any], name: str) -> None:
    apply = _elementwise(lambda builder, a, b: getattr(builder, name)(a, b))

    @overload(sign)
    def _(a, b):  # noqa: ANN001, ANN202  (Numba wants the same signature as the lambda's)
        return (lambda a, b: apply(a, b)) if a == b == _TYPE else None


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
