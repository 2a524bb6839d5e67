"""The unit that finds a single error in any code."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...golden import LinearCode
from ..common.checks import check_columns, syndrome_of
from ..common.streams import named, remark, staged

_LUT_INPUTS = 4


class ColumnMatcher(wiring.Component):
    """Compares a word's syndrome with every column of H at once.

    Bit i of ``hits`` is set if the word is a codeword but for its bit i. A few bits of the syndrome
    at a time are decoded to one wire for each of their values, so that all columns share that work.
    """

    word: Signal
    hits: Signal
    any_hit: Signal
    is_codeword: Signal

    def __init__(self, code: LinearCode, *, corrects: bool, registers: Collection[str]) -> None:
        """``registers`` names the steps that end in one: syndrome, groups and hits.

        Unless it ``corrects``, nothing hits, and the columns need not differ.
        """
        self._code = code
        self._columns = check_columns(code) if corrects else []
        self._registers = registers
        self.latency = len({"syndrome", "groups", "hits"} & set(registers))
        ports = {"word": In(code.n), "hits": Out(code.n), "any_hit": Out(1), "is_codeword": Out(1)}
        super().__init__(ports)

    def _staged(self, m: Module, value: Value, step: str, name: str) -> Signal:
        return staged(m, value, name, registered=step in self._registers)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        remark(m, "The syndrome, with the first row of H on top.")
        syndrome = self._staged(m, syndrome_of(m, self._code, self.word), "syndrome", "syndrome")

        remark(m, "In bitsL_isV, the group of the syndrome's bits from L up has the value V.")
        # With up to three groups, one LUT both compares a column and corrects its bit.
        size = min(-(-len(syndrome) // (_LUT_INPUTS - 1)), _LUT_INPUTS)
        decoded: dict[tuple[int, int], Signal] = {}

        def equals(column: int) -> Value:
            terms = []
            for low in range(0, len(syndrome), size):
                value = column >> low & (1 << size) - 1
                if (low, value) not in decoded:
                    is_equal = syndrome[low : low + size] == value
                    decoded[low, value] = self._staged(
                        m, is_equal, "groups", f"bits{low}_is{value}"
                    )
                terms.append(decoded[low, value])
            return Cat(terms).all()

        is_zero = equals(0)
        matches = Cat(equals(column) for column in self._columns)
        remark(m, "A column hits if all its groups agree with the syndrome.")
        m.d.comb += self.is_codeword.eq(self._staged(m, is_zero, "hits", "is_zero"))
        if not self._columns:
            m.d.comb += [self.hits.eq(0), self.any_hit.eq(0)]
            return m
        hits = self._staged(m, matches, "hits", "matches")
        any_hit = hits.any()
        # Where many of all values are columns, a table of them is smaller than an OR of the hits.
        is_dense = len(syndrome) <= 2 * _LUT_INPUTS or 8 * len(self._columns) > 1 << len(syndrome)
        if is_dense and "hits" not in self._registers:
            any_hit = self._staged(m, _is_among(m, syndrome, self._columns), "groups", "is_column")
        m.d.comb += [self.hits.eq(hits), self.any_hit.eq(any_hit)]
        return m


def _is_among(m: Module, value: Value, constants: Sequence[int]) -> Value:
    """A short value is compared by its halves. High halves with the same low halves share gates."""
    split = len(value) // 2
    lows_of: dict[int, set[int]] = defaultdict(set)
    for constant in constants:
        lows_of[constant >> split].add(constant % (1 << split))
    highs_of: dict[frozenset[int], list[int]] = defaultdict(list)
    for high, lows in sorted(lows_of.items()):
        highs_of[frozenset(lows)].append(high)

    def is_one_of(bits: Value, values: Collection[int]) -> Value:
        return Cat(bits == constant for constant in sorted(values)).any()

    terms: Value = Const(0, 0)
    for number, (lows, highs) in enumerate(highs_of.items()):
        high = named(m, is_one_of(value[split:], highs), f"high_half{number}")
        low = named(m, is_one_of(value[:split], lows), f"low_half{number}")
        terms = Cat(terms, high & low)
    return terms.any()
