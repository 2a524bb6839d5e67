# amaranth: UnusedElaboratable=no
"""The box of the search: the first pattern of each key."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder
from ...golden.soft.flip_list import BOX_DELAY
from ..common.linear import selected
from ..common.streams import delay_line, delayed, named, remark
from ..common.trees import masked, one_hot
from . import payloads


class Box(wiring.Component):
    """Stores `flips` under `key` unless that entry is taken, and gives what is under `wanted`.

    An entry has a mark, and the marks are kept in rows. A row counts only while its register in
    `row_is_live` is set, so that one clock with `live` low empties the box. A step's entry is seen
    from the third step after it. `partner` has no flips if nothing is there, or for the key 0.
    """

    live: Signal
    key: Signal
    wanted: Signal
    flips: Signal
    partner: Signal
    latency = BOX_DELAY

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._key_bits, self._column_bits = model.flip_list.key_bits, model.flip_list.column_bits
        width = payloads.flips(model).size
        key = In(self._key_bits)
        ports = {"live": In(1), "key": key, "wanted": key, "flips": In(width)}
        super().__init__(ports | {"partner": Out(width)})

    def elaborate(self, platform: object) -> Module:
        m, split = Module(), self._column_bits
        rows, columns = 1 << self._key_bits - split, 1 << split
        about = {"remark": "The marks of the taken entries."}
        m.submodules.marks = marks = Memory(shape=columns, depth=rows, init=[], attrs=about)
        about = {"remark": "The basis flips of the pattern under each key."}
        m.submodules.entries = entries = Memory(
            shape=len(self.flips), depth=rows * columns, init=[], attrs=about
        )
        row_is_live = Signal(rows, reset_less=True)

        def marks_of(key: Value, name: str) -> tuple[Signal, Value]:
            """Return a key's row of marks and its column, two clocks later."""
            port = marks.read_port()
            port.addr.name, port.data.name = f"{name}_row", f"{name}_row_read"
            m.d.comb += port.addr.eq(key[split:])
            is_live = delayed(m, selected(key[split:], list(row_is_live)), 1, f"{name}_is_live")
            return masked(m, is_live, port.data, f"{name}_marks"), delayed(m, key[:split], 2, name)

        remark(m, "Match: read the wanted entry and its mark.")
        wanted_marks, wanted_column = marks_of(self.wanted, "wanted")
        entry = entries.read_port()
        m.d.comb += entry.addr.eq(self.wanted)
        is_there = selected(wanted_column, list(wanted_marks))
        is_needed = delayed(m, self.wanted.any(), 2, "is_needed")
        partner = masked(m, is_there & is_needed, delayed(m, entry.data, 1, "entry"), "matched")
        m.d.comb += self.partner.eq(partner)

        remark(m, "Store: read the key's row of marks, and write it back with one more.")
        stored_marks, stored_column = marks_of(self.key, "stored")
        key, flips = delayed(m, self.key, 2, "key"), delayed(m, self.flips, 2, "flips")
        # The last steps of the word before are still on their way when the box is emptied.
        storing = named(m, Cat(delay_line(m, self.live, 2, "live")).all(), "storing")
        mark = marks.write_port()
        store = entries.write_port()
        m.d.comb += [
            mark.addr.eq(key[split:]),
            mark.data.eq(stored_marks | Cat(stored_column == column for column in range(columns))),
            mark.en.eq(storing),
            store.addr.eq(key),
            store.data.eq(flips),
            store.en.eq(storing & ~selected(stored_column, list(stored_marks))),
        ]
        written = Cat(one_hot(m, storing, key[split:], rows, "written"))
        m.d.sync += row_is_live.eq(Mux(storing, row_is_live | written, 0))
        return m
