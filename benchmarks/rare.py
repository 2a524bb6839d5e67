"""How long `fer --rare` takes to reach a FER of 1e-12 within 10%, on one core, for docs/fer.md."""

import time

from quadres import LENGTHS, QRCode, hard_fer, required_ebn0, run_fer, tangential_sphere_bound

EVERY_LENGTH = [n + extended for n in LENGTHS for extended in (0, 1)]
CASES = [
    *(("hard", n) for n in EVERY_LENGTH),
    *(("ml", n) for n in EVERY_LENGTH if n <= 48),
    ("chase", 47),
    ("ml", 90),
]
# In dB, so that a decoder that is not ML gets down to 1e-12 too.
BEHIND_ML = {"chase": 0.3}

if __name__ == "__main__":
    for decoder, n in CASES:
        curve = hard_fer if decoder == "hard" else tangential_sphere_bound
        level = round(required_ebn0(curve, QRCode(n), 1e-12) + BEHIND_ML.get(decoder, 0), 2)
        run_fer(n, decoder, level, max_frames=100, workers=1)  # compiles
        began = time.process_time()
        (point,) = run_fer(n, decoder, level, rare=True, workers=1)
        seconds, (low, high) = time.process_time() - began, point.interval()
        print(
            f"{decoder} {n} at {level} dB: {low:.2e} to {high:.2e} in {seconds:.0f} s", flush=True
        )
