"""This module says how much of each unit a code gets: the choices with the least area times time,
by synthesis."""

from ...golden import Field, QRCode

SWEEP_LANES = 16


def clocks_per_product(code: QRCode) -> int:
    """Return the clocks per product in Berlekamp-Massey.

    In a large field the unknown syndromes take far longer than it does.
    """
    if code.field.m <= 20:
        return 1
    return 2 if code.field.m <= 35 else 6


def product_latency(field: Field) -> int:
    """Return the clocks per product in the unknown-syndrome unit.

    A wide product would be the slowest path without a register.
    """
    return 3 if field.m <= 32 else 4


def result_latency(field: Field) -> int:
    """Return the clocks from an instruction's issue to the first that can use its result: read,
    multiply, write."""
    return 1 + product_latency(field) + 1


def positions_per_clock(code: QRCode) -> int:
    """Return the positions that the Chien search tries at once."""
    return {23: 2, 31: 4}.get(code.cyclic_length, 1)
