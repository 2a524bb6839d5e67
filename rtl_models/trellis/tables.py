"""The forward half of a pass: every entry of every table, a clock for each table.

A metric is half a correlation, plus a constant that all entries of its table share and that keeps
it positive. Halving loses nothing, since the correlations in one table are all even or all odd.
"""

from dataclasses import dataclass, field

from amaranth import Cat, Const, Mux, Signal, Value, signed

from ...golden.trellis.circuit import Circuit, Kind, Table
from ...golden.trellis.sections import positions_in
from ..common.linear import negated_if
from ..common.pipeline import Pipeline, Timed
from ..common.streams import named, remark

_TITLES = {
    Kind.SUM: "signed sums",
    Kind.MAGNITUDE: "magnitudes and signs of the sums",
    Kind.WAGNER: "Wagner's rule, which adds metrics and keeps the smaller gap",
    Kind.PARITY: "metrics, less the gap where the parity is wrong",
    Kind.ADD: "sums of the two halves' metrics",
    Kind.SELECT: "the larger of each two metrics",
}


@dataclass
class Entries:
    """The logic of one table. Whoever uses it registers it, and so can merge with it."""

    clock: int
    largest: int
    """No metric, and no magnitude of a signed sum, is above this."""
    metrics: list[Value]
    offset: int = 0
    """The constant in each metric."""
    largest_gap: int = 0
    gaps: list[Value] = field(default_factory=list)
    parities: list[Value] = field(default_factory=list)
    paths: list[Value] = field(default_factory=list)
    """After selections, the entry that won, among the neighbours that were compared."""


