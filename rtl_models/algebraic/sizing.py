"""How much of each unit a code gets: the sizes with the least area times time, by synthesis."""

from ...golden import Field, QRCode

SWEEP_LANES = 16


def clocks_per_product(code: QRCode) -> int:
    """In a large field Berlekamp-Massey may be slow, since the unknown syndromes are slower."""
    if code.field.m <= 20:
        return 1
    return 2 if code.field.m <= 35 else 6


def product_latency(field: Field) -> int:
    """Without a register, a wide product would be the unknown-syndrome unit's slowest path."""
    return 3 if field.m <= 32 else 4


def result_latency(field: Field) -> int:
    """Return the clocks from an instruction to the first that can use its result."""
    return 1 + product_latency(field) + 1


def positions_per_clock(code: QRCode) -> int:
    return {23: 2, 31: 4}.get(code.cyclic_length, 1)
