"""The guard of `decode` against its two limits, on several codes and channels.

    python benchmarks/guard.py [CAPTURES]

At most 1 in 1,000 right captures at 3 dB or more may have a doubtful row. At most 32 wrong rows may
follow a slip as ok, in a file or on a live pipe, which gives the guard one word at a time.
"""

import sys
from collections import Counter, defaultdict

import numpy as np
from quadres import Code, make_decoder, raw_ber
from quadres.formats.framing.reading import Reading
from quadres.formats.streaming import Tally, decoded
from quadres.formats.text.source import Source
from quadres.golden.theory.channels import CHANNELS

CODES = ["7", "8", "17", "23", "24", "dmr-emb", "ale-b", "31", "47", "pocsag", "bch-15-7"]
CODES += ["ccsds-tc", "secded-32", "bch-63-45"]


def messages_of(kind: str, k: int, rng: np.random.Generator) -> np.ndarray:
    count = int(rng.integers(1, 20) if kind == "short" else rng.integers(20, 1000))
    messages = rng.integers(0, 2, (count, k), np.uint8)
    if kind == "repetitive":  # A few messages come in turn, or a counter, or mostly idle words.
        counter = np.arange(count)[:, None] >> np.arange(k)[::-1].clip(max=62) & 1
        idle = messages * (rng.random((count, 1)) < 0.2)
        return [messages[np.arange(count) % rng.integers(1, 6)], counter, idle][rng.integers(3)]
    return messages


def received(code: Code, words: np.ndarray, rng: np.random.Generator) -> tuple[str, np.ndarray]:
    """A level in fading has as many wrong bits as the drawn one has in Gaussian noise."""
    name = str(rng.choice(["awgn", "awgn", "rayleigh"]))
    level = float(rng.choice([3, 3, 4, 6, 9, 20]))
    if name == "rayleigh":
        square = (1 - 2 * max(float(raw_ber(code, level)), 1e-4)) ** 2
        level = round(10 * np.log10(square / (1 - square) * code.n / code.k), 1)
    channel = CHANNELS[name](code, level)
    return f"{name} {level:g} dB", channel.llrs(words, rng.standard_normal(words.shape))


def rows_of(
    code: Code, llrs: np.ndarray, soft: bool, live: bool, frame: int = 1
) -> dict[str, np.ndarray]:
    values = llrs.astype(np.float32) if soft else (llrs < 0).view(np.uint8)
    source = Source.of([row.tobytes() for row in values] if live else [values.tobytes()])
    reading = Reading(
        format="float32" if soft else "unpacked", frame_bits=frame * code.n if frame > 1 else None
    )
    batches = list(decoded(make_decoder("osd" if soft else "hard", code), source, reading, Tally()))
    return {name: np.concatenate([fields[name] for fields in batches]) for name in batches[0]}


def false_alarms(captures: int, rng: np.random.Generator) -> None:
    alarms = Counter[str]()
    for number in range(captures):
        code, soft = Code.named(str(rng.choice(CODES))), number % 4 == 0
        kind = ("random", "short", "repetitive")[number % 3]
        words = code.encode(messages_of(kind, code.k, rng))
        frame = 4 if number % 5 == 0 and len(words) > 4 else 1
        where, llrs = received(code, words[: len(words) // frame * frame], rng)
        if doubtful := rows_of(code, llrs, soft, False, frame)["doubtful"].sum():
            alarms[kind] += 1
            print(f"  {code}, {kind}, {where}, soft {soft}: {doubtful} of {len(words)} doubtful")
    print(f"right captures with a doubtful row: {alarms.total()} of {captures:,}")


def slips(captures: int, rng: np.random.Generator) -> None:
    passed = defaultdict(list)
    for number in range(captures):
        code, soft, live = Code.named(str(rng.choice(CODES))), number % 3 == 0, number % 4 == 0
        words = code.encode(rng.integers(0, 2, (500, code.k)))
        where, llrs = received(code, words, rng)
        slip, start = int(rng.choice([1, -1, 2, rng.integers(1, code.n)])), rng.integers(60, 300)
        llrs[start:] = np.roll(llrs[start:], slip)
        rows = rows_of(code, llrs, soft, live)
        is_wrong = (rows["codeword"] != words).any(axis=1) & rows["ok"] & ~rows["doubtful"]
        passed["live pipe" if live else "file"].append(wrong := int(is_wrong[start:].sum()))
        if wrong > 32:
            print(f"  {code}, {where}, soft {soft}, live {live}, slip {slip}: {wrong} wrong and ok")
    for kind, counts in passed.items():
        print(
            f"slips in a {kind}: {sum(count > 32 for count in counts)} of {len(counts):,} let over "
            f"32 wrong rows pass; the median is {np.median(counts):g}, and the most {max(counts)}"
        )


if __name__ == "__main__":
    total = int(sys.argv[1]) if sys.argv[1:] else 6000
    false_alarms(total, np.random.default_rng(0))
    slips(total // 10, np.random.default_rng(1))
