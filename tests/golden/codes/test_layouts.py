import json

import numpy as np
import pytest
from helpers import with_errors
from hypothesis import given
from hypothesis import strategies as st
from quadres import QRCode, make_decoder, presets, to_bits, to_int
from quadres.golden.support import shipped

pytestmark = pytest.mark.quick


def layout(path, content):
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return QRCode.named(path)


@pytest.mark.parametrize("name", presets())
def test_a_presets_keys_work_as_a_file(name, tmp_path):
    own, preset = (
        layout(tmp_path / "my radio.json", shipped.load("presets")[name]),
        QRCode.named(name),
    )
    assert np.array_equal(own.G, preset.G)
    assert np.array_equal(own.inversion, preset.inversion)
    assert own.name == "my_radio"
    assert own != preset


def test_an_edited_file_is_another_code(tmp_path):
    first = layout(tmp_path / "a.json", {"length": 24})
    assert first != layout(tmp_path / "a.json", {"length": 24, "inversion": "1"})


def test_aliases():
    codes = [QRCode.named(name) for name in ("Golay", "golay23", "hamming")]
    assert codes == [QRCode(24), QRCode(23), QRCode.named("liquid-hamming7")]


@given(st.permutations(range(20)), st.integers(0, 2**20 - 1))
def test_any_order_and_mask(scratch, order, mask):
    keys = {"length": 24, "shorten": 4, "permutation": order, "inversion": hex(mask)}
    code, base = layout(scratch.with_suffix(".json"), keys), QRCode(24, shorten=4)
    word = to_int(base.encode(to_bits(0xA7, 8)))
    moved = sum((word >> source & 1) << bit for bit, source in enumerate(order))
    assert to_int(code.encode(to_bits(0xA7, 8))) == moved ^ mask
    sent, received = with_errors(code, 20, 3, np.random.default_rng(0))
    for name in "hard", "algebraic":
        assert np.array_equal(code.encode(make_decoder(name, code).decode(received).message), sent)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "must be JSON"),
        ("[24]", "length"),
        ('{"length": 24, "length": 23}', "'length' must appear once"),
        ({"shorten": 1}, "length"),
        ({"length": "24"}, "length must"),
        ({"length": 24, "invert": "1"}, "not 'invert'"),
        ({"length": 24, "shorten": 1.5}, "shorten must"),
        ({"length": 24, "generator": "0xC76"}, "generator must have the constant term 1"),
        ({"length": 24, "inversion": "0x1000000"}, "inversion must"),
        ({"length": 7, "permutation": [0, 1, 2, 3, 4, 5, 5]}, "permutation must list 7"),
        ({"length": 7, "message_bits": [0, 1, 2]}, "message_bits must list 4"),
        ({"length": 7, "message_bits": [2, 4, 5, 6]}, "message_bits must be bits that can hold"),
        ({"length": 7, "standard": "a\nb"}, "standard must"),
    ],
)
def test_a_wrong_layout_names_its_key(content, message, tmp_path):
    with pytest.raises(ValueError, match=rf"a\.json as a layout: .*{message}"):
        layout(tmp_path / "a.json", content)


VALUES = st.recursive(st.none() | st.booleans() | st.integers() | st.floats() | st.text(), st.lists)
KEYS = st.sampled_from(
    ["length", "shorten", "generator", "permutation", "message_bits", "inversion"]
)


@given(st.dictionaries(KEYS, VALUES).map(lambda keys: {"length": 8} | keys) | st.text())
def test_any_layout_gives_a_code_or_a_clear_error(scratch, content):
    try:
        assert layout(scratch.with_suffix(".json"), content).k > 0
    except ValueError as problem:
        assert "as a layout" in str(problem) or "must describe a cyclic code" in str(problem)
