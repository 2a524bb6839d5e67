"""The top of `--interface axi-lite`."""

from amaranth import Cat, ClockDomain, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden.codes.catalogue import as_linear_code
from ..common.adapters import BitsIn, LLRsIn
from ..common.core import Core
from ..common.encoder import encoded
from ..common.streams import Streaming, named, remark
from .registers import (
    ADDRESS_BITS,
    COMMAND_BITS,
    DATA_BITS,
    OKAY,
    SLVERR,
    register_map,
    symbols_per_write,
)

_PORTS = {
    "awaddr": In(ADDRESS_BITS),
    "awprot": In(3),
    "awvalid": In(1),
    "awready": Out(1),
    "wdata": In(DATA_BITS),
    "wstrb": In(DATA_BITS // 8),
    "wvalid": In(1),
    "wready": Out(1),
    "bresp": Out(2),
    "bvalid": Out(1),
    "bready": In(1),
    "araddr": In(ADDRESS_BITS),
    "arprot": In(3),
    "arvalid": In(1),
    "arready": Out(1),
    "rdata": Out(DATA_BITS),
    "rresp": Out(2),
    "rvalid": Out(1),
    "rready": In(1),
}


class AxiLite(wiring.Component):
    """A decoder and its encoder behind the registers of an AXI4-Lite slave.

    No access waits for the decoder. One that cannot be served changes nothing, reads as 0, and
    gets the response SLVERR.
    """

    clk: Signal
    irq: Signal

    def __init__(self, core: Core, reset: str = "high", counter_bits: int = DATA_BITS) -> None:
        self._reset, self._counter_bits = reset, counter_bits
        self.reset_name = "rst" if reset == "high" else "rst_n"
        self._code, self._registers = core.code, register_map(core)
        symbols = symbols_per_write(core)
        self._decoder: Streaming = core
        if symbols != core.beat:
            self._decoder = (LLRsIn if core.soft else BitsIn)(core, symbols)
        ports = {f"s_axil_{name}": member for name, member in _PORTS.items()}
        super().__init__({"clk": In(1), self.reset_name: In(1), **ports, "irq": Out(1)})
        self._bus: dict[str, Signal] = {name: getattr(self, f"s_axil_{name}") for name in _PORTS}

    def _is_at(self, channel: str, name: str, word: int = 0) -> Value:
        return self._bus[channel][2:] == self._registers[name].offset // 4 + word

    def elaborate(self, platform: object) -> Module:
        m = Module()
        port, decoder = getattr(self, self.reset_name), self._decoder
        m.domains.sync = domain = ClockDomain(async_reset=self._reset == "async-low")
        in_reset, running = (port, ~port) if self._reset == "high" else (~port, port)
        remark(m, "The clock and the reset.")
        m.d.comb += [domain.clk.eq(self.clk), domain.rst.eq(in_reset)]
        commands = {name: Signal(name=name.lower()) for name in COMMAND_BITS}
        m.submodules.decoder = ResetInserter(commands["RESTART"])(decoder)
        message = Signal(self._code.k)
        irq_enable = Signal()
        self._serve_writes(m, running, commands, message, irq_enable)

        remark(m, "A result waits in the decoder until it is released.")
        result = decoder.o
        m.d.comb += result.ready.eq(commands["RELEASE"])
        m.d.sync += self.irq.eq(irq_enable & result.valid)
        values = {
            "STATUS": Cat(~decoder.i.valid, result.valid),
            "IRQ_ENABLE": irq_enable,
            "CODE": Const(self._code.k << 8 | self._code.n, 16),
            "RESULT": result.payload.as_value()[self._code.n + 1 :],
            "OUTPUT": result.payload.data,
            "MESSAGE": message,
            "CODEWORD": named(m, encoded(as_linear_code(self._code, "a bus"), message), "codeword"),
        }
        self._serve_reads(m, running, values | self._counters(m, commands))
        return m

    def _serve_writes(
        self,
        m: Module,
        running: Value,
        commands: dict[str, Signal],
        message: Signal,
        irq_enable: Signal,
    ) -> None:
        bus, offer = self._bus, self._decoder.i
        remark(m, "The address and the data of a write are taken together, once both are there.")
        takes_write = Signal()
        has_response = Signal()
        is_offered = bus["awvalid"] & bus["wvalid"]
        m.d.sync += takes_write.eq(is_offered & ~takes_write & ~has_response)
        m.d.sync += has_response.eq(takes_write | has_response & ~bus["bready"])
        m.d.comb += [bus[name].eq(takes_write & running) for name in ("awready", "wready")]
        m.d.comb += bus["bvalid"].eq(has_response & running)

        remark(m, "A write needs all four strobes. INPUT must also have passed its last value on.")
        writes: dict[tuple[str, int], Signal] = {}
        for name, _, access, _, words in self._registers.values():
            for word in range(words if "write" in access else 0):
                is_served = takes_write & bus["wstrb"].all() & self._is_at("awaddr", name, word)
                if name == "INPUT":
                    is_served &= ~offer.valid
                writes[name, word] = named(m, is_served, f"writes_{name.lower()}{word or ''}")
        with m.If(takes_write):
            m.d.sync += bus["bresp"].eq(Mux(Cat(writes.values()).any(), OKAY, SLVERR))

        remark(m, "The registers that are written. A command lasts one clock.")
        data = bus["wdata"]
        m.d.sync += Cat(commands.values()).eq(Mux(writes["COMMAND", 0], data, 0))
        with m.If(writes["IRQ_ENABLE", 0]):
            m.d.sync += irq_enable.eq(data[0])
        for word in range(self._registers["MESSAGE"].words):
            with m.If(writes["MESSAGE", word]):
                m.d.sync += message[DATA_BITS * word : DATA_BITS * (word + 1)].eq(data)
        m.d.comb += offer.payload.last.eq(0)
        with m.If(offer.ready | commands["RESTART"]):
            m.d.sync += offer.valid.eq(0)
        with m.If(writes["INPUT", 0]):
            m.d.sync += [offer.valid.eq(1), offer.payload.data.eq(data)]
        if "ERASED" in self._registers:
            erased = Signal.like(offer.payload.erased, name="erased")
            with m.If(writes["INPUT", 0]):
                m.d.sync += offer.payload.erased.eq(erased)
            with m.If(writes["ERASED", 0]):
                m.d.sync += erased.eq(data)
            with m.Elif(writes["INPUT", 0] | commands["RESTART"]):
                m.d.sync += erased.eq(0)

    def _counters(self, m: Module, commands: dict[str, Signal]) -> dict[str, Value]:
        remark(
            m, "Each result is counted once, as it appears. A counter stops at its largest value."
        )
        result = self._decoder.o
        is_counted = Signal()
        is_new = named(m, result.valid & ~is_counted, "is_new")
        m.d.sync += is_counted.eq(result.valid & ~commands["RELEASE"] & ~commands["RESTART"])
        counters: dict[str, Value] = {}
        steps = {"WORDS": Const(1), "CORRECTED": result.payload.errors}
        for name, step in (steps | {"FLAGGED": result.payload.uncorrectable}).items():
            counters[name] = counter = Signal(self._counter_bits, name=name.lower())
            added = Signal(len(step), name=f"{name.lower()}_step")
            total = named(m, counter + added, f"{name.lower()}_sum")
            m.d.sync += added.eq(Mux(is_new & ~commands["CLEAR"], step, 0))
            with m.If(commands["CLEAR"]):
                m.d.sync += counter.eq(0)
            with m.Elif(total[len(counter) :].any()):
                m.d.sync += counter.eq(-1)
            with m.Else():
                m.d.sync += counter.eq(total)
        return counters

    def _serve_reads(self, m: Module, running: Value, values: dict[str, Value]) -> None:
        bus = self._bus
        remark(m, "A read is answered in the next clock. RESULT and OUTPUT need a waiting result.")
        has_data = Signal()
        m.d.comb += [bus["arready"].eq(~has_data & running), bus["rvalid"].eq(has_data & running)]
        m.d.sync += has_data.eq(Mux(has_data, ~bus["rready"], bus["arvalid"]))
        with m.If(~has_data & bus["arvalid"]):
            m.d.sync += [bus["rdata"].eq(0), bus["rresp"].eq(SLVERR)]
            for name, value in values.items():
                for word in range(self._registers[name].words):
                    is_served = self._is_at("araddr", name, word)
                    if name in ("RESULT", "OUTPUT"):
                        is_served &= self._decoder.o.valid
                    with m.If(is_served):
                        part = value[DATA_BITS * word : DATA_BITS * (word + 1)]
                        m.d.sync += [bus["rdata"].eq(part), bus["rresp"].eq(OKAY)]
