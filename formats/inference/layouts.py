"""Proposes the layouts in which a code may have been sent: reversed, rotated or masked."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ...golden import CyclicCode, LinearCode, QRCode, to_int
from ...golden.codes.catalogue import as_short_code
from ...golden.codes.layouts import Layout
from ...golden.codes.polynomial import PolynomialCode
from ...golden.support.arguments import Bits
from .judge import Hypothesis, scoring_decoder


def proposed_layouts(
    plain: Hypothesis, words: Bits, *, every_rotation: bool
) -> Iterator[Hypothesis]:
    code, n = plain.code, plain.code.n
    if code.standard or not isinstance(code, CyclicCode | PolynomialCode):
        yield plain
        return
    is_extended = isinstance(code, CyclicCode) and code.extended
    is_whole = isinstance(code, CyclicCode) and not code.shorten
    distinct = np.unique(words, axis=0)
    # All rotations of a cyclic code fit alike: only a standard can tell where its message lies.
    rotations = [0, n - 1] if is_extended else [0]
    if every_rotation and isinstance(code, CyclicCode) and (is_extended or not is_whole):
        # A BCH code has too many shortened forms to try each in every rotation.
        rotations += range(1, n) if isinstance(code, QRCode) else [code.k, n - code.k]
    for is_reversed, rotation in product((False, True), dict.fromkeys(rotations)):
        order = np.roll(np.arange(n)[:: -1 if is_reversed else 1], rotation)
        moves_parity = is_extended and rotation == n - 1
        assumptions = {
            **plain.assumptions,
            "bits reversed": is_reversed,
            "parity bit moved": moves_parity,
        }
        assumptions["rotated"] = rotation > 0 and not moves_parity
        hypotheses = [replace(plain, order=order, assumptions=assumptions)]
        mask = _likely_mask(code, distinct[:, order])
        if mask is None and assumptions["rotated"]:
            continue
        if mask is not None and mask.any():
            masked = assumptions | {"mask": 1}
            masked["bit of a mask or generator"] = (
                masked.get("bit of a mask or generator", 0) + n - code.k
            )
            hypotheses.append(replace(plain, order=order, mask=mask, assumptions=masked))
        yield from hypotheses
        # Any k neighbouring positions of a cyclic code can hold its message.
        if is_whole and not assumptions["rotated"]:
            for hypothesis in hypotheses:
                yield replace(
                    hypothesis,
                    assumptions={**hypothesis.assumptions, "message at the other end": 1},
                )


def _likely_mask(code: LinearCode, distinct: Bits) -> Bits | None:
    """Only a mask's syndrome shows, so it is put on the checks. That syndrome must recur."""
    syndromes = np.bitwise_xor.reduce(distinct * code.columns, axis=1)
    _, first, counts = np.unique(syndromes, return_index=True, return_counts=True)
    if counts.max() < 2:
        return None
    reference = distinct[first[counts.argmax()]]
    # Any error of the reference itself shows as a correction in most differences from it.
    differences = np.ascontiguousarray(distinct ^ reference)
    result = scoring_decoder(code).decode_checked(differences)
    corrections = (result["codeword"] ^ differences)[result["ok"]]
    reference = reference ^ (2 * corrections.sum(axis=0) > len(corrections))
    return reference ^ code.encode(code.message_of(reference))


def changes_in(hypothesis: Hypothesis) -> list[str]:
    order = hypothesis.order
    is_reversed = hypothesis.assumptions.get("bits reversed")
    rotation = 0 if order is None else int(order.argmax() if is_reversed else order.argmin())
    phrases = {
        "bits reversed": "bits reversed",
        "parity bit moved": "the parity bit last" if is_reversed else "the parity bit on top",
        "rotated": f"rotated left by {rotation}",
        "mask": "under a mask",
        "message at the other end": f"the message at the {'high' if is_reversed else 'low'} end",
    }
    return [phrase for name, phrase in phrases.items() if hypothesis.assumptions.get(name)]


def code_as_sent(hypothesis: Hypothesis) -> tuple[LinearCode, str | None]:
    code = hypothesis.code
    order = hypothesis.order
    n = hypothesis.code.n
    if order is None or not changes_in(hypothesis):
        return code, None
    assert isinstance(code, CyclicCode | PolynomialCode)
    indices = np.argsort(order)  # For each captured index, this is the code's.
    layout = Layout(length=n, generator=f"0x{code.generator:X}")
    if isinstance(code, CyclicCode):
        layout = Layout(
            length=n + code.shorten, shorten=code.shorten, generator=layout.get("generator", 0)
        )
        if hypothesis.assumptions.get("message at the other end"):
            layout["message_bits"] = (n - 1 - order[: n - code.extended][::-1][: code.k]).tolist()
    if (order != np.arange(n)).any():
        layout["permutation"] = (n - 1 - indices)[::-1].tolist()
    if isinstance(code, PolynomialCode) or (code.extended and code.generator.bit_count() % 2 == 0):
        # A length and a generator would not say whether the code is extended.
        del layout["length"], layout["generator"]
        layout.pop("shorten", None)
        layout = Layout(code=code.name) | layout
    if hypothesis.mask is not None:
        layout["inversion"] = f"0x{to_int(hypothesis.mask[indices]):X}"
    return as_short_code(json.dumps(layout), "identify"), json.dumps(layout)
