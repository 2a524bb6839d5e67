"""The tops of `--interface plain`: no handshake, no reset, and ports of their exact widths."""

from amaranth import ClockDomain, Const, EnableInserter, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden import LinearCode
from ...golden.codes.catalogue import as_linear_code
from .checks import syndrome_of
from .encoder import encoded
from .streams import Streaming, delayed, remark


class _PlainTop(wiring.Component):
    """The Verilog writer expects ``clk`` and ``rst``. They are tied low if they are no ports."""

    clk: Signal

    def __init__(self, ports: dict[str, wiring.Member]) -> None:
        super().__init__(ports)
        self.rst = Signal(name="rst")
        if "clk" not in ports:
            self.clk = Signal(name="clk")

    def _add_domain(self, m: Module) -> None:
        m.domains.sync = domain = ClockDomain()
        m.d.comb += [self.rst.eq(0), domain.clk.eq(self.clk), domain.rst.eq(self.rst)]


class PlainDecoder(_PlainTop):
    """Takes a word in every enabled clock, and gives its result a fixed number of those later."""

    enable: Signal
    received: Signal
    data: Signal
    uncorrectable: Signal
    corrected: Signal
    syndrome: Signal

    def __init__(self, inner: Streaming, *, latency: int, radius: int) -> None:
        self.inner = inner
        self._latency = latency
        code = inner.code
        ports = {
            "received": In(code.n),
            "data": Out(len(inner.o.payload.data)),
            "uncorrectable": Out(1),
            "corrected": Out(max(radius.bit_length(), 1)),
            "syndrome": Out(code.n - code.k),
        }
        super().__init__({"clk": In(1), "enable": In(1), **ports} if latency else ports)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        enabled = Module()
        remark(m, "The ports, joined to a core that always has a word.")
        self._add_domain(m)
        m.submodules.enabled = EnableInserter(self.enable if self._latency else Const(1))(enabled)
        enabled.submodules.core = inner = self.inner
        remark(enabled, "The syndrome of the received word, which comes with that word's result.")
        syndrome = syndrome_of(enabled, as_linear_code(inner.code, "plain"), self.received)
        m.d.comb += [
            inner.i.payload.data.eq(self.received),
            inner.i.payload.last.eq(0),
            inner.i.valid.eq(1),
            inner.o.ready.eq(1),
            self.data.eq(inner.o.payload.data),
            self.uncorrectable.eq(inner.o.payload.uncorrectable),
            self.corrected.eq(inner.o.payload.errors),
            self.syndrome.eq(delayed(enabled, syndrome, self._latency, "checks")),
        ]
        return m


class PlainEncoder(_PlainTop):
    message: Signal
    codeword: Signal

    def __init__(self, code: LinearCode) -> None:
        self._code = code
        super().__init__({"message": In(code.k), "codeword": Out(code.n)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        remark(m, "The codeword is the message times the generator matrix.")
        self._add_domain(m)
        m.d.comb += self.codeword.eq(encoded(self._code, self.message))
        return m
