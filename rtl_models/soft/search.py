"""The soft core's third unit: it tries the list of flips, and keeps the cheapest codeword."""

from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder
from ...golden.soft.flip_list import SLACK_SHIFT
from ..common.linear import xor_all
from ..common.streams import Stream, delay_line, delayed, named
from ..common.trees import cheapest, levels, masked, total
from . import payloads

_FETCH_CLOCKS, _READ_CLOCKS = 2, 2  # each a memory and a register


class _Word(NamedTuple):
    """What the search needs of a word, apart from the basis bits in the memories."""

    syndrome: Any
    magnitudes: list[Any]
    """Of the check bits, by slot."""
    check_total: Any


class Search(wiring.Component):
    """Tries a step of the list every clock, until the best codeword is cheap enough.

    A codeword's cost is the sum of the magnitudes of the bits that it changes. A step is the last
    if its own flips, and a sixteenth of all the check bits, cost as much as the best codeword
    before it. The next word is collected meanwhile, in a second bank. A word's winner comes as many
    clocks after its last bit as it takes steps, plus the latency, but never before n clocks. Easy
    words thus gain no head start that a hard one could lose, in one long gap between results.
    """

    i: Stream
    o: Stream

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._model, self._list = model, model.flip_list
        self._checks, self._magnitude = model.code.n - model.code.k, model.llr_bits - 1
        self._flips = payloads.flips(model)
        # From a step's columns to its cheapest guess: XOR, mask, sum, and choice among the lanes.
        self._choice_clocks = max(
            2 + levels(self._checks + 1) + levels(self._list.lanes), levels(self._list.most_shared)
        )
        self._clocks = _FETCH_CLOCKS + _READ_CLOCKS + self._choice_clocks + 1
        self.latency = self._clocks + 2
        self._full, self._busy = Signal(name="collected"), Signal(name="busy")
        self._bank = Signal(name="collecting_bank")
        self._found = Signal(name="found")
        self.words = [self._full, self._busy]
        taken, given = payloads.reduced_bit(model), payloads.winner(model)
        super().__init__({"i": In(stream.Signature(taken)), "o": Out(stream.Signature(given))})
        self.always = [~self._found | self._busy]

    def elaborate(self, platform: object) -> Module:
        m = Module()
        collected, rank = self._collect(m)
        word = _Word(
            Signal(self._checks, name="syndrome", reset_less=True),
            [self._register(f"magnitude{slot}") for slot in range(self._checks)],
            Signal(len(collected.check_total), name="check_total", reset_less=True),
        )
        bank = Signal(name="searching_bank", reset_less=True)
        with m.If(~self._busy):
            m.d.sync += [self._busy.eq(self._full), bank.eq(~self._bank)]
            m.d.sync += [
                word.syndrome.eq(collected.syndrome),
                word.check_total.eq(collected.check_total),
            ]
            m.d.sync += [
                a.eq(b) for a, b in zip(word.magnitudes, collected.magnitudes, strict=True)
            ]

        flips, final = self._fetch(m)
        lane_bits, lanes = levels(self._list.lanes), range(self._list.lanes)
        used = [flips[0].used & self._exists(flips[0].rank, lane) for lane in lanes]
        own = [
            self._basis_bit(
                m, rank, bank, flips[0].rank, used[lane], f"lane{lane}", lane_bits, lane
            )
            for lane in lanes
        ]
        shared = [
            self._basis_bit(m, rank, bank, flips[i].rank, flips[i].used, f"shared{i}")
            for i in range(1, len(flips))
        ]
        guess, bound = self._evaluate(m, word, own, shared, flips)
        self._keep_best(
            m, guess, bound, delayed(m, final, self._clocks - _FETCH_CLOCKS, "final_step")
        )
        return m

    def _register(self, name: str) -> Signal:
        return Signal(self._magnitude, name=name, reset_less=True)

    def _collect(self, m: Module) -> tuple[_Word, Signal]:
        """Gather the word that is coming in. Also returns the rank of its next basis bit."""
        bit, checks = self.i.payload, self._checks
        total_bits = (checks * ((1 << self._magnitude) - 1)).bit_length()
        word = _Word(
            Signal(checks, name="next_syndrome", reset_less=True),
            [self._register(f"next_magnitude{slot}") for slot in range(checks)],
            Signal(max(total_bits, SLACK_SHIFT + 1), name="next_check_total", reset_less=True),
        )
        rank = Signal(self._flips.elem_shape["rank"].width)
        first = Signal(init=1)
        in_slot = named(m, Cat(bit.is_check & (bit.slot == s) for s in range(checks)), "in_slot")
        # This stops thousands of registers upstream, so it is worked out a clock ahead.
        has_room = Signal(init=1)
        stays_full = self._full & self._busy | self.i.valid & self.i.ready & bit.final
        stays_busy = Mux(self._busy, ~(self.o.valid & self.o.ready), self._full)
        m.d.sync += has_room.eq(~(stays_full & stays_busy))
        m.d.comb += self.i.ready.eq(has_room)
        self.always.append(has_room == ~(self._full & self._busy))
        with m.If(~self._busy):
            m.d.sync += self._full.eq(0)
        with m.If(self.i.valid & self.i.ready):
            column = Mux(bit.bit, Mux(bit.is_check, in_slot, bit.column), 0)
            magnitude = Mux(bit.is_check, bit.magnitude, 0)
            m.d.sync += [
                word.syndrome.eq(Mux(first, 0, word.syndrome) ^ column),
                word.check_total.eq(Mux(first, 0, word.check_total) + magnitude),
                rank.eq(Mux(bit.final, 0, rank + ~bit.is_check)),
                first.eq(bit.final),
            ]
            for slot, register in enumerate(word.magnitudes):
                with m.If(in_slot[slot]):
                    m.d.sync += register.eq(bit.magnitude)
            with m.If(bit.final):
                m.d.sync += [self._full.eq(1), self._bank.eq(~self._bank)]
        return word, rank

    def _fetch(self, m: Module) -> tuple[Any, Any]:
        """The flips of each step in turn, and whether it is the last of the list."""
        k, flip_bits = self._list.k, self._flips.size // self._flips.length
        words = [
            sum(
                (rank | 1 << flip_bits - 1) << i * flip_bits
                for i, rank in enumerate(row)
                if rank < k
            )
            for row in self._list.table.tolist()
        ]
        words[-1] |= 1 << self._flips.size
        words += [0] * (2 - len(words))
        m.submodules.flip_list = rom = Memory(
            shape=self._flips.size + 1, depth=len(words), init=words
        )
        listed = rom.read_port()
        step = Signal(range(len(words)))
        m.d.comb += listed.addr.eq(step)
        m.d.sync += step.eq(Mux(self._busy, step + 1, 0))
        return delayed(m, self._flips(listed.data[:-1]), 1, "flip"), delayed(
            m, listed.data[-1], 1, "listed_final"
        )

    def _exists(self, first: Value, lane: int) -> Value:
        """The last ranks may not fill all lanes. An empty lane repeats an earlier guess."""
        k, lanes = self._list.k, self._list.lanes
        return first != k - k % lanes if 0 < k % lanes <= lane else Const(1, 1)

    def _basis_bit(
        self,
        m: Module,
        next_rank: Any,
        bank: Any,
        rank: Any,
        used: Any,
        name: str,
        lane_bits: int = 0,
        lane: int = 0,
    ) -> tuple[Any, Any]:
        """(column, magnitude) of a rank, or zeros. A lane's memory holds only its own ranks."""
        bit, checks = self.i.payload, self._checks
        depth, attrs = 2 << len(rank) - lane_bits, {"no_rw_check": 1}
        memory = Memory(shape=checks + self._magnitude, depth=depth, init=[], attrs=attrs)
        m.submodules[f"{name}_basis"] = memory
        writer = memory.write_port()
        reader = memory.read_port()
        for port, role in (writer, "write"), (reader, "read"):
            for member in "addr", "data", "en":
                getattr(port, member).name = f"{name}_{role}_{member}"
        writing = self.i.valid & self.i.ready & ~bit.is_check
        m.d.comb += [
            writer.addr.eq(Cat(next_rank[lane_bits:], self._bank)),
            writer.data.eq(Cat(bit.column, bit.magnitude)),
            writer.en.eq(writing & (next_rank[:lane_bits] == lane) if lane_bits else writing),
            reader.addr.eq(Cat(rank[lane_bits:], bank)),
        ]
        used = delayed(m, used, 1, f"{name}_used")
        return (
            masked(m, used, reader.data[:checks], f"{name}_column"),
            masked(m, used, reader.data[checks:], f"{name}_magnitude"),
        )

    def _evaluate(
        self, m: Module, word: _Word, own: list[Any], shared: list[Any], flips: Any
    ) -> tuple[Any, Any]:
        """A step's cheapest guess, and the cost up to which the step is the last."""
        lane_bits, sum_clocks = levels(len(own)), 1 + levels(self._checks + 1)
        common = named(
            m, xor_all([word.syndrome, *(column for column, _ in shared)]), "shared_checks"
        )
        guesses = []
        for lane, (column, magnitude) in enumerate(own):
            checks = delay_line(m, common ^ column, 1 + sum_clocks, f"lane{lane}_checks")
            terms = [
                masked(m, checks[1][slot], word.magnitudes[slot], f"lane{lane}_term{slot}")
                for slot in range(self._checks)
            ]
            terms.append(delayed(m, magnitude, 2, f"lane{lane}_magnitude"))
            cost = total(m, terms, f"lane{lane}_sum")
            layout = data.StructLayout(
                {"cost": len(cost), "checks": self._checks, "lane": lane_bits}
            )
            guesses.append(layout(Cat(cost, checks[-1], Const(lane, lane_bits))))
        spare = self._choice_clocks - 1 - sum_clocks - lane_bits
        chosen = delayed(m, cheapest(m, guesses, "cheaper"), spare, "chosen")

        shared_cost = total(m, [magnitude for _, magnitude in shared], "shared_sum")
        shared_cost = delayed(
            m, shared_cost, self._choice_clocks - levels(len(shared)), "shared_cost"
        )
        first_lane = delayed(m, own[0][1], self._choice_clocks - 1, "first_lane")
        allowance = delayed(m, first_lane + word.check_total[SLACK_SHIFT:], 1, "allowance")
        flips = delayed(m, flips, _READ_CLOCKS + self._choice_clocks, "tried")
        guess = Signal(self.o.payload.shape(), reset_less=True)
        m.d.sync += [guess.cost.eq(chosen.cost + shared_cost), guess.checks.eq(chosen.checks)]
        m.d.sync += guess.flips.eq(Cat(chosen.lane, flips.as_value()[lane_bits:]))
        bound = Signal(len(guess.cost), reset_less=True)
        m.d.sync += bound.eq(shared_cost + allowance)
        return guess, bound

    def _keep_best(self, m: Module, guess: Any, bound: Any, final: Any) -> None:
        best = Signal(self.o.payload.shape(), reset_less=True)
        m.d.comb += self.o.payload.eq(best)
        # The steps of one word follow each other without a gap, so one count marks the first.
        n, found = self._model.code.n, self._found
        age = Signal(range(max(self._clocks, n)))
        comparing = Signal()
        is_due = Signal()
        m.d.sync += age.eq(Mux(self._busy, age + 1, 0))
        m.d.sync += is_due.eq(self._busy & (is_due | (age == max(n - 3, 0))))
        m.d.comb += self.o.valid.eq(found & is_due)
        with m.If(comparing):
            with m.If(guess.cost < best.cost):
                m.d.sync += best.eq(guess)
            with m.If((best.cost <= bound) | final):
                m.d.sync += [comparing.eq(0), found.eq(1)]
        with m.Elif(found):
            with m.If(self.o.valid & self.o.ready):
                m.d.sync += [found.eq(0), self._busy.eq(0)]
        with m.Else():
            m.d.sync += best.cost.eq(-1)
            m.d.sync += comparing.eq(self._busy & (age == self._clocks - 1))
        self.always.append(~comparing | self._busy & ~found)
