"""Each line of a table, dump or matrix is data, or gets a notice, or is an error."""

import io
import logging
import re
from contextlib import contextmanager

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from quadres import LinearCode, read_llrs, read_words, to_int
from quadres.formats.codes.matrix_text import matrix_in

pytestmark = pytest.mark.quick

seeded = settings(max_examples=300, deadline=None, derandomize=True, database=None)
JUNK = ["", "x", "n/a", "#N/A", "idle", "12.5", "-", "ff", "a", "0", "# note", "time s", "1e3"]


@contextmanager
def notices():
    heard = []
    handler = logging.Handler()
    handler.emit = lambda record: heard.append(record.getMessage())
    logging.getLogger("quadres").addHandler(handler)
    try:
        yield heard
    finally:
        logging.getLogger("quadres").removeHandler(handler)


def lines_passed_over(heard):
    """The count that the notices own up to."""
    return sum(int(found[1]) for m in heard if (found := re.match(r"lines passed .*: (\d+)", m)))


@seeded
@given(data=st.data(), mark=st.sampled_from(",;\t"), soft=st.booleans(), by_name=st.booleans())
def test_a_column_depends_on_no_other(data, mark, soft, by_name):
    width = data.draw(st.integers(2, 4))
    index = data.draw(st.integers(0, width - 1))
    numbers = data.draw(st.lists(st.integers(0x100000, 0xFFFFFF), min_size=1, max_size=30))
    header = [data.draw(st.sampled_from(["t", "a", "state", "D0"])) for _ in range(width)]
    header[index] = "word"
    # A first cell that starts with # would make its line a comment.
    rows = [[data.draw(st.sampled_from(JUNK)).lstrip("# ") for _ in range(width)] for _ in numbers]
    for row, number in zip(rows, numbers, strict=True):
        row[index] = f"{number}.5" if soft else f"{number:06x}"
    rows = [header, *rows] if by_name or data.draw(st.booleans()) else rows
    file = io.BytesIO("".join(mark.join(row) + "\r\n" for row in rows).encode())
    column = "word" if by_name else index + 1
    if soft:
        assert np.vstack(list(read_llrs(file, 1, column=column))).ravel().tolist() == [
            n + 0.5 for n in numbers
        ]
    else:
        assert (
            list(map(to_int, np.vstack(list(read_words(file, 24, "hex", column=column)))))
            == numbers
        )


@seeded
@given(data=st.data(), kind=st.sampled_from(["words", "llrs", "column", "dump"]))
def test_every_line_of_a_damaged_file_is_accounted_for(data, kind):
    numbers = data.draw(st.lists(st.integers(0x100000, 0xFFFFFF), min_size=2, max_size=12))
    templates = {
        "words": "{1:06x}",
        "llrs": "{1}.5 -1.25 3",
        "column": "{0},{1:06x}",
        "dump": "{0:08x}: {1:06x}  ???",
    }
    lines = [templates[kind].format(3 * i, number) for i, number in enumerate(numbers)]
    for _ in range(data.draw(st.integers(1, 3))):
        junk = ",".join(data.draw(st.lists(st.sampled_from(JUNK[1:]), min_size=1, max_size=2)))
        lines.insert(data.draw(st.integers(0, len(lines))), junk)
    file = io.BytesIO("".join(line + "\n" for line in lines).encode())
    with notices() as heard:
        try:
            batches = (
                read_llrs(file, 3)
                if kind == "llrs"
                else read_words(file, 24, column=2 if kind == "column" else None)
            )
            rows = sum(map(len, batches))
        except ValueError:
            return
    assert rows + lines_passed_over(heard) >= len(lines), (lines, heard)


def joined(matrix, between_bits, between_rows, row="{}", bit=str):
    return between_rows.join(row.format(between_bits.join(map(bit, r))) for r in matrix.tolist())