class Tables:
    """``llrs`` and the bits of the ``leader`` are by position, and valid in clock 0.

    A compact circuit has no registers between the signs of the LLRs and their first sums.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        circuit: Circuit,
        llrs: list[Signal],
        leader: list[Timed],
        top: int,
        is_compact: bool,
    ) -> None:
        self._pipeline = pipeline
        self._circuit = circuit
        self._top = top
        self._llrs, self._leader = llrs, leader
        self._llr_clock = -1 if is_compact else 0
        self.entries: list[Entries] = []
        self.registers: dict[int, list[Signal]] = {}
        self.gap_registers: dict[int, list[Signal]] = {}
        self.parities: dict[int, Timed] = {}
        self.right_is_weaker: dict[int, Timed] = {}
        self.compared: dict[int, tuple[int, list[Value]]] = {}
        """By selection, its clock, and the metrics that it compares."""
        builders = {
            Kind.LLR: self._llr,
            Kind.SUM: self._sums,
            Kind.MAGNITUDE: self._magnitudes,
            Kind.WAGNER: self._wagner,
            Kind.PARITY: self._parity,
            Kind.ADD: self._add,
            Kind.SELECT: self._select,
        }
        for number, table in enumerate(circuit.tables):
            self.entries.append(builders[table.kind](number, table))

    def begin(self, number: int) -> None:
        table = self._circuit.tables[number]
        positions = ", ".join(map(str, positions_in(table.positions)))
        title = _TITLES.get(table.kind, "the LLR, with this pass's sign")
        remark(self._pipeline.m, f"Table {number}, of the positions {positions}: {title}.")

    def metrics(self, number: int, clock: int) -> list[Value]:
        entries, m = self.entries[number], self._pipeline.m
        width = max(entries.largest.bit_length(), 1)
        is_signed = self._circuit.tables[number].kind in (Kind.LLR, Kind.SUM)
        self.begin(number)
        registers = self.registers[number] = []
        for i, metric in enumerate(entries.metrics):
            shape = signed(width + 1) if is_signed else width
            registers.append(Signal(shape, name=f"table{number}_metric{i}", reset_less=True))
            m.d["comb" if entries.clock < 0 else "sync"] += registers[-1].eq(metric)
        return [
            self._pipeline.at(Timed(register, entries.clock + 1), clock) for register in registers
        ]

    def _clock_after(self, table: Table) -> int:
        return 1 + max(self.entries[source].clock for source in table.sources)

    def _llr(self, number: int, table: Table) -> Entries:
        """The sign is relative to the block's first position, whose sign only swaps the pair."""
        position, llr = table.first_position, self._llrs[table.first_position]
        blocks = (t for t in self._circuit.tables if t.kind == Kind.MAGNITUDE)
        first = next(block.first_position for block in blocks if block.positions >> position & 1)
        if all(leader >> position & 1 == leader >> first & 1 for leader in self._circuit.leaders):
            return Entries(self._llr_clock, self._top, [llr])
        negate = self._leader[position].value ^ self._leader[first].value
        return Entries(self._llr_clock, self._top, [negated_if(negate, llr)])

    def _sums(self, number: int, table: Table) -> Entries:
        clock = self._clock_after(table)
        left, right = (self.metrics(source, clock) for source in table.sources)
        sums = [
            left[i] - right[j] if odd else left[i] + right[j]
            for i, j, odd in zip(table.left, table.right, table.odd, strict=True)
        ]
        return Entries(clock, sum(self.entries[source].largest for source in table.sources), sums)

    def _magnitudes(self, number: int, table: Table) -> Entries:
        clock = self._clock_after(table)
        (source,) = table.sources
        m = self._pipeline.m
        sums = self.metrics(source, clock)
        largest = self.entries[source].largest
        self.begin(number)
        swapped = self._pipeline.at(self._leader[table.first_position], clock)
        gaps: list[Value] = [
            named(m, negated_if(sums[i][-1], sums[i][:-1]), f"table{number}_magnitude{entry}")
            for entry, i in enumerate(table.left)
        ]
        parities = [sums[i][-1] ^ swapped for i in table.left]
        return Entries(clock, largest // 2, [gap[1:] for gap in gaps], 0, largest, gaps, parities)

    def _paired(self, number: int, clock: int) -> tuple[list[Value], list[Value], Value]:
        pipeline = self._pipeline
        entries = self.entries[number]
        metrics = self.metrics(number, clock)
        gaps = self.registered_gaps(number)
        parities = pipeline.at(self.registered_parities(number), clock)
        return (
            metrics,
            [pipeline.at(Timed(gap, entries.clock + 1), clock) for gap in gaps],
            parities,
        )

    def registered_gaps(self, number: int) -> list[Signal]:
        if number not in self.gap_registers:
            entries = self.entries[number]
            self.gap_registers[number] = [
                Signal(
                    range(entries.largest_gap + 1), name=f"table{number}_gap{i}", reset_less=True
                )
                for i in range(len(entries.gaps))
            ]
            for register, gap in zip(self.gap_registers[number], entries.gaps, strict=True):
                self._pipeline.m.d.sync += register.eq(gap)
        return self.gap_registers[number]

    def registered_parities(self, number: int) -> Timed:
        if number not in self.parities:
            entries = self.entries[number]
            name = f"table{number}_parities"
            self.parities[number] = self._pipeline.register(
                Cat(entries.parities), entries.clock, name
            )
        return self.parities[number]

    def _wagner(self, number: int, table: Table) -> Entries:
        clock, m = self._clock_after(table), self._pipeline.m
        left, left_gaps, left_parities = self._paired(table.sources[0], clock)
        right, right_gaps, right_parities = self._paired(table.sources[1], clock)
        sources = [self.entries[source] for source in table.sources]
        result = Entries(clock, sources[0].largest + sources[1].largest, [])
        result.largest_gap = min(source.largest_gap for source in sources)
        choices = []
        self.begin(number)
        for entry, (i, j) in enumerate(zip(table.left, table.right, strict=True)):
            name = f"table{number}_right_is_weaker{entry}"
            choices.append(named(m, right_gaps[j] < left_gaps[i], name))
            result.metrics.append(left[i] + right[j])
            gap = Mux(choices[-1], right_gaps[j], left_gaps[i])
            result.gaps.append(gap[: result.largest_gap.bit_length()])
            result.parities.append(left_parities[i] ^ right_parities[j])
        name = f"table{number}_choices"
        self.right_is_weaker[number] = self._pipeline.register(Cat(choices), clock, name)
        return result

    def _parity(self, number: int, table: Table) -> Entries:
        """Adding the inverted gap, and not subtracting the gap, keeps the metrics positive."""
        clock, m = self._clock_after(table), self._pipeline.m
        source = self.entries[table.sources[0]]
        best = self.metrics(table.sources[0], clock)
        offset, metrics = (1 << source.largest_gap.bit_length()) - 1, []
        self.begin(number)
        for entry, (i, odd) in enumerate(zip(table.left, table.odd, strict=True)):
            bonus = Signal(range(offset + 1), name=f"table{number}_bonus{entry}", reset_less=True)
            with m.If(source.parities[i] if odd else ~source.parities[i]):
                m.d.sync += bonus.eq(offset)
            with m.Else():
                m.d.sync += bonus.eq(~source.gaps[i])
            metrics.append(best[i] + bonus)
        return Entries(clock, source.largest + offset, metrics, offset)

    def _add(self, number: int, table: Table) -> Entries:
        clock = self._clock_after(table)
        left, right = (self.metrics(source, clock) for source in table.sources)
        first, second = (self.entries[source] for source in table.sources)
        sums = [left[i] + right[j] for i, j in zip(table.left, table.right, strict=True)]
        return Entries(clock, first.largest + second.largest, sums, first.offset + second.offset)

    def _select(self, number: int, table: Table) -> Entries:
        clock = self._clock_after(table)
        (before,) = table.sources
        pipeline = self._pipeline
        source = self.entries[before]
        metrics = self.metrics(before, clock)
        paths = [
            pipeline.register(path, source.clock, f"table{before}_path{i}").value
            for i, path in enumerate(source.paths)
        ]
        self.compared[number] = clock, metrics
        result = Entries(clock, source.largest, [], source.offset)
        self.begin(number)
        for entry, (i, j) in enumerate(zip(table.left, table.right, strict=True)):
            right_wins = named(
                pipeline.m, metrics[i] < metrics[j], f"table{number}_right_wins{entry}"
            )
            result.metrics.append(Mux(right_wins, metrics[j], metrics[i]))
            earlier = Mux(right_wins, paths[j], paths[i]) if paths else Const(0, 0)
            result.paths.append(Cat(earlier, right_wins))
        return result
