"""The unknown-syndrome unit: a sequencer, a register file, and one multiplier for each lane.

All lanes run the same program. They hold the same values, except in a sweep, where each tries
another element of the field. The large fields have no sweep, and one lane.
"""

from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.fifo import SyncFIFO
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import QRCode
from ...golden.algebraic.plan import Plan, load_plan
from ..common.linear import selected
from ..common.streams import Stream, delayed
from . import payloads
from .assembler import Op, When
from .berlekamp_massey import locator_clocks
from .chien import search_clocks
from .euclid import EuclidSequencer
from .multiplier import MultiplyAccumulate
from .program import compile_program
from .syndrome import known_layout

_FINAL_CHECK_CLOCKS = 4


class UnknownSyndromeUnit(wiring.Component):
    """Turns the primary known syndromes into attempts, in the order of the reference's trace.

    An attempt at weight v is 2v beats on ``o``, S_1 first. A beat of weight 0 ends the attempts,
    and only then is the beat on ``i`` taken. Reset the unit to stop it earlier.
    """

    i: Stream
    o: Stream

    def __init__(self, code: QRCode, *, plan: Plan | None = None) -> None:
        self._code = code
        after_locator = search_clocks(code) + _FINAL_CHECK_CLOCKS
        attempts = [locator_clocks(code, v) + after_locator for v in range(code.t + 1)]
        self.program = compile_program(code, plan or load_plan(code.cyclic_length), attempts)
        super().__init__(
            {
                "i": In(stream.Signature(known_layout(code))),
                "o": Out(stream.Signature(payloads.syndrome(code))),
            }
        )

    def _fetch(self, m: Module, conditions: dict[When, Value]) -> Any:
        """The program counter and memory. Returns the instruction to issue."""
        program = self.program
        bits = max(
            (program.registers - 1).bit_length(), (len(program.instructions).bit_length() + 1) // 2
        )
        fields = {"op": 4, "keep": 1, "write": 1, "target": bits, "a": bits, "b": bits}
        words = []
        for instruction in program.instructions:
            values = vars(instruction)
            if instruction.label:
                high, low = divmod(instruction.label.address, 1 << bits)
                values = values | {"a": low, "b": high}
            word = 0
            for name, width in reversed(fields.items()):
                word = word << width | values[name]
            words.append(word)
        depth = len(words)
        m.submodules.instructions = memory = Memory(
            shape=sum(fields.values()), depth=depth, init=words, attrs={"rom_style": "block"}
        )
        fetch = memory.read_port()
        counter = Signal(range(depth))
        fetched = Signal()
        instruction: Any = Signal(data.StructLayout(fields))
        m.d.comb += fetch.addr.eq(counter)
        m.d.sync += [fetched.eq(1), instruction.eq(Mux(fetched, fetch.data, 0))]
        condition = Signal(When)
        holds = Signal()
        m.d.comb += condition.eq(instruction.target)
        m.d.comb += holds.eq(Array(conditions[when] for when in When)[condition])
        with m.If((instruction.op == Op.BRANCH) & holds):
            m.d.sync += counter.eq(Cat(instruction.a, instruction.b))
        with m.Else():
            m.d.sync += counter.eq(counter + 1)
        return instruction

    def elaborate(self, platform: object) -> Module:
        m, code, program = Module(), self._code, self.program
        width, lanes = code.field.m, program.lanes
        m.submodules.euclid = euclid = EuclidSequencer(program.bank)
        m.submodules.queue = queue = SyncFIFO(
            width=len(self.o.payload.as_value()), depth=2 * code.t
        )
        wiring.connect(m, queue.r_stream, wiring.flipped(self.o))

        was_zero = Signal(lanes)
        hits = Signal(lanes, init=(1 << lanes) - 1)
        lane = Signal(range(lanes))
        sweep_round = Signal(range(program.rounds))
        instruction = self._fetch(
            m,
            {
                When.ALWAYS: Const(1),
                When.NONE_ZERO: ~was_zero.any(),
                When.NO_HITS: ~hits.any(),
                When.LANE_MISSED: ~hits[0],
                When.MORE_ROUNDS: sweep_round.any(),
                When.NO_INPUT: ~self.i.valid,
                When.OUTPUT_WAITING: queue.r_rdy,
                When.EUCLID_BUSY: euclid.busy,
            },
        )
        op = Signal(Op)
        m.d.comb += op.eq(instruction.op)
        m.d.comb += [
            self.i.ready.eq(op == Op.ACCEPT),
            euclid.start.eq(op == Op.EUCLID),
            euclid.first.eq(instruction.a),
            euclid.second.eq(instruction.b),
            euclid.was_zero.eq(was_zero[0]),
        ]
        with m.If(op == Op.NEXT_LANE):
            m.d.sync += [lane.eq(lane + 1), hits.eq(hits[1:])]
        with m.If(op == Op.NEXT_ROUND):
            m.d.sync += [lane.eq(0), hits.eq(hits.init), sweep_round.eq(sweep_round + 1)]

        # First clock: read the registers. While Euclid's algorithm runs, the program only waits.
        m.submodules.registers = registers = Memory(
            shape=width * lanes,
            depth=program.registers,
            init=[],
            attrs={"ram_style": "block", "no_rw_check": 1},
        )
        a_port = registers.read_port()
        b_port = registers.read_port()
        m.d.comb += [
            a_port.addr.eq(Mux(euclid.busy, euclid.a, instruction.a)),
            b_port.addr.eq(Mux(euclid.busy, euclid.b, instruction.b)),
        ]
        loading = delayed(m, (op >= Op.CONSTANT) & (op <= Op.WAS_ZERO), 1, "loading")
        own_element = delayed(m, op == Op.ELEMENTS, 1, "own_element")
        own_flag = delayed(m, op == Op.WAS_ZERO, 1, "own_flag")
        keep = delayed(m, instruction.keep | euclid.keep, 1, "keep")
        loaded = Signal(width, reset_less=True)
        known = list(self.i.payload)
        with m.Switch(op):
            with m.Case(Op.KNOWN):
                m.d.sync += loaded.eq(selected(instruction.a, known))
            with m.Case(Op.ELEMENTS, Op.ELEMENT):
                m.d.sync += loaded.eq(Cat(lane, sweep_round))  # a round begins with lane 0
            with m.Default():
                m.d.sync += loaded.eq(instruction.a)

        # Then multiply; a load is a product with 1.
        totals = []
        for number in range(lanes):
            multiplier = m.submodules[f"multiplier_{number}"] = MultiplyAccumulate(code.field)
            own = Mux(own_element, Const(number, width), Const(0, width)) | (
                own_flag & was_zero[number]
            )
            m.d.comb += [
                multiplier.a.eq(Mux(loading, loaded | own, a_port.data.word_select(number, width))),
                multiplier.b.eq(Mux(loading, 1, b_port.data.word_select(number, width))),
                multiplier.keep.eq(keep),
            ]
            totals.append(multiplier.total)

        # Last clock: use the totals.
        def at_result(value: Value, name: str) -> Value:
            return delayed(m, value, 1 + MultiplyAccumulate.LATENCY, name, reset=True)

        target = at_result(Mux(euclid.busy, euclid.target, instruction.target), "target")
        write_port = registers.write_port()
        m.d.comb += [
            write_port.addr.eq(target),
            write_port.data.eq(Cat(totals)),
            write_port.en.eq(at_result(instruction.write | euclid.write, "write")),
            queue.w_data.eq(Cat(totals[0], target)),
            queue.w_en.eq(at_result(op == Op.EMIT, "emit")),
        ]
        is_zero = Cat(~total.any() for total in totals)
        with m.If(at_result((op == Op.TEST) | euclid.test, "test")):
            m.d.sync += was_zero.eq(is_zero)
        with m.If(at_result(op == Op.NARROW, "narrow")):
            m.d.sync += hits.eq(hits & is_zero)
        return m