def in_blocks(matrix, header, label):
    half = matrix.shape[1] // 2
    blocks = [range(half), range(half, matrix.shape[1])]
    return "\n".join(
        header(block)
        + "".join(
            f"\n{label(i)} " + " ".join(map(str, row[block])) for i, row in enumerate(matrix, 1)
        )
        for block in blocks
    )


def numbered(matrix, mark):
    rows = [["", *range(matrix.shape[1])], *([i, *row] for i, row in enumerate(matrix.tolist()))]
    return "\n".join(mark.join(map(str, row)) for row in rows)


PRINTERS = {
    "list": lambda m: str(m.tolist()),
    "numpy": lambda m: np.array2string(m, max_line_width=20),
    "repr": lambda m: "H = " + np.array_repr(m, max_line_width=30),
    "galois": lambda m: f"GF({m.tolist()}, order=2)",
    "floats": lambda m: str(m.astype(float)),
    "booleans": lambda m: str(m.astype(bool)),
    "mathematica": lambda m: "{" + joined(m, ",", ",", "{{{}}}") + "}",
    "c": lambda m: "const uint8_t H[3][9] = {\n" + joined(m, ", ", ",\n", "  {{{}}}") + "\n};",
    "matlab": lambda m: "H = [" + joined(m, ",", ";") + "];",
    "matlab continued": lambda m: "H = [" + joined(m, " ", "; ...\n") + "];",
    "matlab wide": lambda m: (
        "H =\n\n"
        + in_blocks(m, lambda b: f"  Columns {b[0] + 1} through {b[-1] + 1}\n", lambda i: "")
    ),
    "r": lambda m: in_blocks(m, lambda b: " ".join(f"[,{j + 1}]" for j in b), "[{},]".format),
    "magma": lambda m: (
        "[9, 6, 2] Linear Code over GF(2)\nParity matrix:\n" + joined(m, " ", "\n", "[{}]")
    ),
    "gap": lambda m: joined(m, " ", "\n", " {}", lambda bit: ".1"[bit]),
    "strings": lambda m: "[" + joined(m, "", ", ", '"{}"') + "]",
    "verilog": lambda m: "\n".join(
        f"assign H[{i}] = {len(r)}'h{to_int(r):X};" for i, r in enumerate(m)
    ),
    "spreadsheet": lambda m: joined(m, ";", "\r\n", bit="{},00".format),
    "pandas": lambda m: numbered(m, ","),
    "octave": lambda m: (
        "# name: n\n# type: scalar\n9\n\n# name: H\n# type: matrix\n" + joined(m, " ", "\n")
    ),
    "both": lambda m: "G = [1 1 1]\nH = [" + joined(m, " ", "\n") + "]",
}


@pytest.mark.parametrize("name", PRINTERS)
def test_a_matrix_is_taken_as_it_is_printed(name, rng):
    for _ in range(30):
        matrix = rng.integers(2, size=(rng.integers(2, 7), rng.integers(7, 20)), dtype=np.uint8)
        assert matrix_in(PRINTERS[name](matrix), None)[1].tolist() == matrix.tolist()


@seeded
@given(data=st.data(), name=st.sampled_from(sorted(PRINTERS)), seed=st.integers(0, 99))
def test_a_damaged_matrix_keeps_its_rows_or_says_so(data, name, seed):
    matrix = np.random.default_rng(seed).integers(2, size=(4, 9), dtype=np.uint8)
    text = PRINTERS[name](matrix)
    at = data.draw(
        st.sampled_from([bit.start() for bit in re.finditer(r"(?<![\w.])[01]\b", text)] or [0])
    )
    with notices() as heard:
        try:
            found = matrix_in(
                text[:at]
                + data.draw(st.sampled_from(["x", "2", "NaN", "#N/A", "-1", "..."]))
                + text[at + 1 :],
                None,
            )[1]
        except ValueError:
            return
    assert heard or found.tolist() == matrix.tolist()


