"""This module sets out the trace of the algebraic decoder for a reader."""

from collections.abc import Iterator, Sequence

from ..codes.cyclic import CyclicCode
from ..codes.linear import LinearCode
from ..fields.gf2 import to_int
from ..hard.method import algebraic_method
from ..support.arguments import Bits
from .decoder import AlgebraicDecoder
from .determinant import exponents
from .plan import IndexSets
from .trace import Attempt, Equation

# These are choices, which keep the text short and the table of logarithms small.
_MAX_LOGARITHM_BITS = 16
_MAX_TERMS = 6
_MAX_REJECTED = 2
_LINE_WIDTH = 100


def explain(code: LinearCode, word: Bits) -> str:
    method = algebraic_method(code, None, "explain")
    decoder = AlgebraicDecoder(code)
    trace, result = decoder.trace(word), decoder.decode(word)
    lines = [f"The {code} code has g(x) = {method.cyclic.generator:#x} and t = {method.t}."]
    lines.append(f"The received word is {_in_hex(word)}. Its bit 0 is the lowest.")
    if method.t:
        writer = _Writer(method.cyclic, method.has_unknown_syndromes)
        lines += writer.known_syndromes(trace.known)
        for weight in sorted({entry.weight for entry in (*trace.equations, *trace.attempts)}):
            equations = [entry for entry in trace.equations if entry.weight == weight]
            attempts = [entry for entry in trace.attempts if entry.weight == weight]
            lines += writer.weight(weight, equations, attempts)
    lines.append("")
    is_located = not trace.attempts or trace.attempts[-1].accepted
    if result.ok:
        changed = [code.n - 1 - i for i in range(code.n) if word[i] != result.codeword[i]][::-1]
        if method.cyclic.extended and method.t:
            lines.append("The parity bit is then set to agree with the corrected bits.")
        lines.append(f"Bits corrected: {_listed(changed)}.")
        codeword = _in_hex(result.codeword)
        message = _in_hex(result.message)
        lines.append(f"The codeword is {codeword}, and its message is {message}.")
    elif trace.attempts and is_located:
        lines.append(
            "The word is uncorrectable: with the parity bit there are over t errors, or one lies "
            "in a position that is not sent."
        )
    else:
        lines.append(f"The word is uncorrectable: no codeword lies within {method.t} bits of it.")
    return "\n".join(lines)


def _in_hex(bits: Bits) -> str:
    return f"0x{to_int(bits):0{-(-len(bits) // 4)}x}"


def _listed(items: Sequence[object]) -> str:
    return ", ".join(map(str, items)) or "none"


def _aligned(rows: Sequence[Sequence[str]], indent: str = "    ") -> list[str]:
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(len(rows[0]))]
    return [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


class _Writer:
    def __init__(self, code: CyclicCode, has_unknown_syndromes: bool) -> None:
        self._code, self._has_unknown_syndromes = code, has_unknown_syndromes
        self._n = code.cyclic_length
        powers = code.field.primitive_powers if code.field.m <= _MAX_LOGARITHM_BITS else []
        self._logarithms = {element: exponent for exponent, element in enumerate(powers)}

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
        if len(terms) > _MAX_TERMS and variable == "x":
            return f"{terms[0]} + ... + {terms[-1]}, of {len(terms)} terms"
        return " + ".join(terms) or "0"

    def known_syndromes(self, known: dict[int, int]) -> Iterator[str]:
        field = self._code.field
        name = f"The field is GF(2^{field.m}), modulo {field.modulus:#x}."
        if self._logarithms:
            alpha = field.primitive_powers[1]
            beta = self._element(field.beta(1))
            yield f"{name} α = {alpha:#x} is primitive, and β = {beta} has order {self._n}."
        else:
            yield f"{name} Elements are in hex, and β = 0x2 has order {self._n}."
        yield ""
        yield "The known syndromes, S_i = r(β^i):"
        cells = [f"S_{i} = {self._element(value)}" for i, value in sorted(known.items())]
        count = _LINE_WIDTH // (max(map(len, cells)) + 3)
        yield from _aligned([cells[i : i + count] for i in range(0, len(cells), count)], "  ")
        if not any(known.values()):
            yield "They are all zero, so r(x) is a codeword."

    def weight(
        self, weight: int, equations: list[Equation], attempts: list[Attempt]
    ) -> Iterator[str]:
        yield ""
        if self._has_unknown_syndromes:
            yield f"Suppose that there {'is 1 error' if weight == 1 else f'are {weight} errors'}."
        else:
            run = self._code.roots.run
            yield f"The {len(run)} syndromes from S_{run[0]} on are known, so one attempt will do."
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
        yield f"  x = S_{step.unknown} is unknown. S(I,J) has the entries S_(i+j), and is singular:"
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
        """The entries stand by name, and beside that by value if there is room."""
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
        yield "  Berlekamp-Massey, without inverses" + (
            f", with {_listed(found)}:" if found else ":"
        )
        rows = [["k", "syndrome", "Δ", "length", "C(z)"]]
        for k, length, locator in attempt.iterations:
            values = map(self._element, (attempt.syndromes[k - 1], attempt.discrepancies[k - 1]))
            rows.append([str(k), *values, str(length), self._polynomial(locator, "z")])
        yield from _aligned(rows)
        bits = dict(zip(self._code.positions.tolist(), range(self._code.n)[::-1], strict=True))
        roots = [
            f"β^-{power} ({f'bit {bits[power]}' if power in bits else 'not sent'})"
            for power in attempt.roots
        ]
        yield f"  The Chien search finds these roots of C(z): {_listed(roots)}."
        if attempt.accepted:
            yield "  Flipping those bits gives a codeword, so the attempt is accepted."
        elif self._has_unknown_syndromes and attempt.length != attempt.weight:
            yield f"  The length is not {attempt.weight}, so the attempt is rejected."
        elif len(roots) != attempt.length:
            yield f"  The number of roots is not {attempt.length}, so the attempt is rejected."
        else:
            yield "  Flipping those bits gives no codeword, so the attempt is rejected."


def _leads_to(equation: Equation, attempt: Attempt) -> bool:
    """Return whether the attempt has the values of the unknowns that were found before this
    equation."""
    unknowns = list(attempt.unknown)
    earlier = unknowns[: unknowns.index(equation.step.unknown)]
    return all(equation.syndromes[index] == attempt.unknown[index] for index in earlier)
