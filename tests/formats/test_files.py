import io
import tracemalloc

import numpy as np
import pytest
import scipy.io
from quadres.formats import read_llrs, read_words
from quadres.golden import to_bits, to_int

pytestmark = pytest.mark.quick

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


def mat(**variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, do_compression=True)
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
        npy(BITS.ravel()),
        mat(received=BITS.T.astype(float), snr=3),
        table(BITS.reshape(-1, 1), ""),
        "bit\n" + table(BITS.reshape(-1, 1).astype(float), "", "{:.18e}"),
        table(BITS.reshape(1, -1), ""),
        table(BITS.reshape(1, -1), ","),
        "6B CA 3C\n00 00 0F\n0b 11 01\n",
        "6b:ca:3c\n0x00, 0x00, 0x0f,\n0x0b1101\n",
        r"\x6b\xca\x3c\x00\x00\x0f\x0b\x11\x01",
        " 6b ca 3c 00 00 0f 0b 11\n 01\n",
        "6bca3c00000f0b1101\n",
        "{0x6bca3c, 0x00000f,\n 0x0b1101};",
        table([["", *range(24)], *([i, *row] for i, row in enumerate(BITS))], ","),
        '"","word"\n"1",6bca3c\n"2",00000f\n"3",0b1101\n',
    ],
)
def test_words_as_people_dump_them(data):
    assert words(data) == WORDS


def test_formats_that_must_be_named():
    assert words(b"".join(word.to_bytes(3) for word in WORDS), "packed") == WORDS
    assert words("15\n101\n", "decimal") == [15, 101]
    assert words("101\n0b11\n", "bits") == [5, 3]
    assert words("") == []
    assert words(BITS.tobytes(), "unpacked") == WORDS
    assert words(np.packbits(BITS[:, 1:]).tobytes(), "bitstream", 23) == WORDS


def test_words_of_0_and_1_are_not_taken_for_bits():
    assert words("1\n0\n") == [1, 0]
    assert words("0\n1\n" * 20 + "abc\n") == [0, 1] * 20 + [0xABC]
    assert words("0\n1\n" * 20, "hex") == [0, 1] * 20
    with pytest.raises(ValueError, match="a word or one bit of a word"):
        words("0\n" * 48)


@pytest.mark.parametrize(
    ("data", "form"),
    [
        (table(BITS.reshape(-1, 1), "")[:-4], "auto"),
        (BITS.tobytes()[:-1], "unpacked"),
        (np.packbits(BITS).tobytes()[:-1], "packed"),
        (np.packbits(BITS).tobytes()[:-1], "bitstream"),
    ],
)
def test_a_capture_cut_short_gives_its_whole_words_and_a_notice(data, form, caplog):
    assert words(data, form) == WORDS[:2]
    assert "cut short" in caplog.text


def test_a_last_line_without_its_end_is_read_like_any_other():
    assert words("0x6bca3c\n0x00000f\n0x5") == [0x6BCA3C, 0xF, 5]
    for read, data in (llrs, table(LLRS, ",")[:-7]), (words, table(BITS[:2], "")[:-5]):
        with pytest.raises(ValueError, match="line 2: a row must hold whole words"):
            read(data)


def test_the_literals_of_c():
    assert words("{0x0, 0x80}", width=8) == [0, 0x80]
    assert words("uint32_t w[] = {0x12u, 0x3UL,\n0x4};") == [0x12, 3, 4]
    assert words("uint8_t w[] = {0x1, 0x2, 0x3};") == [0x010203]
    with pytest.raises(ValueError, match="may be bytes or small words"):
        words("{0x1, 0x2, 0x3}")


def test_rows_of_symbols():
    symbols = np.array([[1023, 0, 17], [5, 512, 10]])
    expected = to_bits(symbols, 10).reshape(2, 30)
    for data, form in (table(symbols, ",").encode(), "decimal"), (npy(symbols), "auto"):
        read = np.vstack(list(read_words(io.BytesIO(data), 30, form, symbol_bits=10)))
        assert np.array_equal(read, expected)


def test_one_reader_serves_with_and_without_a_skip():
    def skipped(data, width, read=read_words, **options):
        return np.vstack(list(read(io.BytesIO(data), width, **options))).tolist()

    assert skipped(b"ff 2c 58 b1", 7, skip=4) == to_bits([0x79, 0x31, 0x31, 0x31], 7).tolist()
    assert skipped(b"9;0,11;-1,5\n", 2, read_llrs, skip=1) == [[0.11, -1.5]]
    with pytest.raises(ValueError, match="--decoder ml"):
        skipped(b"1 -1 " * 12, 7, skip=1)
    with pytest.raises(ValueError, match="decimal commas"):
        skipped(b"0,11\n-1,25\n" * 12, 7, read_llrs, skip=1)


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
        npy(LLRS.reshape(-1, 1) + 2j),
        mat(y=LLRS),
        mat(y=LLRS.T, note="a title"),
        table(LLRS.reshape(-1, 1), ""),
        table(LLRS.reshape(1, -1), " "),
        table([["", *range(7)], *([i, *row] for i, row in enumerate(LLRS))], ","),
        ",0\n" + table(enumerate(LLRS.ravel()), ","),
    ],
)
def test_llrs_as_programs_save_them(data):
    assert np.array_equal(llrs(data), LLRS)


