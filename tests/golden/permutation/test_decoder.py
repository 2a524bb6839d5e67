from itertools import combinations
from math import comb

import numpy as np
import pytest
from helpers import all_codewords, is_codeword, same_answers, with_errors
from quadres.golden import LENGTHS, QRCode, make_decoder, to_bits
from quadres.golden.codes.quadratic_residue import generators
from quadres.golden.decoding.evidence import ignore_progress
from quadres.golden.permutation.proof import prove_cover
from quadres.golden.permutation.schedule import lane_trap, lanes_and_steps, load_schedule
from quadres.golden.permutation.tables import lookup_trap, tables_for
from quadres.golden.support import shipped
from quadres.rtl_models import make_core
from quadres.sim import prove
from schedule_search import search_schedule

pytestmark = pytest.mark.quick

QUICK_OR_LONG = [n if n < 79 else pytest.param(n, marks=pytest.mark.records) for n in LENGTHS]


@pytest.mark.parametrize("name", ["7", "8", "17", "18-s3", "17-s2-g1d7", "dmr-emb"])
@pytest.mark.parametrize("decoder", ["algebraic", "hard"])
def test_every_word_against_brute_force(name, decoder):
    code = QRCode.named(name)
    words, book = np.arange(1 << code.n), all_codewords(code)
    nearest, distance = np.zeros(len(words), int), np.full(len(words), 99)
    for i, codeword in enumerate(book @ (1 << np.arange(code.n))[::-1]):
        closer = (own := np.bitwise_count(words ^ codeword)) < distance
        nearest[closer], distance[closer] = i, own[closer]
    bits, ok = to_bits(words.tolist(), code.n), distance <= code.t
    result = make_decoder(decoder, code).decode(bits)
    assert np.array_equal(result.ok, ok)
    assert np.array_equal(result.errors, distance * ok)
    assert np.array_equal(result.codeword, np.where(ok[:, None], book[nearest], bits))


@pytest.mark.parametrize("n", LENGTHS)
def test_hard_gives_the_answers_of_algebraic(n, rng):
    for code in QRCode(n), QRCode(n + 1), QRCode(n, shorten=2, generator=generators(n)[1]):
        words = np.concatenate([with_errors(code, 60, w, rng)[1] for w in range(code.t + 4)])
        assert same_answers(*(make_decoder(d, code).decode(words) for d in ("hard", "algebraic")))
    assert sum(getattr(table, "nbytes", 0) for table in tables_for(QRCode(n))) < 5e6


@pytest.mark.parametrize("n", LENGTHS)
def test_the_moves_are_automorphisms(n):
    code, schedule = QRCode(n + 1), load_schedule(n)
    by_position = code.G[:, np.argsort(code.positions)]
    for move in schedule.automorphism, schedule.shifted, schedule.next_shift:
        assert is_codeword(code, by_position[:, move][:, code.positions]).all()


@pytest.mark.parametrize(("length", "lanes"), [(18, 1), (24, 4), (42, 9), (42, None)])
def test_the_walk_against_a_plain_count(length, lanes):
    code, schedule = QRCode(length), load_schedule(length - 1)
    trap = lane_trap(schedule.information, lanes) if lanes else lookup_trap(schedule.information)
    trap = trap if lanes else type(trap)(trap.counted, (), 2)
    penalty = np.isin(schedule.positions, trap.counted) + 9 * np.isin(
        schedule.positions, trap.banned
    )
    patterns = np.array(list(combinations(range(length), code.t)))
    trapped = penalty.astype(np.int8).T[patterns].sum(axis=1, dtype=np.int8) <= trap.budget
    assert trapped.any(axis=1).all()
    steps = int(trapped.argmax(axis=1).max()) + 1
    assert prove_cover(code, schedule.positions, trap).steps == steps
    assert not prove_cover(code, schedule.positions[: steps - 1], trap).passed


@pytest.mark.parametrize("n", QUICK_OR_LONG)
def test_schedules_are_complete_and_no_longer_than_needed(n):
    # Past the short codes, the part of `prove` that is about the Verilog takes minutes.
    core = make_core(n, "permutation")
    proof = prove(n, arch="permutation") if n == 17 else core.prove_method(1, ignore_progress)
    assert proof.passed
    assert proof.steps == lanes_and_steps(n, None)[1]
    total = sum(row.covered for row in proof.evidence)
    assert total == sum(comb(n, v) for v in range(1, QRCode(n).t + 1))
    assert n != 89 or total == 78_140_695_260
    assert core.timing.max_latency <= (300 if n <= 47 else 2500)
    assert prove(n, decoder="hard").passed


def test_the_search_gives_the_shipped_schedule():
    found, stored = search_schedule(17), shipped.load("schedules")["17"]
    assert list(found["information"]) == stored["information"]
    assert list(found["steps"].values()) == list(stored["steps"].values())
