"""Iterative decoding of the product of two extended Hamming (32,26) codes, and its curve.

    python examples/product_code.py [ERRORS]

It writes product.csv, from which a later run goes on, and product.png.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from quadres import LinearCode, make_decoder, plot_fer, run_fer

ITERATIONS = 8
DAMPING = 0.6  # Max-log LLRs are too sure of themselves.
PUBLISHED = Path(__file__).with_name("product_code_aff3ct.csv")


class ProductCode:
    """A square in which every row and every column is a codeword."""

    thread_safe = True
    fingerprint = f"{ITERATIONS} iterations, damped by {DAMPING}"

    def __init__(self, component: LinearCode) -> None:
        self.component, self.siso = component, make_decoder("trellis", component)
        self.name, self.n, self.k = "product", component.n**2, component.k**2

    def encode(self, messages: NDArray[np.uint8]) -> NDArray[np.uint8]:
        k = self.component.k
        rows = self.component.encode(messages.reshape(-1, k, k))
        return self.component.encode(rows.mT).mT.reshape(-1, self.n)

    def decode(self, llrs: NDArray[np.float64]) -> NDArray[np.uint8]:
        channel = llrs.reshape(-1, self.component.n, self.component.n)
        extrinsic = output = np.zeros_like(channel)
        # Each half of an iteration decodes the rows, and then transposes the square.
        for _ in range(2 * ITERATIONS):
            given = channel + DAMPING * extrinsic
            output = self.siso.soft_output(given)
            channel, extrinsic, output = channel.mT, (output - given).mT, output.mT
        rows = self.component.message_of((output < 0).astype(np.uint8))
        return self.component.message_of(rows.mT).mT.reshape(-1, self.k)


if __name__ == "__main__":
    code = ProductCode(LinearCode.named("bch-32-26"))
    points = run_fer(
        code,
        {f"max-log, {ITERATIONS} iterations": code},
        "1:2.5:0.25",
        min_errors=int(sys.argv[1]) if sys.argv[1:] else 100,
        output="product.csv",
    )
    plot_fer([*points, PUBLISHED], "product.png", bounds=["spb"])
    for point in points:
        print(f"{point.ebn0_db:.2f} dB: FER {point.fer:.2e}")
