"""How often `identify` names a wrong code, and how often it finds the right one.

python benchmarks/identify.py [CAPTURES]
"""

import io
import sys
from collections import Counter

import numpy as np
from quadres import CyclicCode, LinearCode, identify, to_bits, write_words
from quadres.golden.fields.gf2 import row_reduce
from quadres.golden.support.arguments import Bits

KINDS = ("noise", "counter", "random code", "shuffled code", "polynomial code", "subcode")
# The even codewords of these, as polynomial codes: (x + 1) g(x), at the parent's length or less.
PARENTS = ("23", "23-gae3", "47", "bch-31-16", "bch-31-21", "bch-63-45", "bch-127-106")
SHUFFLED = ("23", "24", "bch-31-21", "bch-63-45", "pocsag", "secded-32", "48", "bch-15-7")


def source_of(kind: str, rng: np.random.Generator) -> tuple[Bits, LinearCode | None]:
    """Return some words, and their code if they have one."""
    count, n = int(rng.integers(20, 100)), int(rng.integers(12, 113))
    checks = int(rng.integers(5, min(n // 2, 32) + 1))
    if kind == "noise":
        return rng.integers(2, size=(count, n), dtype=np.uint8), None
    if kind == "counter":
        start, step = int(rng.integers(1 << min(n, 40) - 1)), int(rng.integers(1, 20))
        return to_bits([start + step * i for i in range(count)], n), None
    if kind == "random code":
        code = LinearCode(H=rng.integers(2, size=(checks, n)))
    elif kind == "shuffled code":
        base = LinearCode.named(str(rng.choice(SHUFFLED)))
        code = LinearCode(G=base.G[:, rng.permutation(base.n)])
    elif kind == "subcode":
        parent = CyclicCode.named(str(rng.choice(PARENTS)))
        n = parent.n - int(rng.integers(1, parent.k // 2))
        code = LinearCode.named(f"poly-{n}-{parent.generator << 1 ^ parent.generator:x}")
    else:
        code = LinearCode.named(f"poly-{n}-{int(rng.integers(1 << checks)) | 1 << checks | 1:x}")
    return code.encode(rng.integers(2, size=(count, code.k))), code


def is_same(found: LinearCode, code: LinearCode | None) -> bool:
    if code is None or (found.n, found.k) != (code.n, code.k) or found.clean_syndrome:
        return False
    return len(row_reduce(np.vstack([found.G, code.G]), range(code.n))[1]) == code.k


def main(captures: int) -> None:
    rng, outcomes = np.random.default_rng(0), Counter[tuple[str, str]]()
    for number in range(captures):
        kind = KINDS[number % len(KINDS)]
        words, code = source_of(kind, rng)
        errors_per_word = rng.choice([0, 0.1, 0.3]) * (5 if kind == "subcode" else 1)
        received = words ^ (rng.random(words.shape) < errors_per_word / words.shape[1])
        write_words(file := io.BytesIO(), received, "hex")
        found = identify(io.BytesIO(file.getvalue())).candidates
        outcome = "nothing" if not found else "right" if is_same(found[0].code, code) else "wrong"
        outcomes[kind, outcome] += 1
        if outcome == "wrong" or (outcome, kind) == ("nothing", "polynomial code"):
            named = (found[0].description, round(found[0].log_odds)) if found else None
            print(number, kind, code, words.shape, errors_per_word, named, flush=True)
    for kind in KINDS:
        print(f"{kind}:", *(f"{outcomes[kind, o]} {o}" for o in ("right", "nothing", "wrong")))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
