"""The tables of the bundle's C. The code itself is in the templates."""

from dataclasses import dataclass, replace

import numpy as np

from ...golden import Decoder, LinearCode, SoftCoreDecoder, TrellisDecoder
from ...golden.fields.roots import powers_of_beta
from ...golden.hard.bounded_distance import BoundedDistanceDecoder
from ...golden.hard.method import BCHMethod, HardMethod, PermutationMethod, ShortMethod
from ...golden.permutation.schedule import lanes_and_steps, load_schedule, positions_of
from ...golden.soft.erasure_rule import GAP_RATIO, WEAK_RATIO
from ...golden.soft.fixed_point import FixedPointDecoder
from ...golden.soft.flip_list import BOX_DELAY
from ...golden.soft.quantiser import full_scale, mean_level
from ...golden.trellis.circuit import Kind
from ...golden.trellis.folding import circuit_of
from ..design import Naming
from .c_long import long_c_files
from .c_tables import filled, in_bytes, in_hex

_VIRTUAL_PARITY, _REMOVED = 254, 255
# These bytes hold return addresses, saved registers and scalars, on the deepest path of calls. The
# tests check them.
_STACK_FOR_CALLS, _STACK_FOR_SOFT_CALLS = 176, 64
_STACK_FOR_PASSES = 64
_SMALL_CIRCUIT = 100  # Each of these entries takes up to five bytes of stack.


