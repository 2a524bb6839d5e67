"""The unknown-syndrome unit: a sequencer, a register file, and one multiplier for each lane.

All lanes run the same program. They hold the same values, except in a sweep, where each tries
another element of the field. Only what a code's program uses is built.
"""

from functools import reduce
from operator import or_

from amaranth import Cat, Const, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import QRCode
from ...golden.algebraic.plan import Plan, load_plan
from ..common.linear import selected
from ..common.streams import delayed, named, remark
from . import payloads
from .assembler import LISTING_KEY, Op, When
from .euclid import EuclidSequencer
from .multiplier import SquaringMultiplier
from .program import compile_program
from .sizing import result_latency
from .syndrome import known_layout

_PAGE_BITS = 10


def _read_program(
    m: Module, words: list[int], listing: list[str], width: int, address: Value, valid: Value
) -> Value:
    """Return the word at an address, or zero, three clocks later.

    A RAM block's output is slow, so each page has two registers of its own: one that can lie
    beside the block, and one beside the gates that join the pages.
    """
    pages = []
    for number, start in enumerate(range(0, len(words), 1 << _PAGE_BITS)):
        page_words = words[start : start + (1 << _PAGE_BITS)]
        lines = listing[start : start + len(page_words)] + ["unused"] * (2 - len(page_words))
        page_words += [0] * (2 - len(page_words))
        name = "instructions" + (f"_{number}" if number > 0 else "")
        about = f"The program, from address {start}. {LISTING_KEY}"
        attributes = {"rom_style": "block", "remark": about, "listing": "\n".join(lines)}
        memory = Memory(shape=width, depth=len(page_words), init=page_words, attrs=attributes)
        m.submodules[name] = memory
        port, page = memory.read_port(), Signal(width, name=f"page{number}")
        port.addr.name, port.data.name = f"page{number}_address", f"page{number}_word"
        chosen = valid & (address[_PAGE_BITS:] == number) if len(address) > _PAGE_BITS else valid
        m.d.comb += port.addr.eq(address)
        m.d.sync += page.eq(
            Mux(delayed(m, chosen, 1, f"page{number}_chosen", reset=True), port.data, 0)
        )
        pages.append(delayed(m, page, 1, f"page{number}", reset=True))
    return reduce(or_, pages)


