"""The time of small calls, of a command's start and of soft output, each as a ratio in one run.

python benchmarks/latency.py
"""

import os
import resource
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np
from quadres import QRCode, make_decoder, noise_sigma
from quadres.golden.support.arguments import Floats

REPEATS = 9


def seconds(call: Callable[[], object], number: int = 1) -> float:
    call()
    return min(timeit.repeat(call, timer=time.process_time, number=number, repeat=REPEATS)) / number


def command_seconds(*words: str) -> float:
    def once() -> float:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(command, input=b"6bca3c\n", env=environment, capture_output=True, check=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    # An installed package has its bytecode, so a clone gets that too.
    with TemporaryDirectory() as folder:
        command = [sys.executable, *words]
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        return min(once() for _ in range(REPEATS))


def frames_of(code: QRCode, count: int) -> Floats:
    rng = np.random.default_rng(0)
    words = code.encode(rng.integers(2, size=(count, code.k)))
    return 1 - 2.0 * words + noise_sigma(code, 3) * rng.standard_normal(words.shape)


def one_word_at_a_time(name: str) -> float:
    decoder, llrs = make_decoder(name, 24), frames_of(QRCode(24), 300)
    words = llrs if decoder.soft else (llrs < 0).view(np.uint8)
    return seconds(lambda: [decoder.decode(word) for word in words]) / len(words)


def main() -> None:
    hard = one_word_at_a_time("hard")
    print(f"One Golay word by hard takes {hard * 1e6:.0f} us. The others take, as a multiple:")
    for name in "trellis", "ml", "soft-core", "osd", "chase":
        print(f"  {name}: {one_word_at_a_time(name) / hard:.2f}")

    numba = command_seconds("-c", "import numba")
    print(f"Importing Numba takes {numba:.2f} s. Commands take, as a multiple:")
    for command in "decode 24", "codes":
        print(f"  {command}: {command_seconds('-m', 'quadres', *command.split()) / numba:.2f}")

    trellis, llrs = make_decoder("trellis", 24), frames_of(QRCode(24), 20_000)
    soft, plain = (seconds(partial(call, llrs)) for call in (trellis.soft_output, trellis.decode))
    print(f"Golay soft output: {soft / len(llrs) * 1e6:.2f} us, {soft / plain:.1f} times decoding")

    ml, llrs = make_decoder("ml", 48), frames_of(QRCode(48), 100)
    opposite = np.where(ml.decode(llrs).codeword, np.inf, -np.inf)
    forced = np.where(np.eye(48), opposite[:, None], llrs[:, None])
    soft, separate = seconds(partial(ml.soft_output, llrs)), seconds(partial(ml.decode, forced))
    print(
        f"Soft output at length 48: {soft / len(llrs) * 1e6:.0f} us, {separate / soft:.1f} times "
        "as fast as 48 searches"
    )


if __name__ == "__main__":
    main()
