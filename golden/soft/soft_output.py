"""Computes a-posteriori LLRs from the least costs of the codewords with each value of each bit."""

import numpy as np

from ..support.arguments import Floats


def differences(costs: Floats) -> Floats:
    """``costs`` has the shape (frames, 2, n). Two infinite costs give 0."""
    with_zero, with_one = costs[:, 0], costs[:, 1]
    return np.subtract(with_one, with_zero, np.zeros_like(with_one), where=with_one != with_zero)


def with_missing_competitors(costs: Floats, llrs: Floats) -> Floats:
    """Return the differences, for a search that may have met only one value of a bit.

    Such a bit is taken to be as sure as the surest one that has a competitor, or as its own LLR if
    that is larger. A frame in which no codeword was met keeps its LLRs.
    """
    output = differences(costs)
    is_missing = np.isinf(output)
    surest = np.where(is_missing, 0, abs(output)).max(axis=1, keepdims=True)
    output = np.where(is_missing, np.copysign(np.maximum(surest, abs(llrs)), output), output)
    return np.where(np.isinf(costs.min(axis=(1, 2)))[:, None], llrs, output)
