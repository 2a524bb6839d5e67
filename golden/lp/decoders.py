"""The paper's linear-programming decoders (section IV), and its ML method built on them."""

import hashlib
import os
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.linear import LinearCode
from ..decoding.decoder import Fields, ShortDecoder
from ..fields.gf2 import MAX_ROWS, row_reduce
from ..kernels.threads import run_interruptibly
from ..soft.reliability import rank_all
from ..support.arguments import Bits, Floats, Integers, as_bits, shown
from . import cuts as cutting
from .simplex import BREAKDOWN, solve_batch
from .work import Work, new_work

_CERTAIN = 1e4  # An infinite LLR has this cost. The finite ones have at most 1 each.


class _LPDecoder(ShortDecoder):
    """``H`` is any parity-check matrix of the code, or its alist file; by default ``code.H``.

    ``solver`` is 'simplex', the built-in one, or 'highs'. A fractional optimum is a failure, and
    an integral one is certified to be a most likely codeword.
    """

    soft = True
    _method: ClassVar[int]

    def __init__(
        self,
        code: LinearCode,
        *,
        H: ArrayLike | os.PathLike[str] | None = None,
        solver: str = "simplex",
    ) -> None:
        super().__init__(code)
        if solver not in ("simplex", "highs"):
            raise ValueError(f"solver must be 'simplex' or 'highs', not {shown(solver)}")
        self._on_highs = solver == "highs"
        if self._on_highs:
            self._options["solver"] = solver  # Another vertex of a tie leads to other cuts.
        if isinstance(H, str | os.PathLike):
            H = LinearCode.from_file(H, "H").H
        self._H = self.code.H if H is None else self._checked_matrix(as_bits("H", H, self.code.n))
        if not np.array_equal(self._H, self.code.H):
            self._options["H"] = hashlib.sha256(self._H.tobytes()).hexdigest()[:12]
        self._checks = cutting.packed(self._H)

    def _checked_matrix(self, matrix: Bits) -> Bits:
        code = self.code
        if matrix.ndim != 2 or len(matrix) > MAX_ROWS:
            raise ValueError(
                f"H must be a matrix of at most {MAX_ROWS} rows, not shape {matrix.shape}"
            )
        if len(wrong := np.flatnonzero((matrix @ code.G.T % 2).any(axis=1))):
            raise ValueError(f"H must hold checks of the code {code}, but row {wrong[0]} is none")
        if (rank := len(row_reduce(matrix, range(code.n))[1])) != code.n - code.k:
            raise ValueError(f"H must have rank {code.n - code.k}, not {rank}")
        return matrix.copy()

    def _decode(self, received: NDArray[np.float64]) -> Fields:
        decisions, reliabilities, _ = rank_all(received)
        costs = np.minimum(reliabilities, _CERTAIN)
        flipped = self.code.invert(decisions)
        points = np.zeros(received.shape)
        programs = np.full(len(costs), BREAKDOWN)
        cuts = np.zeros(len(costs), np.int64)
        work = new_work(self._checks, self.code.n)
        if not self._on_highs:
            run_interruptibly(
                solve_batch, costs, flipped, self._method, work, points, programs, cuts
            )
        for frame in np.flatnonzero(programs == BREAKDOWN):
            points[frame], programs[frame], found = self._solve_on_highs(
                costs[frame], flipped[frame]
            )
            cuts[frame] = len(found)

        changes = points.round().astype(np.uint8)
        ok = np.abs(points - changes).max(axis=1) <= cutting.INTEGRAL
        ok &= ~((flipped ^ changes) @ self._H.T % 2).any(axis=1)
        points = np.where(ok[:, None], changes, points.clip(0, 1))
        for frame in np.flatnonzero(~ok):
            resolved = self._resolve_fractional(costs[frame], flipped[frame], work)
            if resolved is not None:
                changes[frame], ok[frame] = resolved, True
        ok &= ~(np.isinf(reliabilities) & (changes == 1)).any(axis=1)
        changes *= ok[:, None]
        return {
            "codeword": decisions ^ changes,
            "ok": ok,
            "errors": changes.sum(axis=1, dtype=np.int64),
            "certified": ok.copy(),
            "pseudocodeword": np.abs(decisions - points),
            "lp_count": programs,
            "cut_count": cuts,
        }

    def _solve_on_highs(self, costs: Floats, flipped: Bits) -> tuple[Floats, int, Integers]:
        from .highs import cutting_planes  # HiGHS is seldom needed, so it is kept out of start-up.

        checks = self._checks.copy()
        cutting.set_parities(checks, flipped)
        return cutting_planes(costs, checks, self._method)

    def _resolve_fractional(self, costs: Floats, flipped: Bits, work: Work) -> Floats | None:
        """Return the bits to change where the optimum is fractional, if there is a way."""
        return None


class ALPDecoder(_LPDecoder):
    """Adaptive LP (Taghavi and Siegel): Feldman's optimum, adding only violated inequalities."""

    name = "alp"
    _method = cutting.ALP


class SALPDecoder(_LPDecoder):
    """The separation algorithm (Tanatmis et al.): also cuts from checks with one fractional bit.

    Its Gomory cuts of an integral point are the parity inequalities of the unsatisfied checks.
    """

    name = "salp"
    _method = cutting.SALP


class ACGALPDecoder(_LPDecoder):
    """Adaptive cut generation (Zhang and Siegel): H is reduced on the most fractional bits."""

    name = "acg-alp"
    _method = cutting.ACG_ALP


class MLIPDecoder(ACGALPDecoder):
    """The paper's ML method: ACG-ALP, and where that fails an integer program over its cuts."""

    name = "ml-ip"

    def _resolve_fractional(self, costs: Floats, flipped: Bits, work: Work) -> Floats | None:
        from .highs import integer_program

        # A batch keeps no cuts, so this frame is run again. The integer program costs far more.
        programs = np.full(1, BREAKDOWN)
        count = np.zeros(1, np.int64)
        if not self._on_highs:
            frame = costs[None], flipped[None], self._method, work, np.empty((1, len(costs)))
            run_interruptibly(solve_batch, *frame, programs, count)
        cuts = work.cuts[: count[0]]
        if programs[0] == BREAKDOWN:
            cuts = self._solve_on_highs(costs, flipped)[2]
        # Reduced on the least reliable bits, the checks fix those once the others are branched on.
        rows = row_reduce(self._H, np.argsort(costs, kind="stable"))[0]
        return integer_program(costs, cuts, rows, rows @ flipped % 2)
