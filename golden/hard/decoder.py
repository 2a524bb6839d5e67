"""The fast bounded-distance decoder of any code."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from ..codes.bch import BCHCode
from ..codes.catalogue import CodeLike
from ..codes.linear import LinearCode
from ..codes.reed_solomon import ReedSolomonCode
from ..decoding.decoder import Fields
from ..decoding.radius import Erasures, Radius
from ..kernels.compiler import KernelArray, inlined, kernel, leaf_kernel
from ..kernels.intrinsics import popcount, shift_right
from ..kernels.linear_maps import by_bytes, image_of
from ..kernels.threads import end_if_dropped
from ..long import bch, lookup, reed_solomon
from ..support.arguments import Bits, Integers
from .bch_kernel import SCRATCH
from .bounded_distance import BoundedDistanceDecoder
from .method import HardMethod, ShortMethod, hard_method
from .search_plan import MAX_STEPS
from .syndrome_decoding import HardTables, find_errors, prefetch_for

_STEPS_PER_CHUNK = 1 << 25  # Ctrl-C is seen between chunks.
_STEPS_PER_LONG_CHUNK = 1 << 30  # Most long words are clean, and far quicker than the worst.
_FAILED = (1 << 32) - 1
# A syndrome of up to so many bits has a table of answers, in a code of up to 32 bits.
_MAX_TABLED_BITS = 16


@kernel
def _every_answer(tables: HardTables, size: int) -> KernelArray:
    """For each syndrome, return the errors as a bit set, or _FAILED if there are too many."""
    answers = np.zeros(size, np.uint32)
    found = np.empty(SCRATCH, np.int64)
    for syndrome in range(size):
        count = find_errors(syndrome, tables, found)
        for i in range(count):
            answers[syndrome] |= 1 << found[i]
        if count < 0:
            answers[syndrome] = _FAILED
    return answers


@cache
def _word_tables(method: ShortMethod) -> tuple[Integers, NDArray[np.uint32]]:
    tables = method.tables
    answers = np.zeros(0, np.uint32)
    bits = (int(np.bitwise_or.reduce(tables.columns)) % (1 << 64) | tables.start).bit_length()
    if bits <= _MAX_TABLED_BITS and method.code.n <= 32:
        answers = _every_answer(tables, 1 << bits)
    return by_bytes(tables.columns, 16), answers


@inlined
def _bits_at(stream: KernelArray, position: int) -> int:
    word = np.uint64(position >> 6)
    shift = position & 63
    return shift_right(stream[word], shift) | stream[word + np.uint64(1)] << 1 << 63 - shift


@leaf_kernel
def _correct(
    stream: KernelArray,
    first: int,
    tables: HardTables,
    syndromes: KernelArray,
    answers: KernelArray,
    found: KernelArray,
    ok: KernelArray,
    errors: KernelArray,
) -> None:
    n = len(tables.columns)
    for frame in range(len(ok)):
        at = (first + frame) * n
        syndrome = tables.start ^ image_of(_bits_at(stream, at), syndromes, 0, 4)
        if n > 32:
            syndrome ^= image_of(_bits_at(stream, at + 32), syndromes, 4, 4)
        if n > 64:
            syndrome ^= image_of(_bits_at(stream, at + 64), syndromes, 8, 5)
        if n > 104:
            syndrome ^= image_of(_bits_at(stream, at + 104), syndromes, 13, 3)
        if len(answers):
            answer = np.int64(answers[np.uint32(syndrome)])
            ok[frame] = answer != _FAILED
            answer *= answer != _FAILED
            errors[frame] = popcount(answer)
            stream[at >> 6] ^= answer << (at & 63)
            stream[(at >> 6) + 1] ^= answer >> 1 >> 63 - (at & 63)
        else:
            errors[frame] = syndrome  # The search reads the syndrome from there.
    if not len(answers):
        _search(stream, first, tables, found, ok, errors)


@inlined
def _search(
    stream: KernelArray,
    first: int,
    tables: HardTables,
    found: KernelArray,
    ok: KernelArray,
    errors: KernelArray,
) -> None:
    for frame in range(len(ok)):
        prefetch_for(errors, frame, tables)
        at = (first + frame) * len(tables.columns)
        count = find_errors(errors[frame], tables, found)
        for i in range(count):
            stream[at + found[i] >> 6] ^= 1 << (at + found[i] & 63)
        ok[frame] = count >= 0
        errors[frame] = max(count, 0)


class HardDecoder(BoundedDistanceDecoder):
    """Corrects every word within ``radius`` of a codeword, and flags the others, in any code.

    It gives the answers of the algebraic decoder, wherever that serves the code and the radius.
    With ``erasures`` it takes soft values, of which only the signs and the zeros count.

    >>> from quadres import to_bits, to_int
    >>> result = HardDecoder("pocsag").decode(to_bits(0x7CD215D8 ^ 0x0101, 32))
    >>> hex(to_int(result.codeword)), int(result.errors)
    ('0x7cd215d8', 2)
    >>> HardDecoder(7, erasures=True).decode([0, 1, 1, 0, 1, -1, -1]).codeword.tolist()
    [0, 0, 0, 1, 0, 1, 1]
    """

    name = "hard"
    bounded_distance = True

    def __init__(
        self, code: CodeLike, *, radius: Radius = None, erasures: Erasures = False
    ) -> None:
        super().__init__(quick_method(code, radius), erasures)

    def _in_chunks(self, correct: Callable[..., Fields], *arrays: np.ndarray) -> Fields:
        size = max(_STEPS_PER_LONG_CHUNK // self.method.max_steps, 1)
        parts = []
        for first in range(0, max(len(arrays[0]), 1), size):
            end_if_dropped()
            parts.append(correct(*(array[first : first + size] for array in arrays)))
        if len(parts) == 1:
            return parts[0]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _correct_packed(self, rows: NDArray[np.uint8]) -> Fields:
        code = self.code
        if code.is_short:
            return super()._correct_packed(rows)
        if isinstance(code, BCHCode):
            return self._in_chunks(lambda part: bch.correct_packed(code, part, self.radius), rows)
        assert isinstance(code, LinearCode)
        return self._in_chunks(lambda part: lookup.correct_packed(code, part, self.radius), rows)

    def _correct_symbols(self, words: np.ndarray, erased: Bits | None, distance: int) -> Fields:
        code = self.code
        assert isinstance(code, ReedSolomonCode)
        marks = np.zeros((len(words), 0), np.uint8) if erased is None else erased
        return self._in_chunks(partial(reed_solomon.correct, code, distance), words, marks)

    def _correct_up_to_t(self, received: Bits) -> Fields:
        frames, n = received.shape
        if not isinstance(self.method, ShortMethod):
            fields = self._correct_packed(np.packbits(received, axis=1))
            return fields | {"codeword": np.unpackbits(fields["codeword"], axis=1, count=n)}
        # Two spare words let the kernel read 128 bits from anywhere.
        stream = np.zeros(received.size // 64 + 3, np.int64)
        stream.view(np.uint8)[: (received.size + 7) // 8] = np.packbits(received, bitorder="little")
        ok = np.empty(frames, np.bool_)
        errors = np.empty(frames, np.int64)
        tables = self.method.tables, *_word_tables(self.method), np.empty(SCRATCH, np.int64)
        size = max(_STEPS_PER_CHUNK // self.method.max_steps, 1)
        for first in range(0, frames, size):
            end_if_dropped()
            chunk = slice(first, first + size)
            _correct(stream, first, *tables, ok[chunk], errors[chunk])
        words = np.unpackbits(stream.view(np.uint8), count=received.size, bitorder="little")
        return {"codeword": words.reshape(frames, n), "ok": ok, "errors": errors}


def quick_method(code: CodeLike, radius: int | None = None) -> HardMethod:
    """Return the code's method. One that could stall on a word is refused at once."""
    method = hard_method(code, radius)
    if method.max_steps > MAX_STEPS:
        smaller = range(method.radius)
        quick = max(r for r in smaller if hard_method(method.code, r).max_steps <= MAX_STEPS)
        raise ValueError(
            f"radius must be at most {quick} for {method.code.name}, not {method.radius}: the "
            f"search could take {method.max_steps:.1e} steps for one word, and the limit is "
            f"{MAX_STEPS:.1e}. Give the decoder hard a radius of {quick}"
        )
    return method
