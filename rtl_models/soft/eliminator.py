# amaranth: UnusedElaboratable=no
"""The soft core's second unit: Gaussian elimination, one column per clock."""

from amaranth import Cat, Const, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import stream
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder
from ..common.built import BuiltComponent
from ..common.streams import delayed, named, remark
from . import payloads

# This number is a choice: it halves the registers, and is not the core's slowest path.
_SLOTS_PER_CLOCK = 2


class Eliminator(BuiltComponent):
    """Makes the least reliable independent bits the check bits, and the others the basis.

    Each bit's column of H passes n - k slots. Slot i keeps the first column of a word that reaches
    it with bit i set, and adds that to each later one with bit i set. Bit i then no longer stands
    for a row of H, but says that the check bit in slot i is part of the sum. So a column that
    passes all slots comes out in terms of the check bits. The whole unit stands still while its
    output is not ready.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._code = code = model.code
        self.latency = 2 + -(-(code.n - code.k) // _SLOTS_PER_CLOCK)
        self.words: list[Value] = []
        taken = payloads.sorted_bit(model)
        given = payloads.reduced_bit(model)
        super().__init__({"i": In(stream.Signature(taken)), "o": Out(stream.Signature(given))})
        self._module = self._build()

    def _build(self) -> Module:
        m = Module()
        moving = Module()
        checks = self._code.n - self._code.k
        remark(
            m,
            "Everything moves while the output is ready. The reduced column goes out with its bit.",
        )
        m.d.comb += self.i.ready.eq(self.o.ready)
        m.submodules.moving = EnableInserter(self.o.ready)(moving)

        remark(moving, "The bit's column of H is fetched.")
        columns = [column % (1 << checks) for column in self._code.columns.tolist()]
        moving.submodules.columns = rom = Memory(
            shape=checks, depth=len(columns), init=columns, attrs={"remark": "The columns of H."}
        )
        column_of_h = rom.read_port()
        moving.d.comb += column_of_h.addr.eq(self.i.payload.index)
        valid, tag = self._register(moving, self.i.valid, self.i.payload, "fetch")

        column = column_of_h.data
        is_check = Const(0, 1)
        slot = Const(0, len(self.o.payload.slot))
        for number in range(checks + 1):
            title = (
                f"Slot {number} keeps a column with bit {number} set, and adds it to later ones."
            )
            remark(moving, title if number < checks else "The reduced column.")
            if number % _SLOTS_PER_CLOCK == 0 or number == checks:
                name = f"slot{number}" if number < checks else "reduced"
                valid, tag = self._register(moving, valid, tag, name)
                column = delayed(moving, column, 1, f"{name}_column")
                if number:
                    is_check = delayed(moving, is_check, 1, f"{name}_is_check")
                    slot = delayed(moving, slot, 1, f"{name}_slot")
            if number < checks:
                slot = Mux(is_check, slot, number)
                column, is_check = self._slot(moving, number, valid, tag.final, column, is_check)
        m.d.comb += self.o.valid.eq(valid)
        m.d.comb += self.o.payload.eq(Cat(tag, is_check, slot, column))
        return m

    def _register(self, m: Module, valid: Value, tag: Value, name: str) -> tuple[Value, Value]:
        valid, tag = delayed(m, valid, 1, f"{name}_valid", reset=True), delayed(m, tag, 1, name)
        self.words.append(valid & tag.final)
        return valid, tag

    def _slot(
        self, m: Module, number: int, valid: Value, final: Value, column: Value, is_check: Value
    ) -> tuple[Value, Value]:
        occupied = Signal(name=f"slot{number}_occupied")
        kept = Signal(len(column) - 1, name=f"slot{number}_kept", reset_less=True)
        keeps = named(m, valid & ~is_check & column[number] & ~occupied, f"slot{number}_keeps")
        m.d.sync += occupied.eq((occupied | keeps) & ~(valid & final))
        with m.If(~occupied):
            m.d.sync += kept.eq(Cat(column[:number], column[number + 1 :]))
        # What this does to a column that has been kept is of no account.
        added = Mux(column[number], Cat(kept[:number], Const(0, 1), kept[number:]), 0)
        return named(m, column ^ added, f"slot{number}_sum"), is_check | keeps
