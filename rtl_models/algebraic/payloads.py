"""The payloads of the streams between the algebraic units."""

from amaranth.lib import data

from ...golden import QRCode


def syndrome(code: QRCode) -> data.StructLayout:
    """One of the S_1 ... S_2v of an attempt at weight v. Weight 0 says that none follows."""
    return data.StructLayout({"value": code.field.m, "weight": range(code.t + 1)})


def locator(code: QRCode) -> data.StructLayout:
    return data.StructLayout(
        {
            "coefficients": data.ArrayLayout(code.field.m, code.t + 1),
            "length": range(2 * code.t + 1),
            "weight": range(code.t + 1),
        }
    )


def roots(code: QRCode) -> data.StructLayout:
    """With ``consistent``, the locator's length and its number of roots both equal the weight."""
    return data.StructLayout(
        {"errors": code.cyclic_length, "consistent": 1, "weight": range(code.t + 1)}
    )
