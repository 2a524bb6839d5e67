"""How much more probable a decoded word is on a channel than as noise, as a natural logarithm.

Noise makes all words equally likely. With r checks it lies e bits from a codeword with the
probability C(n, e) / 2^r, whereas a channel that flips each bit with the probability p puts a word
there with C(n, e) p^e (1 - p)^(n - e). So a clean word scores r ln 2, and of two codes that fit,
the one with more checks wins. The channel is not known, so each word is scored on several.
"""

from functools import cache
from math import log

import numpy as np
import scipy

from ...golden import Code, noise_sigma, raw_ber
from ...golden.support.arguments import Flags, Floats

# Each channel is at least as good as this Eb/N0 in dB, and lets at least this share of the words
# be corrected. The first is the worst that a user would decode.
_EBN0_DB = np.array([0, 2, 4, 6, 10])
_SHARES = np.array([0.15, 0.5, 0.85, 0.98, 0.9999])
_FAIR_DB = 2.5  # No capture of a short code on a better channel may look like noise.
_OUTLIERS = 0.02  # Such a share of the words may be sync words or collisions.


def _error_rates(code: Code, radius: int) -> Floats:
    rates = scipy.special.bdtri(radius, code.n, _SHARES)
    if code.is_short:
        rates = np.minimum(rates, raw_ber(code, _EBN0_DB))
        rates[0] = max(rates[0], float(raw_ber(code, _FAIR_DB)))
    return rates


def are_poor(code: Code, radius: int, *, soft: bool) -> Flags:
    """For each channel, return whether a good capture would hardly ever turn into it."""
    is_poor = _error_rates(code, radius) > 1.001 * raw_ber(code, _FAIR_DB)
    is_poor[1:] = False
    return np.concatenate([is_poor, _EBN0_DB < 2]) if soft else is_poor


def _on_a_symmetric_channel(code: Code, rates: Floats, errors: np.ndarray) -> Floats:
    p, values = rates[:, None], 2**code.symbol_bits
    each = errors * np.log(p / (values - 1)) + (code.n - errors) * np.log1p(-p)
    return each + (code.n - code.k) * log(values)


@cache
def ratios_by_errors(code: Code, radius: int) -> Floats:
    """Return a row for each channel, with a column for each count of errors and one for failure."""
    rates = _error_rates(code, radius)
    found = _on_a_symmetric_channel(code, rates, np.arange(radius + 1))
    # A word with more errors than the radius is about as good as noise.
    beyond = (1 - _OUTLIERS) * scipy.special.bdtrc(radius, code.n, rates) + _OUTLIERS
    found = np.pad(found + np.log1p(-_OUTLIERS), ((0, 0), (0, 1)), constant_values=-np.inf)
    return np.logaddexp(found, np.log(beyond)[:, None])


def ratios_of_soft_words(code: Code, llrs: np.ndarray, changes: np.ndarray, ok: Flags) -> Floats:
    """Score a soft decoder's codewords by their signs alone, and then on Gaussian channels.

    All other codewords together count for about the chance that the decoder is wrong.
    """
    t = (code.proved_distance - 1) // 2
    rates = np.minimum(_error_rates(code, t), 0.25)
    counts = changes.sum(axis=1, dtype=np.int64)
    by_signs = _on_a_symmetric_channel(code, rates, np.arange(code.n + 1))[:, counts]
    sizes = abs(llrs)
    finite = sizes[(sizes > 0) & (sizes < np.inf)]
    # The median is about the size of a symbol, whatever share of the bits is marked as certain.
    with np.errstate(over="ignore"):
        sizes = (sizes / (np.median(finite[:100_000]) if len(finite) else 1)).clip(max=8)
    levels = np.rint(16 * sizes).astype(np.uint8) + 129 * changes.astype(np.uint16)
    true_llrs = 2 / noise_sigma(code, _EBN0_DB)[:, None] ** 2 * np.arange(129) / 16
    per_bit = -np.logaddexp(0, np.hstack([-true_llrs, true_llrs])).astype(np.float32)
    by_sizes = [row[levels].sum(axis=1) + (code.n - code.k) * log(2) for row in per_bit]
    # Soft decoding gains about 2 dB.
    wrong = scipy.special.bdtrc(t, code.n, raw_ber(code, _EBN0_DB + 2)).clip(_OUTLIERS, 0.5)
    wrong = np.concatenate([np.maximum(wrong, 1 - _SHARES).clip(max=0.5), wrong])
    found = np.where(ok, np.vstack([by_signs, *by_sizes]), -np.inf)
    return np.logaddexp(found, np.log(wrong)[:, None])
