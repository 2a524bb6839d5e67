"""Makes error patterns, as rows of positions: random ones, and one of each orbit.

The orbits are those of the cyclic shifts and of doubling the positions. A shift scales each
syndrome and doubling squares it, so the algebraic decoder treats a whole orbit alike.
"""

from collections.abc import Iterator
from itertools import chain, combinations, islice, product

import numpy as np

from ..kernels.compiler import KernelArray, kernel, leaf_kernel
from ..support.arguments import Bits, Integers
from .gf2 import coset


def random_patterns(rng: np.random.Generator, count: int, n: int, weight: int) -> Integers:
    return np.argsort(rng.random((count, n)), axis=1)[:, :weight].copy()


def as_words(patterns: Integers, n: int) -> Bits:
    words = np.zeros((len(patterns), n), np.uint8)
    np.put_along_axis(words, patterns, 1, axis=1)
    return words


def every_pattern(n: int, weight: int, batch: int) -> Iterator[Bits]:
    """Yield all words of a positive weight, in batches."""
    positions = chain.from_iterable(combinations(range(n), weight))
    while len(some := np.fromiter(islice(positions, batch * weight), np.int64)):
        yield as_words(some.reshape(-1, weight), n)


def sums_by_weight(values: Integers, max_weight: int) -> list[Integers]:
    """For each weight from 0 up, return the XOR of every choice of that many rows of ``values``."""
    layers = [np.zeros((1, *values.shape[1:]), np.int64)]
    last = np.array([-1])
    for _ in range(max_weight):
        parent, last = np.nonzero(last[:, None] < np.arange(len(values)))
        layers.append(layers[-1][parent] ^ values[last])
    return layers


def _extensions(prefix: tuple[int, ...], n: int) -> list[int]:
    return [x for x in range(max(prefix[2:], default=0) + 1, n) if x not in prefix]


def orbit_prefixes(n: int, weight: int) -> list[tuple[int, ...]]:
    """Return pieces of the enumeration. Each orbit's representative begins with one of them."""
    leaders = sorted({min(coset(index, n)) for index in range(1, n)})
    prefixes: list[tuple[int, ...]] = [(0,)] if weight == 1 else [(0, c) for c in leaders]
    for _ in range(min(weight - 2, 1 + (weight > 6))):
        prefixes = [(*prefix, x) for prefix in prefixes for x in _extensions(prefix, n)]
    return prefixes


def orbits(n: int, weight: int, prefix: tuple[int, ...]) -> tuple[Integers, Integers]:
    """Return the representatives that begin with ``prefix``, and the size of each one's orbit."""
    if weight == 1:
        return np.zeros((1, 1), np.int64), np.array([n])
    # Each difference has the least member of its coset, and the power of two that takes it there.
    leaders = np.array([min(coset(difference, n)) for difference in range(n)])
    scales = [leaders[d] * pow(d, -1, n) % n if d else 0 for d in range(n)]
    scaled = np.outer(scales, np.arange(n)) % n
    pool = np.array(_extensions(prefix, n), np.int64)
    # No two errors of a representative lie apart by a difference whose leader is below its own.
    pool = pool[(leaders[np.subtract.outer(pool, prefix) % n] >= prefix[1]).all(axis=1)]
    patterns, stabiliser = _representatives(np.array(prefix), pool, weight, leaders, scaled)
    return patterns, n * len(coset(1, n)) // stabiliser


def orbit_count(n: int, weight: int) -> int:
    """Count by Burnside's lemma: the mean number of patterns that a map x → a·x + b fixes."""
    fixed, multipliers = 0, coset(1, n)
    for a, b in product(multipliers, range(n)):
        # A fixed pattern is a union of the map's cycles. unions[w] counts those of w positions.
        unions = [1] + [0] * weight
        unseen = set(range(n))
        while unseen:
            position, length = min(unseen), 0
            while position in unseen:
                unseen.remove(position)
                position, length = (a * position + b) % n, length + 1
            for size in range(weight, length - 1, -1):
                unions[size] += unions[size - length]
        fixed += unions[weight]
    return fixed // (n * len(multipliers))


def all_orbits(n: int, weight: int) -> Integers:
    return np.concatenate([orbits(n, weight, p)[0] for p in orbit_prefixes(n, weight)])


@leaf_kernel
def next_combination(chosen: KernelArray, size: int) -> bool:
    for i in range(len(chosen) - 1, -1, -1):
        if chosen[i] < size - len(chosen) + i:
            chosen[i] += 1
            for j in range(i + 1, len(chosen)):
                chosen[j] = chosen[j - 1] + 1
            return True
    return False


@kernel
def _representatives(
    prefix: KernelArray, pool: KernelArray, weight: int, leaders: KernelArray, scaled: KernelArray
) -> tuple[KernelArray, KernelArray]:
    found = [0]  # A first item tells Numba the list's type.
    pattern = np.empty(weight, np.int64)
    for i in range(len(prefix)):
        pattern[i] = prefix[i]
    chosen = np.arange(weight - len(prefix))
    more = len(chosen) <= len(pool)
    while more:
        for i in range(len(chosen)):
            pattern[len(prefix) + i] = pool[chosen[i]]
        stabiliser = _stabiliser_if_least(pattern, leaders, scaled)
        if stabiliser:
            for position in pattern:
                found.append(int(position))
            found.append(stabiliser)
        more = next_combination(chosen, len(pool))
    table = np.array(found[1:]).reshape(-1, weight + 1)
    return table[:, :weight], table[:, weight]


@leaf_kernel
def _stabiliser_if_least(pattern: KernelArray, leaders: KernelArray, scaled: KernelArray) -> int:
    """Return the order of the pattern's stabiliser, or 0 if one of its images comes before it.

    The images to compare are those that, like the pattern, hold 0 and a coset leader. Each
    ordered pair of errors gives exactly one.
    """
    n, stabiliser = len(leaders), 0
    first_key = (0, 0, 0)
    for a in pattern:
        for b in pattern:
            if a == b:
                continue
            difference = b - a + n * (b < a)
            if leaders[difference] > pattern[1]:
                continue
            low = high = 0
            for x in pattern:
                image = scaled[difference, x - a + n * (x < a)]
                low |= (image < 60) << (image & 63)
                high |= (image >= 60) << (image - 60 & 63)
            key = (leaders[difference], high, low)
            if stabiliser == 0:
                first_key = key  # The first pair is the pattern's own 0 and leader.
            if key < first_key:
                return 0
            stabiliser += key == first_key
    return stabiliser
