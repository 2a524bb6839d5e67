# amaranth: UnusedElaboratable=no
"""The soft core's first unit: from LLRs to bits in the order of their reliability."""

from amaranth import Cat, Const, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder
from ...golden.soft.erasure_rule import WEAK_RATIO
from ..common.built import BuiltComponent
from ..common.linear import at_most, selected
from ..common.llrs import saturated_magnitude
from ..common.streams import beat, delay_line, delayed, named, remark
from . import payloads


class Sorter(BuiltComponent):
    """Saturates each LLR, and gives a word's bits from the least to the most reliable.

    Of equals, the earlier comes first. One row of n cells serves two words: the sorted one leaves
    at the front, one bit per clock, while the next is inserted at the back. The latency runs from
    a word's last LLR. The whole unit stands still while its output is not ready.
    """

    i: stream.Interface
    o: stream.Interface
    latency = 3

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._code, self._llr_bits = model.code, model.llr_bits
        self._distance = model.erasure_distance if model.hard else None
        self._layout = payloads.sorted_bit(model)
        self.index = Signal(range(model.code.n), name="index")
        self.words: list[Value] = []
        super().__init__(
            {"i": In(stream.Signature(beat(8))), "o": Out(stream.Signature(self._layout))}
        )
        self._module = self._build()

    def _build(self) -> Module:
        m, moving = Module(), Module()
        remark(m, "Everything moves while the output is ready.")
        m.d.comb += self.i.ready.eq(self.o.ready)
        m.submodules.moving = EnableInserter(self.o.ready)(moving)
        self._insert(moving, *self._saturate(moving))
        return m

    def _saturate(self, m: Module) -> tuple[Value, Value]:
        remark(m, "Each LLR is registered with its index, and then saturated.")
        n, index = self._code.n, self.index
        final = index == n - 1
        with m.If(self.i.valid):
            m.d.sync += index.eq(Mux(final, 0, index + 1))
        llr = Signal(8, reset_less=True)
        offered, new = (Signal(self._layout, name=s, reset_less=True) for s in ("offered", "new"))
        m.d.sync += [llr.eq(self.i.payload.data), offered.index.eq(index)]
        m.d.sync += [offered.final.eq(final), offered.last.eq(self.i.payload.last)]

        negative = llr[7]
        inverted = selected(offered.index, [Const(int(bit), 1) for bit in self._code.inversion])
        m.d.sync += [
            new.magnitude.eq(saturated_magnitude(llr, self._llr_bits)),
            new.bit.eq(negative ^ inverted if self._code.inversion.any() else negative),
            *(new[name].eq(offered[name]) for name in ("index", "final", "last")),
        ]
        valid = delay_line(m, self.i.valid, 2, "valid", reset=True)
        self.words += [valid[1] & offered.final, valid[2] & new.final]
        return valid[2], new

    def _insert(self, m: Module, inserting: Value, new: Value) -> None:
        n, out = self._code.n, self.o.payload
        names = ("index", "magnitude", "bit")
        layout = data.StructLayout({name: self._layout.members[name] for name in names})
        cells: list[Value] = [Signal(layout, name=f"cell{i}", reset_less=True) for i in range(n)]
        holds_new_word = Signal(n)
        remark(
            m,
            "The row of cells. A cell is ahead of the new bit if it belongs to the leaving word, "
            "or is no more reliable. Those move up, and the new bit goes in behind them.",
        )
        ahead = [
            named(m, ~holds_new_word[i] | at_most(cell.magnitude, new.magnitude), f"cell{i}_ahead")
            for i, cell in enumerate(cells)
        ]
        incoming = Cat(new[name] for name in names)
        for i, cell in enumerate(cells):
            with m.If(~holds_new_word[i] | inserting & ahead[i]):
                m.d.sync += cell.eq(
                    Mux(ahead[i + 1], cells[i + 1], incoming) if i < n - 1 else incoming
                )
        with m.If(inserting):
            m.d.sync += holds_new_word.eq(Mux(new.final, 0, Cat(holds_new_word[1:], 1)))

        remark(m, "The front cell goes out, while the bits that are left of its word are counted.")
        left = Signal(range(n))
        m.d.comb += [out[name].eq(cells[0][name]) for name in names]
        with m.If(self.o.valid):
            m.d.sync += [left.eq(left - 1), out.final.eq(left == 1)]
        with m.If(out.final):
            m.d.sync += self.o.valid.eq(0)
        with m.If(inserting & new.final):
            m.d.sync += [self.o.valid.eq(1), left.eq(n - 1), out.final.eq(0), out.last.eq(new.last)]
        self.words.append(self.o.valid)
        if self._distance:
            self._mark_weak(m, cells[self._distance - 1].magnitude, inserting & new.final)

    def _mark_weak(self, m: Module, in_cell: Value, completes_word: Value) -> None:
        remark(m, "A bit is weak if its magnitude is under half that of its word's d-th bit.")
        out = self.o.payload
        is_first = delayed(m, completes_word, 1, "completes_word")
        kept = Signal(len(in_cell), name="kept_reference", reset_less=True)
        reference = named(m, Mux(is_first, in_cell, kept), "reference")
        m.d.sync += kept.eq(reference)
        doubled = out.magnitude.shift_left(WEAK_RATIO.bit_length() - 1)
        is_strong = doubled[len(kept) :].any() | at_most(reference, doubled[: len(kept)])
        m.d.comb += out.is_weak.eq(~is_strong)
