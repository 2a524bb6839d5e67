import io
import tracemalloc

import numpy as np
import pytest
from quadres.formats.word_files import read_llrs, read_words
from quadres.golden import to_bits, to_int

WORDS = [0x6BCA3C, 0x00000F, 0x0B1101]
BITS = to_bits(WORDS, 24)
LLRS = np.array([[1.5, -2.25, 0, 4, -0.125, 3, 1000], [-1, 2, -3, 0.5, 0.25, -7, np.inf]])


def words(data, form="auto", width=24):
    data = data.encode() if isinstance(data, str) else data
    return [to_int(row) for batch in read_words(io.BytesIO(data), width, form) for row in batch]


def llrs(data, form="auto"):
    data = data.encode() if isinstance(data, str) else data
    return np.concatenate(list(read_llrs(io.BytesIO(data), 7, form)))


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def table(rows, delimiter, form="{}"):
    return "".join(delimiter.join(form.format(value) for value in row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "data",
    [
        "6bca3c\n00000f\n0b1101\n",
        "0X6BCA3C\n0xF\n0xb1101",
        "24'h6b_ca_3c,\n24'd15,\n'b1011_0001_0001_0000_0001\n",
        "// a dump\n@0 6bca3c /* two\nlines */\n\n@1\n f // low\n# next\n0B1101\n",
        'word\n"0x6bca3c"\n"0x00000f"\n"0x0b1101"\n',
        table(BITS, ""),
        "".join(f"{word:#b}\n" for word in WORDS),
        table(BITS, " "),
        table(BITS, ";"),
        table(BITS.astype(float), ",", "{:.18e}"),
        npy(BITS),
        npy(np.asfortranarray(BITS.astype(bool))),
        npy(np.array(WORDS, ">u4")),
    ],
)
def test_words_as_people_dump_them(data):
    assert words(data) == WORDS


def test_formats_that_must_be_named():
    assert words(b"".join(word.to_bytes(3) for word in WORDS), "packed") == WORDS
    assert words("15\n101\n", "decimal") == [15, 101]
    assert words("101\n0b11\n", "bits") == [5, 3]
    assert words("") == []


def test_hex_that_is_padded_to_32_bits():
    assert words("00000000\n006bca3c\n00001001\n") == [0, 0x6BCA3C, 0x1001]


@pytest.mark.parametrize(
    "data",
    [
        table(LLRS, ","),
        table(LLRS, ", "),
        table(LLRS, "\t"),
        table(LLRS, "   ", "{:.7e}"),
        table(LLRS, ";").replace(".", ","),
        table(LLRS, "\t").replace(".", ","),
        table(LLRS, ",", '"{}"'),
        table(LLRS, ",").replace("\n", ",,\n") + ",,,,,,,,\n",
        "Run 3 at 4 dB\n" + table([[f"y{i}" for i in range(7)]], ",") + table(LLRS, ","),
        "0,1,2,3,4,5,6\n" + table(LLRS, ","),
        "% MATLAB\n[" + table(LLRS, " ").replace("\n", ";\n") + "]",
        npy(LLRS.astype(np.float32)),
        npy(np.asfortranarray(LLRS)),
        npy(LLRS.ravel()),
    ],
)
def test_llrs_as_programs_save_them(data):
    assert np.array_equal(llrs(data), LLRS)


def test_raw_float32():
    assert np.array_equal(llrs(LLRS.astype("<f4").tobytes(), "float32"), LLRS)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\n\n"])
def test_encodings_and_line_ends(encoding, newline):
    def saved(text):
        return ("# café\n" + text).replace("\n", newline).encode(encoding)

    assert words(saved(table(BITS, ""))) == WORDS
    assert np.array_equal(llrs(saved(table(LLRS, ","))), LLRS)


@pytest.mark.parametrize(
    ("read", "data", "message"),
    [
        (words, "abc\n\n1000000f\n", "line 3: a word must fit in 24 bits"),
        (words, "abc\nxyz\n", "line 2"),
        (words, "0x6bcg3c\nabc\n", "line 1"),
        (words, "xxxxxx\nabc\n", "line 1"),
        (words, "hello\n", "line 1.*no data follows"),
        (words, "abc def\n", "line 1"),
        (words, "abc\n@5\nabc\n", "line 2: an address"),
        (words, "abc\n/* open\nabc\n", "line 2.*never closed"),
        (words, "4'hff\n", "its own size"),
        (words, "1" * 23 + "\n", "--format bits"),
        (words, "1" * 24 + "\n101\n", "line 2.*--format"),
        (words, "0b1101\n", "hex or binary; pass --format"),
        (words, "16777215\n", "--format decimal"),
        (words, "-1.5 " * 24, "--decoder ml"),
        (words, b"\x6b\x00\x01", "--format packed"),
        (words, "0" * 100_000, "line 1 is longer than the limit of 65536"),
        (words, npy(BITS)[:-24], "3 rows that its header promises"),
        (words, npy(np.array([None])), "real numbers"),
        (lambda data: words(data, "packed"), b"1234", "whole records of 3 bytes"),
        (lambda data: words(data, "packed", 23), b"\x80\0\0", "word 1 must fit in 23 bits"),
        (llrs, "1,2,3,4,5,6,8\n1,2,3\n", "line 2: a frame must have 7 LLRs, not 3"),
        (llrs, "1,2,3,4,5,6,8\n1,2,3,,5,6,7\n", "line 2: '' is not a number"),
        (llrs, "1,2,3,4,5,6,8\n#N/A,2,3,4,5,6,7\n", "line 2"),
        (llrs, "1,2,3,4,5,6,7x\n1,2,3,4,5,6,7\n", "line 1"),
        (llrs, "1,2,3,nan,5,6,7\n", "line 1.*NaN"),
        (llrs, "1,2,(3),4,5,6,7\n", "line 1"),
        (llrs, "1,5," * 7, "semicolons"),
        (llrs, "0,1,1,0,0,1,1\n", "--decoder hard"),
        (llrs, LLRS.astype("<f4").tobytes(), "--format float32"),
    ],
)
def test_bad_input_names_its_line_and_cause(read, data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


def test_memory_does_not_grow_with_the_file():
    def peak(count):
        stream = io.BytesIO(b"0x6bca3c\n" * count)
        tracemalloc.start()
        assert sum(map(len, read_words(stream, 24))) == count
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(100_000) < 1.2 * peak(10_000)
