"""Turns LLRs of any scale into the signed integers that the soft core takes."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.compiler import KernelArray, leaf_kernel
from ..kernels.intrinsics import bits_to_float, float_to_bits
from ..support.arguments import whole_number

DEFAULT_LLR_BITS = 5
# These ratios are full scale over the mean magnitude. Few bits are better spent on the weak values.
# They are choices, and `benchmarks/soft_core.py` measures the loss against ML that the default has.
_HEADROOM = {3: 1.3, 4: 1.5, 5: 1.8}
_OUTLIER = 4
_MAGNITUDE = (1 << 63) - 1
_INFINITY = 0x7FF << 52
_MANTISSA = (1 << 52) - 1


def checked_llr_bits(llr_bits: object) -> int:
    return whole_number("llr_bits", llr_bits, 3, 8)


def full_scale(llr_bits: int) -> int:
    return (1 << llr_bits - 1) - 1


def mean_level(llr_bits: int) -> float:
    return full_scale(llr_bits) / _HEADROOM.get(llr_bits, 2.0)


def quantise(llrs: NDArray[np.float64], llr_bits: int) -> NDArray[np.int8]:
    """Scale each frame so that its mean magnitude is ``mean_level``, round, and saturate.

    Neither erasures nor known bits must upset the scale. So the mean leaves out
    zeros, values over four times the mean of the rest, and those above a wide gap.
    """
    levels = np.empty(llrs.shape, np.int8)
    _quantise(llrs, mean_level(llr_bits), float(full_scale(llr_bits)), levels)
    return levels


def scale_bytes(frames: NDArray[np.int8], llr_bits: int) -> NDArray[np.int8]:
    """Scale down each frame whose mean magnitude is beyond full scale, exactly as the C does.

    The frame's largest values do not count for its scale, since they may be clipped or certain.
    """
    scaled = frames.copy()
    _scale_bytes(scaled, round(mean_level(llr_bits)), full_scale(llr_bits))
    return scaled


@leaf_kernel
def _scale_bytes(frames: KernelArray, level: int, top: int) -> None:
    for frame in range(len(frames)):
        llrs, whole, largest = frames[frame], 0, 0
        for i in range(len(llrs)):
            whole += min(abs(np.int32(llrs[i])), 127)
        if whole <= top * len(llrs):
            continue
        total = count = 0
        for i in range(len(llrs)):
            largest = max(largest, min(abs(np.int32(llrs[i])), 127))
        for i in range(len(llrs)):
            if 0 < abs(np.int32(llrs[i])) < largest:
                total, count = total + abs(np.int32(llrs[i])), count + 1
        factor = min(128 * level * count // total, 255) if total else 255
        for i in range(len(llrs) if factor < 128 else 0):
            size = (min(abs(np.int32(llrs[i])), 127) * factor + 64) >> 7
            llrs[i] = size if llrs[i] > 0 else -size


@leaf_kernel
def _largest_below(llrs: KernelArray, limit: int) -> int:
    largest = 0  # Magnitudes order as their bit patterns do, and integers vectorise.
    for i in range(len(llrs)):
        magnitude = float_to_bits(llrs[i]) & _MAGNITUDE
        largest = max(largest, magnitude if magnitude < limit else 0)
    return largest


@leaf_kernel
def _quantise(frames: KernelArray, level: float, top: float, levels: KernelArray) -> None:
    unit = 2.0**40  # Whole units let the sum vectorise.
    for frame in range(len(frames)):
        llrs, limit, wanted = frames[frame], _INFINITY, level
        while True:
            largest = bits_to_float(max(_largest_below(llrs, limit), 1))
            total = count = weak = strong = 0
            for i in range(len(llrs)):
                counted = 0 < abs(llrs[i]) <= largest
                units = np.floor(min(abs(llrs[i]), largest) / largest * unit)
                # Added to 2^52, a whole number stands in the low bits. AVX2 has no such conversion.
                total += float_to_bits(units + 2.0**52) & _MANTISSA if counted else 0
                count += counted
                weak += counted & (16 * abs(llrs[i]) < largest)
                strong += counted & (abs(llrs[i]) > largest / 2)
            mean = max(total, 1) / unit / max(count, 1)  # This is a share of the largest magnitude.
            are_alike = total >= 0.99 * strong * unit
            if weak and weak + strong == count and (weak > strong or are_alike):
                limit = float_to_bits(largest / 2)
                # A few weak values may be nearly erasures, and must not outweigh a certain bit.
                wanted = wanted if weak > strong else level / 3
            elif _OUTLIER * mean >= 1 or not total:
                break
            else:
                limit = min(float_to_bits(_OUTLIER * mean * largest), float_to_bits(largest))
        for i in range(len(llrs)):
            scaled = llrs[i] / largest * (wanted / mean)
            levels[frame, i] = np.int32(np.rint(max(min(scaled, top), -top)))
