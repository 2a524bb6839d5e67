"""The dump readers, against the real xxd, hexdump and od."""

import io
import subprocess

import numpy as np
import pytest
from helpers import Trickle
from quadres import read_llrs, read_words, to_int

pytestmark = pytest.mark.quick

READ = """
    od -v -t x1 | od -Ax -t x1z | od -Ad -t x1 -w6 | od -An -v -t x1 | od -j 16 -t x1
    od -t x1 -w1 | xxd | xxd -a -g1 -u | xxd -c 12 | xxd -p | xxd -s 16 | xxd -o 4096 | xxd -i
    hexdump -C | hexdump -C -s 16
"""
READ_OR_REFUSED = """
    od | od -x | od -b | od -t x4 | od -Ax -t x2z | od -t x8 | od -Ax -t x4 | xxd -b | xxd -e
    xxd -g4 | xxd -e -g 2 | xxd -g0 | xxd -d | hexdump | hexdump -x | hexdump -b | hexdump -o
    od -d | od -c | od -t u1 | od -t d1 | od -i | od -a | od -f | od -s | od -t u2 | od -t x1 -c
    hexdump -d | hexdump -c | od -An -t x1 | od -An -t u1 | od -t o4 | od -An | od -An -x
"""


def commands(text):
    return [command.strip() for command in text.strip().replace("\n", "|").split("|")]


@pytest.fixture
def dumped(need, tmp_path):
    def dump(command, data):
        need(command.split()[0])
        (tmp_path / "x").write_bytes(data)
        return subprocess.run(
            [*command.split(), "x"], cwd=tmp_path, capture_output=True, check=True
        ).stdout

    return dump


def as_bytes(dump, stream=io.BytesIO):
    return np.packbits(np.vstack(list(read_words(stream(dump), 8)))).tobytes()


def samples(rng):
    yield rng.bytes(40) + bytes(200) + rng.bytes(18) + b"|" * 99
    yield rng.bytes(64)
    yield rng.bytes(16) + bytes(16) + b"0123456789 abc.>|<" * 3


@pytest.mark.parametrize("command", commands(READ))
def test_a_dump_gives_the_bytes_back(command, rng, dumped):
    for data in samples(rng):
        dump = dumped(command, data)
        expected = data[16:] if " 16" in command else data
        assert as_bytes(dump) == expected
        assert as_bytes(dump.replace(b"\n", b"\r\n"), Trickle) == expected


@pytest.mark.parametrize("command", commands(READ_OR_REFUSED))
def test_any_other_dump_is_never_misread(command, rng, dumped):
    for data in samples(rng):
        try:
            assert as_bytes(dumped(command, data)) == data
        except ValueError as problem:
            assert "line " in str(problem) or "byte order" in str(problem)


@pytest.mark.parametrize("command", ["od -d", "od -c", "od -a", "od -t d1", "hexdump -d"])
def test_a_dump_of_decimals_or_characters_is_refused_as_such(command, dumped):
    with pytest.raises(ValueError, match="a dump must hold single bytes in hex"):
        as_bytes(dumped(command, bytes(range(100, 164))))


def test_words_of_seven_digits_are_no_dump():
    for text in b"0000000 0001011\n", b"0000000 # zero\n0001011\n":
        assert list(map(to_int, np.vstack(list(read_words(io.BytesIO(text), 7))))) == [0, 11]


@pytest.mark.parametrize("command", ["od -t x1", "od -Ax -t x1z", "xxd", "hexdump -C"])
def test_a_title_soft_bits_and_a_missing_line(command, rng, dumped):
    data = next(samples(rng))
    dump = dumped(command, data)
    assert as_bytes(b"$ dump it\n" + dump) == data
    assert np.vstack(list(read_llrs(io.BytesIO(dump), 7, "int8"))).astype(np.int8).tobytes() == data
    lines = dump.splitlines(keepends=True)
    with pytest.raises(ValueError, match=r"line [23]: the address .* missing"):
        as_bytes(b"".join(lines[:1] + lines[2:]))


def test_dumps_as_text():
    xxd = b"00000000: 0000 0000 0000  ......\n*\n00000012: abc2 3c         ..<\n"
    hexdump = b"00000000  00 00 00 00 00 00  |......|\n*\n00000012  ab c2 3c  |..<|\n00000015\n"
    for dump in xxd, hexdump, b"00 00 00\n" * 6 + b"ab c2 3c\n":
        assert list(map(to_int, np.vstack(list(read_words(io.BytesIO(dump), 24))))) == [0] * 6 + [
            0xABC23C
        ]
    assert list(map(to_int, next(read_words(io.BytesIO(b"a 5 17\n0 1 0\n"), 24)))) == [
        0x0A0517,
        0x100,
    ]
