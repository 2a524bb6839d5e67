"""What soft decoding of 4FSK symbols gains over dibits, on Gaussian noise.

python benchmarks/four_fsk.py [WORDS]

Both go through the file readers. The symbols have an unknown scale, and the dibits are sliced with
the true one.
"""

import io
import sys

import numpy as np
from quadres import LinearCode, make_decoder, read_llrs, read_words
from quadres.formats.framing.four_fsk import levels_of

TARGET = 1e-3
LEVELS_DB = np.arange(6, 13, 0.5)


def main(count: int) -> None:
    for name, soft in ("dmr-slot-type", "trellis"), ("m17", "trellis"), ("p25-nid", "ml"):
        code, rng = LinearCode.named(name), np.random.default_rng(0)
        words = code.encode(rng.integers(2, size=(count, code.k)))
        symbols, noise = levels_of(words.ravel()), rng.standard_normal(words.size // 2)
        needed = []
        for decoder in make_decoder("hard", code), make_decoder(soft, code):
            rates = []
            for level in LEVELS_DB:
                # A symbol has a mean energy of 5, and carries 2k/n message bits.
                received = symbols + noise * np.sqrt(5 * code.n / (4 * code.k) / 10 ** (level / 10))
                if decoder.soft:
                    file = io.BytesIO((0.37 * received).tobytes())
                    batches = read_llrs(file, code.n, "float64", modulation="4fsk")
                else:
                    dibits = (2 * (received < 0) + (abs(received) > 2)).astype(np.uint8)
                    batches = read_words(io.BytesIO(dibits.tobytes()), code.n, "dibits")
                result = decoder.decode(np.vstack(list(batches)))
                rates.append(np.mean(~result.ok | (result.codeword != words).any(axis=1)))
                if rates[-1] < TARGET:
                    break
            needed.append(np.interp(-np.log(TARGET), -np.log(rates), LEVELS_DB[: len(rates)]))
        print(f"{name}: dibits {needed[0]:.1f} dB, {soft} {needed[1]:.1f} dB, at a FER of {TARGET}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200_000)
