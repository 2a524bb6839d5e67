"""The fit of the soft core's cost limit: python benchmarks/cost_limit.py [CODE...]

A lower limit trusts the hard core sooner. That helps on clicks, and costs errors in Gaussian noise.
For several multiples of the shipped limit this prints both, as ratios on the same frames: the
errors in noise over those with no limit, and the errors on clicks over those of the hard core.
"""

import sys

import numpy as np
from quadres import LinearCode, SoftCoreDecoder, noise_sigma, required_ebn0, tangential_sphere_bound
from quadres.gen.impairments import impaired
from quadres.golden.soft.quantiser import DEFAULT_LLR_BITS, quantise

CODES = ("bch-31-6", "18", "23", "24", "48", "bch-63-45", "bch-63-57")
QUARTERS = (2, 3, 4, 5, 6)
NO_LIMIT = 1000
FRAMES, FER = 200_000, 3e-3


def lost(code: LinearCode, quarters: int, levels: np.ndarray, sent: np.ndarray) -> int:
    decoder = SoftCoreDecoder(code)
    weight, factor, shift = limit = decoder.cost_limit
    decoder.cost_limit = type(limit)(weight, factor * quarters, shift + 2)
    return int((decoder.decode_checked(levels)["codeword"] != sent).any(axis=1).sum())


def row(code: LinearCode) -> list[str]:
    rng, hard = np.random.default_rng(0), SoftCoreDecoder(code).hard
    sent = code.encode(rng.integers(2, size=(FRAMES, code.k)))
    sigma = noise_sigma(code, required_ebn0(tangential_sphere_bound, code, FER))
    noisy = quantise(1 - 2.0 * sent + sigma * rng.standard_normal(sent.shape), DEFAULT_LLR_BITS)
    clicks = impaired(sent, hard.radius, ["clicks"], DEFAULT_LLR_BITS, rng).levels
    hard_lost = (hard.decode(clicks < 0).codeword != sent).any(axis=1).sum()
    unlimited = lost(code, NO_LIMIT, noisy, sent)
    return [
        f"{lost(code, q, noisy, sent) / unlimited:.2f}, "
        f"{lost(code, q, clicks, sent) / hard_lost:.2f}"
        for q in QUARTERS
    ]


if __name__ == "__main__":
    print(f"{'limit times':12}", *(f"{quarters / 4:>12}" for quarters in QUARTERS))
    for name in sys.argv[1:] or CODES:
        print(f"{name:12}", *(f"{cell:>12}" for cell in row(LinearCode.named(name))), flush=True)
