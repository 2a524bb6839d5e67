"""Field arithmetic as instructions of the unknown-syndrome unit, on register numbers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from .assembler import Assembler, Instruction, Op

Pair = tuple[int, int]
_DIGIT_BITS = 4


class Arithmetic:
    def __init__(self, asm: Assembler, m: int, one: int) -> None:
        self._asm = asm
        self._m = m
        self._one = one

    def sum(self, products: Sequence[Pair], target: int | None = None) -> int:
        target = self._asm.register() if target is None else target
        self.test(products, Op.PRODUCT, target)
        return target

    def test(
        self, products: Sequence[Pair], op: Op, target: int | None = None, after: int = 0
    ) -> int:
        """Issue a sum whose last product is ``op``, and return that product's address."""
        group = [Instruction(keep=i > 0, a=a, b=b) for i, (a, b) in enumerate(products)]
        group[-1] = replace(group[-1], op=op, write=target is not None, target=target or 0)
        return self._asm.place(group, after)

    def squares(self, first: Instruction, depths: Collection[int]) -> dict[int, int]:
        """Return ``first``, squared so many times for each of ``depths``: one clock each."""
        registers = {depth: self._asm.register() for depth in sorted(depths)}
        group = [first, *[Instruction(Op.SQUARE)] * max(depths)]
        for depth, register in registers.items():
            group[depth] = replace(group[depth], write=True, target=register)
        self._asm.place(group)
        return registers

    def quotient(self, b: int, a: int) -> Instruction:
        """Return the last product of b / a = b · a^(2^m - 2), by Itoh and Tsujii's chain.

        With p(k) = a^(2^k - 1): p(2k) is p(k) times its k-th square, and p(k + 1) is p(k)² · a.
        """
        product = Instruction(a=a, b=self._one)
        k = 1
        steps = []
        for bit in f"{self._m - 1:b}"[1:]:
            steps.append((k, 0))
            if bit == "1":
                steps.append((1, None))
            k = 2 * k + int(bit)
        for depth, step in steps[:-1]:
            powers = self.squares(product, {depth} if step is None else {0, depth})
            product = Instruction(a=powers[depth], b=powers.get(0, a))
        # The last step is squared as well, and b joins the factor that is ready first.
        depth, step = steps[-1]
        early = self.sum([(self.sum([(a, a)]), b)]) if step is None else None
        powers = self.squares(product, {depth + 1} if step is None else {1, depth + 1})
        return Instruction(
            a=powers[depth + 1], b=self.sum([(powers[1], b)]) if early is None else early
        )

    def terms_of(self, polynomial: Mapping[int, int], monomials: dict[int, int]) -> list[Pair]:
        """Return products that add up to a polynomial's value, grouped by the digits of powers.

        ``monomials`` holds x^(2^j) by power, and gains the others that are needed.
        """

        def monomial(power: int) -> int:
            if power and power not in monomials:
                ones = [1 << j for j in range(power.bit_length()) if power >> j & 1]
                low = sum(ones[: len(ones) // 2])
                monomials[power] = self.sum([(monomial(low), monomial(power - low))])
            return monomials[power] if power else self._one

        shift = 0
        while True:
            groups: dict[int, list[Pair]] = {}
            for power, coefficient in polynomial.items():
                high, digit = divmod(power, 1 << _DIGIT_BITS)
                groups.setdefault(high, []).append((coefficient, monomial(digit << shift)))
            if groups.keys() == {0}:
                return groups[0]
            polynomial = {
                high: terms[0][0] if terms == [(terms[0][0], self._one)] else self.sum(terms)
                for high, terms in groups.items()
            }
            shift += _DIGIT_BITS