def test_a_printout_that_leaves_out_a_part_is_refused():
    with pytest.raises(ValueError, match="leaves out a part"):
        matrix_in(str(np.eye(40, dtype=int)), None)


def test_a_dense_npz_and_a_version_4_mat(tmp_path):
    code = LinearCode.named("bch-15-7")
    np.savez(tmp_path / "x.npz", G=code.G, n=15)
    scipy.io.savemat(tmp_path / "x.mat", {"genmat": 1.0 * code.G, "a": np.eye(2)}, format="4")
    for name in "x.npz", "x.mat":
        assert np.array_equal(LinearCode.from_file(tmp_path / name).G, code.G)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("mark", ",;\t")
def test_a_line_break_in_another_cell(order, mark):
    notes = ['5" wide', '"one\n0x000004, ""two""\n\n# three"', '"""quoted"""']
    rows = [("word", '"my\nnote"'), *((f"0x00000{i}", note) for i, note in enumerate(notes))]
    text = "".join(mark.join(row[::order]) + "\n" for row in rows)
    words = np.vstack(list(read_words(io.BytesIO(text.encode()), 24, column="word")))
    assert list(map(to_int, words)) == [0, 1, 2]
    with pytest.raises(ValueError, match="a quote must be closed"):
        list(read_words(io.BytesIO(f'{text}0x000005{mark}"open\n'.encode()), 24, column="word"))


def test_a_word_that_a_spreadsheet_took_for_a_number_is_named():
    with pytest.raises(ValueError, match=r"line 2: .* a spreadsheet rewrites"):
        list(read_words(io.BytesIO(b"abc23c\n1.23E+05\n"), 24))


def words_in(text, name="auto"):
    return list(map(to_int, np.vstack(list(read_words(io.BytesIO(text.encode()), 24, name)))))


@pytest.mark.parametrize(
    "text",
    [
        "const uint32_t w[] = {0xabc23c, 0x1230ac, 0x000011};\n",
        "static const uint32_t w[3] PROGMEM = { 0xabc23c,\r\n 0x1230ac, // 2nd\r\n 0x11 };\r\n",
        "std::vector<int> w = {\n0xabc23c,\n0x1230ac,\n0x11\n};",
        'words = ["abc23c", "1230ac", "000011"]\n',
        "w =\n\nabc23c\n1230ac\n11\n",
    ],
)
def test_an_array_keeps_the_values_beside_its_name(text):
    assert words_in(text) == [0xABC23C, 0x1230AC, 0x11]


def test_an_array_of_llrs():
    for text in b"llr = [1.5, -2, 30;\n4, 5, -6];\n", b"float x[2][3] = {{1.5,-2,30},{4,5,-6}};\n":
        frames = np.vstack(list(read_llrs(io.BytesIO(text), 3)))
        assert frames.tolist() == [[1.5, -2, 30], [4, 5, -6]]


def test_the_decimals_of_an_array_are_not_taken_for_hex():
    text = "int w[] = {\n  123456,\n  17\n};\n"
    with pytest.raises(ValueError, match="line 2: the radix of '123456' cannot be told"):
        words_in(text)
    assert words_in(text, "decimal") == [123456, 17]


@pytest.mark.parametrize("rest", ["received = [0xabc23d]", "abc23d"])
def test_nothing_is_joined_to_an_array(rest):
    with pytest.raises(ValueError, match="line 2: nothing must follow the array"):
        words_in(f"sent = [0xabc23c]\n{rest}\n")


def test_a_title_with_brackets_is_no_array():
    assert words_in("unit = [V]\n12345f\n") == [0x12345F]


def test_digits_without_a_letter_need_their_radix():
    with pytest.raises(ValueError, match="--format decimal"):
        words_in("9\n10\n11\n")
    assert words_in("9\n10\n11\n", "hex") == [9, 16, 17]
    assert words_in("".join(f"{number:x}\n" for number in range(16, 99))) == list(range(16, 99))
