"""The payloads of the cores' streams, and delay lines."""

from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import data

from ...golden import QRCode

# Amaranth builds ports from a signature at run time, where a type checker cannot follow.
Stream = Any


def beat(width: int) -> data.StructLayout:
    return data.StructLayout({"data": width, "last": 1})


def decoded(code: QRCode) -> data.StructLayout:
    return data.StructLayout({"data": code.n, "last": 1, "uncorrectable": 1, "errors": 7})


def delayed(m: Module, value: Value, clocks: int, name: str, *, reset: bool = False) -> Value:
    for clock in range(clocks):
        later = Signal(len(value), name=f"{name}_{clock + 1}", reset_less=not reset)
        m.d.sync += later.eq(value)
        value = later
    return value
