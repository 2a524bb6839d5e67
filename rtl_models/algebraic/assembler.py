"""The unknown-syndrome unit's instructions, and an assembler that keeps to its timing.

The unit has no interlocks. The assembler pads with idle instructions wherever a result is not
ready, and adds up the longest time that the program can take.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum

from .multiplier import MultiplyAccumulate

# From an instruction's issue to the first that can use its result: read, multiply, write.
RESULT_LATENCY = 1 + MultiplyAccumulate.LATENCY + 1
BRANCH_CLOCKS = 3


class Op(IntEnum):
    # total = a·b in every lane, and then ...
    PRODUCT = 0
    TEST = 1  # ... each lane notes whether its total is zero
    NARROW = 2  # ... lanes with a total other than zero stop being hits
    EMIT = 3  # ... the total goes out, as a syndrome of the weight in `target`
    # total = ...
    CONSTANT = 4  # ... the field `a`
    KNOWN = 5  # ... primary known syndrome number `a`
    ELEMENTS = 6  # ... each lane's own element of this round of the sweep
    ELEMENT = 7  # ... the element of the current lane, in all lanes
    WAS_ZERO = 8  # ... 1 where the last test found zero, else 0
    NEXT_LANE = 9
    NEXT_ROUND = 10
    EUCLID = 11  # start on two polynomials of degrees `a` and `b`
    ACCEPT = 12  # finish with the input
    BRANCH = 13  # on the condition in `target`, to the address in `a` and `b`


class When(IntEnum):
    ALWAYS = 0
    NONE_ZERO = 1
    NO_HITS = 2
    LANE_MISSED = 3
    MORE_ROUNDS = 4
    NO_INPUT = 5
    OUTPUT_WAITING = 6
    EUCLID_BUSY = 7


@dataclass(eq=False)
class Label:
    address: int = -1


@dataclass(frozen=True)
class Instruction:
    op: Op = Op.PRODUCT
    keep: bool = False
    write: bool = False
    target: int = 0
    a: int = 0
    b: int = 0
    label: Label | None = None


class Assembler:
    def __init__(self, reserved: int) -> None:
        self.instructions: list[Instruction] = []
        self.registers = reserved
        self.worst_clocks = 0
        self._free: list[int] = []
        self._ready_at: dict[int, int] = {}
        self._quiet_at = 0
        self._repeats = 1

    def allocate(self) -> int:
        if self._free:
            return self._free.pop()
        self.registers += 1
        return self.registers - 1

    def release(self, register: int) -> None:
        self._free.append(register)

    def charge(self, clocks: int) -> None:
        """Count time that is spent waiting at this point of the program."""
        self.worst_clocks += clocks * self._repeats

    @contextmanager
    def repeated(self, times: int) -> Iterator[None]:
        """The instructions within run at most this many times for each entry."""
        self._repeats *= times
        yield
        self._repeats //= times

    def issue(self, instruction: Instruction) -> None:
        if instruction.write or instruction.op in (Op.TEST, Op.NARROW, Op.EMIT):
            self._quiet_at = len(self.instructions) + RESULT_LATENCY
        if instruction.write:
            self._ready_at[instruction.target] = self._quiet_at
        self.instructions.append(instruction)
        self.charge(1)

    def _idle_until(self, address: int) -> None:
        while len(self.instructions) < address:
            self.issue(Instruction())

    def drain(self) -> None:
        self._idle_until(self._quiet_at)

    def sum(
        self,
        target: int | None,
        products: Sequence[tuple[int, int]],
        then: Op = Op.PRODUCT,
        weight: int = 0,
    ) -> None:
        # An idle clock would overwrite the running total, so all factors are awaited first.
        self._idle_until(
            max(self._ready_at.get(f, 0) - i for i, pair in enumerate(products) for f in pair)
        )
        *earlier, (a, b) = products
        for i, factors in enumerate(earlier):
            self.issue(Instruction(keep=i > 0, a=factors[0], b=factors[1]))
        write = target is not None
        self.issue(Instruction(then, bool(earlier), write, target if write else weight, a, b))

    def load(self, target: int, op: Op, a: int = 0) -> None:
        self.issue(Instruction(op, write=True, target=target, a=a))

    def place(self, label: Label | None = None) -> Label:
        self.drain()
        label = label or Label()
        label.address = len(self.instructions)
        return label

    def branch(self, when: When, label: Label) -> None:
        self.drain()
        self.issue(Instruction(Op.BRANCH, target=when, label=label))
        self._idle_until(len(self.instructions) + BRANCH_CLOCKS - 1)

    def wait_while(self, when: When) -> None:
        self.branch(when, self.place())
        self.charge(BRANCH_CLOCKS)  # the condition can clear just after it was looked at

    @contextmanager
    def unless(self, when: When) -> Iterator[Label]:
        """Skip the instructions within if the condition holds. Yields the label of their end."""
        end = Label()
        self.branch(when, end)
        yield end
        self.place(end)
