# amaranth: UnusedElaboratable=no
"""The streaming encoder: a shift register that divides by the generator."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from ...golden import to_int
from ...golden.codes.catalogue import CodeLike, as_code
from ...golden.codes.root_code import RootCode
from ...golden.fields.gf2 import bits_of, poly_divmod
from ..common.built import BuiltComponent
from ..common.invariants import Invariants
from ..common.linear import linear_map
from ..common.streams import beat as payload_of
from ..common.streams import named, remark
from ..common.timing import Timing
from .beats import Beats, count_claims, counted


class StreamingEncoder(BuiltComponent):
    """Passes the beats of a message on, two clocks later, and then gives those of its checks.

    If ``last`` comes within a message, zeros fill the rest. It goes out on a word's last beat.
    """

    i: stream.Interface
    o: stream.Interface

    def __init__(self, code: CodeLike, *, beat: int | None = None, framed: bool = False) -> None:
        code = as_code(code)
        if not isinstance(code, RootCode):
            raise ValueError(f"code must be a long BCH code or a Reed-Solomon code, not {code}")
        self.code, self._beats, self._framed = code, Beats.of(code, beat), framed
        self.timing = Timing.fixed(2, self._beats.of_word, is_pipelined=False)
        signature = stream.Signature(payload_of(self._beats.bits))
        super().__init__({"i": In(signature), "o": Out(signature)})
        self._module = Module()
        self.invariants = self._build(self._module)

    def _build(self, m: Module) -> Invariants:
        beats, i, o = self._beats, self.i, self.o
        remark(m, "A step makes one beat of the word. The checks and the filling need no input.")
        moving = named(m, ~o.valid | o.ready, "moving")
        in_checks, has_last = Signal(name="in_checks"), Signal(name="has_last")
        steps = named(m, moving & (i.valid | in_checks | has_last), "steps")
        position, ends_word = counted(m, steps, beats.of_word, "position")
        ends_message = named(m, position == beats.of_message - 1, "ends_message")
        takes = named(m, ~in_checks & ~has_last, "takes")
        m.d.comb += i.ready.eq(moving & takes)
        is_last = named(m, has_last | takes & i.payload.last, "is_last")
        with m.If(steps):
            m.d.sync += [
                in_checks.eq(~ends_word & (in_checks | ends_message)),
                has_last.eq(is_last & ~ends_word),
            ]
        used = Mux(ends_message, beats.mask_of_last(self.code.k), (1 << beats.bits) - 1)
        message = named(m, Mux(takes, beats.on_the_port(i.payload.data) & used, 0), "message")
        checks = self._divide(m, message, steps, in_checks, ends_word, position)

        remark(m, "A beat waits for a clock, since the message's last may need the first checks.")
        spare = -self.code.k % beats.symbols
        padded = Cat(Const(0, beats.bits + spare), checks)
        valid, ends, is_mixed, last = (
            Signal(name=name) for name in ("valid", "ends", "is_mixed", "last")
        )
        beat = Signal(beats.bits, name="beat")
        with m.If(moving):
            m.d.sync += valid.eq(steps)
        with m.If(steps):
            m.d.sync += beat.eq(
                Mux(in_checks, padded[: len(padded) - spare][-beats.bits :], message)
            )
            m.d.sync += [
                ends.eq(ends_word),
                is_mixed.eq(ends_message),
                last.eq(ends_word & (is_last | self._framed)),
            ]
        bits = named(m, beat | Mux(is_mixed, padded[-spare:], 0), "bits") if spare else beat
        leaves = named(m, moving & valid, "leaves")
        if self.code.extended:
            parity = Signal(name="parity", init=int(self.code.inversion.sum() % 2))
            summed = named(m, parity ^ bits.xor(), "summed")
            with m.If(leaves):
                m.d.sync += parity.eq(Mux(ends, parity.init, summed))
            bits = named(m, bits | Cat(Const(0, beats.padding - 1), ends & summed), "extended")
        with m.If(moving):
            m.d.sync += o.valid.eq(valid)
        with m.If(leaves):
            m.d.sync += [o.payload.data.eq(beats.on_the_port(bits)), o.payload.last.eq(last)]

        always, given, end = (
            count_claims(position, ends_word, beats.of_word),
            position,
            beats.of_word - 1,
        )
        for holds, is_marked in (valid, last), (o.valid, o.payload.last):
            given = Mux(holds, Mux(given == 0, end, given - 1), given)[: len(position)]
            always.append(
                ~holds
                | (is_marked == (given == end) if self._framed else ~is_marked | (given == end))
            )
        return Invariants(words=(), always=always, beats_given=given, passes_beats_on=True)

    def _divide(
        self,
        m: Module,
        message: Value,
        steps: Value,
        in_checks: Value,
        ends_word: Value,
        position: Value,
    ) -> Value:
        code, beats = self.code, self._beats
        size, spare = (code.n - code.k - code.extended) * code.symbol_bits, -code.k % beats.symbols
        remark(m, "The division. It starts from the remainder that leads to the inversion, if any.")
        images, first = self._constants(size)
        checks = Signal(size, name="checks", init=first)
        if spare:
            # The message is taken as if zeros came before it, so that it ends with a whole beat.
            earlier = Signal(spare, name="earlier")
            with m.If(steps):
                m.d.sync += earlier.eq(message)
            message = Cat(message[spare:], earlier)
        has_no_beat = beats.of_word == beats.of_message  # The checks then stay for one more clock.
        before = named(m, Mux(position == 0, first, checks), "before") if has_no_beat else checks
        shifted = Cat(Const(0, beats.bits), before)
        feedback = named(m, Mux(in_checks, 0, message ^ shifted[-beats.bits :]), "feedback")
        following = shifted[:size] ^ linear_map(feedback, images, size)
        with m.If(steps):
            m.d.sync += checks.eq(following if has_no_beat else Mux(ends_word, first, following))
        return checks

    def _constants(self, size: int) -> tuple[list[int], int]:
        code, beats, m = self.code, self._beats, self.code.symbol_bits
        if isinstance(code.generator, int):
            images = [poly_divmod(1 << size + bit, code.generator)[1] for bit in range(beats.bits)]
        else:
            images = [
                to_int(bits_of(code.generator_multiples[bit // 8, 1 << bit % 8], m))
                for bit in range(m)
            ]
        # One symbol's step is undone by the feedback that explains the remainder's lowest symbol.
        steps = [0]
        for image in images[:m]:
            steps += [step ^ image for step in steps]
        feedback_of = {step % (1 << m): feedback for feedback, step in enumerate(steps)}
        first = to_int(bits_of(code.inversion[code.k : code.n - code.extended], m))
        for _ in range(beats.of_message * beats.symbols if first else 0):
            feedback = feedback_of[first % (1 << m)]
            first = (first ^ steps[feedback]) >> m | feedback << size - m
        return images, first
