"""Test words, and what the reference makes of them."""

import random
from typing import NamedTuple

from ..golden import AlgebraicDecoder, QRCode, to_bits, to_int
from ..golden.codes.gf2 import mask_of

_PATIENCE = 20_000_000


class Vector(NamedTuple):
    message: int
    codeword: int
    weight: int
    received: int
    tdata: int
    tuser: int


def patience(cycle_bound: int) -> int:
    """The clocks after which a bench calls a core hung; length 89's bound is too long to await."""
    return min(cycle_bound, _PATIENCE) + 200


def reference_outputs(code: QRCode, words: list[int]) -> list[tuple[int, int]]:
    """(m_axis_tdata, m_axis_tuser) for each received word."""
    result = AlgebraicDecoder(code).decode(to_bits(words, code.n))
    statuses = (result.errors << 1 | ~result.ok).tolist()
    return [(to_int(word), tuser) for word, tuser in zip(result.codeword, statuses, strict=True)]


def _error_pattern(rng: random.Random, n: int, weight: int, kind: str) -> int:
    if kind == "random" or weight < 2:
        return mask_of(rng.sample(range(n), weight))
    start, spacing = rng.randrange(n), 1 if kind == "burst" else rng.randint(1, n // weight)
    return mask_of((start + i * spacing) % n for i in range(weight))


def make_vectors(
    code: QRCode, count: int, seed: int, kinds: tuple[str, ...] = ("random", "burst", "spaced")
) -> list[Vector]:
    """The weights 0 ... t + 2 in turn, starting with t; each round has the next kind of error."""
    rng, weights = random.Random(seed), range(code.t + 3)
    messages = [rng.getrandbits(code.k) for _ in range(count)]
    sent: list[tuple[int, int, int, int]] = []
    for i, codeword in enumerate(map(to_int, code.encode(to_bits(messages, code.k)))):
        weight, kind = weights[(code.t + i) % len(weights)], kinds[i // len(weights) % len(kinds)]
        received = codeword ^ _error_pattern(rng, code.n, weight, kind)
        sent.append((messages[i], codeword, weight, received))
    outputs = reference_outputs(code, [given[-1] for given in sent])
    return [Vector(*given, *output) for given, output in zip(sent, outputs, strict=True)]
