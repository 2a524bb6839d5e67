# amaranth: UnusedElaboratable=no
"""The units that the permutation and the parallel decoder share. They are plain pipelines."""

from collections.abc import Collection

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib.wiring import In, Out

from ...golden.codes.information_sets import InformationSet
from ..common.built import BuiltComponent
from ..common.linear import linear_map
from ..common.streams import delayed, named, remark
from .counting import Bit, CountingLogic, CountingTrees, clock_of

REGISTERS = ("tests", "syndrome", "count", "column", "inside tests", "inside count")
"""The steps after which these units can have registers, the most useful first."""

_NEVER = 1 << 20


def trap_latency(checks: int, t: int, gates_per_clock: int, registers: Collection[str]) -> int:
    tests = [CountingTrees().at_most([Bit(0, 0)] * checks, limit) for limit in (t, t - 1)]
    inside = clock_of(max(bit.depth for bit in tests), gates_per_clock)
    after = sum(step in registers for step in ("syndrome", "tests", "column"))
    return after + (inside if "inside tests" in registers else 0)


def counter_latency(width: int, t: int, gates_per_clock: int, registers: Collection[str]) -> int:
    digits = CountingTrees().count([Bit(0, 0)] * width, t)
    inside = clock_of(max(bit.depth for bit in digits), gates_per_clock)
    return ("count" in registers) + (inside if "inside count" in registers else 0)


class ErrorTrap(BuiltComponent):
    """Finds up to t errors, if all lie in check positions but for one that has a lane.

    The syndrome is then the errors in the check positions, plus that position's column. Lane 0
    tests whether the syndrome has at most t ones, and each other lane whether it has at most t - 1
    once its column is added. The lanes count with full adders, and share those that they can: in
    ``lane2_x4_carry0`` each input counts for four. Takes a word of the extended code each clock;
    ``errors`` is zero unless ``found``.
    """

    word: Signal
    found: Signal
    errors: Signal

    def __init__(
        self,
        information: InformationSet,
        *,
        t: int,
        lanes: int,
        gates_per_clock: int,
        registers: Collection[str] = REGISTERS,
    ) -> None:
        size, checks = information.n + 1, information.checks
        super().__init__({"word": In(size), "found": Out(1), "errors": Out(size)})
        self._module = m = Module()
        before, after = (int(step in registers) for step in ("syndrome", "column"))
        remark(m, "The syndrome, in which each check position has a bit of its own.")
        syndrome = named(m, linear_map(self.word, information.columns, len(checks)), "syndrome")
        self.syndrome = syndrome = delayed(m, syndrome, before, "syndrome")

        logic = CountingLogic(m, gates_per_clock if "inside tests" in registers else _NEVER)
        bits = logic.inputs(syndrome, "syndrome_bit")
        lane_positions = information.positions[: lanes - 1]
        columns = [information.columns[position] for position in lane_positions]
        self.tests = [(0, t), *((column, t - 1) for column in columns)]
        """For each lane, what it adds to ``syndrome``, and the most ones that it allows."""
        tests = []
        for lane, (column, most) in enumerate(self.tests):
            added = f", plus the column {column:#x}," if lane else ""
            remark(m, f"Lane {lane}: whether the syndrome{added} has a weight of at most {most}.")
            with_column = [bit.flipped(column >> i & 1) for i, bit in enumerate(bits)]
            tests.append(logic.at_most(with_column, most, f"lane{lane}"))
        remark(m, "The verdicts of the lanes, brought to the same clock.")
        tested, self.test_clocks = logic.outputs(tests, registered="tests" in registers)
        self.hits = hits = named(m, tested, "hits")

        remark(
            m,
            "At most one lane hits. The errors are its position, and the syndrome plus its column.",
        )
        found = delayed(m, named(m, hits.any(), "any_hit"), after, "any_hit")
        column = named(m, linear_map(hits, [0, *columns], len(checks)), "column")
        tested_syndrome = delayed(m, syndrome, self.test_clocks + after, "tested_syndrome")
        in_checks = named(m, tested_syndrome ^ delayed(m, column, after, "column"), "in_checks")
        in_lanes = delayed(m, hits, after, "hits")
        errors: list[Value] = [Const(0, 1)] * size
        for i, position in enumerate(checks):
            errors[position] = in_checks[i] & found
        for lane, position in enumerate(lane_positions, 1):
            errors[position] = in_lanes[lane]
        m.d.comb += [self.found.eq(found), self.errors.eq(Cat(errors))]
        self.latency = before + self.test_clocks + after


class ErrorCounter(BuiltComponent):
    errors: Signal
    count: Signal

    def __init__(
        self, width: int, *, t: int, gates_per_clock: int, registers: Collection[str] = REGISTERS
    ) -> None:
        super().__init__({"errors": In(width), "count": Out(range(t + 1))})
        self._module = Module()
        logic = CountingLogic(
            self._module, gates_per_clock if "inside count" in registers else _NEVER
        )
        remark(self._module, "A tree of full adders. In count_x2_sum0 each input counts for two.")
        digits = logic.count(logic.inputs(self.errors, "error"), t)
        count, self.latency = logic.outputs(digits, registered="count" in registers)
        self._module.d.comb += self.count.eq(count)
