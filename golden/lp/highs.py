"""The LP decoders' programs on HiGHS: the plain version of the cutting-plane loop, and the IP."""

import highspy
import numpy as np

from ..kernels.threads import run_interruptibly
from ..support.arguments import Bits, Flags, Floats, Integers
from .cuts import CUT_WORDS, as_inequalities, find_cuts
from .work import MAX_CUTS

_MAX_RANGE_WIDTH = 1e9


def _model(costs: Floats) -> highspy.Highs:
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    # HiGHS's tolerances are absolute, so a typical cost is brought to 1.
    typical = np.quantile(costs[costs > 0], 0.25, method="lower") if costs.any() else 1.0
    n = len(costs)
    solver.addVars(n, np.zeros(n), np.ones(n))
    solver.changeColsCost(n, np.arange(n), np.minimum(costs, _MAX_RANGE_WIDTH * typical) / typical)
    return solver


def _add_rows(solver: highspy.Highs, matrix: Floats, lower: Floats, upper: Floats) -> None:
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix)))
    solver.addRows(len(matrix), lower, upper, len(rows), starts, columns, matrix[rows, columns])


def _add_cuts(solver: highspy.Highs, cuts: Integers, n: int) -> None:
    matrix, upper = as_inequalities(cuts, n)
    _add_rows(solver, matrix, np.full(len(cuts), -np.inf), upper)


def _solution(solver: highspy.Highs, n: int) -> Floats:
    if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with status {solver.modelStatusToString(status)}")
    return np.array(solver.getSolution().col_value[:n])


def cutting_planes(costs: Floats, checks: Integers, method: int) -> tuple[Floats, int, Integers]:
    n = len(costs)
    solver = _model(costs)
    x = np.zeros(n)
    programs = 1
    cuts = np.empty((0, CUT_WORDS), np.int64)
    scratch = (checks.copy(), np.empty(n, np.int64))
    new = np.empty((len(checks), CUT_WORDS), np.int64)
    while len(cuts) < MAX_CUTS and (count := find_cuts(x, checks, method, *scratch, new)):
        _add_cuts(solver, new[:count], n)
        solver.run()
        x = _solution(solver, n)
        programs = programs + 1
        cuts = np.vstack([cuts, new[:count]])
    return x, programs, cuts


def integer_program(costs: Floats, cuts: Integers, rows: Bits, parities: Bits) -> Floats:
    """Return the cheapest 0/1 point within the cuts that has rows · x = parities modulo 2.

    The cuts alone would let non-codewords through, hence one whole number z a row: H·x - 2z = s.
    """
    n = len(costs)
    checks = len(rows)
    solver = _model(costs)
    solver.addVars(checks, np.zeros(checks), (rows.sum(axis=1) // 2).astype(float))
    everything = np.arange(n + checks)
    solver.changeColsIntegrality(n + checks, everything, np.ones(n + checks, np.uint8))
    _add_cuts(solver, cuts, n)
    targets = parities.astype(float)
    _add_rows(solver, np.hstack([rows, -2 * np.eye(checks)], dtype=np.float64), targets, targets)

    def run(stop: Flags) -> None:
        solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(stop[0])))
        solver.run()

    run_interruptibly(run)
    return _solution(solver, n).round()
