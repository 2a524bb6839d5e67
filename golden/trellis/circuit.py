"""A code's decoding circuit: recursive trellis decoding, with Wagner's rule at the bottom.

A word's correlation is the sum of the LLRs where it has a 0, less those where it has a 1. The most
likely codeword has the largest. The circuit is a list of tables. A table belongs to some positions
and to a subcode within them, and has an entry for each coset of that subcode that a codeword can
meet: the largest correlation in the coset. The last table has all positions and one entry
(Fujiwara, Yamamoto, Kasami and Lin, 1998).

At the bottom are blocks, whose words come in complementary pairs of opposite correlation. Where any
two blocks together are a codeword, each takes its better word, and if the number of complemented
blocks then has the wrong parity, the block that loses least gives way. That is Wagner's rule
(Silverman and Balser, 1954), as Snyders and Be'ery (1989) apply it to the Golay code.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from .sections import Section, positions_in
from .subspaces import Basis, extension, reduced, span, words_within


class Kind(IntEnum):
    """How an entry comes from the entries ``left`` and ``right`` of a table's two sources."""

    LLR = 0
    SUM = 1
    """left + right, or where ``odd`` left - right. The word has a 0 in its first position."""
    MAGNITUDE = 2
    """The better of a block's word and its complement (parity 1), and the other's extra cost."""
    WAGNER = 3
    """The correlations add, the parities add, and the smaller gap stays; of equals, the left."""
    PARITY = 4
    """The best word of the parity ``odd``."""
    ADD = 5
    SELECT = 6
    """The larger of two neighbours; of equals, the left."""


@dataclass(frozen=True)
class Table:
    kind: Kind
    positions: int
    subcode: Basis
    words: tuple[int, ...]
    """A member of each entry's coset."""
    sources: tuple[int, ...] = ()
    """The numbers of earlier tables. With only one, ``left`` and ``right`` are both in it."""
    left: tuple[int, ...] = ()
    right: tuple[int, ...] = ()
    odd: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.words)

    @property
    def first_position(self) -> int:
        return positions_in(self.positions)[0]

    @cached_property
    def _entries(self) -> dict[int, int]:
        return {reduced(word, self.subcode): entry for entry, word in enumerate(self.words)}

    def entries_of(self, words: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self._entries[reduced(word & self.positions, self.subcode)] for word in words)


@dataclass(frozen=True)
class Circuit:
    """The tables decode a subcode.

    Each pass applies a leader's signs to the LLRs, and so decodes a coset. Of equals the first
    wins.
    """

    n: int
    tables: tuple[Table, ...]
    leaders: tuple[int, ...]

    @property
    def size(self) -> int:
        return sum(len(table) for table in self.tables if table.kind != Kind.LLR)


class TooLarge(Exception):
    """The circuit has more entries than were allowed."""


class Builder:
    """Builds the tables for the subcode with the generators ``decoded``, of the code ``rows``."""

    def __init__(self, rows: Basis, decoded: Basis, max_entries: int) -> None:
        self._rows = rows
        self._decoded = decoded
        self._room = max_entries
        self.tables: list[Table] = []

    def section(self, section: Section, selected: Basis | None = None) -> int:
        """Return the number of the section's last table.

        Its selections remove the vectors ``selected``, in that order; by default, all the codewords
        within it that are still told apart.
        """
        if section.halves:
            kind = Kind.ADD
            sources = tuple(self.section(half) for half in section.halves)
            subcode = self.tables[sources[0]].subcode + self.tables[sources[1]].subcode
        else:
            kind, sources = Kind.PARITY, (self._wagner(section.blocks),)
            subcode = extension((), (section.blocks[0] | block for block in section.blocks[1:]))
        if selected is None:
            selected = extension(subcode, words_within(self._rows, section.positions))
        words = self._cosets(section.positions, subcode, selected)
        first_positions = sum(block & -block for block in section.blocks)
        odd = tuple((word & first_positions).bit_count() % 2 for word in words)
        number = self._append(kind, section.positions, subcode, words, sources, odd)
        for vector in selected:
            subcode = (*subcode, vector)
            entries = tuple(range(len(words)))
            words, left, right = words[::2], entries[::2], entries[1::2]
            odd = (0,) * len(words)
            self.tables.append(
                Table(Kind.SELECT, section.positions, subcode, words, (number,), left, right, odd)
            )
            number += 1
            self._room -= len(words)
        return number

    def _wagner(self, blocks: tuple[int, ...]) -> int:
        if len(blocks) == 1:
            kind = Kind.MAGNITUDE
            sources = (self._signed_sums(blocks[0]),)
        else:
            half = 1 << (len(blocks) - 1).bit_length() - 1
            kind = Kind.WAGNER
            sources = (self._wagner(blocks[:half]), self._wagner(blocks[half:]))
        words = self._cosets(sum(blocks), blocks)
        return self._append(kind, sum(blocks), blocks, words, sources, (0,) * len(words))

    def _signed_sums(self, block: int) -> int:
        words = self._cosets(block, (block,))
        positions = positions_in(block)
        if len(positions) == 1:
            return self._append(Kind.LLR, block, (block,), words, (), (0,))
        middle = positions[len(positions) // 2]
        right = block >> middle << middle
        sources = self._signed_sums(block ^ right), self._signed_sums(right)
        odd = tuple(word >> middle & 1 for word in words)
        return self._append(Kind.SUM, block, (block,), words, sources, odd)

    def _cosets(self, positions: int, subcode: Basis, selected: Basis = ()) -> tuple[int, ...]:
        """The vectors to be selected come first, so that each selection is between neighbours."""
        others = extension(subcode + selected, (row & positions for row in self._decoded))
        self._room -= 1 << len(selected + others)
        if self._room < 0:
            raise TooLarge
        return tuple(span(selected + others))

    def _append(
        self,
        kind: Kind,
        positions: int,
        subcode: Basis,
        words: tuple[int, ...],
        sources: tuple[int, ...],
        odd: tuple[int, ...],
    ) -> int:
        left = right = (0,)
        if sources:
            left, right = (self.tables[sources[i]].entries_of(words) for i in (0, -1))
        self.tables.append(Table(kind, positions, subcode, words, sources, left, right, odd))
        return len(self.tables) - 1
