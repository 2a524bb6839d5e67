"""The proof that each lane of a trap, in the Verilog, counts as its definition says."""

from functools import partial

from ...gen.sides import Side
from ...rtl_models.common.checked import ThresholdTests
from .diagrams import Diagrams
from .logic import FALSE, TRUE
from .netlist import Bit, Cell, Clock, read_netlists


def wrong_lanes(side: Side, trap: ThresholdTests, verilog: str) -> list[int]:
    """Return the lanes that, on some syndrome, count otherwise than their definition says."""
    read = "read_verilog -sv -nomem2reg file.v"
    (netlist,) = read_netlists({"file.v": side.with_rams(verilog)}, [(read, side.module, "")])
    syndrome, hits = (
        netlist.wires[side.printed.path_of(*side.printed.syntax.nets_of(signal))]
        for signal in (trap.syndrome, trap.hits)
    )

    def is_right(lane: int, column: int, max_weight: int) -> bool:
        # Each lane has diagrams of its own, which bounds the memory.
        diagrams, clocks = Diagrams(), []

        def source(time: int, bit: Bit, cell: Cell | None) -> int:
            if cell and time and bit not in syndrome:
                return clocks[time - 1](cell["connections"]["D"][0])
            return diagrams.variable((time, bit))

        clocks += [
            Clock(netlist, diagrams, partial(source, time)) for time in range(trap.test_clocks + 1)
        ]
        # The circuit names the variables first, so that the inputs of each adder are neighbours.
        in_verilog = clocks[-1](hits[lane])
        ones = [
            -clocks[0](bit) if column >> i & 1 else clocks[0](bit) for i, bit in enumerate(syndrome)
        ]
        at_most = [TRUE] * (max_weight + 1)  # This is of the bits so far, for each limit.
        for one in sorted(ones, key=abs, reverse=True):
            at_most = list(map(partial(diagrams.choice, one), [FALSE, *at_most], at_most))
        return in_verilog == at_most[max_weight]

    return [lane for lane, test in enumerate(trap.tests) if not is_right(lane, *test)]
