"""The cores of the cyclic codes, for each kind of locator and of check."""

import pytest
from quadres import CoreOptions, prove, verify
from quadres.gen.design import Design


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("ccsds-tc", {}),  # one error, a root outside the run, and a filler bit
        ("sarsat-1", {"radius": 2}),  # three errors, shortened
        ("bch-32-11-s2", {"beat": 7}),  # Berlekamp-Massey
        ("17-g34b", {"arch": "parallel", "latency": 2}),  # a run that does not begin at 1
        ("21-g1195f", {}),  # the same, with Berlekamp-Massey
        ("15-g3", {"arch": "parallel"}),  # t = 0
        ("flex", {"arch": "parallel", "latency": 0, "message_only": True}),
        ("bch-15-7", {"arch": "soft", "effort": 2, "margin": 1}),
    ],
)
def test_the_verilog_gives_the_answers_of_the_reference(code, options, need):
    need("icarus")
    assert verify(code, **options, simulator="icarus").problems == ()


@pytest.mark.parametrize("latency", range(11))
def test_a_parallel_core_has_the_latency_asked_for(latency):
    design = Design("pocsag", CoreOptions("parallel", latency=latency))
    assert design.core.timing.max_latency == latency
    assert verify("pocsag", arch="parallel", latency=latency, simulator="amaranth", words=12).passed


def test_the_proof_simulates_every_pattern(need):
    need("verilator")
    proof = prove("bch-15-5", arch="algebraic")
    assert [claim.status for claim in proof.claims] == ["proved"] * 6