@dataclass(frozen=True)
class _Tables:
    """What the templates of a decoder need."""

    templates: tuple[str, ...]
    array_bytes: int
    """The stack that the decoder's arrays take."""
    syndrome_bits: int
    values: dict[str, object]

    def with_two_passes(self, n: int, *templates: str) -> "_Tables":
        return replace(
            self,
            templates=(*self.templates, "two_passes.c", *templates),
            array_bytes=self.array_bytes + 2 * -(-n // 8) + _STACK_FOR_PASSES,
        )


_NO_DECODER = _Tables((), 0, 0, {})


def c_files(design: Naming, model: Decoder, *, erasures: bool) -> dict[str, str]:
    code = design.code
    if not (code.is_short and isinstance(code, LinearCode)):
        assert isinstance(model, BoundedDistanceDecoder)
        return long_c_files(design, model.method, erasures=erasures)
    if isinstance(model, TrellisDecoder):
        tables = _trellis_tables(model)
    elif isinstance(model, SoftCoreDecoder):
        tables = _soft_tables(model)
    else:
        assert isinstance(model, BoundedDistanceDecoder)
        tables = _hard_tables(model.method)
        if erasures:
            tables = tables.with_two_passes(code.n, "erasures.c")
    values = tables.values | {
        "NAME": design.name.upper(),
        "soft": isinstance(model, FixedPointDecoder),
        "erasures": erasures,
        "rows": filled(map(in_bytes, code.G)),
        "inversion": in_bytes(code.inversion),
        "message_at": filled(code.message_indices),
        "message_masks": filled(map(in_bytes, code.message_matrix.T)),
        "decoders": tables.templates,
        "syndrome_bits": tables.syndrome_bits,
        "stack_bytes": _STACK_FOR_CALLS + tables.array_bytes,
    }
    if isinstance(model, FixedPointDecoder):
        values |= {"full_scale": full_scale(model.llr_bits), "margin": model.margin}
        values["level"] = round(mean_level(model.llr_bits))
        values["stack_bytes"] = _STACK_FOR_CALLS + tables.array_bytes + code.n + 32
    return {".h": design.render("codec.h", **values), ".c": design.render("codec.c", **values)}


def _type_bits(bits: int) -> int:
    return 32 if bits <= 32 else 64


def _trellis_tables(model: TrellisDecoder) -> _Tables:
    foldings = [circuit_of(model.code, 1 << doublings) for doublings in range(6)]
    circuit = next(
        (folding for folding in foldings if folding.size <= _SMALL_CIRCUIT), foldings[-1]
    )
    tables, entries = circuit.tables, []
    starts = {i: table.first_position for i, table in enumerate(tables) if table.kind == Kind.LLR}
    firsts: dict[str, int] = {}
    for name, kinds in {
        "FIRST_SUM": [Kind.SUM],
        "FIRST_MAGNITUDE": [Kind.MAGNITUDE],
        "FIRST_WAGNER": [Kind.WAGNER],
        "FIRST_PARITY": [Kind.PARITY],
        "FIRST_JOIN": [Kind.ADD, Kind.SELECT],
        "ENTRIES": [],
    }.items():
        firsts[name] = circuit.n + len(entries)
        for number, table in enumerate(tables):
            if table.kind not in kinds:
                continue
            starts[number] = circuit.n + len(entries)
            for left, right, odd in zip(table.left, table.right, table.odd, strict=True):
                left, right = left + starts[table.sources[0]], right + starts[table.sources[-1]]
                if table.kind == Kind.MAGNITUDE:
                    right = table.first_position
                entries.append(f"{{{left}, {right}, {int(odd or table.kind == Kind.SELECT)}}}")
    del firsts["FIRST_SUM"]
    # The stack has a correlation for each entry, a gap under Wagner's rule, and a byte of the path.
    array_bytes = 3 * firsts["ENTRIES"] + 2 * firsts["FIRST_PARITY"] - 3 * firsts["FIRST_MAGNITUDE"]
    values: dict[str, object] = {
        "passes": len(circuit.leaders),
        "firsts": firsts,
        "leaders": in_hex(circuit.leaders, circuit.n),
        "index_bits": 8 if firsts["ENTRIES"] <= 256 else 16,
        "entries": filled(entries),
        "blocks": filled(
            f"{{{word:#x}u, {table.positions:#x}u}}"
            for table in tables
            if table.kind == Kind.MAGNITUDE
            for word in table.words
        ),
    }
    return _Tables(("trellis.c", "scaling.c"), array_bytes, 0, values)


def _soft_tables(model: SoftCoreDecoder) -> _Tables:
    code = model.code
    flips = model.flip_list
    checks = model.code.n - model.code.k
    hard = _hard_tables(model.hard.method).with_two_passes(code.n) if model.hard else _NO_DECODER
    syndrome_bits = max(_type_bits(checks), hard.syndrome_bits)
    # The stack holds the frame and the elimination, the sort's counts, and the box with its marks.
    array_bytes = (code.k + code.n + 3) * syndrome_bits // 8 + 3 * code.n + checks
    array_bytes += full_scale(model.llr_bits) + 4 * -(-code.n // 8) + hard.array_bytes
    if flips.key_bits:
        array_bytes += (
            (2 << flips.key_bits) + (4 << flips.key_bits - flips.column_bits) + 8 * BOX_DELAY
        )
    values = hard.values | {
        "check_columns": in_hex(code.columns, checks),
        "zero_checks": hex(code.clean_syndrome % (1 << checks)),
        "cost_limit": model.cost_limit,
        "erasure_distance": model.erasure_distance,
        "weak_ratio": WEAK_RATIO,
        "gap_ratio": GAP_RATIO,
        "box_delay": BOX_DELAY,
        "flips": flips,
        "list_steps": filled("{" + ", ".join(map(str, row)) + "}" for row in flips.table.tolist()),
        "key_flips": filled(flips.key_flips),
    }
    array_bytes += _STACK_FOR_SOFT_CALLS
    return _Tables((*hard.templates, "soft.c", "scaling.c"), array_bytes, syndrome_bits, values)


def _hard_tables(method: HardMethod) -> _Tables:
    assert isinstance(method, ShortMethod)
    if isinstance(method, PermutationMethod):
        tables = _permutation_tables(method)
    elif isinstance(method, BCHMethod) and method.t:
        tables = _bch_tables(method)
    else:
        tables = _search_tables(method)
    reach = {"radius": method.radius, "t": method.t, "erasure_distance": method.erasure_distance}
    return replace(tables, values=tables.values | reach)


def _search_tables(method: ShortMethod) -> _Tables:
    code = method.code
    checks = code.n - code.k
    values: dict[str, object] = {
        "start": hex(code.clean_syndrome % (1 << checks)),
        "columns": in_hex(code.columns, checks),
        "information_indices": filled(code.message_indices),
        "check_indices": filled(code.check_indices),
    }
    return _Tables(("search.c",), method.radius, _type_bits(checks), values)


def _bch_tables(method: BCHMethod) -> _Tables:
    code = method.cyclic
    checks = code.n - code.k
    n = code.cyclic_length
    field = code.field
    element_bits = next(bits for bits in (8, 16, 32, 64) if field.m < bits)
    is_last = code.positions == n
    powers = np.where(is_last, 0, powers_of_beta(field, n)[code.positions % n])
    first_terms = powers_of_beta(field, n)[code.positions * code.roots.run[0] % n] * ~is_last
    values: dict[str, object] = {
        "start": hex(code.clean_syndrome % (1 << checks)),
        "columns": in_hex(code.columns, checks),
        "last_index": int(code.positions.argmax()) if code.extended else None,
        "roots": code.roots,
        "element_bits": element_bits,
        "locators": in_hex(powers, field.m),
        "first_terms": in_hex(first_terms, field.m),
        "has_logarithms": field.m < 8,
    }
    if field.m < 8:
        log, exp = field.log_tables
        values["logarithms"] = filled([0, *log[1:]])
        values["antilogarithms"] = filled(exp[: 2 * len(log) - 2])
    # The stack has the syndromes, the locator and its correction, and the bits in error.
    array_bytes = (4 * code.t + 8) * element_bits // 8 + code.t + 1
    return _Tables(("bch.c",), array_bytes, _type_bits(checks), values)


def _permutation_tables(method: PermutationMethod) -> _Tables:
    code = method.cyclic
    n, positions = code.cyclic_length, positions_of(code)
    half = (n + 1) // 2
    _, steps = lanes_and_steps(n, half + 1)
    schedule = load_schedule(n, steps)
    checks = list(schedule.information.checks)
    information = list(schedule.information.positions)
    columns = schedule.information.column_array
    parity = 0 if code.extended else columns[n]
    word_columns = columns[positions] ^ parity
    start = np.bitwise_xor.reduce(word_columns * code.inversion) ^ parity * (code.t % 2)
    bit_in = np.full(n + 1, _REMOVED)
    bit_in[n], bit_in[positions] = _VIRTUAL_PARITY, np.arange(code.n)
    values: dict[str, object] = {
        "half": half,
        "run": schedule.run,
        "steps": steps,
        "cyclic_length": n,
        "start": hex(int(start) % (1 << half)),
        "columns": in_hex(word_columns, half),
        "information_columns": in_hex(columns[information], half),
        "automorphism": in_hex(columns[schedule.automorphism[checks]], half),
        "next_shift": in_hex(columns[schedule.next_shift[checks]], half),
        "check_positions": filled(checks),
        "information_positions": filled(information),
        "inverse_automorphism": filled(np.argsort(schedule.automorphism)),
        "bit_in": filled(
            {_VIRTUAL_PARITY: "VIRTUAL_PARITY", _REMOVED: "REMOVED"}.get(bit, bit)
            for bit in bit_in.tolist()
        ),
    }
    return _Tables(("hard.c",), code.t, _type_bits(half), values)
