"""The printed algebra, checked with galois."""

import re

import galois
import numpy as np
import pytest
from quadres import LinearCode, to_int
from quadres.cli import main


def explained(name, word, capsys):
    assert main(["explain", name, hex(to_int(word))]) == 0
    return capsys.readouterr().out


def test_every_printed_value_of_a_golay_word_is_right(capsys):
    word = LinearCode.named("23").encode(np.ones(12, int))
    word[[22 - 3, 22 - 11, 22 - 20]] ^= 1
    text = explained("23", word, capsys)
    field = galois.GF(2**11, irreducible_poly=0xC75, compile="python-calculate")
    alpha = field(int(re.search(r"α = (\w+)", text)[1], 16))
    beta = alpha ** int(re.search(r"β = α\^(\d+)", text)[1])

    def syndrome(i):
        return beta ** (3 * i) + beta ** (11 * i) + beta ** (20 * i)

    printed = re.findall(r"S_(\d+) = α\^(\d+)", text)
    assert len(printed) == 12
    for i, exponent in printed:
        assert alpha ** int(exponent) == syndrome(int(i))
    b, a = re.search(r"equation is α\^(\d+) \+ α\^(\d+)·x", text).groups()
    assert alpha ** int(b) == alpha ** int(a) * syndrome(5)
    locator = re.findall(r"α\^(\d+)", re.search(r"\n +5 .* 3 +(.*)", text)[1])
    for position in 3, 11, 20:
        terms = [alpha ** int(e) * beta ** (-position * j) for j, e in enumerate(locator)]
        assert sum(terms, field(0)) == 0
    assert "β^-3 (bit 3), β^-11 (bit 11), β^-20 (bit 20)" in text
    assert len(text.splitlines()) < 60


@pytest.mark.parametrize(
    "name", ["7", "ale-b", "dmr-slot-type", "31", "41", "73", "89", "pocsag", "bch-78-64", "15-g7"]
)
def test_it_ends_with_the_bits_in_error(name, rng, capsys):
    code = LinearCode.named(name)
    for weight in 0, code.t:
        word = code.encode(rng.integers(2, size=code.k))
        bits = np.sort(rng.choice(code.n, weight, replace=False))
        word[code.n - 1 - bits] ^= 1
        text = explained(name, word, capsys)
        assert f"Bits corrected: {', '.join(map(str, bits)) or 'none'}." in text
        assert len(text.splitlines()) < 400


def test_bad_input(capsys):
    assert "uncorrectable" in explained("24", np.arange(24) < 4, capsys)
    for arguments, message in ("24 xyz", "one word of 24 bits"), ("secded-8 0", "cyclic code"):
        assert main(["explain", *arguments.split()]) == 2
        assert message in capsys.readouterr().err


def test_it_teaches_why_syndromes_are_unknown_and_how_an_attempt_ends(capsys):
    text = " ".join(explained("24", np.arange(24) >= 20, capsys).split())
    for phrase in (
        "quadratic residue",
        "leaves S_5 unknown",
        "S_0 = e(1)",
        "parity bit is then wrong",
    ):
        assert phrase in text


def test_a_reed_solomon_word(capsys):
    assert main(["explain", "rs-15-11", "0x000700000000200"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "gives the errors α^1, α^10." in text  # These are 2 and 7, modulo 0x13.
    assert "Symbols corrected: 2, 11." in text