class UnknownSyndromeUnit(wiring.Component):
    """Turns the primary known syndromes into attempts, in the order of the reference's trace.

    An attempt at weight v is 2v beats on ``o``, S_1 first. A beat of weight 0 ends the attempts,
    and only then is the beat on ``i`` taken. Reset the unit to stop it earlier. The whole unit
    stands still while its output is stalled.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, code: QRCode, *, plan: Plan | None = None) -> None:
        self._code = code
        self.program = compile_program(code, plan or load_plan(code.cyclic_length))
        self._ops = {instruction.op for instruction in self.program.instructions}
        super().__init__(
            {
                "i": In(stream.Signature(known_layout(code))),
                "o": Out(stream.Signature(payloads.syndrome(code))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m, running = Module(), Module()
        remark(
            m, "Everything moves, unless a syndrome waits. The input is taken at the program's end."
        )
        moving = named(m, ~self.o.valid | self.o.ready, "moving")
        m.submodules.running = EnableInserter(moving)(running)
        conditions: dict[When, Value] = {When.ALWAYS: Const(1)}
        instruction, op, taken = self._fetch(running)
        m.d.comb += self.i.ready.eq((op == Op.ACCEPT) & moving)
        self._execute(running, instruction, op, conditions)
        if Op.BRANCH in self._ops:
            listed = [conditions.get(when, Const(0, 1)) for when in When if when <= max(conditions)]
            m.d.comb += taken.eq((op == Op.BRANCH) & selected(instruction.target, listed))
        return m

    def _fetch(self, m: Module) -> tuple[Value, Signal, Signal]:
        program = self.program
        depth = len(program.instructions)
        bits = max((program.registers - 1).bit_length(), (depth.bit_length() + 1) // 2)
        fields = {"op": 4, "keep": 1, "write": 1, "target": bits, "a": bits, "b": bits}
        words = []
        for instruction in program.instructions:
            values = vars(instruction)
            if instruction.label:
                high, low = divmod(instruction.label.address, 1 << bits)
                values = values | {"a": low, "b": high}
            word = 0
            for name, width in reversed(fields.items()):
                assert values[name] >> width == 0, instruction
                word = word << width | values[name]
            words.append(word)
        counter = Signal(range(depth))
        taken = Signal(name="branch_taken")
        op = Signal(Op)
        instruction: Value = Signal(data.StructLayout(fields))
        remark(
            m, "Fetch: the program counter, the program's registered output, and the instruction."
        )
        m.d.comb += op.eq(instruction.op)
        listing = [str(line) for line in program.instructions]
        fetched = _read_program(m, words, listing, sum(fields.values()), counter, self.i.valid)
        m.d.sync += [instruction.eq(fetched), counter.eq(counter + 1)]
        if Op.BRANCH in self._ops:
            with m.If(taken):
                m.d.sync += counter.eq(Cat(instruction.a, instruction.b))
        with m.If(~self.i.valid | (op == Op.ACCEPT)):
            m.d.sync += counter.eq(0)
        return instruction, op, taken

    def _sweep(
        self, m: Module, instruction: Value, op: Signal, conditions: dict[When, Value]
    ) -> Value:
        program = self.program
        hits = Signal(program.lanes)
        lane = Signal(range(program.lanes))
        sweep_round = Signal(range(program.rounds))
        remark(m, "The sweep. Each lane tries one element a round, and `hits` marks the roots.")
        with m.If(op == Op.NEXT_LANE):
            m.d.sync += [lane.eq(lane + 1), hits.eq(hits[1:])]
        with m.If((op == Op.NEXT_ROUND) | (op == Op.NEW_SWEEP)):
            m.d.sync += [
                lane.eq(0),
                hits.eq(-1),
                sweep_round.eq(Mux(op == Op.NEW_SWEEP, 0, sweep_round + 1)),
            ]
        no_candidates_left: Value = Const(0, 1)
        if limit := max(line.a for line in program.instructions if line.op == Op.NEW_SWEEP):
            # The value 0 means that there is no limit.
            left = Signal(range(limit + 1), name="candidates_left")
            no_candidates_left = Signal(name="no_candidates_left")
            with m.If(op == Op.NEW_SWEEP):
                m.d.sync += [left.eq(instruction.a), no_candidates_left.eq(0)]
            with m.Elif((op == Op.ELEMENT) & left.any()):
                m.d.sync += [left.eq(left - 1), no_candidates_left.eq(left == 1)]
        conditions[When.NO_HITS] = ~hits.any() | no_candidates_left
        conditions[When.LANE_MISSED] = ~hits[0]
        conditions[When.MORE_ROUNDS] = sweep_round.any() & ~no_candidates_left
        return hits, Cat(lane, sweep_round)

    def _execute(
        self, m: Module, instruction: Value, op: Signal, conditions: dict[When, Value]
    ) -> None:
        code, program = self._code, self.program
        width, lanes = code.field.m, program.lanes
        was_zero = Signal()
        conditions[When.NONZERO] = ~was_zero
        fields = {name: instruction[name] for name in ("a", "b", "target", "keep", "write")}
        fields["test"] = op == Op.TEST
        if Op.EUCLID in self._ops:
            remark(m, "While Euclid's algorithm runs, its sequencer issues the products.")
            m.submodules.euclid = euclid = EuclidSequencer(program.bank, result_latency(code.field))
            m.d.comb += [euclid.start.eq(op == Op.EUCLID), euclid.was_zero.eq(was_zero)]
            m.d.comb += [euclid.first.eq(instruction.a), euclid.second.eq(instruction.b)]
            conditions[When.EUCLID_BUSY] = euclid.busy  # Meanwhile the program only waits.
            fields = {
                name: Mux(
                    euclid.busy, delayed(m, getattr(euclid, name), 1, f"euclid_{name}"), value
                )
                for name, value in fields.items()
            }

        remark(m, "Read: the two registers, or the value that the instruction loads.")
        m.submodules.registers = registers = Memory(
            shape=width * lanes,
            depth=program.registers,
            init=[],
            attrs={"ram_style": "block", "no_rw_check": 1, "remark": "The register file."},
        )
        a_port = registers.read_port()
        b_port = registers.read_port()
        m.d.comb += [a_port.addr.eq(fields["a"]), b_port.addr.eq(fields["b"])]
        loading = delayed(m, op[2:] == Op.CONSTANT >> 2, 1, "loading")
        square, keep = (
            delayed(m, op == Op.SQUARE, 1, "square"),
            delayed(m, fields["keep"], 1, "keep"),
        )
        loaded = Signal(width, reset_less=True)
        m.d.sync += loaded.eq(
            Mux(op[0], selected(instruction.a, list(self.i.payload)), instruction.a)
        )
        hits = loads_elements = None
        if lanes > 1:
            hits, element = self._sweep(m, instruction, op, conditions)
            loads_elements = delayed(m, op == Op.ELEMENTS, 1, "loads_elements")
            with m.If(op[1]):
                m.d.sync += loaded.eq(element)  # A round begins with lane 0.

        remark(m, "Multiply. A load is a product with 1.")
        totals = []
        for number in range(lanes):
            multiplier = m.submodules[f"multiplier_{number}"] = SquaringMultiplier(code.field)
            value = loaded | Mux(loads_elements, number, 0) if number else loaded
            m.d.comb += [
                multiplier.a.eq(Mux(loading, value, a_port.data.word_select(number, width))),
                multiplier.b.eq(Mux(loading, 1, b_port.data.word_select(number, width))),
                multiplier.keep.eq(keep),
                multiplier.square.eq(square),
            ]
            totals.append(multiplier.total)

        remark(m, "Write back: the total goes to a register, to the output or to a test for zero.")

        def at_result(value: Value, name: str, early: int = 0) -> Value:
            return delayed(m, value, result_latency(code.field) - 1 - early, name, reset=True)

        target = at_result(fields["target"], "target")
        write_port = registers.write_port()
        m.d.comb += [
            write_port.addr.eq(target),
            write_port.data.eq(Cat(totals)),
            write_port.en.eq(at_result(fields["write"], "write")),
            self.o.payload.eq(Cat(totals[0], target)),
        ]
        emit = at_result(op[1:] == Op.EMIT >> 1, "emit", 1)
        m.d.sync += self.o.valid.eq(emit & ~(at_result(op[0], "if_nonzero", 1) & was_zero))
        with m.If(at_result(fields["test"], "test")):
            m.d.sync += was_zero.eq(~totals[0].any())
        if hits is not None:
            with m.If(at_result(op == Op.NARROW, "narrow")):
                m.d.sync += hits.eq(hits & Cat(~total.any() for total in totals))
