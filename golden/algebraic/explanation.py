"""The trace of the algebraic decoder, set out for a student."""

import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from ..codes.code import Code
from ..codes.cyclic import CyclicCode
from ..codes.root_code import RootCode
from ..fields.gf2 import in_hex
from ..hard.method import CyclicMethod, PermutationMethod, RootMethod, algebraic_method
from .decoder import AlgebraicDecoder
from .determinant import exponents
from .plan import IndexSets
from .trace import Attempt, Equation

# These are choices, which keep the text short and the table of logarithms small.
_MAX_LOGARITHM_BITS = 16
_MAX_TERMS = 6
_MAX_REJECTED = 2
_LINE_WIDTH = 100


def explain(code: Code, word: np.ndarray) -> str:
    method = algebraic_method(code, None, "explain")
    decoder = AlgebraicDecoder(code, radius=method.t)
    trace, result = decoder.trace(word), decoder.decode(word)
    writer, unit = _Writer(method), "bit" if code.symbol_bits == 1 else "symbol"
    lines = [*writer.introduction()]
    m = code.symbol_bits
    lines.append(f"The received word r is {in_hex(word, m)}. Its {unit} 0 is the last sent.")
    if method.t:
        lines += writer.known_syndromes(trace.known)
        for weight in sorted({entry.weight for entry in (*trace.equations, *trace.attempts)}):
            equations = [entry for entry in trace.equations if entry.weight == weight]
            attempts = [entry for entry in trace.attempts if entry.weight == weight]
            lines += writer.weight(weight, equations, attempts)
    lines.append("")
    if result.ok:
        changed = np.flatnonzero((word != result.codeword)[::-1]).tolist()
        if writer.code.extended and method.t:
            lines.append("The parity bit is then set to agree with the corrected bits.")
        lines.append(f"{unit.capitalize()}s corrected: {_listed(changed)}.")
        codeword, message = in_hex(result.codeword, m), in_hex(result.message, m)
        lines.append(f"The codeword is {codeword}, and its message is {message}.")
    else:
        if trace.attempts and trace.attempts[-1].accepted:
            lines.append(writer.why_it_fails(trace.attempts[-1]))
        lines.append(f"The word is uncorrectable: no codeword is within {method.t} {unit}s of it.")
    return "\n".join(line if line[:3] == "   " else _filled(line) for line in lines)


def _filled(line: str) -> str:
    indent = " " * (len(line) - len(line.lstrip()))
    return textwrap.fill(line, _LINE_WIDTH, subsequent_indent=indent, break_long_words=False)


