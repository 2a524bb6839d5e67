"""The options of a core, in every pair."""

from itertools import combinations, product

import pytest
from helpers import run
from quadres import CoreOptions, generate, make_core, prove, verify
from quadres.gen.design import Design
from quadres.sim.formal.induction import stream_rules

CHOICES = {
    "arch": ["algebraic", "permutation", "parallel", "soft", "trellis"],
    "reset": ["high", "low", "async-low"],
    "beat": [None, 1, 5, 32],
    "message_only": [False, True],
    "radius": [None, 0, 1],
    "latency": [None, 0, 1, 13],
    "margin": [None, 3],
}


def pairwise():
    """A few sensible mixes that between them hold every possible pair of choices."""
    mixes = [dict(zip(CHOICES, values, strict=True)) for values in product(*CHOICES.values())]
    mixes = [m for m in mixes if m["latency"] is None or m["arch"] == "parallel"]
    mixes = [
        m for m in mixes if m["radius" if m["arch"] in ("soft", "trellis") else "margin"] is None
    ]
    pairs = [set(combinations(mix.items(), 2)) for mix in mixes]
    left = set().union(*pairs)
    while left:
        best = max(range(len(mixes)), key=lambda i: len(pairs[i] & left))
        left -= pairs[best]
        yield mixes[best]


def each_choice(mixes):
    """Those of the mixes that bring a choice which no earlier one had."""
    seen = set()
    for mix in mixes:
        if mix.items() - seen:
            seen |= mix.items()
            yield mix


def label(options):
    return "-".join(map(str, options.values()))


MIXES = list(pairwise())


@pytest.mark.parametrize("options", MIXES, ids=label)
def test_every_pair_of_options(options):
    assert verify("dmr-emb", **options, simulator="amaranth", words=30).problems == ()


@pytest.mark.parametrize(
    "options",
    [
        pytest.param(mix, marks=[] if mix in each_choice(MIXES) else [pytest.mark.long])
        for mix in MIXES
    ],
    ids=label,
)
def test_the_verilog_under_each_option(options, tmp_path, need, monkeypatch):
    need("icarus")
    monkeypatch.setattr("quadres.gen.bench.bundled._MAX_WORDS", 60)
    decoder, encoder, bench, *_ = generate("dmr-emb", tmp_path, **options)
    assert "PASS" in run(
        f"iverilog -o bench {bench} {decoder} {encoder} && vvp -n bench", shell=True, cwd=tmp_path
    )
    assert verify("dmr-emb", **options, simulator="icarus", words=30).problems == ()
    assert prove("dmr-emb", **options, verilog=decoder).passed
    verdicts = stream_rules(Design("dmr-emb", CoreOptions(**options)), {})
    assert all(len(side) > 4 and all(side.values()) for side in verdicts.values())


@pytest.mark.quick
@pytest.mark.parametrize("arch", CHOICES["arch"])
def test_each_architecture_with_no_options(arch):
    assert verify("18-s3", arch=arch, simulator="amaranth", words=12).problems == ()


def test_a_parallel_core_keeps_up_with_a_bit_every_clock(need):
    need("verilator")
    result = verify(24, arch="parallel", beat=1, ebn0_db=3, words=2000)
    assert result.passed
    assert result.max_interval == 24


@pytest.mark.parametrize("latency", [0, 1, 2, 3, 7, 11, 20])
def test_the_latency_is_exact(latency):
    result = verify(24, arch="parallel", latency=latency, simulator="amaranth", words=12)
    assert result.passed
    assert {row.max_cycles for row in result.by_weight} - {None} == {latency}


def test_file_names_follow_the_options():
    options = CoreOptions("parallel", latency=2, radius=1, beat=4, message_only=True, reset="low")
    assert Design(24, options).name == "qr24_parallel_r1_latency2_beat4_message_low"


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"arch": "algebraic", "latency": 2}, "only parallel"),
        ({"arch": "soft", "radius": 2}, "left out for the soft"),
        ({"arch": "parallel", "effort": 2}, "only soft"),
        ({"arch": "soft", "llr_bits": 2}, "from 3 to 8"),
        ({"radius": 4}, "from 0 to 3"),
        ({"beat": 0}, "beat must be"),
        ({"reset": "async"}, "high, low, async-low"),
    ],
)
def test_a_mix_that_makes_no_sense_is_refused(options, reason):
    with pytest.raises(ValueError, match=reason):
        make_core(24, **options)
