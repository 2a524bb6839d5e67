"""Runs `prove` on the default cores, and records its claims for their datasheets.

python benchmarks/proofs.py [ARCH or LENGTH:ARCH ...]
"""

import sys
import time

from quadres import LENGTHS, CoreOptions, architectures, prove
from quadres.gen.design import Design
from store import update


def record(length: int, arch: str) -> None:
    design, began = Design(length, CoreOptions(arch)), time.perf_counter()
    proof = prove(length, arch=arch)
    claims = [str(claim).replace(design.name + "_", "the ") for claim in proof.claims]
    if not proof.passed:
        raise SystemExit("\n".join(claims))
    update("cores", design.arguments, {"proof": {"claims": claims}})
    print(f"{design.arguments}: {time.perf_counter() - began:.0f} s", flush=True)


if __name__ == "__main__":
    for n in sorted((*LENGTHS, 24, 48)):
        for name in architectures(n):
            if {name, f"{n}:{name}"} & set(sys.argv[1:] or [name]):
                record(n, name)
