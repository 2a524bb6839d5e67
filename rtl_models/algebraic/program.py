"""Compiles a code's plan into the program of the unknown-syndrome unit."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from ...golden import QRCode
from ...golden.algebraic.determinant import expand
from ...golden.algebraic.plan import IndexSets, Plan, Step, primary_known
from ...golden.fields.gf2 import coset
from .arithmetic import Arithmetic
from .assembler import BRANCH_CLOCKS, Assembler, Instruction, Label, Op, When
from .berlekamp_massey import step_clocks
from .chien import search_clocks
from .euclid import SPARE_REGISTERS, euclid_clocks
from .sizing import SWEEP_LANES, result_latency

_CHECK_CLOCKS = 3  # In these clocks the core tests a correction, and takes no other.

# This maps each i to the register of S_i.
_Syndromes = dict[int, int]


@dataclass(frozen=True)
class Program:
    instructions: tuple[Instruction, ...]
    registers: int
    bank: int
    """Registers 0 to 2·bank - 1 hold Euclid's two polynomials. The next two hold 0 and 1."""
    lanes: int
    rounds: int
    worst_clocks: tuple[int, ...]
    """These bound the time to the roots of the attempts at weight 1 ... t, and to the very end."""


def compile_program(code: QRCode, plan: Plan) -> Program:
    return _Compiler(code, plan).program()


