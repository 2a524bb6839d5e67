# amaranth: UnusedElaboratable=no
"""The permutation decoder: no field arithmetic, only wiring and counting."""

from collections.abc import Sequence

from amaranth import Cat, Module, Signal, Value

from ...golden import QRCode
from ...golden.codes.quadratic_residue import require_short
from ...golden.decoding.evidence import Progress, Proof
from ...golden.permutation.proof import prove_cover
from ...golden.permutation.schedule import lane_trap, lanes_and_steps, load_schedule, places_of
from ..common.core import DecoderCore
from ..trapping.trap import ErrorCounter, ErrorTrap

_GATES_PER_CLOCK = 3


def _moved_back(word: Value, move: Sequence[int]) -> Value:
    return Cat(word[int(place)] for place in move)


def _moved(word: Value, move: Sequence[int]) -> Value:
    return _moved_back(word, sorted(range(len(move)), key=lambda place: move[place]))


class PermutationCore(DecoderCore):
    """Moves the word by an automorphism each clock until a trap catches the errors.

    The errors are then moved back the short way: j turns and i shifts for step i·run + j. More
    ``lanes`` need fewer steps. An uncorrectable word runs through the whole schedule.
    """

    def __init__(self, code: QRCode, *, lanes: int | None = None) -> None:
        require_short(code, "hardware")
        lanes, self._steps = lanes_and_steps(code.cyclic_length, lanes)
        self.lanes = lanes
        super().__init__(code, places_of(code))
        self._schedule = schedule = load_schedule(code.cyclic_length)
        self._rule = lane_trap(schedule.information, lanes)
        self._trap = ErrorTrap(
            schedule.information, t=code.t, lanes=lanes, gates_per_clock=_GATES_PER_CLOCK
        )
        self._counter = ErrorCounter(code.n, t=code.t, gates_per_clock=_GATES_PER_CLOCK)
        there_and_back = max(s + sum(divmod(s, schedule.run)) for s in range(self._steps))
        self.cycle_bound = there_and_back + self._trap.latency + self._counter.latency + 4

    def _prove(self, sample: int, progress: Progress) -> Proof:
        return prove_cover(self.code, self._schedule.places[: self._steps], self._rule, progress)

    def elaborate(self, platform: object) -> Module:
        m, code, schedule = Module(), self.code, self._schedule
        m.submodules.trap = trap = self._trap
        m.submodules.counter = counter = self._counter
        word = Signal(code.n + 1, reset_less=True)
        moving = Signal(code.cyclic_length + 1, reset_less=True)
        errors = Signal.like(moving)
        # One state a bit, so that the wide multiplexers are steered straight from registers.
        idle = Signal(init=1)
        loading, searching, turning_back, shifting_back = Signal(), Signal(), Signal(), Signal()
        counting, done, found = Signal(counter.latency), Signal(), Signal()

        m.d.comb += self.i.ready.eq(idle)
        with m.If(idle):
            m.d.sync += word.eq(self.i.payload)

        # The word never waits: it has moved on by the time that its test comes out.
        turn, jumping = Signal(range(schedule.run)), Signal()
        m.d.sync += [turn.eq(turn + 1), jumping.eq(turn == schedule.run - 2)]
        with m.If(loading):
            m.d.sync += moving.eq(self._by_place(word[: code.n], make_parity=True))
            m.d.sync += [turn.eq(0), jumping.eq(0)]
        with m.Elif(jumping):
            m.d.sync += moving.eq(_moved(moving, schedule.jumped))
        with m.Else():
            m.d.sync += moving.eq(_moved(moving, schedule.turned))
        m.d.comb += [trap.word.eq(moving), counter.errors.eq(self._sent(errors))]

        # (shifts, turns) is the step whose test is coming out, and then what is left to undo.
        filling = Signal(trap.latency)
        turns, shifts = Signal.like(turn), Signal(range(self._steps // schedule.run + 2))
        step = Cat(turns, shifts)
        exhausted = searching & (step == self._steps - 1)
        caught = searching & trap.found
        unturned = caught & (turns == 0) | turning_back & (turns == 1)
        home = unturned & (shifts == 0) | shifting_back & (shifts == 1)
        delivered = done & self._can_deliver()
        m.d.sync += [
            idle.eq(idle & ~self.i.valid | delivered),
            loading.eq(idle & self.i.valid),
            filling.eq(Cat(loading, filling[:-1])),
            searching.eq(filling[-1] | searching & ~trap.found & ~exhausted),
            turning_back.eq((caught | turning_back) & ~unturned),
            shifting_back.eq((unturned | shifting_back) & ~home),
            counting.eq(Cat(home, counting[:-1])),
            done.eq(counting[-1] | exhausted & ~trap.found | done & ~delivered),
        ]
        with m.If(searching):
            m.d.sync += [errors.eq(trap.errors), found.eq(trap.found)]
            with m.If(~trap.found):
                m.d.sync += step.eq(step + 1)
        with m.Elif(turning_back):
            m.d.sync += [errors.eq(_moved_back(errors, schedule.turned)), turns.eq(turns - 1)]
        with m.Elif(shifting_back):
            m.d.sync += [errors.eq(_moved_back(errors, schedule.shifted)), shifts.eq(shifts - 1)]
        with m.If(loading):
            m.d.sync += step.eq(0)

        self._deliver(m, valid=done, word=word, found=found, errors=errors, count=counter.count)
        return m
