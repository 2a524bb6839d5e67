"""LLRs as they come in, a signed byte each."""

from amaranth import Mux, Value

from ...golden.soft.quantiser import full_scale
from .linear import negated_if


def _is_too_large(llr: Value, llr_bits: int) -> Value:
    bits = llr_bits - 1
    return Mux(llr[7], ~llr[bits:].all() | ~llr[:bits].any(), llr[bits:].any())


def saturated(llr: Value, llr_bits: int) -> Value:
    top = full_scale(llr_bits)
    return Mux(_is_too_large(llr, llr_bits), Mux(llr[7], top + 2, top), llr[:llr_bits])


def saturated_magnitude(llr: Value, llr_bits: int) -> Value:
    magnitude = negated_if(llr[7], llr[: llr_bits - 1])
    return Mux(_is_too_large(llr, llr_bits), full_scale(llr_bits), magnitude)


def in_a_byte(cost: Value) -> Value:
    return Mux(cost[8:].any(), 255, cost[:8]) if len(cost) > 8 else cost
