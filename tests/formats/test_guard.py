import io

import numpy as np
import pytest
from helpers import codewords, with_noise
from quadres import QRCode, make_decoder, write_words
from quadres.formats.reading import Reading
from quadres.formats.streaming import Tally, decoded
from quadres.golden.support.text import Source

pytestmark = pytest.mark.quick

CODES = ["7", "17", "23", "24", "dmr-emb", "p25-golay18", "47", "89"]


@pytest.fixture
def warnings_of(caplog):
    def decode(code, data, name, decoder="hard"):
        caplog.clear()
        list(
            decoded(
                make_decoder(decoder, code), Source(io.BytesIO(data)), Reading(format=name), Tally()
            )
        )
        return [message for message in caplog.messages if message.startswith("warning")]

    return decode


def as_file(llrs, name):
    if name in ("packed", "unpacked", "bitstream", "hex"):
        write_words(file := io.BytesIO(), llrs < 0, name)
        return file.getvalue()
    if "int" in name:
        top = np.iinfo(name.removeprefix("u")).max
        llrs = (llrs * top / 3).round().clip(-top, top)
        llrs = top + 1 - llrs if name[0] == "u" else llrs
    return (
        (llrs + 1j * llrs[::-1, ::-1] * (llrs > 1) if name == "complex64" else llrs)
        .astype(name)
        .tobytes()
    )


@pytest.mark.parametrize(("decoder", "name"), [("hard", "hex"), ("osd", "float32")])
@pytest.mark.parametrize("label", CODES)
def test_noise_is_reported_once_and_a_poor_channel_never(label, decoder, name, rng, warnings_of):
    code = QRCode.named(label)
    (warning,) = warnings_of(code, as_file(rng.normal(size=(1000, code.n)), name), name, decoder)
    assert "looks like noise" in warning
    for count in 3, 30, 100, 5000:
        assert not warnings_of(
            code, as_file(with_noise(code, count, 1, rng)[1], name), name, decoder
        )
    assert not warnings_of(code, as_file(rng.normal(size=(5, code.n)), name), name, decoder)


def test_fading_erasures_and_coarse_soft_bits_are_real_channels(rng, warnings_of):
    code = QRCode(24)
    sent, llrs = with_noise(code, 2000, 1, rng)
    gain = np.sqrt(rng.exponential(size=sent.shape))
    faded = gain * (llrs + (gain - 1) * (1 - 2.0 * sent))
    for real in (
        faded,
        np.sign(llrs),
        (1 - 2.0 * sent) * (rng.random(sent.shape) < 0.6),
        llrs.round(),
    ):
        assert not warnings_of(code, as_file(real, "float32"), "float32", "ml")


RAW = [
    "unpacked",
    "bitstream",
    "float32",
    "float64",
    "complex64",
    "int8",
    "uint8",
    "int16",
    "uint16",
]


@pytest.mark.parametrize("right", RAW)
def test_a_wrong_format_gets_the_right_one_named(right, rng, warnings_of):
    code = QRCode(23)
    data = as_file(with_noise(code, 150, 4, rng)[1], right)
    for name in RAW:
        try:
            said = warnings_of(code, data, name, "hard" if name in RAW[:2] else "ml")
        except ValueError as problem:
            said = [str(problem)]
        assert not said if name == right else f"with: --format {right}" in said[0], (name, said)
    with pytest.raises(ValueError, match=f"with: --format {right}"):
        warnings_of(code, data, "auto")


def test_offset_soft_bits_in_text_and_in_python(rng, warnings_of):
    code = QRCode(24)
    values = (128 - 40 * with_noise(code, 4, 9, rng)[1]).astype(int)
    np.savetxt(file := io.BytesIO(), values, "%d")
    assert "--offset 128" in warnings_of(code, file.getvalue(), "auto", "ml")[0]
    for array in values, values.astype(np.uint8), values.astype(float):
        with pytest.warns(UserWarning, match="offset soft bits"):
            make_decoder("ml", code).decode(array)


def test_one_byte_a_line(rng, warnings_of):
    text = "".join(f"{byte:02x}\n" for byte in np.packbits(codewords(QRCode(24), 9, rng)))
    assert warnings_of(QRCode(24), text.encode(), "auto")
