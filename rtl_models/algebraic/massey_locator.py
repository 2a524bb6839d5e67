"""The inverse-free Berlekamp-Massey algorithm, folded onto as few multipliers as time allows.

It has the form of Sarwate and Shanbhag (2001), which never sums a discrepancy. A row of cells D
holds Λ(z)·(S(z) + z^N), and slides down by one cell in each step. So the lowest cell is always the
next discrepancy δ, and in the end the row holds the evaluator with the locator above it. A second
row Θ holds the same product for the correction polynomial. Each step does, in every cell,

    D_i = γ·D_(i+1) + δ·Θ_i,    and if the length grows, Θ_i = D_(i+1) and γ = δ.

In a narrow-sense binary code every second step is left out, and the row slides by two. The even and
the odd powers of z then never meet, so they lie one after the other, and S needs no odd ones.
"""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...golden import Field
from ...golden.fields.roots import remainders
from ..common.linear import linear_map, xor_all
from ..common.streams import named, remark

MIN_FOLD = 3  # A step's length and discrepancy take so many clocks to settle.


class MasseyLocator(wiring.Component):
    """Works while ``start`` is low, and has its result ``latency`` clocks after that was high."""

    start: Signal
    syndromes: data.View
    erasures: data.View
    """The locator of each erased position."""
    erasure_count: Signal
    is_ending: Signal
    """The result comes in the next clock."""
    coefficients: data.View
    evaluator: data.View
    """The part of Λ(z)·S(z) beyond the syndromes, which serves in Forney's formula."""
    length: Signal
    """The number of errors. A right locator has a root for each, and for each erasure."""

    def __init__(
        self,
        field: Field,
        count: int,
        *,
        is_binary: bool,
        max_clocks: int = 0,
        erasures: bool = False,
    ) -> None:
        """``count`` is the number of syndromes. By default each step takes the fewest clocks."""
        self._field, self._count, self._has_erasures = field, count, erasures
        self._stride = 2 if is_binary else 1
        self.degree = degree = count if erasures else count // 2
        self._steps = steps = count // self._stride
        # These are the cells at which the locator's 1 and its z begin.
        self._one_at = -(-(3 * degree - 1) // 2) if is_binary else count + degree
        self._z_at = self._one_at + 1 + steps
        cells = self._z_at + 1 if is_binary else self._one_at + 1
        self.lanes = -(-cells // max((max_clocks - 1) // steps, MIN_FOLD))
        self._fold = max(-(-cells // self.lanes), MIN_FOLD)
        self.latency = self.period = steps * self._fold + 1
        ports = {
            "start": In(1),
            "syndromes": In(data.ArrayLayout(field.m, count)),
            "is_ending": Out(1),
            "coefficients": Out(data.ArrayLayout(field.m, degree + 1)),
            "evaluator": Out(data.ArrayLayout(field.m, degree)),
            "length": Out(range(count + 1)),
        }
        if erasures:
            ports["erasures"] = In(data.ArrayLayout(field.m, count))
            ports["erasure_count"] = In(range(count + 2))
        super().__init__(ports)

    def _first_rows(self) -> tuple[dict[int, Value], dict[int, Value]]:
        """Return the cells of D and Θ that are not zero. Only the binary shortcut needs Θ."""
        one, syndromes = Const(1, self._field.m), list(self.syndromes)
        if self._stride == 1:
            return dict(enumerate(syndromes)) | {self._one_at: one}, {}
        d = dict(enumerate(syndromes[::2])) | {self._one_at: one}
        return d, dict(enumerate(syndromes[1:-1:2])) | {self._z_at - 1: one}

    def elaborate(self, platform: object) -> Module:
        m, size, lanes = Module(), self._field.m, self.lanes
        cells = lanes * self._fold
        remark(m, "Each row is a ring, which passes its lowest cells to the multipliers.")
        # A sum of products is reduced as it leaves the top of the ring, a clock later.
        widths = [size] * (cells - lanes) + [2 * size - 1] * lanes
        ring = [Signal(width, name=f"d_{i}", reset_less=True) for i, width in enumerate(widths)]
        theta = [Signal(size, name=f"theta_{i}", reset_less=True) for i in range(cells)]
        images = remainders(self._field.modulus, 2 * size - 1)
        d = ring[:-lanes] + [
            named(m, linear_map(cell, images, size), f"reduced_{i}")
            for i, cell in enumerate(ring[-lanes:])
        ]
        gamma, delta, grows, is_last, is_erasing = self._control(m, d[lanes])

        remark(m, "The multipliers. In a step's last clock, the next cell is past the row's end.")
        above = [*d[1:lanes], named(m, Mux(is_last, 0, d[lanes]), "next_cell")]
        sums, kept = [], []
        for lane in range(lanes):
            other = theta[lane]
            if self._has_erasures:
                other = named(m, Mux(is_erasing, d[lane], other), f"factor_{lane}")
            sums.append(xor_all([*_terms(gamma, above[lane]), *_terms(delta, other)]))
            kept.append(Mux(grows, above[lane], theta[lane]))
        first_d, first_theta = self._first_rows()
        with m.If(self.start):
            m.d.sync += [cell.eq(first_d.get(i, 0)) for i, cell in enumerate(ring)]
            m.d.sync += [cell.eq(first_theta.get(i, 0)) for i, cell in enumerate(theta)]
        with m.Else():
            for row, values in (ring, d[lanes:] + sums), (theta, theta[lanes:] + kept):
                m.d.sync += [cell.eq(value) for cell, value in zip(row, values, strict=True)]

        remark(m, "The result. One that is too long is kept from being zero, which has every root.")
        is_too_long = Signal(reset_less=True)
        m.d.sync += is_too_long.eq(self.length > self._count // 2)
        for j in range(self.degree + 1):
            power, is_odd = divmod(j, self._stride)
            cell = d[(self._z_at if is_odd else self._one_at) - self._steps + power]
            m.d.comb += self.coefficients[j].eq(cell if j else cell | is_too_long)
        m.d.comb += [self.evaluator[j].eq(d[j]) for j in range(self.degree)]
        return m

    def _control(self, m: Module, next_discrepancy: Value) -> tuple[Value, ...]:
        size, stride = self._field.m, self._stride
        remark(m, "`k` counts the syndromes that are taken, and `clock` the clocks of a step.")
        gamma, delta = (Signal(size, name=name, reset_less=True) for name in ("gamma", "delta"))
        grows, may_grow, is_first, is_last, is_last_step = (
            Signal(name=name, reset_less=True)
            for name in ("grows", "may_grow", "is_first", "is_last", "is_last_step")
        )
        clock = Signal(range(self._fold), name="clock", reset_less=True)
        k = Signal(range(self._count + stride + 1), name="k", reset_less=True)
        length = Signal.like(self.length, name="length_so_far", reset_less=True)
        begins = named(m, self.start | is_last, "begins")
        discrepancy = named(m, Mux(self.start, self.syndromes[0], next_discrepancy), "discrepancy")
        is_erasing: Value = Const(0, 1)
        erases_next: Value = Const(0, 1)
        scalar: Value = discrepancy
        step = k
        if self._has_erasures:
            is_erasing, erases_next, erasure, step = self._erasures(m, begins, is_first)
            scalar = Mux(erases_next, erasure, discrepancy)
        m.d.sync += [
            clock.eq(Mux(begins, 0, clock + 1)),
            is_first.eq(begins),
            is_last.eq(~self.start & (clock == self._fold - 2)),
            may_grow.eq(Cat(Const(0, 1), length) < k),
            is_last_step.eq(step == self._count + 1),
        ]
        with m.If(begins):
            m.d.sync += delta.eq(scalar)
            m.d.sync += grows.eq(discrepancy.any() & (self.start | may_grow) & ~erases_next)
        with m.If(self.start):
            m.d.sync += [gamma.eq(1), k.eq(1), length.eq(0)]
        with m.Elif(is_last & grows):
            m.d.sync += gamma.eq(delta)
        with m.Elif(is_first & ~is_erasing):
            m.d.sync += [k.eq(k + stride), length.eq(Mux(grows, k - length, length))]
        m.d.comb += [self.length.eq(length), self.is_ending.eq(is_last & is_last_step)]
        return gamma, delta, grows, is_last, is_erasing

    def _erasures(self, m: Module, begins: Value, is_first: Value) -> tuple[Value, ...]:
        remark(m, "The erasures wait for their steps.")
        waiting = Signal(len(self.erasures.as_value()), name="waiting", reset_less=True)
        left = Signal.like(self.erasure_count, name="erasures_left", reset_less=True)
        step = Signal(range(self._count + 2), name="step", reset_less=True)
        is_erasing = Signal(name="is_erasing", reset_less=True)
        listed = named(m, Mux(self.start, self.erasures.as_value(), waiting), "listed")
        count = named(m, Mux(self.start, self.erasure_count, left), "count")
        erases_next = named(m, count.any(), "erases_next")
        with m.If(begins):
            m.d.sync += [waiting.eq(listed[self._field.m :]), is_erasing.eq(erases_next)]
            m.d.sync += left.eq(count - erases_next)
        m.d.sync += step.eq(Mux(self.start, 1, step + is_first))
        return is_erasing, erases_next, listed[: self._field.m], step


def _terms(scalar: Value, element: Value) -> list[Value]:
    """Return the terms of a product of polynomials, before it is reduced."""
    return [Mux(bit, element, 0).shift_left(i) for i, bit in enumerate(scalar)]
