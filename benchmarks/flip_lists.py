"""The fit of the soft core's lists: python benchmarks/flip_lists.py [CODE...]

It changes one size of a code's list at a time. For each it prints the frame errors over those of
`ml`, on the same Gaussian frames at a FER of about 3e-3, and the mean steps. A shipped size is
right if no change lowers one of the two by much without raising the other, or the list's length.
"""

import sys
from collections.abc import Iterator

import numpy as np
from quadres import LinearCode, MLDecoder, SoftCoreDecoder, noise_sigma, required_ebn0
from quadres import tangential_sphere_bound as bound
from quadres.golden.soft.flip_list import MAX_EFFORT, ListSizes, default_sizes, flip_list

# One code for each row of the two tables in golden/soft/flip_list.py.
CODES = ("24", "32", "48", "80", "90", "98", "bch-24-13", "bch-32-16", "bch-48-24", "bch-64-36")
CODES += ("104", "128")
FRAMES, FER = 100_000, 3e-3


def variants(sizes: ListSizes) -> Iterator[tuple[str, ListSizes]]:
    yield "shipped", sizes
    changes = {
        "effort": [sizes.effort // 2, min(2 * sizes.effort, MAX_EFFORT)],
        "sigma": [0.35, 0.5, 0.65],
        "slack_shift": [sizes.slack_shift - 1, sizes.slack_shift + 1],
    }
    if sizes.key_bits:
        changes |= {
            "key_bits": [sizes.key_bits - 1, sizes.key_bits + 1],
            "partner_shift": [1, 2, 5],
        }
    for name, values in changes.items():
        for value in sorted(set(values) - {getattr(sizes, name)}):
            yield f"{name} {value}", sizes._replace(**{name: value})


def measure(code: LinearCode) -> None:
    rng = np.random.default_rng(0)
    sent = code.encode(rng.integers(2, size=(FRAMES, code.k)))
    sigma = noise_sigma(code, required_ebn0(bound, code, FER))
    llrs = 1 - 2.0 * sent + sigma * rng.standard_normal(sent.shape)
    of_ml = (MLDecoder(code).decode_checked(llrs, sent)["codeword"] != sent).any(axis=1).sum()
    print(f"{code}: ml loses {of_ml} of {FRAMES:,} frames, with {default_sizes(code)}")
    for title, sizes in variants(default_sizes(code)):
        decoder = SoftCoreDecoder(code)
        decoder.flip_list = flip_list(code, None, sizes)
        result = decoder.decode(llrs)
        ratio = (result.codeword != sent).any(axis=1).sum() / of_ml
        print(
            f"    {title:16} errors {ratio:.2f}, mean steps {result.steps.mean():.1f}", flush=True
        )


if __name__ == "__main__":
    for name in sys.argv[1:] or CODES:
        measure(LinearCode.named(name))
