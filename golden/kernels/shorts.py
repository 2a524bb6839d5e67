"""A vector of 16-bit integers as a value in kernels, with the usual operators on each element."""

import operator
from collections.abc import Callable

from llvmlite import ir
from llvmlite.ir import IRBuilder, Value
from numba import types
from numba.extending import models, overload, register_model

from .instruction import I64, INT, Array, broadcast, instruction

SHORTS = 64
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


@instruction(_TYPE, "array", INT)
def load(builder: IRBuilder, array: Array, row: Value) -> Value:
    return array.load(builder.mul(row, I64(SHORTS)), _VECTOR)


@instruction(types.void, "array", INT, _TYPE)
def store(builder: IRBuilder, array: Array, row: Value, vector: Value) -> None:
    array.store(builder.mul(row, I64(SHORTS)), vector)


@instruction(_TYPE, INT)
def repeated(builder: IRBuilder, value: Value) -> Value:
    return broadcast(builder, builder.trunc(value, _SHORT), SHORTS)


_elementwise = instruction(_TYPE, _TYPE, _TYPE)
minimum = _elementwise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), a, b))
maximum = _elementwise(lambda builder, a, b: builder.select(builder.icmp_signed("<", a, b), b, a))
is_less = _elementwise(lambda builder, a, b: builder.sext(builder.icmp_signed("<", a, b), _VECTOR))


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
