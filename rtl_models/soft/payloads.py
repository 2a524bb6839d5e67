"""The payloads of the streams between the soft core's units."""

from amaranth.lib import data

from ...golden import SoftCoreDecoder
from ...golden.soft.quantiser import full_scale


def sorted_bit(model: SoftCoreDecoder) -> data.StructLayout:
    """``bit`` is the hard decision without the inversion. ``final`` marks a word's n-th."""
    index, magnitude = range(model.code.n), model.llr_bits - 1
    return data.StructLayout(
        {"index": index, "magnitude": magnitude, "bit": 1, "final": 1, "last": 1}
    )


def reduced_bit(model: SoftCoreDecoder) -> data.StructLayout:
    """A check bit has a ``slot``. A basis bit has a ``column``: the slots that change with it."""
    checks = model.code.n - model.code.k
    own = {"is_check": 1, "slot": range(max(checks, 2)), "column": checks}
    return data.StructLayout(dict(sorted_bit(model).members) | own)


def flips(model: SoftCoreDecoder) -> data.ArrayLayout:
    """The lane's flip, then the shared ones. A rank's low bits are its lane."""
    bits = max((model.code.k - 1).bit_length(), model.flip_list.lanes.bit_length())
    flip = data.StructLayout({"rank": bits, "used": 1})
    return data.ArrayLayout(flip, 1 + model.flip_list.most_shared)


def cost_bits(model: SoftCoreDecoder) -> int:
    """Enough for any cost, with all ones to spare."""
    terms = model.code.n - model.code.k + 1 + model.flip_list.most_shared
    return (terms * full_scale(model.llr_bits) + 1).bit_length()


def winner(model: SoftCoreDecoder) -> data.StructLayout:
    """``checks`` has a bit for each slot that is in error."""
    checks = model.code.n - model.code.k
    return data.StructLayout({"cost": cost_bits(model), "checks": checks, "flips": flips(model)})
