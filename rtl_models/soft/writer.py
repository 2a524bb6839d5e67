# amaranth: UnusedElaboratable=no
"""The soft core's last unit: it puts the bits back in place, with the winner's changes."""

from typing import NamedTuple

from amaranth import Cat, Const, EnableInserter, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder, to_int
from ..common.built import BuiltComponent
from ..common.linear import selected, xor_all
from ..common.llrs import in_a_byte
from ..common.streams import decoded, delay_line, delayed, named, remark
from ..common.trees import one_hot
from . import payloads

# One word is collected, one searched and one written. A fourth tells a full queue from an empty
# one.
_WORDS_QUEUED = 4


class _Answer(NamedTuple):
    codeword: Value
    errors: Value
    cost: Value
    doubt: Value


class Writer(BuiltComponent):
    """Builds the codeword, one bit per clock, and chooses between it and the hard core's.

    The sorted bits wait in a queue, which cannot overflow, until their word's winner comes. The
    latency runs from that handshake. The whole unit stands still while a result finds the output
    register taken. A frame of zeros is flagged.
    """

    bits: wiring.PureInterface
    i: stream.Interface
    o: stream.Interface

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._model, code = model, model.code
        self._code, self.latency = code, code.n + 4
        self._reduced = payloads.reduced_bit(model)
        names = ("index", "magnitude", "bit", "final", "last", "is_check", "slot")
        self._queued = data.StructLayout({name: self._reduced.members[name] for name in names})
        self.words: list[Value] = []
        super().__init__(
            {
                "bits": In(wiring.Signature({"valid": Out(1), "payload": Out(self._reduced)})),
                "i": In(stream.Signature(payloads.winner(model))),
                "o": Out(stream.Signature(decoded(code.n, soft=True))),
            }
        )
        self._module = self._build()

    def _queue(self, m: Module, taking: Value, oldest: data.View) -> None:
        """The oldest bit's winner comes many clocks later, so the bit is there when it is taken."""
        remark(m, "The sorted bits wait in a queue. Two are read ahead, the second into `oldest`.")
        names = self._queued.members
        depth = 1 << (_WORDS_QUEUED * self._code.n - 1).bit_length()
        attributes = {"no_rw_check": 1, "remark": "The queue."}
        m.submodules.queue = queue = Memory(
            shape=self._queued.size, depth=depth, init=[], attrs=attributes
        )
        tail = queue.write_port()
        head = queue.read_port()
        m.d.comb += [
            tail.en.eq(self.bits.valid),
            tail.data.eq(Cat(self.bits.payload[n] for n in names)),
        ]
        with m.If(tail.en):
            m.d.sync += tail.addr.eq(tail.addr + 1)
        waiting = Signal()
        fetched = Signal()
        loaded = Signal()
        m.d.comb += [waiting.eq(head.addr != tail.addr), head.en.eq(taking | ~loaded)]
        with m.If(head.en):
            m.d.sync += [head.addr.eq(head.addr + waiting), fetched.eq(waiting)]
            m.d.sync += [oldest.eq(head.data), loaded.eq(fetched)]

    def _build(self) -> Module:
        m, stages = Module(), Module()
        remark(m, "A winner is held while its bits pass.")
        moving = Signal(init=1)
        winner = Signal(self.i.payload.shape(), name="winner", reset_less=True)
        reading = Signal()
        oldest = Signal(self._queued, name="oldest", reset_less=True)
        m.d.comb += self.i.ready.eq(moving & (~reading | oldest.final))
        with m.If(self.i.ready):
            m.d.sync += [reading.eq(self.i.valid), winner.eq(self.i.payload)]
        self._queue(m, reading & moving, oldest)
        m.submodules.stages = EnableInserter(moving)(stages)
        result, done = self._write(stages, winner, reading, oldest)
        remark(m, "The output register. The stall of all other stages is worked out a clock ahead.")
        stalled = named(m, self.o.valid & ~self.o.ready, "stalled")
        leaves = named(m, moving & done[2], "leaves")
        m.d.sync += self.o.valid.eq(stalled | leaves)
        m.d.sync += moving.eq(~((stalled | leaves) & Mux(moving, done[1], done[2])))
        with m.If(leaves):
            m.d.sync += self.o.payload.eq(result)
        self.always = [moving == ~(self.o.valid & done[2])]
        return m

    def _write(
        self, m: Module, winner: data.View, reading: Signal, oldest: data.View
    ) -> tuple[Value, list[Value]]:
        code = self._code
        best = winner.best
        hard = winner.hard
        remark(m, "Whether the winner changes this bit. A basis bit that is flipped twice stays.")
        rank = Signal.like(best.flips[0].rank, name="rank")
        with m.If(reading):
            m.d.sync += rank.eq(Mux(oldest.final, 0, rank + ~oldest.is_check))
        flipped = xor_all([flip.used & (flip.rank == rank) for flip in best.flips])
        in_error = Mux(oldest.is_check, selected(oldest.slot, best.checks), flipped)
        changes, bit = delayed(m, in_error, 1, "changes"), delayed(m, oldest, 1, "oldest")
        writing = delayed(m, reading, 1, "reading", reset=True)
        done = delay_line(m, writing & bit.final, 2, "done", reset=True)
        self.words += [reading, writing & bit.final, *done[1:], self.o.valid]

        remark(m, "The bit goes to its index. The addresses are half decoded a clock ahead.")
        codeword = Signal(code.n, name="codeword", reset_less=True)
        decision = Signal(code.n, name="decision", reset_less=True)
        for index, is_here in enumerate(
            one_hot(m, reading, oldest.index, code.n, "index", clocks=1)
        ):
            with m.If(is_here):
                m.d.sync += [codeword[index].eq(bit.bit ^ changes), decision[index].eq(bit.bit)]

        remark(m, "The bits that change are counted, and their magnitudes are added up.")
        first = Signal(init=1)
        with m.If(writing):
            m.d.sync += first.eq(bit.final)

        def summed(term: Value, bits: int, name: str) -> Signal:
            register = Signal(bits, name=name, reset_less=True)
            with m.If(writing):
                m.d.sync += register.eq(Mux(first, 0, register) + term)
            return register

        errors = summed(changes, (code.n - code.k + len(best.flips)).bit_length(), "errors")
        cost = summed(Mux(changes, bit.magnitude, 0), len(best.cost), "cost")
        answer = _Answer(codeword, errors, cost, self._is_doubtful(m, winner))
        if self._model.hard is None:
            answer = _Answer(*self._a_clock_later(m, answer))
        else:
            remark(m, "The same for the hard core's codeword, which is kept for the choice.")
            differs = selected(oldest.index, hard.codeword) ^ oldest.bit
            hard_changes = delayed(m, differs, 1, "hard_changes")
            hard_cost = summed(Mux(hard_changes, bit.magnitude, 0), len(best.cost), "hard_cost")
            hard_errors = summed(hard_changes, len(errors), "hard_errors")
            is_other = Signal(name="is_other_codeword", reset_less=True)
            with m.If(writing):
                m.d.sync += is_other.eq(is_other & ~first | (changes != hard_changes))
            kept = Signal(hard.shape(), name="hard", reset_less=True)
            with m.If(reading & oldest.final):
                m.d.sync += kept.eq(hard)
            answer = self._chosen(m, answer, kept, is_other, hard_errors, hard_cost)

        remark(m, "A doubtful word goes out as its hard decision. So does a frame of zeros.")
        # The final bit is the most reliable.
        is_blank = delayed(m, ~bit.magnitude.any(), 2, "is_blank")
        inversion = to_int(code.inversion)
        word = Mux(answer.doubt, delayed(m, decision, 1, "decision"), answer.codeword)[::-1]
        changed = Mux(answer.doubt, 0, answer.errors)
        if inversion:  # Otherwise zeros are a codeword, and the search has found it.
            word, changed = Mux(is_blank, 0, word ^ inversion), Mux(is_blank, 0, changed)
        result = Signal(self.o.payload.shape(), name="result")
        m.d.comb += [
            result.data.eq(word),
            result.last.eq(delayed(m, bit.last, 2, "last")),
            result.uncorrectable.eq(answer.doubt | is_blank),
            result.errors.eq(changed),
            result.cost.eq(Mux(answer.doubt, 0, in_a_byte(answer.cost))),
        ]
        return result, done

    def _is_doubtful(self, m: Module, winner: data.View) -> Value:
        """Judge by the search alone, in the clock in which the sums are complete."""
        if self._model.margin is None:
            return Const(0, 1)
        remark(m, "Whether the search met another codeword within the margin.")
        is_close = winner.second <= winner.best.cost + self._model.margin
        return delayed(m, is_close & ~winner.second.all(), 2, "is_close")

    def _a_clock_later(self, m: Module, answer: _Answer) -> list[Value]:
        return [
            value if isinstance(value, Const) else delayed(m, value, 1, f"found_{name}")
            for name, value in answer._asdict().items()
        ]

    def _chosen(
        self,
        m: Module,
        searched: _Answer,
        hard: data.View,
        is_other: Value,
        hard_errors: Value,
        hard_cost: Value,
    ) -> _Answer:
        assert self._model.hard is not None
        remark(m, "The hard core's codeword wins if it is cheaper, or if it overrules the search.")
        is_rival = named(m, hard.counts & is_other, "is_rival")
        overrules = hard.is_over_limit & (searched.errors > self._model.hard.radius)
        hard_wins = named(m, is_rival & (overrules | (hard_cost < searched.cost)), "hard_wins")
        doubt, margin = searched.doubt, self._model.margin
        if margin is not None:
            as_loser = doubt | is_rival & (hard_cost <= searched.cost + margin)
            doubt = Mux(hard_wins, searched.cost <= hard_cost + margin, as_loser)
        later = _Answer(*self._a_clock_later(m, searched._replace(doubt=doubt)))
        hard_wins = delayed(m, hard_wins, 1, "hard_wins")
        hard_cost = delayed(m, hard_cost, 1, "hard_cost")
        return _Answer(
            Mux(hard_wins, hard.codeword, later.codeword),
            Mux(hard_wins, delayed(m, hard_errors, 1, "hard_errors"), later.errors),
            Mux(hard_wins, hard_cost, later.cost),
            later.doubt,
        )
