"""The C of a long code, which works in place on separate buffers for the message and the checks."""

import numpy as np

from ...golden import Code, LinearCode, ReedSolomonCode
from ...golden.codes.polynomial import PolynomialCode
from ...golden.codes.root_code import RootCode
from ...golden.fields.gf2 import row_reduce, to_bits, to_int
from ...golden.fields.primitive import logarithms
from ...golden.hard.method import HardMethod
from ...golden.kernels.linear_maps import subset_sums
from ..design import Naming
from .c_tables import filled, in_hex

_STACK_FOR_CALLS = 320  # These bytes hold return addresses, saved registers and scalars.


def long_c_files(design: Naming, method: HardMethod, *, erasures: bool) -> dict[str, str]:
    code = method.code
    if erasures and code.symbol_bits == 1:
        raise ValueError(f"erasures must be left out for the long binary code {code.name}")
    if isinstance(code, LinearCode) and not code.systematic:
        raise ValueError(
            f"the C of a long code needs its message among the bits of a word, and {code.name} has "
            "not; give it by H, or by a systematic G"
        )
    item_bits = 16 if code.symbol_bits > 8 else 8
    per_item = 8 if code.symbol_bits == 1 else 1
    check_items = -(-(code.n - code.k) // per_item)
    is_polynomial = isinstance(code, PolynomialCode) and (np.diff(code.message_indices) == 1).all()
    divides = isinstance(code, RootCode) or (is_polynomial and code.layout is None)
    words = -(-check_items * item_bits // 64)
    values: dict[str, object] = {
        "NAME": design.name.upper(),
        "radius": method.radius,
        "distance": method.erasure_distance,
        "erasures": erasures,
        "item_bits": item_bits,
        "message_items": -(-code.k // per_item),
        "check_items": check_items,
        "words": words,
        "extended": isinstance(code, RootCode) and code.extended,
        "zero_checks": _zero_checks(code, words, item_bits),
        "multiples": _multiples(code, words, item_bits) if divides else None,
        "field": None,
    }
    stack_bytes = _STACK_FOR_CALLS + 8 * words + check_items * item_bits // 8
    if isinstance(code, RootCode):
        values |= _field_tables(code)
        t = max(code.t, 1) + 1
        stack_bytes += 2 * (t * (code.field.m + t // 2 + 10) + 7 * code.root_count)
    elif isinstance(code, LinearCode):
        # A column has the first check on top, as the register of the checks has.
        bits = to_bits((code.columns.view(np.uint64)).tolist(), 64)[:, ::-1]
        order = np.concatenate([code.message_indices, code.check_indices])
        values["columns"] = in_hex(np.packbits(bits[order], axis=1).view(">u8").ravel(), 64)
    values["stack_bytes"] = stack_bytes
    return {".h": design.render("long.h", **values), ".c": design.render("long.c", **values)}


def _registers(code: Code, words: np.ndarray, size: int, item_bits: int) -> np.ndarray:
    """Return the checks of each word as the C holds them: in 64-bit words, the first on top."""
    checks = words[:, code.check_indices] if isinstance(code, LinearCode) else words[:, code.k :]
    items = np.packbits(checks, axis=1) if code.symbol_bits == 1 else checks
    data = np.ascontiguousarray(items.astype(f">u{item_bits // 8}")).view(np.uint8)
    return np.pad(data, ((0, 0), (0, 8 * size - data.shape[1]))).view(">i8").astype(np.int64)


def _zero_checks(code: Code, size: int, item_bits: int) -> str:
    word = code.encode(code.message_of(np.zeros(code.n, code.inversion.dtype)))
    return in_hex(_registers(code, word[None], size, item_bits)[0], 64)


def _multiples(code: Code, size: int, item_bits: int) -> list[str]:
    """For each of a message's last eight bytes and its value, return what it adds to the checks."""
    symbol_bits = 1 if code.symbol_bits == 1 else item_bits
    tables = []
    for byte in range(8):
        messages = np.zeros((8, code.k), code.inversion.dtype)
        for bit in range(8):
            from_end, power = divmod(8 * (7 - byte) + bit, symbol_bits)
            if from_end < code.k and power < code.symbol_bits:
                messages[bit, -1 - from_end] = 1 << power
        words = code.invert(code.encode(messages))
        if isinstance(code, RootCode) and code.extended:
            words[:, -1] = 0
        tables.append(in_hex(subset_sums(_registers(code, words, size, item_bits), 8).ravel(), 64))
    return tables


def _field_tables(code: RootCode) -> dict[str, object]:
    field, m = logarithms(code.field), code.field.m
    # y² + y is linear, so a solution of y² + y = u is the sum of one entry for each bit of u.
    basis = 1 << np.arange(m)
    images = to_bits((field.product(basis, basis) ^ basis).tolist(), m)
    rows, pivots = row_reduce(np.hstack([images, to_bits(basis.tolist(), m)]), range(m))
    solutions = {m - 1 - pivot: to_int(row[m:]) for row, pivot in zip(rows, pivots, strict=True)}
    is_dual = isinstance(code, ReedSolomonCode) and code.dual_basis
    return {
        "field": code.field,
        "logarithms": filled([0, *field.log[1:].tolist()]),
        "antilogarithms": filled(field.exp[: 2 * field.order].tolist()),
        "solutions": filled(solutions.get(bit, 0) for bit in range(m)),
        "inverse_step": pow(code.root_step, -1, field.order),
        "bases": [filled(code.to_sent), filled(code.from_sent)]
        if is_dual and isinstance(code, ReedSolomonCode)
        else None,
    }
