"""Weight enumerators: from the shipped table, or counted."""

from collections import Counter
from math import comb

import numpy as np

from ..fields.gf2 import pack_rows, row_reduce
from ..kernels.compiler import KernelArray, leaf_kernel
from ..kernels.intrinsics import lowest_bit, popcount
from ..support import shipped
from .catalogue import CodeLike, as_code
from .errors import NoBoundError
from .linear import LinearCode
from .quadratic_residue import QRCode

_MAX_ENUMERATED = 28  # This limits the message bits or the check bits, whichever are fewer.


def weight_enumerator(code: CodeLike) -> dict[int, int]:
    """Return the number of codewords of each weight that occurs, weight 0 included.

    >>> from quadres import QRCode
    >>> weight_enumerator(QRCode(8))
    {0: 1, 4: 14, 8: 1}
    """
    code = as_code(code)
    if not (code.is_short and isinstance(code, LinearCode)):
        raise NoBoundError(f"weights are counted only for a short binary code, not for {code}")
    if not isinstance(code, QRCode) or code.shorten:
        return _enumerate(code)
    counts: Counter[int] = Counter()
    table = shipped.load("weight_enumerators")[str(code.cyclic_length)]["counts"]
    for key, count in table.items():
        weight = int(key)
        if code.extended and weight % 2:
            weight += 1
        counts[weight] += count
    return dict(counts)


def _enumerate(code: LinearCode) -> dict[int, int]:
    n, k = code.n, code.k
    if min(k, n - k) > _MAX_ENUMERATED:
        raise NoBoundError(
            f"the weights of {code.name} are counted one by one, so it must have at most "
            f"{_MAX_ENUMERATED} message bits or check bits, not {k} and {n - k}",
            "weights",
        )
    rows = code.G if k <= n - k else row_reduce(code.H, range(n))[0]
    rows, counted = np.pad(rows, ((0, 0), (0, 128 - n))), np.zeros(n + 1, np.int64)
    _count_span(pack_rows(rows[:, :64]), pack_rows(rows[:, 64:]), counted)
    counts = counted.tolist()
    if k > n - k:
        counts = [
            sum(
                count * (-1) ** i * comb(w, i) * comb(n - w, j - i)
                for w, count in enumerate(counted.tolist())
                for i in range(min(j, w) + 1 if count else 0)
            )
            >> n - k
            for j in range(n + 1)
        ]
    return {weight: count for weight, count in enumerate(counts) if count}


@leaf_kernel
def _count_span(low: KernelArray, high: KernelArray, counts: KernelArray) -> None:
    a = b = 0
    counts[0] = 1
    for step in range(1, 1 << len(low)):
        a, b = a ^ low[lowest_bit(step)], b ^ high[lowest_bit(step)]
        counts[popcount(a) + popcount(b)] += 1
