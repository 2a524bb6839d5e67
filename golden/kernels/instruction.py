"""Defines an instruction for kernels by the function that emits its LLVM code."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Literal, cast

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing.templates import Signature
from numba.extending import intrinsic

from .compiler import KernelArray

I8, I32, I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
INT = types.int64
Parameter = types.Type | Literal["array", "constant"]
Emit = Callable[..., ir.Value | list[ir.Value] | None]


class Array:
    """A C-ordered array. Its items have flat indices, and no bounds are checked."""

    def __init__(self, builder: ir.IRBuilder, data: ir.Value, shape: ir.Value) -> None:
        self._builder, self._data, self.shape = builder, data, shape

    def item(self, index: ir.Value) -> ir.Value:
        return self._builder.load(self._builder.gep(self._data, [index]))

    def address(self, start: ir.Value, kind: ir.Type) -> ir.Value:
        return self._builder.bitcast(self._builder.gep(self._data, [start]), kind.as_pointer())

    def load(self, start: ir.Value, kind: ir.Type) -> ir.Value:
        return self._builder.load(self.address(start, kind), align=1)

    def store(self, start: ir.Value, value: ir.Value) -> None:
        self._builder.store(value, self.address(start, value.type), align=1)


def instruction(
    result: types.Type, *parameters: Parameter
) -> Callable[[Emit], Callable[..., KernelArray]]:
    """Kernels omit the builder. An "array" arrives as an ``Array``, a "constant" as an int."""

    def define(emit: Emit) -> Callable[..., KernelArray]:
        @wraps(emit)
        def typed(_: object, *given: types.Type) -> tuple[Signature, Callable[..., object]] | None:
            pairs = list(zip(parameters, given, strict=True))
            if any(p == "constant" and not isinstance(kind, types.Literal) for p, kind in pairs):
                return None  # Numba then asks again, with the constant.
            return result(*(kind if isinstance(p, str) else p for p, kind in pairs)), lowered

        def lowered(
            context: BaseContext,
            builder: ir.IRBuilder,
            signature: Signature,
            args: Sequence[ir.Value],
        ) -> ir.Value:
            values: list[object] = list(args)
            for i, kind in enumerate(signature.args):
                if parameters[i] == "constant":
                    values[i] = kind.literal_value
                elif parameters[i] == "array":
                    array = context.make_array(kind)(context, builder, args[i])
                    values[i] = Array(builder, array.data, array.shape)
            value = emit(builder, *values)
            if isinstance(value, list):
                return context.make_tuple(builder, result, value)
            return context.get_dummy_value() if value is None else value

        return cast(Callable[..., KernelArray], intrinsic(typed))

    return define


def broadcast(builder: ir.IRBuilder, value: ir.Value, size: int) -> ir.Value:
    vector = builder.insert_element(ir.VectorType(value.type, size)(None), value, I32(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(I32, size)(None))


def elements(builder: ir.IRBuilder, vector: ir.Value) -> list[ir.Value]:
    return [builder.extract_element(vector, I32(i)) for i in range(vector.type.count)]
