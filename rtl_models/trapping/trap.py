# amaranth: UnusedElaboratable=no
"""The units that the permutation and the parallel decoder share. They are plain pipelines."""

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.codes.information_sets import InformationSet
from ..common.linear import linear_map
from ..common.streams import delayed
from .counting import CountingLogic


class ErrorTrap(wiring.Component):
    """Finds up to t errors, if all lie in check places but for one in a place that has a lane.

    The syndrome is then the errors in the check places, plus that place's column. Takes a word
    of the extended code each clock; ``errors`` is zero unless ``found``.
    """

    word: Signal
    found: Signal
    errors: Signal

    def __init__(
        self, information: InformationSet, *, t: int, lanes: int, gates_per_clock: int
    ) -> None:
        size, checks = information.n + 1, information.checks
        super().__init__({"word": In(size), "found": Out(1), "errors": Out(size)})
        # The latency is known only once the logic is built, and the owner needs it early.
        self._m = m = Module()
        syndrome = delayed(
            m, linear_map(self.word, information.columns, len(checks)), 1, "syndrome"
        )

        logic = CountingLogic(m, gates_per_clock)
        bits, lane_places = logic.inputs(syndrome), information.places[: lanes - 1]
        columns = [information.columns[place] for place in lane_places]
        tests = [logic.at_most(bits, t)] + [
            logic.at_most([bit.flipped(column >> i & 1) for i, bit in enumerate(bits)], t - 1)
            for column in columns
        ]
        tested, clocks = logic.outputs(tests)
        hits = Signal(lanes)
        m.d.comb += hits.eq(tested)

        # The errors are unique, so at most one lane hits.
        found = delayed(m, hits.any(), 1, "found")
        column = delayed(m, linear_map(hits, [0, *columns], len(checks)), 1, "column")
        in_checks = delayed(m, syndrome, clocks + 1, "syndrome_held") ^ column
        in_lanes = delayed(m, hits, 1, "hits")
        errors: list[Value] = [Const(0, 1)] * size
        for i, place in enumerate(checks):
            errors[place] = in_checks[i] & found
        for lane, place in enumerate(lane_places, 1):
            errors[place] = in_lanes[lane]
        m.d.comb += [self.found.eq(found), self.errors.eq(Cat(errors))]
        self.latency = clocks + 2

    def elaborate(self, platform: object) -> Module:
        return self._m


class ErrorCounter(wiring.Component):
    """The number of set bits, given that it is at most t, ``latency`` clocks later."""

    errors: Signal
    count: Signal

    def __init__(self, width: int, *, t: int, gates_per_clock: int) -> None:
        super().__init__({"errors": In(width), "count": Out(range(t + 1))})
        self._m = Module()
        logic = CountingLogic(self._m, gates_per_clock)
        count, self.latency = logic.outputs(logic.count(logic.inputs(self.errors), t))
        self._m.d.comb += self.count.eq(count)

    def elaborate(self, platform: object) -> Module:
        return self._m
