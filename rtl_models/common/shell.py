"""The top of every generated file: the clock, the reset, and AXI4-Stream's names and rules."""

from amaranth import ClockDomain, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .streams import Streaming, data_fields, remark

RESETS = {
    "high": "synchronous, active high",
    "low": "synchronous, active low",
    "async-low": "asynchronous, active low; release it in step with clk",
}


def whole_bytes(bits: int) -> int:
    return (bits + 7) // 8 * 8


class Shell(wiring.Component):
    clk: Signal
    s_axis_tdata: Signal
    s_axis_tvalid: Signal
    s_axis_tready: Signal
    s_axis_tlast: Signal
    m_axis_tdata: Signal
    m_axis_tvalid: Signal
    m_axis_tready: Signal
    m_axis_tlast: Signal
    m_axis_tuser: Signal
    s_axis_tuser: Signal
    s_axis_tid: Signal
    m_axis_tid: Signal

    def __init__(self, inner: Streaming, reset: str = "high") -> None:
        self.inner, self._reset = inner, reset
        self.reset_name = "rst" if reset == "high" else "rst_n"
        self.bits_in, self.bits_out = len(inner.i.payload.data), len(inner.o.payload.data)
        self.id_bits = inner.i.payload.shape().members.get("id", 0)
        self.user_bits = len(inner.o.payload.as_value()) - self.bits_out - 1 - self.id_bits
        self.erasures = "erased" in data_fields(inner.i)
        ports = {
            "clk": In(1),
            self.reset_name: In(1),
            "s_axis_tdata": In(whole_bytes(self.bits_in)),
            "s_axis_tvalid": In(1),
            "s_axis_tready": Out(1),
            "s_axis_tlast": In(1),
            "m_axis_tdata": Out(whole_bytes(self.bits_out)),
            "m_axis_tvalid": Out(1),
            "m_axis_tready": In(1),
            "m_axis_tlast": Out(1),
        }
        if self.user_bits:
            ports["m_axis_tuser"] = Out(self.user_bits)
        if self.erasures:
            marks = len(inner.i.payload.erased)
            ports["s_axis_tuser"] = In(whole_bytes(marks) if marks == self.bits_in else marks)
        if self.id_bits:
            ports |= {"s_axis_tid": In(self.id_bits), "m_axis_tid": Out(self.id_bits)}
        super().__init__(ports)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        port = getattr(self, self.reset_name)
        m.submodules.core = inner = self.inner
        m.domains.sync = domain = ClockDomain(async_reset=self._reset == "async-low")
        in_reset, running = (port, ~port) if self._reset == "high" else (~port, port)
        remark(m, "The ports, joined to the core. Nothing is taken or offered during reset.")
        m.d.comb += [
            domain.clk.eq(self.clk),
            domain.rst.eq(in_reset),
            inner.i.payload.data.eq(self.s_axis_tdata),
            inner.i.payload.last.eq(self.s_axis_tlast),
            inner.i.valid.eq(self.s_axis_tvalid),
            self.s_axis_tready.eq(inner.i.ready & running),
            self.m_axis_tdata.eq(inner.o.payload.data),
            self.m_axis_tlast.eq(inner.o.payload.last),
            self.m_axis_tvalid.eq(inner.o.valid & running),
            inner.o.ready.eq(self.m_axis_tready),
        ]
        if self.user_bits:
            m.d.comb += self.m_axis_tuser.eq(inner.o.payload.as_value()[-self.user_bits :])
        if self.erasures:
            m.d.comb += inner.i.payload.erased.eq(self.s_axis_tuser)
        if self.id_bits:
            m.d.comb += inner.i.payload.id.eq(self.s_axis_tid)
            m.d.comb += self.m_axis_tid.eq(inner.o.payload.id)
        return m
