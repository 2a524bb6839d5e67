"""Iterative decoding of the product of two BCH codes, and its curve.

    python examples/product_code.py [ERRORS [COMPONENT [EBN0]]]
    python examples/product_code.py 20 bch-256-239 3.6:4:0.2

The default component is the extended Hamming code bch-32-26. It writes product.csv, from which a
later run goes on, and product.png.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from quadres import Code, make_decoder, plot_fer, run_fer

ITERATIONS = 8
# Max-log LLRs are too sure of themselves, and those of a few test patterns still more.
DAMPING = {"trellis": 0.6, "chase": 0.35}
FLIPS = 5
PUBLISHED = Path(__file__).with_name("product_code_aff3ct.csv")


class ProductCode:
    """A square in which every row and every column is a codeword."""

    thread_safe = True

    def __init__(self, component: Code) -> None:
        is_hamming = component.n <= 32 and component.radius == 1
        self.siso = make_decoder("trellis" if is_hamming else f"chase(flips={FLIPS})", component)
        self.component, self.damping = component, DAMPING[self.siso.name]
        self.name, self.n, self.k = "product", component.n**2, component.k**2
        self.fingerprint = f"{ITERATIONS} iterations of {self.siso.label}, by {self.damping}"

    def encode(self, messages: NDArray[np.uint8]) -> NDArray[np.uint8]:
        k = self.component.k
        rows = self.component.encode(messages.reshape(-1, k, k))
        return self.component.encode(rows.mT).mT.reshape(-1, self.n)

    def decode(self, llrs: NDArray[np.float64]) -> NDArray[np.uint8]:
        channel = llrs.reshape(-1, self.component.n, self.component.n)
        extrinsic = output = np.zeros_like(channel)
        # Each half of an iteration decodes the rows, and then transposes the square.
        for _ in range(2 * ITERATIONS):
            given = channel + self.damping * extrinsic
            output = self.siso.soft_output(given)
            channel, extrinsic, output = channel.mT, (output - given).mT, output.mT
        rows = self.component.message_of((output < 0).astype(np.uint8))
        return self.component.message_of(rows.mT).mT.reshape(-1, self.k)


if __name__ == "__main__":
    given = sys.argv[1:]
    errors, component, levels = [*given, *["100", "bch-32-26", "1:2.5:0.25"][len(given) :]]
    code = ProductCode(Code.named(component))
    decoders = {f"max-log, {ITERATIONS} iterations": code}
    points = run_fer(code, decoders, levels, min_errors=int(errors), output="product.csv")
    published = [PUBLISHED] if component == "bch-32-26" else []
    plot_fer([*points, *published], "product.png", bounds=["spb"] if published else [])
    for point in points:
        print(f"{point.ebn0_db:.2f} dB: FER {point.fer:.2e}")
