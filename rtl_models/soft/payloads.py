"""The payloads of the streams between the soft core's units."""

from amaranth.lib import data

from ...golden import SoftCoreDecoder
from ...golden.soft.quantiser import full_scale


def sorted_bit(model: SoftCoreDecoder) -> data.StructLayout:
    """``bit`` is the hard decision without the inversion. ``final`` marks a word's n-th.

    With a hard core, ``is_weak`` marks a bit that may count as erased.
    """
    index = range(model.code.n)
    magnitude = model.llr_bits - 1
    fields = {"index": index, "magnitude": magnitude, "bit": 1, "final": 1, "last": 1}
    return data.StructLayout(fields | {"is_weak": 1} if model.hard else fields)


def reduced_bit(model: SoftCoreDecoder) -> data.StructLayout:
    """A check bit has a ``slot``. A basis bit has a ``column``: the slots that change with it."""
    checks = model.code.n - model.code.k
    added = {"is_check": 1, "slot": range(max(checks, 2)), "column": checks}
    return data.StructLayout(dict(sorted_bit(model).members) | added)


def flips(model: SoftCoreDecoder) -> data.ArrayLayout:
    flip = data.StructLayout({"rank": range(max(model.code.k, 2)), "used": 1})
    return data.ArrayLayout(flip, model.flip_list.max_flips)


def _candidate_flips(model: SoftCoreDecoder) -> data.ArrayLayout:
    pattern = flips(model)
    return data.ArrayLayout(
        pattern.elem_shape, pattern.length * (2 if model.flip_list.key_bits else 1)
    )


def cost_bits(model: SoftCoreDecoder) -> int:
    """Return enough bits for any cost, with all ones to spare."""
    terms = model.code.n - model.code.k + _candidate_flips(model).length
    return (terms * full_scale(model.llr_bits) + 1).bit_length()


def candidate(model: SoftCoreDecoder) -> data.StructLayout:
    """``checks`` has a bit for each slot that is in error."""
    checks = model.code.n - model.code.k
    return data.StructLayout(
        {"cost": cost_bits(model), "checks": checks, "flips": _candidate_flips(model)}
    )


def word(model: SoftCoreDecoder) -> data.StructLayout:
    """Return what the search needs of a word, apart from its basis bits.

    The magnitudes are of the check bits, by slot. Bit i of ``decision`` and of ``weak`` is index i.
    ``min_magnitude`` and ``total`` are of all bits, and ``rival_cost`` is the sum of the d least.
    """
    checks = model.code.n - model.code.k
    key_bits = model.flip_list.key_bits
    total_bits = (checks * full_scale(model.llr_bits)).bit_length()
    key_bit = data.StructLayout({"slot": range(max(checks, 2)), "magnitude": model.llr_bits - 1})
    return data.StructLayout(
        {
            "syndrome": checks,
            "magnitude": data.ArrayLayout(model.llr_bits - 1, checks),
            "check_total": max(total_bits, model.flip_list.slack_shift + 1),
            "key": data.ArrayLayout(key_bit, key_bits),
            "decision": model.code.n,
            "min_magnitude": model.llr_bits - 1,
            "total": range(model.code.n * full_scale(model.llr_bits) + 1),
            "weak": model.code.n,
            "has_erasures": 1,
            "rival_cost": range(model.erasure_distance * full_scale(model.llr_bits) + 1),
        }
    )


def hard_answer(model: SoftCoreDecoder) -> data.StructLayout:
    """The answer ``counts`` if the hard core was consulted and has succeeded.

    ``is_over_limit`` is of the search's cost. Bit i of ``codeword`` is index i, without the
    inversion.
    """
    return data.StructLayout({"counts": 1, "is_over_limit": 1, "codeword": model.code.n})


def winner(model: SoftCoreDecoder) -> data.StructLayout:
    """``second`` is the cost of the best other codeword, or all ones."""
    return data.StructLayout(
        {"best": candidate(model), "second": cost_bits(model), "hard": hard_answer(model)}
    )