def _listed(items: Sequence[object]) -> str:
    return ", ".join(map(str, items)) or "none"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(len(rows[0]))]
    return ["    " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


class _Writer:
    def __init__(self, method: CyclicMethod | RootMethod) -> None:
        self.code = code = method.cyclic if isinstance(method, CyclicMethod) else method.code
        self._method, self._n = method, code.cyclic_length
        self._has_unknown_syndromes = isinstance(method, PermutationMethod)
        powers = code.field.primitive_powers if code.field.m <= _MAX_LOGARITHM_BITS else []
        self._logarithms = {element: exponent for exponent, element in enumerate(powers)}
        # The place in the word of each power of x that is sent, counted from the word's end.
        if isinstance(code, RootCode):
            self._places = {power: power + code.extended for power in range(code.n - code.extended)}
        else:
            self._places = dict(zip(code.positions.tolist(), range(code.n)[::-1], strict=True))

    def _element(self, value: int) -> str:
        if value < 2:
            return str(value)
        return f"α^{self._logarithms[value]}" if self._logarithms else f"{value:#x}"

    def _polynomial(self, coefficients: Sequence[int], variable: str = "x") -> str:
        terms = []
        for power, value in enumerate(coefficients):
            factors = [self._element(value)] if value > 1 or power == 0 else []
            factors += [variable if power == 1 else f"{variable}^{power}"] if power else []
            terms += ["·".join(factors)] if value else []
        if len(terms) > _MAX_TERMS and (variable == "x" or not self._has_unknown_syndromes):
            return f"{terms[0]} + ... + {terms[-1]}, of {len(terms)} terms"
        return " + ".join(terms) or "0"

    def introduction(self) -> Iterator[str]:
        code, field, t = self.code, self.code.field, self._method.t
        generator = f"g(x) = {code.generator:#x} and " if isinstance(code, CyclicCode) else ""
        yield f"The code {self._method.code} has {generator}t = {t}."
        name = f"The field is GF(2^{field.m}), modulo {field.modulus:#x}."
        if self._logarithms:
            powers = field.primitive_powers
            beta = powers[code.root_step] if isinstance(code, RootCode) else field.beta(1)
            alpha = f"α = {powers[1]:#x} is primitive"
            yield f"{name} {alpha}, and β = {self._element(beta)} has order {self._n}."
        else:
            yield f"{name} Elements are in hex, and β = 0x2 has order {self._n}."

    def known_syndromes(self, known: dict[int, int]) -> Iterator[str]:
        yield ""
        roots = "each i below"
        if self._has_unknown_syndromes:
            roots = f"each quadratic residue i, that is, each square modulo {self._n}"
        yield (
            f"Every codeword c(x) is zero at β^i for {roots}. So for those i, r(β^i) depends on "
            "the errors e(x) alone. These are the known syndromes S_i = e(β^i):"
        )
        cells = [f"S_{i} = {self._element(value)}" for i, value in sorted(known.items())]
        count = _LINE_WIDTH // (max(map(len, cells)) + 4)
        yield from _aligned([cells[i : i + count] for i in range(0, len(cells), count)])
        unknown = [f"S_{i}" for i in range(1, 2 * self._method.t, 2) if i not in known]
        if not any(known.values()):
            yield "They are all zero, so they show no error."
        elif self._has_unknown_syndromes and unknown:
            yield ""
            yield (
                "To locate v errors, Berlekamp-Massey needs S_1 to S_2v. For an i that is no "
                "residue, c(β^i) need not be zero, so the word does not give S_i. That leaves "
                f"{_listed(unknown)} unknown; S_2i is always the square of S_i. The decoder "
                "therefore tries v = 1, 2, and so on. With v errors, any matrix S(I,J) of v + 1 "
                "rows with the entries S_(i+j) is singular, which is an equation for an unknown. "
                f"The indices count modulo {self._n}, and S_0 = e(1) is v modulo 2."
            )

    def why_it_fails(self, attempt: Attempt) -> str:
        if any(power not in self._places for power in attempt.roots):
            return "But one of those positions was removed by shortening, and cannot be wrong."
        return f"But the parity bit is then wrong too, which makes {attempt.length + 1} errors."

    def weight(
        self, weight: int, equations: list[Equation], attempts: list[Attempt]
    ) -> Iterator[str]:
        yield ""
        if self._has_unknown_syndromes:
            yield f"Suppose that there {'is 1 error' if weight == 1 else f'are {weight} errors'}."
        else:
            first = (
                self.code.first_root if isinstance(self.code, RootCode) else self.code.roots.run[0]
            )
            yield f"The {2 * weight} syndromes from S_{first} on are known, so one attempt will do."
        shown = [*attempts[:_MAX_REJECTED], *(a for a in attempts[_MAX_REJECTED:] if a.accepted)]
        for number, equation in enumerate(equations):
            # A later unknown has an equation for each root of the one before.
            if number == 0 or any(_leads_to(equation, attempt) for attempt in shown):
                yield from self._equation(equation)
        for attempt in shown:
            yield from self._attempt(attempt)
        if len(shown) < len(attempts):
            yield f"  Other candidates that are rejected likewise: {len(attempts) - len(shown)}."
        if not attempts:
            yield "  No candidate is left, so this weight is rejected."

    def _equation(self, equation: Equation) -> Iterator[str]:
        step = equation.step
        yield f"  x = S_{step.unknown} is unknown, and S(I,J) must be singular:"
        for sets, determinant in zip(step.matrices, equation.determinants, strict=True):
            yield f"    I = {{{_listed(sets.I)}}}, J = {{{_listed(sets.J)}}}"
            yield from self._matrix(sets, equation)
            name = "The square root of det S(I,J)" if sets.I == sets.J else "det S(I,J)"
            yield f"    {name} = {self._polynomial(determinant)}"
            if step.method == "division" and determinant[1]:
                break
        roots = _listed([self._element(root) for root in equation.roots[:_MAX_TERMS]])
        if equation.linear is None:
            more = " and more" if len(equation.roots) > _MAX_TERMS else ""
            yield f"  Every element is tried as x. The roots are: {roots}{more}."
        elif equation.linear[1]:
            source = "Euclid's algorithm gives" if step.method == "gcd" else "The equation is"
            yield f"  {source} {self._polynomial(equation.linear)} = 0, so x = {roots}."
        else:
            outcome = "every element is a candidate" if equation.roots else "it has no single root"
            yield f"  The equation has lost its term in x, so {outcome}."

    def _matrix(self, sets: IndexSets, equation: Equation) -> list[str]:
        powers = exponents(self._n, equation.step.unknown)

        def value(index: int) -> str:
            if index in powers:
                return "x" if powers[index] == 1 else f"x^{powers[index]}"
            return self._element(equation.syndromes[index])

        indices = [[(i + j) % self._n for j in sets.J] for i in sets.I]
        names = [["|", *(f"S_{index}" for index in row), "|"] for row in indices]
        values = [["|", *map(value, row), "|"] for row in indices]
        both = _aligned([[*left, " ", *right] for left, right in zip(names, values, strict=True)])
        return both if len(both[0]) <= _LINE_WIDTH else _aligned(names)

    def _attempt(self, attempt: Attempt) -> Iterator[str]:
        found = [f"S_{index} = {self._element(value)}" for index, value in attempt.unknown.items()]
        yield "  Berlekamp-Massey finds the locator C(z) from the discrepancies Δ" + (
            f", with {_listed(found)}:" if found else ":"
        )
        rows = [["k", "syndrome", "Δ", "length", "C(z)"]]
        for k, length, locator in attempt.iterations:
            values = map(self._element, (attempt.syndromes[k - 1], attempt.discrepancies[k - 1]))
            rows.append([str(k), *values, str(length), self._polynomial(locator, "z")])
        yield from _aligned(rows)
        unit = "bit" if self.code.symbol_bits == 1 else "symbol"
        roots = []
        for power in attempt.roots:
            place = f"{unit} {self._places[power]}" if power in self._places else "not sent"
            roots.append(f"β^{-power} ({place})")
        yield f"  The Chien search finds these roots of C(z): {_listed(roots)}."
        if attempt.accepted and unit == "symbol":
            values = _listed([self._element(value) for value in attempt.values])
            yield f"  That is as many as the length. Forney's formula gives the errors {values}."
        elif attempt.accepted:
            yield "  Flipping those bits gives a multiple of g(x), so the attempt is accepted."
        elif attempt.length > self._method.t:
            yield "  The length is above t, so the attempt is rejected."
        elif self._has_unknown_syndromes and attempt.length != attempt.weight:
            yield f"  The length is not {attempt.weight}, so the attempt is rejected."
        elif len(roots) != attempt.length:
            yield f"  The number of roots is not {attempt.length}, so the attempt is rejected."
        else:
            yield "  Flipping those bits gives no codeword, so the attempt is rejected."


def _leads_to(equation: Equation, attempt: Attempt) -> bool:
    """Return whether the attempt shares the unknowns that were found before this equation."""
    unknowns = list(attempt.unknown)
    earlier = unknowns[: unknowns.index(equation.step.unknown)]
    return all(equation.syndromes[index] == attempt.unknown[index] for index in earlier)
