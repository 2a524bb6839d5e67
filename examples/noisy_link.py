"""An encoder, an error injector and a decoder inside your own Amaranth design.

Run it with: python examples/noisy_link.py
"""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.sim import Simulator, SimulatorContext
from quadres import Encoder, make_core

BEAT = 8


class NoisyLink(wiring.Component):
    """Messages go in at ``i``; ``noise`` is XORed into each beat; ``o`` is the decoder's."""

    def __init__(self, code: str) -> None:
        self.encoder = Encoder(code, beat=BEAT, framed=True)
        self.decoder = make_core(code, "parallel", beat=BEAT, framed=True)
        super().__init__(
            {
                "i": self.encoder.signature.members["i"],
                "o": self.decoder.signature.members["o"],
                "noise": wiring.In(BEAT),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.encoder = encoder = self.encoder
        m.submodules.decoder = decoder = self.decoder
        wiring.connect(m, wiring.flipped(self.i), encoder.i)
        wiring.connect(m, decoder.o, wiring.flipped(self.o))
        m.d.comb += [
            decoder.i.payload.data.eq(encoder.o.payload.data ^ self.noise),
            decoder.i.payload.last.eq(encoder.o.payload.last),
            decoder.i.valid.eq(encoder.o.valid),
            encoder.o.ready.eq(decoder.i.ready),
        ]
        return m


link = NoisyLink("golay")


async def send_three_words(ctx: SimulatorContext) -> None:
    ctx.set(link.o.ready, 1)
    for noise in (0x00, 0x10, 0x81):
        ctx.set(link.noise, noise)
        ctx.set(link.i.payload.data, 0xABC)
        ctx.set(link.i.valid, 1)
        await ctx.tick().until(link.i.ready)
        ctx.set(link.i.valid, 0)
        (result,) = await ctx.tick().sample(link.o.payload).until(link.o.valid)
        verdict = "uncorrectable" if result.uncorrectable else f"{result.errors} errors corrected"
        print(
            f"noise {noise:02x} in each of three beats: message {result.data >> 12:03x}, {verdict}"
        )


simulator = Simulator(link)
simulator.add_clock(1e-8)
simulator.add_testbench(send_three_words)
simulator.run()
