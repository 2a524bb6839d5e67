"""The unknown-syndrome unit's instructions, and an assembler that keeps to its timing.

The unit has no interlocks. The assembler puts each group of instructions into the earliest idle
clocks in which its operands are ready, so later work fills the waits of earlier work. It adds up
the longest time that the program can take, and maps its registers to the real ones at the end.
"""

import heapq
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import count

BRANCH_CLOCKS = 5


class Op(IntEnum):
    # total = a·b in every lane, and then ...
    PRODUCT = 0
    TEST = 1  # ... note whether the total is zero
    EMIT = 2  # ... the total goes out, as a syndrome of the weight in `target`
    EMIT_IF = 3  # ... the same, unless the last test found zero
    # total = ...
    CONSTANT = 4  # ... the field `a`
    KNOWN = 5  # ... primary known syndrome number `a`
    ELEMENTS = 6  # ... each lane's own element of this round of the sweep
    ELEMENT = 7  # ... the element of the current lane, in all lanes: a candidate
    SQUARE = 8  # ... the square of the product before
    ACCEPT = 9  # finish with the input, and start again
    BRANCH = 10  # on the condition in `target`, to the address in `a` and `b`
    EUCLID = 11  # start on two polynomials of degrees `a` and `b`
    NARROW = 12  # a product; lanes with a total other than zero stop being hits
    NEXT_LANE = 13
    NEXT_ROUND = 14
    NEW_SWEEP = 15  # of at most `a` candidates


class When(IntEnum):
    ALWAYS = 0
    NONZERO = 1
    EUCLID_BUSY = 2
    NO_HITS = 3
    LANE_MISSED = 4
    MORE_ROUNDS = 5


_PRODUCTS = (Op.PRODUCT, Op.TEST, Op.EMIT, Op.EMIT_IF, Op.NARROW)

LISTING_KEY = (
    "rN is register N, and `total` is the multiplier's accumulator. The program has no interlocks, "
    "so it waits for results."
)
_LOADS = {
    Op.CONSTANT: "{0}",
    Op.KNOWN: "known syndrome number {0}",
    Op.ELEMENTS: "each lane's element",
    Op.ELEMENT: "the current lane's element",
    Op.SQUARE: "the last product squared",
}
_USES = {
    Op.TEST: "; test for zero",
    Op.EMIT: "; send for weight {0}",
    Op.EMIT_IF: "; send for weight {0} if nonzero",
    Op.NARROW: "; keep the lanes with zero",
}
_CONTROLS = {
    Op.ACCEPT: "take the input, and start again",
    Op.EUCLID: "start Euclid on the degrees {0} and {1}",
    Op.NEXT_LANE: "next lane",
    Op.NEXT_ROUND: "next round",
    Op.NEW_SWEEP: "start a sweep for at most {0} candidates",
}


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

    @property
    def operands(self) -> tuple[int, ...]:
        return (self.a, self.b) if self.op in _PRODUCTS else ()

    def __str__(self) -> str:
        """Return a line of the listing."""
        if self == Instruction():
            return "wait"
        if self.label:
            return f"branch to {self.label.address}: {When(self.target).name.lower()}"
        if self.op in _CONTROLS:
            return _CONTROLS[self.op].format(self.a, self.b)
        value = _LOADS.get(self.op, "r{0} * r{1}").format(self.a, self.b)
        written = f"r{self.target} = " if self.write else ""
        text = f"{written}total = {'total + ' if self.keep else ''}{value}"
        return text + _USES.get(self.op, "").format(self.target)


class Assembler:
    """The first ``reserved`` registers keep their numbers."""

    def __init__(self, reserved: int, result_latency: int) -> None:
        self.result_latency = result_latency
        self._reserved, self._fresh = reserved, count(reserved)
        self._placed: dict[int, Instruction] = {}
        self._used = bytearray()
        self._ready_at: dict[int, int] = {}
        self._spans: dict[int, list[int]] = {}  # A register lives from its first use to its last.
        self.floor = 0
        """The straight run of instructions that is being filled begins at this address."""
        self._end = self._clocks_before = 0
        self._runs = 1

    def register(self) -> int:
        return next(self._fresh)

    def clocks_until(self, address: int) -> int:
        return self._clocks_before + (address - self.floor) * self._runs

    def charge(self, clocks: int) -> None:
        self._clocks_before += clocks * self._runs

    def place(self, group: Sequence[Instruction], earliest: int = 0) -> int:
        """Issue these instructions in successive clocks, and return the address of the last."""
        start = max(self.floor, earliest)
        for i, instruction in enumerate(group):
            start = max([start, *(self._ready_at.get(r, 0) - i for r in instruction.operands)])
            if instruction.write:  # A write must come after every use of the old value.
                start = max(start, self._spans.get(instruction.target, [0])[-1] - i)
        self._used.extend(bytes(max(start - len(self._used), 0) + len(group)))
        start = self._used.find(bytes(len(group)), start)
        for address, instruction in enumerate(group, start):
            self._placed[address], self._used[address] = instruction, 1
            written = [instruction.target] if instruction.write else []
            for register in (*instruction.operands, *written):
                span = self._spans.setdefault(register, [address, address])
                span[1] = max(span[1], address)
            if instruction.write:
                self._ready_at[instruction.target] = address + self.result_latency
            has_result = instruction.op <= Op.SQUARE or instruction.op == Op.NARROW
            self._end = max(self._end, address + (self.result_latency if has_result else 1))
        return start + len(group) - 1

    def barrier(self) -> None:
        """Nothing after this point is issued until all results before it have arrived."""
        self._clocks_before = self.clocks_until(self._end)
        self.floor = self._end

    def control(self, instruction: Instruction, clocks: int = 1) -> None:
        self.barrier()
        self._end = self.place([instruction]) + clocks
        self.barrier()

    def label(self, label: Label | None = None) -> Label:
        self.barrier()
        label = label or Label()
        label.address = self.floor
        return label

    def branch(self, when: When, label: Label) -> None:
        self.control(Instruction(Op.BRANCH, target=when, label=label), BRANCH_CLOCKS)
        if label.address < 0:  # A branch forward makes no loop.
            return
        for span in self._spans.values():
            if span[0] < label.address <= span[1]:  # The next turn of this loop needs it again.
                span[1] = self.floor

    @contextmanager
    def running(self, times: int) -> Iterator[None]:
        self.barrier()
        outer, self._runs = self._runs, times
        yield
        self.barrier()
        self._runs = outer

    @property
    def runs(self) -> int:
        return self._runs

    def finished(self) -> tuple[list[Instruction], int]:
        real = {register: register for register in range(self._reserved)}
        size = self._reserved
        # Each entry has the address until which a real register is in use, and its number.
        busy: list[tuple[int, int]] = []
        for register, (first, last) in sorted(self._spans.items(), key=lambda item: item[1]):
            if register not in real:
                if busy and busy[0][0] < first:
                    real[register] = heapq.heappop(busy)[1]
                else:
                    real[register], size = size, size + 1
                heapq.heappush(busy, (last, real[register]))

        def mapped(instruction: Instruction) -> Instruction:
            instruction = (
                replace(instruction, a=real[instruction.a], b=real[instruction.b])
                if instruction.operands
                else instruction
            )
            return (
                replace(instruction, target=real[instruction.target])
                if instruction.write
                else instruction
            )

        return [mapped(self._placed.get(at, Instruction())) for at in range(self._end)], size
