"""The fit of the soft core's two cost limits: python benchmarks/cost_limit.py [CODE...]

A lower limit trusts the hard core sooner. That helps on strong errors, and costs errors in Gaussian
noise. For several multiples of each shipped limit this prints both, as ratios on the same frames:
the errors in noise over those with no limit, and the errors on clicks over those of the hard core.
For the second limit the clicks come with fading.
"""

import sys

import numpy as np
from impairments import impaired
from quadres import LinearCode, SoftCoreDecoder, noise_sigma, required_ebn0, tangential_sphere_bound
from quadres.golden.soft.cost_limit import Factor
from quadres.golden.soft.quantiser import DEFAULT_LLR_BITS, quantise

CODES = ("bch-31-6", "17", "18", "23", "24", "48", "bch-63-45", "bch-63-57")
# By limit: its impairments, and its multiples in sixteenths.
LIMITS = {
    "of_spread": (["clicks"], (8, 12, 16, 20, 24)),
    "of_checks": (["clicks", "fading"], (14, 15, 16, 17, 18)),
}
NO_LIMIT = 4000
FRAMES, FER = 200_000, 3e-3


def lost(code: LinearCode, levels: np.ndarray, sent: np.ndarray, **sixteenths: int) -> int:
    decoder = SoftCoreDecoder(code)
    for name, multiple in sixteenths.items():
        if factor := getattr(decoder.cost_limit, name):
            scaled = Factor(factor.numerator * multiple, factor.shift + 4)
            decoder.cost_limit = decoder.cost_limit._replace(**{name: scaled})
    return int((decoder.decode_checked(levels)["codeword"] != sent).any(axis=1).sum())


def row(code: LinearCode, limit: str) -> list[str]:
    rng, hard = np.random.default_rng(0), SoftCoreDecoder(code).hard
    kinds, multiples = LIMITS[limit]
    sent = code.encode(rng.integers(2, size=(FRAMES, code.k)))
    sigma = noise_sigma(code, required_ebn0(tangential_sphere_bound, code, FER))
    noisy = quantise(1 - 2.0 * sent + sigma * rng.standard_normal(sent.shape), DEFAULT_LLR_BITS)
    clicks = impaired(sent, hard.radius, kinds, DEFAULT_LLR_BITS, rng).levels
    hard_lost = (hard.decode(clicks < 0).codeword != sent).any(axis=1).sum()
    unlimited = lost(code, noisy, sent, **dict.fromkeys(LIMITS, NO_LIMIT))
    return [
        f"{lost(code, noisy, sent, **{limit: multiple}) / unlimited:.2f}, "
        f"{lost(code, clicks, sent, **{limit: multiple}) / hard_lost:.2f}"
        for multiple in multiples
    ]


if __name__ == "__main__":
    for limit, (_, multiples) in LIMITS.items():
        print(f"{limit + ' times':16}", *(f"{multiple / 16:>12}" for multiple in multiples))
        for name in sys.argv[1:] or CODES:
            cells = row(LinearCode.named(name), limit)
            print(f"{name:16}", *(f"{cell:>12}" for cell in cells), flush=True)
