# amaranth: UnusedElaboratable=no
"""The pipeline of the search: from each step of the list to a codeword and its cost."""

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...golden import SoftCoreDecoder
from ...golden.soft.quantiser import full_scale
from ..common.built import BuiltComponent
from ..common.linear import selected, xor_all
from ..common.pipeline import Pipeline, Timed
from ..common.streams import delayed, named, remark
from ..common.trees import levels, masked, total
from . import payloads
from .box import Box

_MAX_WIDE_ROM_DEPTH = 4096
_FETCH_CLOCKS, _READ_CLOCKS = 2, 2  # Each of these clocks goes to a memory or to a register.


class Candidates(BuiltComponent):
    """Gives one candidate per clock while `running`, from the first step of the list on.

    A step flips a few basis bits, and with a box those of its partner too. Their columns say which
    check bits then change. The cost is the sum of the magnitudes of all these. The search may stop
    if its best codeword costs no more than `bound`. `final` marks the last step of the list.
    """

    running: Signal
    word: data.View
    bank: Signal
    """The half of the basis memories that holds the word."""
    basis: wiring.PureInterface
    candidate: data.View
    bound: Signal
    final: Signal

    def __init__(self, model: SoftCoreDecoder) -> None:
        self._model = model
        self._list = model.flip_list
        self._flips = payloads.flips(model)
        self._checks, self._magnitude = model.code.n - model.code.k, model.llr_bits - 1
        self._rank_bits = self._flips.elem_shape["rank"].width
        basis = {"valid": 1, "address": self._rank_bits + 1, "column": self._checks}
        basis["magnitude"] = self._magnitude
        # The costliest step flips all that it can, and its partner and the checks add a share.
        flips = self._list.max_flips + self._list.key_bits
        slack = self._checks >> self._list.slack_shift
        largest_bound = (2 * flips + slack + 1) * full_scale(model.llr_bits)
        super().__init__(
            {
                "running": In(1),
                "word": In(payloads.word(model)),
                "bank": In(1),
                "basis": In(wiring.Signature({name: Out(bits) for name, bits in basis.items()})),
                "candidate": Out(payloads.candidate(model)),
                "bound": Out(range(largest_bound + 1)),
                "final": Out(1),
            }
        )
        self._module = Module()
        self._pipeline = Pipeline(self._module)
        self.latency = self._build()

    def _build(self) -> int:
        m, pipeline = self._module, self._pipeline
        flips, key_flips, final = self._fetch()
        remark(m, "The columns and magnitudes of the pattern's flips, and their sums.")
        checks, flips_cost = self._flipped(flips, Timed(self.word.syndrome, 0), "pattern")
        step_cost, all_flips = flips_cost, [flips]
        if self._list.key_bits:
            partner = self._match(checks, flips, key_flips)
            step_cost = self._with_key_and_partner(flips_cost, key_flips)
            remark(m, "The same for the partner's flips.")
            checks, partner_cost = self._flipped(partner, checks, "partner")
            clock, (first, second) = pipeline.aligned(flips_cost, partner_cost)
            flips_cost = pipeline.register(first + second, clock, "flips_cost")
            all_flips.append(partner)

        remark(m, "The cost of the check bits that change: a tree of adders, one level per clock.")
        terms = [
            masked(m, checks.value[slot], self.word.magnitude[slot], f"term{slot}")
            for slot in range(self._checks)
        ]
        checks_cost = Timed(total(m, terms, "sum"), checks.clock + 1 + levels(len(terms)))

        remark(m, "The candidate. The bound adds a share of the check bits to the step's cost.")
        clock = max(checks_cost.clock, flips_cost.clock, step_cost.clock)
        candidate = Signal(self.candidate.shape(), name="next_candidate", reset_less=True)
        bound = Signal(len(self.bound), name="limit", reset_less=True)
        m.d.sync += [
            candidate.cost.eq(pipeline.at(checks_cost, clock) + pipeline.at(flips_cost, clock)),
            candidate.checks.eq(pipeline.at(checks, clock)),
            candidate.flips.eq(Cat(pipeline.at(part, clock) for part in all_flips)),
            bound.eq(
                pipeline.at(step_cost, clock) + self.word.check_total[self._list.slack_shift :]
            ),
        ]
        m.d.comb += [self.candidate.eq(candidate), self.bound.eq(bound)]
        m.d.comb += self.final.eq(pipeline.at(final, clock + 1))
        return clock + 1

    def _fetch(self) -> tuple[Timed, Timed, Timed]:
        m, width = self._module, self._flips.size
        remark(m, "The list is read one step per clock.")
        words = []
        for ranks, key_flips in self._list.steps:
            flips = [rank | 1 << self._rank_bits for rank in ranks]
            fields = (flip << i * (self._rank_bits + 1) for i, flip in enumerate(flips))
            words.append(sum(fields) | key_flips << width)
        final_bit = width + self._list.key_bits
        words[-1] |= 1 << final_bit
        words += [0] * (2 - len(words))
        about = "From the low bits: each flip's rank and whether it is used, any flips of the key, "
        about = f"The list. {about}and a mark on the last step."
        # Synthesis cuts a deep, wide ROM by its addresses, and its multiplexer is the slowest path.
        rom_bits = final_bit + 1 if len(words) <= _MAX_WIDE_ROM_DEPTH else 8
        ports = []
        for low in range(0, final_bit + 1, rom_bits):
            bits = min(rom_bits, final_bit + 1 - low)
            m.submodules[f"flip_list_from_bit_{low}" if low else "flip_list"] = rom = Memory(
                shape=bits,
                depth=len(words),
                init=[word >> low & (1 << bits) - 1 for word in words],
                attrs={"remark": f"The list's bits from {low}." if low else about},
            )
            listed = rom.read_port()
            ports.append(listed)
        step = Signal(range(len(words)), reset_less=True)
        m.d.comb += [port.addr.eq(step) for port in ports]
        with m.If(self.running):
            m.d.sync += step.eq(step + 1)
        with m.Else():
            m.d.sync += step.eq(0)
        entry = Cat(port.data for port in ports)
        parts = {"flips": entry[:width], "key_flips": entry[width:final_bit]}
        parts["listed_final"] = entry[final_bit]
        flips, key_flips, final = (
            Timed(delayed(m, value, 1, name), _FETCH_CLOCKS) for name, value in parts.items()
        )
        return flips, key_flips, final

    def _flipped(self, flips: Timed, checks: Timed, name: str) -> tuple[Timed, Timed]:
        m, clock = self._module, flips.clock + _READ_CLOCKS
        columns, magnitudes = zip(
            *(
                self._basis_bit(flip, f"{name}{i}")
                for i, flip in enumerate(self._flips(flips.value))
            ),
            strict=True,
        )
        # The syndrome stays for the whole word, and needs no delay.
        before = self._pipeline.at(checks, clock) if checks.clock else checks.value
        after = self._pipeline.register(xor_all([before, *columns]), clock, f"{name}_checks")
        return after, Timed(total(m, magnitudes, f"{name}_cost"), clock + levels(len(magnitudes)))

    def _basis_bit(self, flip: data.View, name: str) -> tuple[Signal, Signal]:
        m, checks = self._module, self._checks
        attributes = {"no_rw_check": 1, "remark": f"The basis bits of two words, for {name}."}
        memory = Memory(
            shape=checks + self._magnitude, depth=2 << self._rank_bits, init=[], attrs=attributes
        )
        m.submodules[f"{name}_basis"] = memory
        writer = memory.write_port()
        reader = memory.read_port()
        for port, role in (writer, "write"), (reader, "read"):
            for member in "addr", "data", "en":
                getattr(port, member).name = f"{name}_{role}_{member}"
        m.d.comb += [
            writer.addr.eq(self.basis.address),
            writer.data.eq(Cat(self.basis.column, self.basis.magnitude)),
            writer.en.eq(self.basis.valid),
            reader.addr.eq(Cat(flip.rank, self.bank)),
        ]
        used = delayed(m, flip.used, 1, f"{name}_used")
        return (
            masked(m, used, reader.data[:checks], f"{name}_column"),
            masked(m, used, reader.data[checks:], f"{name}_magnitude"),
        )

    def _match(self, checks: Timed, flips: Timed, key_flips: Timed) -> Timed:
        m, pipeline = self._module, self._pipeline
        remark(
            m,
            "The key's bits are picked out of the check bits. The first step's is the syndrome's.",
        )
        picked = Cat(selected(bit.slot, list(checks.value)) for bit in self.word.key)
        in_key = pipeline.register(picked, checks.clock, "key_errors")
        clock, running = in_key.clock, Timed(self.running, 0)
        left_over = named(m, in_key.value ^ pipeline.at(key_flips, clock), "left_over")
        is_first = ~pipeline.at(running, clock + 1)
        of_syndrome = Signal.like(left_over, name="key_of_syndrome", reset_less=True)
        with m.If(is_first):
            m.d.sync += of_syndrome.eq(left_over)
        key = masked(m, ~is_first, left_over ^ of_syndrome, "key")
        wanted = pipeline.register(left_over, clock, "wanted")
        m.submodules.box = box = Box(self._model)
        m.d.comb += [
            box.live.eq(pipeline.at(running, wanted.clock)),
            box.key.eq(key),
            box.wanted.eq(wanted.value),
            box.flips.eq(pipeline.at(flips, wanted.clock)),
        ]
        return Timed(named(m, box.partner, "partner"), wanted.clock + box.latency)

    def _with_key_and_partner(self, flips_cost: Timed, key_flips: Timed) -> Timed:
        m, pipeline = self._module, self._pipeline
        remark(m, "The step's own cost includes its flips of the key, and a share for its partner.")
        terms: list[Value] = [
            masked(m, key_flips.value[i], bit.magnitude, f"key_term{i}")
            for i, bit in enumerate(self.word.key)
        ]
        key_cost = Timed(total(m, terms, "key_cost"), key_flips.clock + 1 + levels(len(terms)))
        clock, (first, second) = pipeline.aligned(flips_cost, key_cost)
        cost = pipeline.register(first + second, clock, "pattern_cost")
        share = cost.value[self._list.partner_shift :]
        return pipeline.register(cost.value + share, cost.clock, "step_cost")
