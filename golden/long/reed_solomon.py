"""Reed-Solomon decoding of errors and erasures, at speed.

The syndromes are linear over GF(2), so they are sums of table rows, one for each four bits of the
word. The table covers one block of symbols, and Horner's rule joins the blocks.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..codes.reed_solomon import ReedSolomonCode
from ..decoding.decoder import Fields, blank_fields
from ..fields.primitive import logarithms
from ..kernels.compiler import KernelArray, inlined, leaf_kernel
from ..kernels.linear_maps import subset_sums
from ..support.arguments import Bits
from .chien import ChienTables, ChienWork, chien_search, chien_tables, value_at
from .locator import Arithmetic, berlekamp_massey, product

_TABLE_BYTES, _MIN_BLOCK = 1 << 18, 16
_ROW_BYTES = 32  # So many bytes of syndromes are summed at a time, in registers.


class _Tables(NamedTuple):
    root_count: int
    first_root: int
    root_step: int
    rows: KernelArray
    """By part of the syndromes, four bits of a symbol, place in the block and value."""
    block_exponents: KernelArray
    """The logarithm of each root to the power of the block's length."""
    to_sent: KernelArray
    arithmetic: Arithmetic
    chien: ChienTables


@lru_cache(maxsize=8)
def _tables(code: ReedSolomonCode) -> _Tables:
    field, kind = logarithms(code.field), code.to_sent.dtype
    nibbles = -(-code.symbol_bits // 4)
    parts = -(-code.root_count * kind.itemsize // _ROW_BYTES)
    block = min(max(_TABLE_BYTES // (parts * nibbles * 16 * _ROW_BYTES), _MIN_BLOCK), code.n)
    elements = code.from_sent[1 << np.arange(4 * nibbles) & field.order]
    powers = field.power(np.arange(block)[::-1, None] * code.root_exponents)
    terms = np.zeros((block, 4 * nibbles, parts * _ROW_BYTES // kind.itemsize), kind)
    terms[..., : code.root_count] = field.product(elements[:, None], powers[:, None])
    sums = subset_sums(terms.view(np.int64).reshape(block * 4 * nibbles, -1), 4)
    rows = sums.reshape(block, nibbles, 16, parts, _ROW_BYTES // 8).transpose(3, 1, 0, 2, 4)
    return _Tables(
        root_count=code.root_count,
        first_root=code.first_root,
        root_step=code.root_step,
        rows=np.ascontiguousarray(rows).reshape(parts, nibbles, -1),
        block_exponents=block * np.array(code.root_exponents) % field.order,
        to_sent=code.to_sent.astype(np.int64),
        arithmetic=Arithmetic.of(code.field),
        chien=chien_tables(code),
    )


def correct(code: ReedSolomonCode, distance: int, words: np.ndarray, erased: Bits) -> Fields:
    """Correct each word with 2e + f below ``distance``. ``erased`` may have no columns."""
    tables = _tables(code)
    fields = blank_fields(code.invert(words).copy())
    sums = np.empty(len(tables.rows) * _ROW_BYTES // 8, np.int64)
    scratch = np.zeros((7, code.root_count + 2), np.int64)
    work = sums, sums.view(words.dtype), scratch, ChienWork.for_tables(tables.chien)
    _correct(fields["codeword"], erased, distance, tables, *work, fields["ok"], fields["errors"])
    return fields | {"codeword": code.invert(fields["codeword"])}


@inlined
def _syndromes(
    word: KernelArray, tables: _Tables, sums: KernelArray, of_block: KernelArray, s: KernelArray
) -> bool:
    field, rows = tables.chien.field, tables.rows
    block = rows.shape[2] // 64
    for j in range(tables.root_count):
        s[j + 1] = 0
    seen = 0
    for start in range((len(word) - 1) % block + 1 - block, len(word), block):
        symbols = word[max(start, 0) : start + block]
        for part in range(len(rows)):
            a = b = c = d = 0
            for nibble in range(rows.shape[1]):
                table = rows[part, nibble, 64 * (block - len(symbols)) :]
                for i in range(len(symbols)):
                    at = np.uint64(64 * i + 4 * (symbols[i] >> 4 * nibble & 15))
                    a ^= table[at]
                    b ^= table[at + np.uint64(1)]
                    c ^= table[at + np.uint64(2)]
                    d ^= table[at + np.uint64(3)]
            sums[4 * part], sums[4 * part + 1], sums[4 * part + 2], sums[4 * part + 3] = a, b, c, d
        seen = 0
        for j in range(tables.root_count):
            earlier = field.exp[
                np.uint32(field.log[np.uint32(s[j + 1])] + tables.block_exponents[j])
            ]
            s[j + 1] = earlier ^ of_block[j]
            seen |= s[j + 1]
    return seen != 0


@inlined
def _multiply(
    a: KernelArray,
    degree: int,
    b: KernelArray,
    terms: int,
    arithmetic: Arithmetic,
    out: KernelArray,
) -> None:
    for i in range(terms):
        total = 0
        for j in range(min(i, degree) + 1):
            total ^= product(a[j], b[np.uint32(i - j)], arithmetic)
        out[i] = total


@inlined
def _include(locator: KernelArray, degree: int, position: int, tables: _Tables) -> None:
    field = tables.chien.field
    root = np.int64(field.exp[position * tables.root_step % field.order])
    locator[degree + 1] = 0
    for j in range(degree + 1, 0, -1):
        locator[j] ^= product(int(root), locator[j - 1], tables.arithmetic)


@inlined
def _forney(word: KernelArray, errata: int, tables: _Tables, scratch: KernelArray) -> None:
    field, order = tables.chien.field, np.uint32(tables.chien.field.order)
    s, locator, positions, evaluator, derivative = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    _multiply(locator, errata, s[1:], errata, tables.arithmetic, evaluator)
    for j in range((errata + 1) // 2):
        derivative[j] = locator[2 * j + 1]  # Only the odd terms remain, so it is one in x².
    for i in range(errata):
        inverse = np.uint32(positions[i] * (field.order - tables.root_step)) % order
        top = value_at(evaluator, errata - 1, inverse, field)
        bottom = value_at(derivative, (errata - 1) // 2, np.uint32(2 * inverse) % order, field)
        if top:
            scale = np.uint32(inverse * ((tables.first_root or field.order) - 1)) % order
            logarithm = np.uint32(field.log[top] + order - field.log[bottom] + scale) % order
            word[len(word) - 1 - positions[i]] ^= tables.to_sent[field.exp[logarithm]]


@leaf_kernel
def _correct(
    words: KernelArray,
    erased: KernelArray,
    distance: int,
    tables: _Tables,
    sums: KernelArray,
    of_block: KernelArray,
    scratch: KernelArray,
    work: ChienWork,
    ok: KernelArray,
    errors: KernelArray,
) -> None:
    s, locator, positions, modified = scratch[0], scratch[1], scratch[2], scratch[3]
    c, b = scratch[5], scratch[6]
    n, count = words.shape[1], tables.root_count
    for frame in range(len(words)):
        locator[0], f = 1, 0
        for i in range(erased.shape[1]):
            if erased[frame, i] and f < distance:
                positions[f] = n - 1 - i
                _include(locator, f, positions[f], tables)
                f += 1
        if f >= distance:
            continue
        if not _syndromes(words[frame], tables, sums, of_block, s):
            ok[frame] = True
            continue
        # Multiplied by the erasures' locator, the later syndromes show the errors alone (Forney).
        _multiply(locator, f, s[1:], count, tables.arithmetic, modified[1:])
        e = berlekamp_massey(modified[f:], count - f, 1, tables.arithmetic, c, b)
        if 2 * e + f >= distance:
            continue
        if e and not chien_search(c, e, tables.chien, work, positions[f:]):
            continue
        is_apart = True
        for i in range(f, f + e):
            is_apart &= f == 0 or not erased[frame, n - 1 - positions[i]]
            _include(locator, i, positions[i], tables)
        if is_apart:
            _forney(words[frame], e + f, tables, scratch)
            ok[frame], errors[frame] = True, e
