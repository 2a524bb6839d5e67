"""The arrays in which the simplex solves one frame after another."""

from typing import NamedTuple

import numpy as np

from ..kernels.compiler import KernelArray, aligned
from ..soft.reliability import padded
from ..support.arguments import Integers
from .cuts import CUT_WORDS

MAX_CUTS = 50_000
"""A frame that has gathered this many stops where it is."""
SIDE_BY_SIDE = 64


class Work(NamedTuple):
    vertex: KernelArray
    """The point x, padded to two words of bits."""
    edges: KernelArray
    """edges[i, j] is how x_i moves as the slack of tight constraint j grows."""
    reduced_costs: KernelArray
    """The cost of each edge; never negative."""
    tight: KernelArray
    """The constraint of each edge: a cut, or ~i for a bound of x_i."""
    edge_of: KernelArray
    """For x_i at a bound, the only edge that moves it."""
    free: KernelArray
    """The other variables, in two words of bits."""
    row: KernelArray
    scales: KernelArray
    ratios: KernelArray
    cuts: KernelArray
    signs: KernelArray
    """signs[i, cut] is the coefficient of x_i."""
    limits: KernelArray
    slacks: KernelArray
    watched: KernelArray
    """The cuts that were violated when all were last looked at."""
    checks: KernelArray
    redundant: KernelArray
    order: KernelArray


def new_work(checks: Integers, n: int) -> Work:
    room = (MAX_CUTS + len(checks)) // SIDE_BY_SIDE * SIDE_BY_SIDE + SIDE_BY_SIDE
    return Work(
        vertex=aligned(np.zeros(128)),
        edges=aligned(np.zeros((n, padded(n)))),
        reduced_costs=aligned(np.zeros(padded(n))),
        tight=np.empty(n, np.int64),
        edge_of=np.empty(n, np.int64),
        free=np.empty(2, np.int64),
        row=aligned(np.zeros(padded(n))),
        scales=np.empty(n),
        ratios=aligned(np.zeros(padded(n))),
        cuts=np.empty((room, CUT_WORDS), np.int64),
        signs=np.empty((n, room), np.int8),
        limits=np.empty(room, np.int16),
        slacks=np.empty(room, np.int16),
        watched=np.empty(room, np.int64),
        checks=checks.copy(),
        redundant=checks.copy(),
        order=np.empty(n, np.int64),
    )
