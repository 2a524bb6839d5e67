"""Compiles a code's plan into the program of the unknown-syndrome unit."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...golden import QRCode
from ...golden.algebraic.determinant import expand
from ...golden.algebraic.plan import IndexSets, Plan, Step, primary_known
from ...golden.codes.gf2 import coset
from .assembler import Assembler, Instruction, Label, Op, When
from .euclid import euclid_clocks

_SWEEP_ROUNDS = {9: 32, 11: 64}  # by m; lanes · rounds = 2^m, as few lanes as the budgets allow


@dataclass(frozen=True)
class Program:
    instructions: tuple[Instruction, ...]
    registers: int
    bank: int
    """Registers 0 to 2·bank - 1 hold two polynomials. The next two hold 0 and 1."""
    lanes: int
    rounds: int
    worst_clocks: tuple[int, ...]
    """Bounds on the time to the end of the attempts at weight 1 ... t, and to the very end."""


def compile_program(code: QRCode, plan: Plan, attempt_clocks: list[int]) -> Program:
    """``attempt_clocks[v]`` bounds the time that the later units spend on an attempt at v."""
    return _Compiler(code, plan, attempt_clocks).program()


class _Compiler:
    # An equation a·x + b = 0 lies where Euclid's algorithm leaves its linear remainder.
    B, A = 0, 1

    def __init__(self, code: QRCode, plan: Plan, attempt_clocks: list[int]) -> None:
        self.n, self.field, self.plan = code.cyclic_length, code.field, plan
        self.attempt_clocks = attempt_clocks
        steps = [step for steps in plan for step in steps]
        degrees = [sets.degree for step in steps if step.method == "gcd" for sets in step.matrices]
        self.bank = 1 << max(degrees, default=1).bit_length()
        sweeps = any(step.method == "sweep" for step in steps)
        self.rounds = _SWEEP_ROUNDS[self.field.m] if sweeps else 1
        self.lanes = (1 << self.field.m) // self.rounds if sweeps else 1
        self.asm = Assembler(reserved=2 * self.bank)
        self.zero, self.one = self.asm.allocate(), self.asm.allocate()
        self.syndrome_registers: dict[int, int] = {}

    def program(self) -> Program:
        asm = self.asm
        start = asm.place()
        asm.load(self.zero, Op.CONSTANT, 0)
        asm.load(self.one, Op.CONSTANT, 1)
        asm.wait_while(When.NO_INPUT)
        primaries = primary_known(self.n)
        for number, index in enumerate(primaries):
            asm.load(self.s(index), Op.KNOWN, number)
        squared, worst_clocks = set(primaries), []
        for weight, steps in enumerate(self.plan, 1):
            self.square(primaries, self.needed(weight, steps), squared)
            self.solve(weight, steps)
            worst_clocks.append(asm.worst_clocks)
        self.emit(0, [self.zero])
        asm.issue(Instruction(Op.ACCEPT))
        asm.branch(When.ALWAYS, start)
        bounds = (*worst_clocks, asm.worst_clocks)
        return Program(
            tuple(asm.instructions), asm.registers, self.bank, self.lanes, self.rounds, bounds
        )

    def s(self, index: int) -> int:
        """The register of S_index."""
        if index not in self.syndrome_registers:
            self.syndrome_registers[index] = self.asm.allocate()
        return self.syndrome_registers[index]

    def entries(self, matrices: Iterable[IndexSets]) -> set[int]:
        return {(i + j) % self.n for sets in matrices for i in sets.I for j in sets.J}

    def needed(self, weight: int, steps: tuple[Step, ...]) -> set[int]:
        matrices = [sets for step in steps for sets in step.matrices]
        return self.entries(matrices) | set(range(1, 2 * weight + 1))

    def square(self, primaries: list[int], needed: set[int], done: set[int]) -> None:
        """S_2i = S_i² along each primary's coset, as far as needed. The chains interleave."""
        chains = [coset(primary, self.n) for primary in primaries]
        for depth in range(1, self.field.m):
            for chain in chains:
                if chain[depth] not in done and needed.intersection(chain[depth:]):
                    source = self.s(chain[depth - 1])
                    self.asm.sum(self.s(chain[depth]), [(source, source)])
                    done.add(chain[depth])

    def solve(self, weight: int, steps: tuple[Step, ...]) -> None:
        """Find the first step's unknown, and go on with each of its candidates."""
        if not steps:
            self.emit(weight, [self.s(index) for index in range(1, 2 * weight + 1)])
        elif steps[0].method == "sweep":
            self.sweep(weight, steps)
        else:
            self.linear(weight, steps)

    def go_on(self, weight: int, steps: tuple[Step, ...]) -> None:
        self.square([steps[0].unknown], self.needed(weight, steps[1:]), set())
        self.solve(weight, steps[1:])

    def emit(self, weight: int, registers: list[int]) -> None:
        self.asm.wait_while(When.OUTPUT_WAITING)
        for register in registers:
            self.asm.sum(None, [(register, self.one)], Op.EMIT, weight)
        self.asm.charge(self.attempt_clocks[weight])

    def linear(self, weight: int, steps: tuple[Step, ...]) -> None:
        asm, step = self.asm, steps[0]
        solvable, end = Label(), Label()
        if step.method == "gcd":
            first, second = step.matrices
            self.determinant(first, step.unknown, 0)
            self.determinant(second, step.unknown, self.bank)
            asm.drain()
            asm.issue(Instruction(Op.EUCLID, a=first.degree, b=second.degree))
            asm.wait_while(When.EUCLID_BUSY)
            asm.charge(euclid_clocks(first.degree, second.degree))
            self.branch_if_nonzero([(self.A, self.one)], solvable)
        else:
            for sets in step.matrices:
                self.determinant(sets, step.unknown, 0)
                self.branch_if_nonzero([(self.A, self.one)], solvable)
        if step.exhaustive:
            self.try_every_element(weight, steps)
        asm.branch(When.ALWAYS, end)
        asm.place(solvable)
        self.divide(self.s(step.unknown))
        self.go_on(weight, steps)
        asm.place(end)

    def branch_if_nonzero(self, products: list[tuple[int, int]], label: Label) -> None:
        self.asm.sum(None, products, Op.TEST)
        self.asm.branch(When.NONE_ZERO, label)

    def determinant(self, sets: IndexSets, unknown: int, base: int) -> None:
        """Leave the polynomial det S(I, J) in the registers from ``base`` up."""
        asm, expansion = self.asm, expand(self.n, sets, unknown)
        last_use = {f: slot for slot, terms in expansion.sums.items() for p in terms for f in p}
        results = set(expansion.coefficients.values())
        temporary: dict[int, int] = {}

        def register(slot: int) -> int:
            return temporary[slot] if slot >= self.n else self.s(slot) if slot else self.one

        for slot, terms in expansion.sums.items():
            products = [(register(a), register(b)) for a, b in terms]
            for factor in sorted({f for product in terms for f in product} - results):
                if factor >= self.n and last_use[factor] == slot:
                    asm.release(temporary.pop(factor))
            temporary[slot] = asm.allocate()
            asm.sum(temporary[slot], products)
        for power in range(sets.degree + 1):
            slot = expansion.coefficients.get(power)
            asm.sum(base + power, [(self.zero if slot is None else register(slot), self.one)])
        for leftover in temporary.values():
            asm.release(leftover)

    def divide(self, target: int) -> None:
        """b / a = b · a² · a⁴ ··· a^(2^(m-1))."""
        asm, a, b = self.asm, self.A, self.B
        asm.sum(a, [(a, a)])
        for _ in range(self.field.m - 2):
            asm.sum(b, [(a, b)])
            asm.sum(a, [(a, a)])
        asm.sum(target, [(a, b)])

    def try_every_element(self, weight: int, steps: tuple[Step, ...]) -> None:
        asm, x = self.asm, self.s(steps[0].unknown)
        asm.load(x, Op.CONSTANT, 0)
        self.go_on(weight, steps)
        asm.load(x, Op.CONSTANT, 1)
        again = asm.place()
        with asm.repeated((1 << self.field.m) - 1):
            self.go_on(weight, steps)
            asm.load(self.A, Op.CONSTANT, self.field.primitive_powers[1])
            asm.sum(x, [(x, self.A)])
            self.branch_if_nonzero([(x, self.one), (self.one, self.one)], again)

    def sweep(self, weight: int, steps: tuple[Step, ...]) -> None:
        asm, step = self.asm, steps[0]
        x, round_end = self.s(step.unknown), Label()
        next_round = asm.place()
        with asm.repeated(self.rounds):
            asm.load(x, Op.ELEMENTS)
            squared: set[int] = set()
            for sets in step.matrices:
                self.square([step.unknown], self.entries([sets]), squared)
                self.eliminate(sets)
                asm.branch(When.NO_HITS, round_end)
            next_lane = asm.place()
            with asm.repeated(self.lanes):
                with asm.unless(When.LANE_MISSED):
                    asm.load(x, Op.ELEMENT)
                    self.go_on(weight, steps)
                asm.issue(Instruction(Op.NEXT_LANE))
                asm.branch(When.NO_HITS, round_end)
                asm.branch(When.ALWAYS, next_lane)
            asm.place(round_end)
            asm.issue(Instruction(Op.NEXT_ROUND))
            asm.branch(When.MORE_ROUNDS, next_round)

    def eliminate(self, sets: IndexSets) -> None:
        """Gaussian elimination without inverses; lanes whose matrix is regular stop being hits."""
        asm, size = self.asm, len(sets.I)
        s0 = self.zero if size % 2 else self.one
        indices = [[(i + j) % self.n for j in sets.J] for i in sets.I]
        cell = [[self.s(index) if index else s0 for index in row] for row in indices]
        work = [[asm.allocate() for _ in range(size)] for _ in range(size)]

        def assign(i: int, j: int, products: list[tuple[int, int]], pivot: int) -> None:
            check = Op.NARROW if pivot == size - 1 else Op.TEST
            asm.sum(work[i][j], products, check if i == j == pivot else Op.PRODUCT)
            cell[i][j] = work[i][j]

        for j in range(size):
            assign(0, j, [(cell[0][j], self.one)], 0)
        for k in range(size - 1):
            # Lanes cannot swap rows on their own. Those with a zero pivot add lower rows instead.
            with asm.unless(When.NONE_ZERO) as mended:
                for i in range(k + 1, size):
                    asm.load(self.A, Op.WAS_ZERO)
                    for j in range(k, size):
                        assign(k, j, [(cell[k][j], self.one), (self.A, cell[i][j])], k)
                    asm.branch(When.NONE_ZERO, mended)
            for i in range(k + 1, size):
                for j in range(k + 1, size):
                    assign(i, j, [(cell[k][k], cell[i][j]), (cell[i][k], cell[k][j])], k + 1)
        for row in work:
            for register in row:
                asm.release(register)
