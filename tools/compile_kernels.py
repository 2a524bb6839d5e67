"""Compile the kernels that most tests need, so that no two workers compile the same one."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from quadres import make_decoder

# The groups share hardly any kernels, so they compile side by side.
GROUPS = [
    [("hard", code) for code in (24, 48, "pocsag", "ccsds-ldpc-128", "bch-256-239", "dvb-rs")]
    + [("chase", 24), ("chase", "pocsag"), ("soft-core", 24)],
    [("ml", 24), ("trellis", 24), ("acg-alp", 24), ("algebraic", 47), ("algebraic", 73)],
]


def compile_group(group: list[tuple[str, int | str]]) -> None:
    rng = np.random.default_rng(0)
    for name, code in group:
        decoder = make_decoder(name, code)
        llrs = rng.normal(1, 0.5, (8, decoder.code.n))
        decoder.decode(llrs if decoder.soft else (llrs < 0).astype(np.uint8))


if __name__ == "__main__":
    with ProcessPoolExecutor(len(GROUPS)) as pool:
        list(pool.map(compile_group, GROUPS))
