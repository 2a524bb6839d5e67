"""Argument checks. Every message names the argument, the rule and the value."""

from bisect import bisect
from collections.abc import Iterable
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint8]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_ENOUGH_VALUES = 64  # Fewer could be the LLRs of the zero codeword, by chance.


def shown(value: object, limit: int = 60) -> str:
    """Return the repr of a user's value, cut so that a message stays one line."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"an integer of {value.bit_length()} bits"
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= limit else text[:limit] + "..."


def whole_number(name: str, value: object, low: int, high: int | None = None) -> int:
    rule = f"of at least {low}" if high is None else f"from {low} to {high}"
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number {rule}, not {shown(value)}")
    number = int(value)
    if number < low or (high is not None and number > high):
        raise ValueError(f"{name} must be a whole number {rule}, not {shown(number)}")
    return number


def true_or_false(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_ | Integral) or value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def _batch(name: str, values: ArrayLike, width: int, unit: str) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must have {width} {unit} in every row; the rows differ") from None
    if array.ndim == 0 or array.shape[-1] != width:
        is_numbers = unit == "bits" and any(
            isinstance(value, Integral) and int(value) > 1 for value in array.flat[:8]
        )
        hint = f"; to_bits(value, {width}) gives the bits of an integer" if is_numbers else ""
        raise ValueError(
            f"{name} must have {width} {unit} along the last axis, not shape {array.shape}{hint}"
        )
    return array


def as_bits(name: str, values: ArrayLike, width: int) -> Bits:
    """Return a C-ordered uint8 array of shape (..., width), which may share the memory."""
    array = _batch(name, values, width, "bits")
    hint = "; LLRs go to a soft decoder such as 'ml'" if name == "words" else ""
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be bits (bool or integer), not dtype {array.dtype}")
    suspect = array.size and (
        array.dtype.kind == "f" or array.max() > 1 or (array.dtype.kind == "i" and array.min() < 0)
    )
    if suspect and len(wrong := np.argwhere((array != 0) & (array != 1))):
        where = tuple(wrong[0].tolist())
        raise ValueError(
            f"{name} must be bits, 0 or 1, not {shown(array[where])} at index {where}{hint}"
        )
    return np.ascontiguousarray(array, dtype=np.uint8)


def as_symbols(name: str, values: ArrayLike, width: int, symbol_bits: int) -> np.ndarray:
    """Return ``values`` as a C-ordered array of unsigned symbols, of shape (..., width)."""
    if symbol_bits == 1:
        return as_bits(name, values, width)
    if isinstance(values, bytes):
        values = np.frombuffer(values, np.uint8)
    array = _batch(name, values, width, "bytes" if symbol_bits == 8 else "symbols")
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be whole numbers, not dtype {array.dtype}")
    largest = (1 << symbol_bits) - 1
    if array.dtype.kind != "u" or np.iinfo(array.dtype).max > largest:
        is_right = (array >= 0) & (array <= largest)
        if array.dtype.kind == "f":
            is_right &= array == np.round(array)
        if not is_right.all():
            where = tuple(np.argwhere(~is_right)[0].tolist())
            raise ValueError(
                f"{name} must be symbols from 0 to {largest}, not {shown(array[where])} at "
                f"index {where}"
            )
    return np.ascontiguousarray(array, dtype=np.uint8 if symbol_bits <= 8 else np.uint16)


def as_packed(name: str, values: ArrayLike, bits: int) -> NDArray[np.uint8]:
    """Return rows of bytes that hold so many bits each. Any bits after those are ignored."""
    return as_symbols(name, values, -(-bits // 8), 8)


def nearest_values(values: Iterable[int], wanted: int) -> list[int]:
    ordered = sorted(values)
    place = bisect(ordered, wanted)
    return ordered[max(place - 1, 0) : place + 1]


def likely_offset(values: np.ndarray) -> int | None:
    """Return the middle of whole numbers that look like offset soft bits."""
    sample = values.reshape(-1)[:4096]
    if sample.size < 16 or sample.min() < 0 or not 3 <= (top := float(sample.max())) < np.inf:
        return None
    bottom = float(sample.min())
    low, high = ((side < (top - bottom) / 3).mean() for side in (sample - bottom, top - sample))
    if bottom > top / 2 or min(low, high) < 0.15 or low + high < 0.6 or (sample % 1).any():
        return None
    # The LLRs of the zero codeword have one sign too, but they peak in the middle of their range.
    # With erasures they may have just two values.
    if 1 - low - high > max(low, high) or (len(np.unique(sample)) < 3 and top not in (255, 65535)):
        return None
    return 2 ** (int(top).bit_length() - 1)


def as_llrs(values: ArrayLike, width: int, *, keep_integers: bool = False) -> np.ndarray:
    """Return a C-ordered (..., width) array without NaN: of float64, or of integers if kept."""
    array = _batch("llrs", values, width, "values")
    kind = array.dtype.kind
    if kind not in "biuf":
        raise TypeError(f"llrs must be real numbers, not dtype {array.dtype}")
    # Floats of 0 and 1 can be meant (erasures and weak zeros), so only integers are refused.
    if kind == "b" or (kind in "iu" and array.size and array.min() == 0 and array.max() == 1):
        raise ValueError(
            f"llrs must be log-likelihood ratios, not bits (dtype {array.dtype}, all 0 or 1); "
            "1.0 - 2.0 * bits gives LLRs, and the method decode of the decoder 'hard' takes bits"
        )
    least = array.min() if array.size else -1  # The minimum is NaN if any value is.
    if kind == "u" or (least >= 0 and array.size >= _ENOUGH_VALUES and likely_offset(array)):
        raise ValueError(
            f"llrs must be signed, not offset soft bits from {shown(least)} to "
            f"{shown(array.max(initial=0))} (dtype {array.dtype}). Where a large value is a 1, "
            "subtract the values from their middle, as in 127.5 - values for bytes"
        )
    if keep_integers and kind != "f":
        return np.ascontiguousarray(array)
    if array.dtype.itemsize > 8:
        # A long double can lie beyond float64's range, and only ratios matter.
        largest = np.where(np.isfinite(array), np.abs(array), 0).max(axis=-1, keepdims=True)
        array = array / np.where(largest > 0, largest, 1)
    llrs = np.ascontiguousarray(array, dtype=np.float64)
    if np.isnan(least):
        *frame, position = np.argwhere(np.isnan(llrs))[0].tolist()
        label = tuple(frame) if len(frame) > 1 else (frame or [0])[0]
        raise ValueError(f"llrs must not be NaN, but frame {label} has NaN at position {position}")
    return llrs
