"""How often the guard of `decode` warns of a capture that is read rightly, and of one that is not.

python benchmarks/guard.py [CAPTURES]
"""

import io
import logging
import sys
from collections import Counter

import numpy as np
from quadres import CyclicCode, make_decoder, noise_sigma, write_words
from quadres.formats.framing.reading import Reading
from quadres.formats.streaming import Tally, decoded
from quadres.golden.support.text import Source

CODES = [
    "7",
    "8",
    "17",
    "23",
    "24",
    "dmr-emb",
    "ale-b",
    "31",
    "47",
    "pocsag",
    "ccsds-tc",
    "bch-15-7",
]
HARD = ["hex", "packed", "unpacked", "bitstream"]
SOFT = ["float32", "int8", "uint8", "int16", "text"]


class Warnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage().startswith("warning"):
            self.messages.append(record.getMessage())


def as_file(symbols: np.ndarray, name: str) -> bytes:
    file = io.BytesIO()
    if name in HARD:
        write_words(file, symbols < 0, name)
    elif name == "text":
        np.savetxt(file, symbols, "%.3f")
    elif name == "float32":
        file.write(symbols.astype(name).tobytes())
    else:
        top = np.iinfo(name.removeprefix("u")).max
        levels = (symbols * top / 3).round().clip(-top, top)
        file.write((top + 1 - levels if name == "uint8" else levels).astype(name).tobytes())
    return file.getvalue()


def messages_of(kind: str, k: int, rng: np.random.Generator) -> np.ndarray:
    count = int(rng.integers(1, 20) if kind == "short" else rng.integers(20, 400))
    messages = rng.integers(0, 2, (count, k), np.uint8)
    if kind == "constant":
        messages[:] = [messages[0], np.zeros(k), np.ones(k)][rng.integers(3)]
    elif kind == "repetitive":  # a few messages in turn, a counter, or mostly idle words
        counter = (np.arange(count)[:, None] >> np.arange(k)[::-1].clip(max=62) & 1).astype(
            np.uint8
        )
        idle = messages * (rng.random((count, 1)) < 0.2)
        messages = [messages[np.arange(count) % rng.integers(2, 6)], counter, idle][rng.integers(3)]
    return messages


def warning_of(code: CyclicCode, data: bytes, name: str, heard: Warnings) -> str | None:
    heard.messages.clear()
    decoder = make_decoder("osd" if name in SOFT else "hard", code)
    try:
        list(decoded(decoder, Source(io.BytesIO(data)), Reading(format=name), Tally()))
    except ValueError as problem:
        return str(problem)
    return next(iter(heard.messages), None)


def main(captures: int) -> None:
    heard, rng = Warnings(), np.random.default_rng(0)
    logging.getLogger("quadres").addHandler(heard)
    runs, alarms = Counter[str](), Counter[str]()
    for number in range(captures):
        code = CyclicCode.named(str(rng.choice(CODES)))
        kind = ("noisy", "short", "constant", "repetitive", "slipped")[number % 5]
        name = str(rng.choice(HARD[2:] + SOFT[:-1] if kind == "slipped" else HARD + SOFT))
        ebn0_db = rng.uniform(4, 10) if kind == "slipped" else rng.choice([1, 2, 3, 4, 6, 9, 30])
        messages = (
            rng.integers(0, 2, (300, code.k))
            if kind == "slipped"
            else messages_of(kind, code.k, rng)
        )
        words = code.encode(messages)
        symbols = 1 - 2.0 * words + noise_sigma(code, ebn0_db) * rng.standard_normal(words.shape)
        slip = int(rng.choice([1, 2, code.n - 1, rng.integers(1, code.n)]))
        if kind == "slipped":
            symbols = np.roll(symbols, slip)
        warning = warning_of(code, as_file(symbols, name), name, heard)
        is_wrong = (
            f"--skip {slip}" not in str(warning) if kind == "slipped" else warning is not None
        )
        runs[kind] += 1
        alarms[kind] += is_wrong
        if is_wrong:
            print(kind, code, name, f"{ebn0_db:.1f} dB,", len(words), "words:", warning, flush=True)
    for kind, count in runs.items():
        what = "were not put right" if kind == "slipped" else "raised a false alarm"
        print(f"{kind}: {alarms[kind]} of {count:,} {what}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 25_000)
