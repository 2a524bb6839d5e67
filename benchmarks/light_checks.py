"""Does the supply of light dual codewords explain ACG-ALP's ranking of 73, 89 and 97?

    python benchmarks/light_checks.py

All at 3 dB, on the all-zero word, and on the same frames for each length. For docs/paper.md.
"""

import numba
import numpy as np
from quadres import LinearCode, QRCode, noise_sigma
from quadres.golden.kernels.intrinsics import popcount
from quadres.golden.lp import cuts
from quadres.golden.lp.simplex import reoptimise, start_at_zero
from quadres.golden.lp.work import MAX_CUTS, Work, new_work

FRAMES = 12_000
LIGHT = 18  # the dual distance at length 89


@numba.njit
def solve(costs: np.ndarray, least: int, work: Work, weights: np.ndarray) -> None:
    """ACG-ALP without the cuts of checks lighter than ``least``. It tallies the others' weights."""
    n, count = len(costs), 0
    x = work.vertex[:n]
    start_at_zero(costs, work)
    while count < MAX_CUTS:
        first, found = count, work.cuts[count:]
        for i in range(
            cuts.find_cuts(x, work.checks, cuts.ACG_ALP, work.redundant, work.order, found)
        ):
            weight = popcount(found[i, 0]) + popcount(found[i, 1])
            if weight >= least:
                work.cuts[count], count = found[i], count + 1
                weights[weight] += 1
        if count == first or not reoptimise(x, first, count, work):
            break


def measure(title: str, code: LinearCode, least: int = 0) -> None:
    noise = np.random.default_rng(code.n).standard_normal((FRAMES, code.n))
    work, weights, pseudo = new_work(cuts.packed(code.H), code.n), np.zeros(129, np.int64), []
    for llrs in 1 + noise_sigma(code, 3) * noise:
        cuts.set_parities(work.checks, (llrs < 0).astype(np.uint8))
        solve(abs(llrs) / abs(llrs).max(), least, work, weights)
        point = abs((llrs < 0) - work.vertex[: code.n])
        if abs(point - point.round()).max() > 1e-6:
            pseudo.append(point.sum() ** 2 / (point @ point))
    spectrum = np.histogram(pseudo, [0, 20, 24, 28, 32, 36, 128])[0].tolist()
    print(
        f"{title}: {len(pseudo)} fractional; {weights[:LIGHT].sum() / weights.sum():.2%} light, "
        f"mean weight {np.average(range(129), weights=weights):.1f}; pseudo-weights from "
        f"{min(pseudo):.1f}, median {np.median(pseudo):.1f}, in bins: {spectrum}",
        flush=True,
    )


def random_code(n: int, planted: int, weight: int = 14) -> LinearCode:
    """The planted checks are mixed into the others, so that the decoder must find them."""
    rng, checks = np.random.default_rng(1), n // 2
    rows = rng.integers(0, 2, (checks, n))
    rows[:planted] = np.argsort(rng.random((planted, n)), axis=1) < weight
    lower, upper = (
        f(rng.integers(0, 2, (checks, checks)), k) for f, k in ((np.tril, -1), (np.triu, 1))
    )
    identity = np.eye(checks, dtype=int)
    return LinearCode(H=(lower + identity) @ (upper + identity) @ rows % 2)


if __name__ == "__main__":
    for length in 73, 89, 97:
        measure(str(length), QRCode(length))
    for length in 73, 97:
        measure(f"{length} without light checks", QRCode(length), LIGHT)
    measure("random 89", random_code(89, 0))
    measure("random 89 without light checks", random_code(89, 0), LIGHT)
    measure("random 89 with 30 planted", random_code(89, 30))
