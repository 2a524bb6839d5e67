"""For every format: what was written reads back, and any bytes give a result or a clear error."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from quadres import FORMATS, read_llrs, read_words, write_words
from quadres.formats.readers.registry import BY_NAME, WRITERS
from scipy.io import savemat

WIDTHS = st.sampled_from([8, 9, 12, 16, 20, 23, 24, 47, 97, 128])
WORDS = WIDTHS.flatmap(
    lambda n: arrays(np.uint8, st.tuples(st.integers(1, 9), st.just(n)), elements=st.integers(0, 1))
)
FRAMES = arrays(np.int64, st.tuples(st.integers(1, 5), st.just(7)), elements=st.integers(-99, -1))
TOKENS = [*"01 ,;\n\r\t.-+e#@'\"x:", "ab", "3c", "0x", "0b", "/*", "*/", "inf", "\ufeff", "1e999"]


class Trickle(io.BytesIO):
    """A pipe that delivers a few bytes at a time."""

    def read1(self, size):
        return self.read(1 + self.tell() % 5)


def read(reader, data, width, name, stream=io.BytesIO):
    return np.concatenate([np.zeros((0, width), np.uint8), *reader(stream(data), width, name)])


def written(words, name):
    write_words(file := io.BytesIO(), iter([words[:1], words[1:]]), name)
    return file.getvalue()


def saved(frames, name):
    file = io.BytesIO()
    if name == "text":
        np.savetxt(file, frames)
    elif name == "npy":
        np.save(file, frames)
    elif name == "mat":
        savemat(file, {"y": frames})
    else:
        file.write((-frames if name[0] == "u" else frames).astype(name).tobytes())
    return file.getvalue()


@pytest.mark.parametrize("name", WRITERS)
@given(words=WORDS)
def test_words_read_back(name, words):
    for stream in io.BytesIO, Trickle:
        assert np.array_equal(
            read(read_words, written(words, name), words.shape[1], name, stream), words
        )


@pytest.mark.parametrize("name", ["hex", "bits", "npy"])
@given(words=WORDS)
def test_auto_reads_what_shows_its_kind(name, words):
    assert np.array_equal(
        read(read_words, written(words, name), words.shape[1], "auto", Trickle), words
    )


@pytest.mark.parametrize(
    "name", [name for name in FORMATS if BY_NAME[name].has_soft_bits and name != "wav"]
)
def test_soft_bits_read_back(name):
    @settings(max_examples=3 if name == "mat" else 40)
    @given(frames=FRAMES)
    def check(frames):
        llrs = read(read_llrs, saved(frames - 1, name), 7, name, Trickle)
        middle = np.iinfo(name).max // 2 + 1 if name[0] == "u" else 0
        assert np.array_equal(llrs * middle - middle if middle else llrs - 1, frames - 2)

    check()


@pytest.mark.parametrize("name", ["auto", *FORMATS])
def test_any_bytes_give_a_result_or_a_clear_error(name):
    sound = saved(np.arange(14).reshape(2, 7), name if name in ("mat", "npy") else "text")
    edits = st.lists(st.tuples(st.integers(0, len(sound) - 1), st.integers(0, 255)), max_size=4)
    damaged = edits.map(lambda e: bytes(dict(e).get(i, byte) for i, byte in enumerate(sound)))
    texts = st.lists(st.sampled_from(TOKENS), max_size=40).map(
        lambda parts: "".join(parts).encode()
    )

    @settings(max_examples=6 if name == "mat" else 200)
    @given(data=st.binary(max_size=99) | texts | damaged, width=st.sampled_from([1, 2, 7, 12, 24]))
    def check(data, width):
        for reader, method in (read_words, "words"), (read_llrs, "soft_bits"):
            if name == "auto" or getattr(
                BY_NAME[name], "has_bits" if method == "words" else "has_soft_bits"
            ):
                try:
                    values = read(reader, data, width, name)
                except ValueError as problem:
                    kind = type(problem)
                    assert kind is ValueError or kind.__module__.startswith("quadres")
                    assert len(str(problem)) < 500
                    assert not str(problem).startswith(("invalid", "cannot", "could not", "zero-"))
                else:
                    assert not np.isnan(values).any()
                    assert method != "words" or (values <= 1).all()

    check()
