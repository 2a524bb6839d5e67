"""A self-test of a quadres core on an iCEBreaker or a ULX3S. It has not been run on a board.

    pip install amaranth-boards
    python board.py icebreaker 24 --arch trellis --interval 160

The design encodes pseudo-random messages, inverts up to t bits of each codeword, decodes, and
compares. The second LED (green on the iCEBreaker) lights once enough words were right. The first
(red) lights for good after a wrong word, or if the decoder stops. The bitstream goes to build/.
"""

import argparse
import os
import sys
from pathlib import Path

from amaranth import Cat, Elaboratable, Module, Mux, Signal
from quadres import Encoder, make_core

LLR = 7
TOOLS = ("yosys", "nextpnr-ice40", "icepack", "nextpnr-ecp5", "ecppack")


def random_bits(m: Module, step: Signal, width: int, seed: int) -> Signal:
    """A shift register with the feedback x^31 + x^28 + 1, which moves on when ``step`` is high."""
    state = Signal(max(width, 31), init=seed)
    with m.If(step):
        m.d.sync += state.eq(Cat(state[30] ^ state[27], state[:-1]))
    return state


class SelfTest(Elaboratable):
    def __init__(self, decoder: Elaboratable, words: int = 4096) -> None:
        """``decoder`` must take one symbol per beat, and give the message."""
        self.decoder, self.words = decoder, words
        self.passed, self.failed = Signal(), Signal()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        code = self.decoder.code
        m.submodules.encoder = encoder = Encoder(code, beat=1, framed=True)
        m.submodules.decoder = decoder = self.decoder
        m.d.comb += encoder.i.valid.eq(1)
        m.d.comb += encoder.i.payload.data.eq(random_bits(m, encoder.i.ready, code.k, 0x2545F491))

        # Each bit is inverted with a chance of one in four, until its word has t errors.
        sent = encoder.o.valid & encoder.o.ready
        errors = Signal(range(code.t + 1))
        inverts = random_bits(m, 1, 2, 0x1B873593)[:2].all() & (errors != code.t)
        bit, has_bit = Signal(), Signal()
        m.d.comb += [encoder.o.ready.eq(~has_bit | decoder.i.ready), decoder.i.valid.eq(has_bit)]
        with m.If(encoder.o.ready):
            m.d.sync += [has_bit.eq(encoder.o.valid), bit.eq(encoder.o.payload.data ^ inverts)]
        with m.If(sent):
            m.d.sync += errors.eq(Mux(encoder.o.payload.last, 0, errors + inverts))
        takes_llrs = len(decoder.i.payload.data) == 8
        m.d.comb += decoder.i.payload.data.eq(Mux(bit, -LLR, LLR) if takes_llrs else bit)

        # A second generator with the same seed gives the messages again, as their results come.
        result = decoder.o.payload
        expected = random_bits(m, decoder.o.valid, code.k, 0x2545F491)[: code.k]
        right = Signal(range(self.words + 1))
        waited = Signal(range(2 * (decoder.timing.max_latency + 4 * code.n)))
        m.d.comb += [decoder.o.ready.eq(1), self.passed.eq((right == self.words) & ~self.failed)]
        m.d.sync += waited.eq(Mux(decoder.o.valid, 0, waited + 1))
        with m.If(
            waited.all() | decoder.o.valid & ((result.data != expected) | result.uncorrectable)
        ):
            m.d.sync += self.failed.eq(1)
        with m.Elif(decoder.o.valid & (right != self.words)):
            m.d.sync += right.eq(right + 1)

        if platform is not None:
            for number, value in enumerate((self.failed, self.passed)):
                m.d.comb += platform.request("led", number).o.eq(value)
        return m


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("board", choices=("icebreaker", "ulx3s"))
    parser.add_argument("code")
    parser.add_argument("--arch")
    parser.add_argument("--interval", type=int)
    given = parser.parse_args()
    try:
        decoder = make_core(
            given.code, given.arch, interval=given.interval, beat=1, message_only=True
        )
    except (ValueError, OSError) as problem:
        parser.error(str(problem))
    if decoder.code.t is None:
        parser.error(f"the self-test needs a code whose distance is known, not {given.code}")
    for tool in TOOLS:  # These come from pip, with quadres[hardware].
        program = Path(sys.executable).with_name(f"yowasp-{tool}")
        os.environ.setdefault(tool.upper().replace("-", "_"), str(program))
    if given.board == "icebreaker":
        from amaranth_boards.icebreaker import ICEBreakerPlatform as Platform
    else:
        from amaranth_boards.ulx3s import ULX3S_85F_Platform as Platform
    # Yosys's default mapper takes far too long under WebAssembly.
    plan = Platform().prepare(SelfTest(decoder), name="self_test", synth_opts="-noabc9")
    # `Platform.build` would also demand the program that loads the board, which pip does not have.
    plan.execute_local("build")
    print(*Path("build").glob("self_test.bi[nt]"))


if __name__ == "__main__":
    main()
