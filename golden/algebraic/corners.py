"""Error patterns that reach the corners of a decoder of long BCH and Reed-Solomon codes."""

import numpy as np

from ..codes.bch import BCHCode
from ..codes.reed_solomon import ReedSolomonCode
from ..codes.root_code import RootCode
from ..fields.gf2 import poly_divmod, to_bits
from ..fields.primitive import logarithms
from ..hard.pattern_proof import random_errors

_EACH = 12


def corner_errors(code: RootCode, rng: np.random.Generator) -> list[np.ndarray]:
    """Return groups: at the ends, with a zero first syndrome, and beyond the word."""
    n, k, t = code.n, code.k, code.t
    runs = [(0, size) for size in (1, t, t + 1)] + [(n - size, n) for size in (1, t)]
    runs += [(k - 1, k + 1), (k, k + t), (n - 2, n - 1)]
    at_the_ends = np.zeros((len(runs) + 1, n), code.inversion.dtype)
    for row, (start, stop) in zip(at_the_ends, runs, strict=False):
        row[start:stop] = rng.integers(1, 1 << code.symbol_bits, len(row[start:stop]))
    at_the_ends[-1] = at_the_ends[0] ^ at_the_ends[3]
    weights = np.arange(_EACH) % t
    beyond = _beyond_the_word(code, rng)
    groups = [
        at_the_ends,
        _with_a_zero_syndrome(code, rng),
        beyond ^ random_errors(code, weights[: len(beyond)], rng),
    ]
    return [group for group in groups if len(group)]


def _with_a_zero_syndrome(code: RootCode, rng: np.random.Generator) -> np.ndarray:
    """Add to each random pattern the one error that cancels its first syndrome, if there is one."""
    field, length, exponent = logarithms(code.field), code.n - code.extended, code.root_exponents[0]
    patterns = random_errors(code, np.arange(4 * _EACH) % max(code.t - 1, 1) + 1, rng)
    patterns[:, length:] = 0
    found = []
    for errors in patterns:
        places = np.flatnonzero(errors)
        syndrome = np.bitwise_xor.reduce(
            field.product(errors[places], field.power(exponent * (length - 1 - places)))
        )
        power = int(field.log[syndrome]) if code.symbol_bits == 1 else int(rng.integers(length))
        if power < length:
            errors[length - 1 - power] ^= field.product(syndrome, field.power(-exponent * power))
            if errors.any():
                found.append(code.to_sent[errors] if isinstance(code, ReedSolomonCode) else errors)
    return np.array(found[:_EACH], patterns.dtype).reshape(-1, code.n)


def _beyond_the_word(code: RootCode, rng: np.random.Generator) -> np.ndarray:
    """Return patterns in the checks that have the syndromes of one error in the shortened part."""
    length, most = code.n - code.extended, code.cyclic_length
    powers = [length, most - 1, *rng.integers(length, most, 4).tolist()] if length < most else []
    patterns = np.zeros((len(powers), code.n), code.inversion.dtype)
    for errors, power in zip(patterns, powers, strict=True):
        if isinstance(code, BCHCode):
            errors[code.k : length] = to_bits(
                poly_divmod(1 << power, code.generator)[1], length - code.k
            )
        elif isinstance(code, ReedSolomonCode):
            roots = {"first_root": code.first_root, "root_step": code.root_step}
            longer = ReedSolomonCode(
                power + 1, power + 1 - code.root_count, field=code.field, _description=None, **roots
            )
            errors[:] = code.to_sent[
                longer.encode(np.eye(1, longer.k, dtype=np.uint8))[0, -code.n :]
            ]
    return patterns
