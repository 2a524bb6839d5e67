"""The backward half of a pass: from the last table's one entry down to the winning word.

An entry's number in a source is a linear function of its number in the table above, so following
the winner takes a few XORs and one look-up for each choice that was made.
"""

from collections.abc import Sequence

from amaranth import Cat, Const, Mux, Value

from ...golden.trellis.circuit import Circuit, Kind
from ...golden.trellis.sections import positions_in
from ..common.linear import linear_map
from ..common.pipeline import Pipeline, Timed
from ..common.streams import remark
from .tables import Tables


def mapped(index: Value, values: Sequence[int], width: int) -> Value:
    """Return ``values[index]``, where that is linear in the bits of the index."""
    return linear_map(index, [values[1 << bit] for bit in range(len(index))], width)


def is_within(difference: Value, margin: int) -> Value:
    """Return whether a difference, in two's complement, lies from -margin to margin."""
    low = difference[:-1]
    if margin >> len(low):
        return Const(1, 1)
    return Mux(difference[-1], low > (1 << len(low)) - 1 - margin, low < margin + 1)


class Traceback:
    def __init__(
        self, pipeline: Pipeline, circuit: Circuit, tables: Tables, margin: int | None
    ) -> None:
        self._pipeline = pipeline
        self._circuit = circuit
        self._tables = tables
        self._margin = margin
        self.blocks: list[tuple[list[int], Timed]] = []
        """The positions of each block, and the winner's bits there, without the leader."""
        self.doubts: list[Timed] = []
        """For each choice on the winner's path, whether the loser was within the margin."""
        self._follow(len(circuit.tables) - 1, Timed(Const(0, 0), 0))

    def _index(self, number: int, above: Timed, entries: Sequence[int]) -> Timed:
        bits = len(self._circuit.tables[number]).bit_length() - 1
        if not bits:
            return Timed(Const(0, 0), 0)
        index = mapped(above.value, entries, bits)
        return self._pipeline.register(index, above.clock, f"table{number}_winner")

    def _follow(self, number: int, index: Timed) -> None:
        table = self._circuit.tables[number]
        remark(self._pipeline.m, f"Traceback from table {number}.")
        if table.kind == Kind.SELECT:
            self._follow_selections(number, index)
        elif table.kind == Kind.ADD:
            sources = zip(table.sources, (table.left, table.right), strict=True)
            for source, below in [(s, self._index(s, index, entries)) for s, entries in sources]:
                self._follow(source, below)
        else:
            self._follow_wagner(number, index)

    def _follow_selections(self, number: int, index: Timed) -> None:
        pipeline, entries = self._pipeline, self._tables.entries[number]
        paths = pipeline.register(Cat(entries.paths), entries.clock, f"table{number}_paths")
        path = pipeline.look_up(paths, index, f"table{number}_chosen_path")
        clock, parts = pipeline.aligned(path, index)
        first = number - len(path.value)
        winner = path
        if len(index.value):
            winner = pipeline.register(Cat(parts), clock, f"table{first}_candidate")
        if self._margin is not None:
            for level in range(1, len(path.value) + 1):
                self._doubt_selection(first + level, winner, level, self._margin)
        self._follow(first, winner)

    def _doubt_selection(self, number: int, winner: Timed, level: int, margin: int) -> None:
        pipeline, (clock, metrics) = self._pipeline, self._tables.compared[number]
        differences = [
            pipeline.register(left - right, clock, f"table{number}_difference{i}").value
            for i, (left, right) in enumerate(zip(metrics[::2], metrics[1::2], strict=True))
        ]
        close = Cat(is_within(difference, margin) for difference in differences)
        entries = [candidate >> level for candidate in range(1 << len(winner.value))]
        self.doubts.append(
            pipeline.look_up(
                pipeline.register(close, clock + 1, f"table{number}_close"),
                self._index(number, winner, entries),
                f"table{number}_doubt",
            )
        )

    def _follow_wagner(self, number: int, index: Timed) -> None:
        """If the parity is wrong, the block that every choice calls the weaker gives way."""
        pipeline = self._pipeline
        tables = self._circuit.tables
        table = self._circuit.tables[number]
        indices: dict[int, Timed] = {}
        waiting = [(table.sources[0], table.left)]
        while waiting:
            source, entries = waiting.pop()
            indices[source] = self._index(source, index, entries)
            reached = tables[source]
            if reached.kind == Kind.WAGNER:
                waiting.append(
                    (reached.sources[0], tuple(reached.left[entry] for entry in entries))
                )
                waiting.append(
                    (reached.sources[1], tuple(reached.right[entry] for entry in entries))
                )
        parities = {
            block: pipeline.look_up(
                self._tables.registered_parities(block), entry_index, f"table{block}_parity"
            )
            for block, entry_index in indices.items()
            if tables[block].kind == Kind.MAGNITUDE
        }
        clock, (entry, *bits) = pipeline.aligned(index, *parities.values())
        is_wrong = Cat(mapped(entry, table.odd, 1), *bits).xor()
        wrong = pipeline.register(is_wrong, clock, f"table{number}_wrong_parity")
        self._descend(table.sources[0], [(wrong, True)], indices, parities)

    def _descend(
        self,
        number: int,
        conditions: list[tuple[Timed, bool]],
        indices: dict[int, Timed],
        parities: dict[int, Timed],
    ) -> Timed | None:
        pipeline = self._pipeline
        table = self._circuit.tables[number]
        index = indices[number]

        def gives_way(clock: int) -> Value:
            bits = [(pipeline.at(bit, clock), value) for bit, value in conditions]
            return Cat(bit if value else ~bit for bit, value in bits).all()

        known_at = max(bit.clock for bit, _ in conditions)
        if table.kind == Kind.MAGNITUDE:
            clock = max(known_at, parities[number].clock)
            positions = positions_in(table.positions)
            complemented = pipeline.at(parities[number], clock) ^ gives_way(clock)
            word = mapped(pipeline.at(index, clock), table.words, self._circuit.n)
            bits = Cat(word[position] ^ complemented for position in positions)
            self.blocks.append((positions, pipeline.register(bits, clock, f"table{number}_word")))
            if self._margin is None or len(conditions) == 1:
                return None
            clock = self._tables.entries[number].clock + 1
            gaps = self._tables.registered_gaps(number)
            all_gaps = pipeline.register(Cat(gaps), clock, f"table{number}_gaps")
            return pipeline.look_up(all_gaps, index, f"table{number}_chosen_gap")

        choice = pipeline.look_up(
            self._tables.right_is_weaker[number], index, f"table{number}_choice"
        )
        left, right = (
            self._descend(source, [*conditions, (choice, is_right)], indices, parities)
            for source, is_right in zip(table.sources, (False, True), strict=True)
        )
        if left is None or right is None or self._margin is None:
            return None
        # The rival lets the other half give way instead; or if neither does, both.
        clock = max(known_at, left.clock, right.clock, choice.clock)
        left_gap, right_gap = pipeline.at(left, clock), pipeline.at(right, clock)
        difference = pipeline.register(left_gap - right_gap, clock, f"table{number}_gap_difference")
        total = pipeline.register(left_gap + right_gap, clock, f"table{number}_gap_total")
        is_close = is_within(difference.value, self._margin)
        total_is_close = is_within(Cat(total.value, Const(0, 1)), self._margin)
        doubt = Mux(gives_way(clock + 1), is_close, total_is_close)
        self.doubts.append(pipeline.register(doubt, clock + 1, f"table{number}_doubt"))
        gap = Mux(pipeline.at(choice, clock), right_gap, left_gap)
        return pipeline.register(gap, clock, f"table{number}_chosen_gap")
