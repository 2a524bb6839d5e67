"""The paper's hard-decision method, for the short cyclic codes.

In a quadratic-residue code, it finds for each weight v = 1 ... t the unknown syndromes that v
errors would have, and accepts the first locator with v roots whose correction gives a codeword.
In any other cyclic code all 2t syndromes are known, and one attempt is enough.
"""

import numpy as np
from numpy.typing import NDArray

from ..decoding.decoder import Fields, blank_fields
from ..fields.gf2 import coset_leaders, to_bits
from ..fields.roots import powers_of_beta, quadratic_residues, remainders
from ..hard.method import CyclicMethod
from ..support.arguments import Bits, Integers
from .determinant import determinants
from .locator import berlekamp_massey, chien_search, iterations
from .plan import Step, load_plan
from .syndromes import candidates, known_syndromes, linear_equations, set_conjugates
from .trace import Attempt, Equation, Trace

# So many positions are handled at a time. That bounds the memory, and the wait after Ctrl-C.
_MAX_CHUNK_WORDS, _MAX_CHUNK_POSITIONS = 256, 1 << 18


class CyclicSteps:
    def __init__(self, method: CyclicMethod) -> None:
        self._cyclic = code = method.cyclic
        self._has_unknown_syndromes = method.has_unknown_syndromes
        n = code.cyclic_length
        if method.has_unknown_syndromes:
            self.plan = load_plan(n)
            self._known = quadratic_residues(n)
            self._run = range(1, 2 * code.t + 1)
            self._stride = 2
        else:
            self.plan = ((),) * code.t
            self._known, self._run = code.roots.exponents, code.roots.run
            self._stride = 2 if code.roots.narrow_sense else 1
        self._remainders = to_bits(remainders(code.generator, n), code.generator.bit_length() - 1)

    def trace(self, bits: Bits) -> Trace:
        cyclic = self._to_parent(bits[None])[:, :-1]
        log: list[Attempt | Equation] = []
        self._locate(cyclic, log)
        attempts = [entry for entry in log if isinstance(entry, Attempt)]
        equations = tuple(entry for entry in log if isinstance(entry, Equation))
        last = next((i for i, attempt in enumerate(attempts) if attempt.accepted), len(attempts))
        known = {}
        if self._cyclic.t:
            syndromes = self._known_syndromes(cyclic)[0]
            known = {i: int(syndromes[i]) for i in self._known}
        return Trace(known=known, attempts=tuple(attempts[: last + 1]), equations=equations)

    def _equation(self, weight: int, step: Step, syndromes: Integers, roots: Integers) -> Equation:
        field = self._cyclic.field.constants
        polynomials = [determinants(syndromes, sets, step.unknown, field) for sets in step.matrices]
        linear = None if step.method == "sweep" else linear_equations(syndromes, step, field)
        return Equation(
            weight=weight,
            step=step,
            syndromes=(weight % 2, *syndromes[0, 1:].tolist()),
            determinants=tuple(tuple(polynomial[0].tolist()) for polynomial in polynomials),
            linear=None if linear is None else tuple(linear[0].tolist()),
            roots=tuple(roots.tolist()),
        )

    def _known_syndromes(self, words: Bits) -> NDArray[np.int64]:
        primary = coset_leaders(self._known, self._cyclic.cyclic_length)
        return known_syndromes(words, self._cyclic.field, primary)

    def _is_codeword(self, words: Bits) -> NDArray[np.bool_]:
        return np.sum(words.astype(np.float32) @ self._remainders % 2, axis=1) == 0

    def _to_parent(self, words: Bits) -> Bits:
        """Column j is the coefficient of x^j, and the last column the parity bit."""
        parent = np.zeros((len(words), self._cyclic.cyclic_length + 1), np.uint8)
        parent[:, self._cyclic.positions] = self._cyclic.invert(words)
        return parent

    def correct(self, received: Bits) -> Fields:
        code, fields = self._cyclic, blank_fields(received.copy())
        size = min(_MAX_CHUNK_WORDS, _MAX_CHUNK_POSITIONS // code.cyclic_length)
        for start in range(0, len(received), size):
            chunk = slice(start, start + size)
            parent = self._to_parent(received[chunk])
            errors, found = self._locate(parent[:, :-1])
            last_bit = (parent[:, :-1] ^ errors) @ to_bits(code.last_bit, code.cyclic_length)[::-1]
            errors = np.column_stack([errors, (last_bit ^ parent[:, -1]) & code.extended])
            sent = errors[:, code.positions]
            count = sent.sum(axis=1, dtype=np.int64)
            # A correction that falls on a bit removed by shortening is a failure.
            ok = found & (count <= code.t) & (count == errors.sum(axis=1))
            fields["codeword"][chunk] ^= sent * ok[:, None]
            fields["ok"][chunk] = ok
            fields["errors"][chunk] = count * ok
        return fields

    def _locate(
        self, words: Bits, log: list[Attempt | Equation] | None = None
    ) -> tuple[Bits, NDArray[np.bool_]]:
        """Return the error pattern of each word of the cyclic code, and whether there is one."""
        errors = np.zeros_like(words)
        found = self._is_codeword(words)
        if not self._cyclic.t:
            return errors, found
        field = self._cyclic.field
        n = self._cyclic.cyclic_length
        t = self._cyclic.t
        constants, known = field.constants, self._known_syndromes(words)

        attempts = enumerate(self.plan, 1) if self._has_unknown_syndromes else [(t, ())]
        for weight, steps in attempts:
            owners = np.flatnonzero(~found)  # Each candidate has the number of its word here.
            if not len(owners):
                break
            syndromes = known[owners]
            for step in steps:
                rows, values = candidates(syndromes, step, field)
                if log is not None:
                    log.extend(
                        self._equation(weight, step, syndromes[[row]], values[rows == row])
                        for row in range(len(syndromes))
                    )
                owners, syndromes = owners[rows], syndromes[rows]
                set_conjugates(syndromes, step.unknown, values, constants)

            run = np.ascontiguousarray(syndromes[:, [0, *self._run]])
            locators, lengths, deltas = berlekamp_massey(run, weight, t, constants, self._stride)
            roots = chien_search(locators, powers_of_beta(field, n), constants)
            accepted = roots.sum(axis=1) == lengths
            if self._has_unknown_syndromes:
                accepted &= lengths == weight
            corrected = words[owners[accepted]] ^ roots[accepted]
            accepted[accepted] = self._is_codeword(corrected)
            errors[owners[accepted]] = roots[accepted]
            found[owners[accepted]] = True

            if log is not None:
                log.extend(
                    Attempt(
                        weight=weight,
                        unknown={step.unknown: int(s[step.unknown]) for step in steps},
                        syndromes=tuple(run[i, 1 : 2 * weight + 1].tolist()),
                        discrepancies=tuple(deltas[i].tolist()),
                        locator=tuple(locators[i].tolist()),
                        length=int(lengths[i]),
                        roots=tuple(np.flatnonzero(roots[i]).tolist()),
                        accepted=bool(accepted[i]),
                        iterations=iterations(run[i], 2 * weight, t, constants, self._stride),
                    )
                    for i, s in enumerate(syndromes)
                )
        return errors, found