@pytest.mark.parametrize("form", ["float32", "float64", "complex64", "int8", "int16"])
def test_raw_llrs(form):
    values = np.array([[-128, 127, 0, 5, -1, 1, 3]])
    assert np.array_equal(llrs(values.astype(form).tobytes(), form), values)


@pytest.mark.parametrize("kind", ["uint8", "uint16"])
def test_offset_soft_bits(kind):
    top = np.iinfo(kind).max
    values = np.array([0, top, top // 2, top // 2 + 1, 9, top - 9, 3], kind)
    for data, form in (values.tobytes(), kind), (npy(values), "auto"):
        ((read,),) = read_llrs(io.BytesIO(data), 7, form)
        assert np.sign(read).tolist() == [1, -1, 0, 0, 1, -1, 1]
        assert read[0] == -read[1] > read[4] == -read[5]
        with pytest.raises(ValueError, match=r"negate .* must be left out"):
            list(read_llrs(io.BytesIO(data), 7, form, negate=True))
    ((read,),) = read_llrs(io.BytesIO(b"0 7 3.5 4 3 1 6"), 7, offset=3.5)
    assert (read * 3.5).tolist() == pytest.approx([3.5, -3.5, 0, -0.5, 0.5, 2.5, -2.5])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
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
        (words, "0,0x6bca3c\n", "index"),
        (words, "0xabc,0xabc23c\n", "line 1"),
        (words, "6b ca 3c\n00 0f\n0b 11 01\n", "line 2.*3 bytes"),
        (words, "6b ca zz\n6b ca 3c\n", "line 1"),
        (words, table([[i, *row] for i, row in enumerate(BITS)], ","), "index"),
        (words, table([range(60, 84)], " "), "radix"),
        (words, mat(a=BITS, b=BITS), "one numeric array, not 'a', 'b'"),
        (words, mat(a=BITS)[:150], "damaged"),
        (words, "abc\n@5\nabc\n", "line 2: an address"),
        (words, "abc\n/* open\nabc\n", "line 2.*never closed"),
        (words, "4'hff\n", "its own size"),
        (words, "1" * 23 + "\n", "--format bits"),
        (words, "1" * 24 + "\n101\n", "line 2.*--format"),
        (words, "0b1101\n", "pass --format bits or --format hex"),
        (words, "16777215\n", "--format decimal"),
        (words, "-1.5 " * 24, "--decoder ml"),
        (words, b"\x6b\x00\x01", "needs its --format"),
        (words, "9\n10\n11\n", "line 2: the radix"),
        (words, " 6bca 3c00 000f 0b11\n", "byte order"),
        (words, "abc\n".encode("utf-32"), "not UTF-8 text"),
        (words, npy(BITS)[:-3], "damaged"),
        (words, npy(BITS) + b"1", "72 values of its header, and no more"),
        (words, npy(np.array([None])), "no .npy file"),
        (lambda data: words(data, "packed"), b"12", "at least 24 bits"),
        (lambda data: words(data, "packed", 23), b"\x80\0\0", "word 1 must fit in 23 bits"),
        (llrs, "1,2,3,4,5,6,8\n1,2,3\n", "line 2: .* 7 LLRs, not 3"),
        (llrs, "1,2,3,4,5,6,8\n1,2,3,,5,6,7\n", "line 2: '' is not a number"),
        (llrs, "1,2,3,4,5,6,8\n#N/A,2,3,4,5,6,7\n", "line 2"),
        (llrs, "1,2,3,4,5,6,7x\n1,2,3,4,5,6,7\n", "line 1"),
        (llrs, "1,2,3,nan,5,6,7\n", "line 1.*NaN"),
        (llrs, "1,2,(3),4,5,6,7\n", "line 1"),
        (llrs, "1,5," * 7, "semicolons"),
        (llrs, "0,1,1,0,0,1,1\n", "--decoder hard"),
        (llrs, LLRS.astype("<f4").tobytes(), "needs its --format"),
    ],
)
def test_bad_input_names_its_line_and_cause(read, data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


def test_memory_does_not_grow_with_the_file():
    def peak(count):
        stream = io.BytesIO((b"0x" + b"6bca3c00" * 16 + b"\n") * count)
        tracemalloc.start()
        assert sum(map(len, read_words(stream, 512))) == count
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(40_000) < 1.2 * peak(12_000)
