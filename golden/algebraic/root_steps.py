"""The textbook's decoder of BCH and Reed-Solomon codes (Lin and Costello, chapters 6 and 7).

The steps are the syndromes, Berlekamp-Massey, the Chien search and Forney's formula. Position p is
the coefficient of x^p, and its locator is X = α^(root_step · p).
"""

from typing import NamedTuple

import numpy as np

from ..codes.reed_solomon import ReedSolomonCode
from ..codes.root_code import RootCode
from ..decoding.decoder import Fields, blank_fields
from ..fields.primitive import logarithms
from ..support.arguments import Bits, Integers
from .locator import berlekamp_massey, chien_search, iterations
from .trace import Attempt, Trace


class _Located(NamedTuple):
    modified: Integers
    locator: Integers
    length: int
    discrepancies: Integers
    positions: Integers
    is_complete: bool


class RootSteps:
    def __init__(self, code: RootCode) -> None:
        self._code = code
        self._field = logarithms(code.field)
        self._length = code.n - code.extended
        self._locators = self._field.power(code.root_step * np.arange(self._length)).astype(
            np.int64
        )
        self._stride = 2 if code.symbol_bits == 1 else 1
        self._to_sent = self._from_sent = np.arange(2)
        if isinstance(code, ReedSolomonCode):
            self._to_sent, self._from_sent = code.to_sent, code.from_sent

    def _polynomial(self, word: np.ndarray) -> np.ndarray:
        return self._from_sent[self._code.invert(word)[: self._length][::-1]]

    def _values(self, coefficients: np.ndarray, exponents: Integers) -> Integers:
        powers = np.flatnonzero(coefficients)
        field = self._field
        sums = (field.product(coefficients[powers], field.power(e * powers)) for e in exponents)
        return np.array([np.bitwise_xor.reduce(terms) for terms in sums], np.int64)

    def _product(self, a: Integers, b: Integers) -> Integers:
        product = np.zeros(len(a) + len(b) - 1, np.int64)
        for power, coefficient in enumerate(a):
            product[power : power + len(b)] ^= self._field.product(coefficient, b)
        return product

    def _locator_of(self, positions: Integers) -> Integers:
        locator = np.ones(1, np.int64)
        for position in positions:
            locator = self._product(np.array([1, self._locators[position]]), locator)
        return locator

    def _syndromes(self, word: np.ndarray) -> Integers:
        return self._values(self._polynomial(word), np.array(self._code.root_exponents))

    def _locate(self, syndromes: Integers, erasures: Integers) -> _Located:
        """Multiplied by the erasures' locator, the later syndromes show the errors alone."""
        code, count = self._code, len(syndromes) - len(erasures)
        modified = self._product(self._locator_of(erasures), syndromes)[len(erasures) :][:count]
        # The algorithm counts from S_1, and always takes that one.
        run = np.concatenate([[0], modified, [0][count:]]).astype(np.int64)
        (locator,), (length,), (discrepancies,) = berlekamp_massey(
            run[None], max(count, 1), max(code.t, 1), code.field.constants, self._stride
        )
        positions = np.flatnonzero(
            chien_search(locator[None], self._locators, code.field.constants)
        )
        is_complete = (
            len(positions) == length <= count // 2 and not np.isin(positions, erasures).any()
        )
        return _Located(run, locator, int(length), discrepancies[:count], positions, is_complete)

    def _forney(self, syndromes: Integers, positions: Integers) -> Integers:
        """Return each value X^(1 - first_root) · Ω(1/X) / Λ'(1/X). In a binary code it is 1."""
        code, field = self._code, self._field
        if code.symbol_bits == 1:
            return np.ones(len(positions), np.int64)
        locator = self._locator_of(positions)
        evaluator = self._product(locator, syndromes)[: len(syndromes)]
        derivative = (locator * (np.arange(len(locator)) % 2))[1:]
        exponents = code.root_step * positions
        divisors = field.log[self._values(derivative, -exponents)].astype(np.int64)
        factors = field.power(exponents * (1 - code.first_root) - divisors)
        return field.product(self._values(evaluator, -exponents), factors).astype(np.int64)

    def correct(self, words: np.ndarray, erased: Bits | None = None, distance: int = 0) -> Fields:
        """Correct each word with 2e + f below ``distance``, or by default with up to t errors."""
        code, fields = self._code, blank_fields(words.copy())
        distance = distance or 2 * code.t + 1
        for frame, word in enumerate(words):
            erasures = (
                np.zeros(0, np.int64) if erased is None else np.flatnonzero(erased[frame, ::-1])
            )
            if len(erasures) >= distance:
                continue
            syndromes = self._syndromes(word)
            located = self._locate(syndromes, erasures)
            if not located.is_complete:
                continue
            positions = np.concatenate([erasures, located.positions])
            changes = np.zeros_like(word)
            changes[self._length - 1 - positions] = self._to_sent[
                self._forney(syndromes, positions)
            ]
            errors = located.length
            if code.extended and code.invert(word ^ changes).sum() % 2:
                changes[-1] = 1
                errors += 1
            if 2 * errors + len(erasures) < distance:
                fields["codeword"][frame] ^= changes
                fields["ok"][frame], fields["errors"][frame] = True, errors
        return fields

    def trace(self, word: np.ndarray) -> Trace:
        code, syndromes = self._code, self._syndromes(word)
        known = dict(enumerate(syndromes.tolist(), code.first_root))
        if not syndromes.any():
            return Trace(known=known, attempts=())
        located = self._locate(syndromes, np.zeros(0, np.int64))
        values = self._forney(syndromes, located.positions).tolist() if located.is_complete else []
        attempt = Attempt(
            weight=code.t,
            unknown={},
            syndromes=tuple(syndromes.tolist()),
            discrepancies=tuple(located.discrepancies.tolist()),
            locator=tuple(located.locator.tolist()),
            length=located.length,
            roots=tuple(located.positions.tolist()),
            accepted=located.is_complete,
            iterations=iterations(
                located.modified, len(syndromes), max(code.t, 1), code.field.constants, self._stride
            ),
            values=tuple(values),
        )
        return Trace(known=known, attempts=(attempt,))