class _Compiler:
    def __init__(self, code: QRCode, plan: Plan) -> None:
        self.n = code.cyclic_length
        self.field = code.field
        self.plan = plan
        self.step_clocks = step_clocks(code)
        self.search_clocks = search_clocks(code) + _CHECK_CLOCKS
        steps = [step for steps in plan for step in steps]
        degrees = [sets.degree for step in steps if step.method == "gcd" for sets in step.matrices]
        self.bank = 1 << max(degrees).bit_length() if degrees else 0
        self.lanes = SWEEP_LANES if any(step.method == "sweep" for step in steps) else 1
        self.rounds = (1 << self.field.m) // self.lanes if self.lanes > 1 else 1
        self.asm = Assembler(
            2 * self.bank + (SPARE_REGISTERS if degrees else 2), result_latency(self.field)
        )
        self.zero, self.one = 2 * self.bank, 2 * self.bank + 1
        self.math = Arithmetic(self.asm, self.field.m, self.one)
        # These are the first addresses, within one straight run, at which each later unit is free.
        self.run_of_emits = self.locator_free = self.search_free = self.last_emit = 0

    def program(self) -> Program:
        asm = self.asm
        needed = self.needed(len(self.plan), sum(self.plan, ()))
        asm.place([Instruction(Op.CONSTANT, write=True, target=self.one, a=1)])
        known: _Syndromes = {}
        for number, index in enumerate(primary_known(self.n)):
            known |= self.conjugates(Instruction(Op.KNOWN, a=number), index, needed)
        asm.place([Instruction(Op.CONSTANT, write=True, target=self.zero)])
        bounds = []
        for weight, steps in enumerate(self.plan, 1):
            self.solve(weight, steps, known)
            bounds.append(self.clocks_to_roots())
        self.emit(0, [self.zero])
        bounds.append(self.clocks_to_roots())
        asm.control(Instruction(Op.ACCEPT), BRANCH_CLOCKS)
        instructions, registers = asm.finished()
        sizes = registers, self.bank, self.lanes, self.rounds
        return Program(tuple(instructions), *sizes, tuple(accumulate(bounds, max)))

    def entries(self, matrices: Iterable[IndexSets]) -> set[int]:
        singles = {i for sets in matrices if sets.I == sets.J for i in sets.I}
        return singles | {(i + j) % self.n for sets in matrices for i in sets.I for j in sets.J}

    def needed(self, weight: int, steps: tuple[Step, ...]) -> set[int]:
        matrices = [sets for step in steps for sets in step.matrices]
        return self.entries(matrices) | set(range(1, 2 * weight + 1))

    def conjugates(self, first: Instruction, index: int, needed: set[int]) -> _Syndromes:
        chain = coset(index, self.n)
        registers = self.math.squares(first, {0, *(j for j, i in enumerate(chain) if i in needed)})
        return {chain[depth]: register for depth, register in registers.items()}

    def solve(self, weight: int, steps: tuple[Step, ...], s: _Syndromes, tested: int = 0) -> None:
        if not steps:
            self.emit(weight, [s[index] for index in range(1, 2 * weight + 1)], tested)
        elif steps[0].method == "sweep":
            self.sweep(weight, steps, s)
        else:
            self.linear(weight, steps, s)

    def substitute(
        self, x: Instruction, weight: int, steps: tuple[Step, ...], s: _Syndromes, tested: int = 0
    ) -> None:
        found = self.conjugates(x, steps[0].unknown, self.needed(weight, steps[1:]))
        self.solve(weight, steps[1:], s | found, tested)

    def emit(self, weight: int, registers: list[int], tested: int = 0) -> None:
        """Each goes out when Berlekamp-Massey can take it, so that the unit need not stand still.

        They go out only if the test at the address ``tested``, if any, found no zero.
        """
        asm = self.asm
        if self.run_of_emits != asm.floor:
            # After a branch, the units may still hold two attempts.
            asm.charge(2 * self.search_clocks)
            self.run_of_emits = asm.floor
            self.locator_free = 0
            self.search_free = 0
        for k, register in enumerate(registers, 1):
            beat = Instruction(
                Op.EMIT_IF if tested else Op.EMIT, target=weight, a=register, b=self.one
            )
            self.last_emit = asm.place([beat], max(self.locator_free, tested + 2))
            self.locator_free = self.last_emit + (self.step_clocks if k % 2 and k > 1 else 1)
        handed_over = max(self.locator_free, self.search_free)
        self.locator_free = handed_over + 1
        self.search_free = handed_over + (self.search_clocks if weight else _CHECK_CLOCKS)

    def clocks_to_roots(self) -> int:
        asm = self.asm
        if self.run_of_emits == asm.floor:
            return asm.clocks_until(self.search_free + asm.result_latency)
        return asm.clocks_until(asm.floor) + 2 * self.search_clocks

    def linear(self, weight: int, steps: tuple[Step, ...], s: _Syndromes) -> None:
        asm = self.asm
        math = self.math
        step = steps[0]
        if step.method == "gcd":
            b, a = self.euclid(step, s)
        else:
            b, a = asm.register(), asm.register()
            self.polynomial(step.matrices[0], step.unknown, s, [b, a])
        fallbacks = step.matrices[1:] if step.method == "division" else ()
        tested = math.test([(a, self.one)], Op.TEST, after=self.last_emit)
        if not (fallbacks or step.exhaustive or steps[1:]):
            # With no branch, the next weight's work can fill the waits of this division.
            self.substitute(math.quotient(b, a), weight, steps, s, tested)
            return
        solvable, end = Label(), Label()
        asm.branch(When.NONZERO, solvable)
        for sets in fallbacks:
            self.polynomial(sets, step.unknown, s, [b, a])
            math.test([(a, self.one)], Op.TEST)
            asm.branch(When.NONZERO, solvable)
        if step.exhaustive:
            self.try_every_element(weight, steps, s)
        asm.branch(When.ALWAYS, end)
        asm.label(solvable)
        self.substitute(math.quotient(b, a), weight, steps, s)
        asm.label(end)

    def polynomial(
        self, sets: IndexSets, unknown: int, s: _Syndromes, targets: Iterable[int] = ()
    ) -> dict[int, int]:
        expansion = expand(self.n, sets, unknown)
        chosen = dict(enumerate(targets))
        target_of = {slot: chosen.get(power) for power, slot in expansion.coefficients.items()}
        registers = s | {0: self.one}
        for slot, terms in expansion.sums.items():
            products = [(registers[a], registers[b]) for a, b in terms]
            registers[slot] = self.math.sum(products, target_of.get(slot))
        by_power = {power: registers[slot] for power, slot in expansion.coefficients.items()}
        for power, target in chosen.items():
            if by_power.get(power) != target:
                self.math.sum([(by_power.get(power, self.zero), self.one)], target)
        return by_power | chosen

    def euclid(self, step: Step, s: _Syndromes) -> tuple[int, int]:
        asm, (first, second) = self.asm, step.matrices
        for base, sets in (0, first), (self.bank, second):
            self.polynomial(sets, step.unknown, s, range(base, base + sets.degree + 1))
        asm.control(Instruction(Op.EUCLID, a=first.degree, b=second.degree))
        asm.branch(When.EUCLID_BUSY, asm.label())
        asm.charge(euclid_clocks(first.degree, second.degree, asm.result_latency) + BRANCH_CLOCKS)
        return 0, 1

    def try_every_element(self, weight: int, steps: tuple[Step, ...], s: _Syndromes) -> None:
        asm, math = self.asm, self.math
        self.substitute(Instruction(Op.CONSTANT), weight, steps, s)
        x, alpha = (
            math.squares(Instruction(Op.CONSTANT, a=value), {0})[0]
            for value in self.field.primitive_powers[:2]
        )
        with asm.running(asm.runs * ((1 << self.field.m) - 1)):
            again = asm.label()
            self.substitute(Instruction(a=x, b=self.one), weight, steps, s)
            math.test([(math.sum([(x, alpha)], x), self.one), (self.one, self.one)], Op.TEST)
            asm.branch(When.NONZERO, again)

    def sweep(self, weight: int, steps: tuple[Step, ...], s: _Syndromes) -> None:
        asm = self.asm
        math = self.math
        step = steps[0]
        polynomials = [self.polynomial(sets, step.unknown, s) for sets in step.matrices]
        bits = max(sets.degree for sets in step.matrices).bit_length()
        max_candidates = step.max_candidates or 1 << self.field.m
        round_end, missed = Label(), Label()
        asm.control(Instruction(Op.NEW_SWEEP, a=step.max_candidates or 0))
        with asm.running(self.rounds):
            next_round = asm.label()
            powers = math.squares(Instruction(Op.ELEMENTS), range(bits))
            monomials = {1 << depth: register for depth, register in powers.items()}
            for polynomial in polynomials:
                math.test(math.terms_of(polynomial, monomials), Op.NARROW)
                asm.branch(When.NO_HITS, round_end)
            with asm.running(min(self.rounds, max_candidates) * self.lanes):
                next_lane = asm.label()
                asm.branch(When.LANE_MISSED, missed)
                with asm.running(max_candidates):
                    self.substitute(Instruction(Op.ELEMENT), weight, steps, s)
                asm.label(missed)
                asm.control(Instruction(Op.NEXT_LANE))
                asm.branch(When.NO_HITS, round_end)
                asm.branch(When.ALWAYS, next_lane)
            asm.label(round_end)
            asm.control(Instruction(Op.NEXT_ROUND))
            asm.branch(When.MORE_ROUNDS, next_round)
