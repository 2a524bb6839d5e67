# amaranth: UnusedElaboratable=no
"""Whatever the writer prints must behave as Amaranth simulates it; all else it must refuse."""

import pytest
from amaranth import Cat, ClockDomain, Instance, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.sim import Simulator
from helpers import run
from quadres.gen.verilog.writer import Verilog

pytestmark = pytest.mark.quick


class Top(wiring.Component):
    """A design under test."""

    def __init__(self, build, edge="pos"):
        self.build, self.edge = build, edge
        super().__init__({"clk": In(1), "rst": In(1), "given": In(16), "result": Out(16)})

    def elaborate(self, platform):
        m = Module()
        m.domains.sync = domain = ClockDomain(clk_edge=self.edge)
        m.d.comb += [domain.clk.eq(self.clk), domain.rst.eq(self.rst)]
        m.d.comb += self.result.eq(self.build(m, self.given))
        return m


def ram(transparent=False, granularity=None, domain="sync"):
    def build(m, x):
        m.submodules.words = memory = Memory(shape=8, depth=4, init=[7, 0x5A, 0, 0xFF])
        writer = memory.write_port(granularity=granularity)
        reader = memory.read_port(domain=domain, transparent_for=[writer] * transparent)
        m.d.comb += [writer.addr.eq(x[:2]), writer.data.eq(x[8:]), reader.addr.eq(x[2:4])]
        m.d.comb += writer.en.eq(Mux(x[7] & x[8], x[4:6], 0))
        if domain == "sync":
            m.d.comb += reader.en.eq(x[6])
        return reader.data

    return build


def registers(m, x):
    total, part = Signal(9, init=300), Signal(4, init=5)
    with m.If(x[0]):
        m.d.sync += total.eq(total + x[8:] - part)
    with m.Elif(x[1:3].matches("1-")):
        m.d.sync += [part[1:3].eq(x[4:6]), total[0].eq(total[8])]
    with m.Switch(x[12:14]), m.Case(1, 2):
        m.d.sync += part[3].eq(x[:4] < part)
    return Cat(total, part, (total + 7)[8:], x[:3].as_signed()[2])


@pytest.mark.parametrize("edge", ["pos", "neg"])
@pytest.mark.parametrize("build", [ram(), ram(True), ram(True, 4), ram(domain="comb"), registers])
def test_icarus_agrees_with_amaranth(build, edge, rng, tmp_path, need):
    need("icarus")
    inputs, expected = [0x40, 0x40, *rng.integers(1 << 16, size=300).tolist()], []
    top = Top(build, edge)

    async def testbench(ctx):
        for i, value in enumerate(inputs):  # the input changes between all edges
            ctx.set(top.given, value)
            ctx.set(top.rst, i < 2)
            await ctx.delay(1e-9)
            ctx.set(top.clk, 1 - i % 2)
            await ctx.delay(1e-9)
            expected.append(f"{ctx.get(top.result):04x}")

    simulator = Simulator(top)
    simulator.add_testbench(testbench)
    simulator.run()
    steps = [
        f'given = {value}; rst = {int(i < 2)}; #1 clk = {1 - i % 2}; #1 $display("%h", result);'
        for i, value in enumerate(inputs)
    ]
    (tmp_path / "all.v").write_text(
        Verilog(Top(build, edge), "top").top
        + "module bench; reg clk = 0, rst = 1; reg [15:0] given = 64; wire [15:0] result;\n"
        + f"top dut(clk, rst, given, result); initial begin {' '.join(steps)} end endmodule"
    )
    run(["iverilog", "-o", "bench", "all.v"], cwd=tmp_path)
    assert run(["vvp", "bench"], cwd=tmp_path).split()[2:] == expected[2:]
    assert len(set(expected)) > 10


def starts_without_reset(m, x):
    register = Signal(4, init=3, reset_less=True)
    m.d.sync += register.eq(register + x)
    return register


def second_clock(m, x):
    m.domains.other, register = ClockDomain("other"), Signal()
    m.d.other += register.eq(x[0])
    return register


def foreign_cell(m, x):
    m.submodules.cell = Instance("vendor_cell", o_y=(y := Signal()))
    return y


@pytest.mark.parametrize(
    "build",
    [
        starts_without_reset,
        second_clock,
        foreign_cell,
        lambda m, x: x // 3,
        lambda m, x: x.as_signed() < 0,
    ],
)
def test_all_else_is_refused(build):
    with pytest.raises(NotImplementedError, match="cannot print"):
        Verilog(Top(build), "top")
