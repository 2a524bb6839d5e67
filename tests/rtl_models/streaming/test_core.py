"""The streaming core against the plain reference, and faults planted in each of its units."""

import json
import re
from math import gcd

import numpy as np
import pytest
from helpers import run
from quadres import BCHCode, Code, generate, make_core, prove, verify
from quadres.golden.codes.bch import errors_by_checks
from quadres.golden.fields.primitive import primitive_field

long = pytest.mark.long


def random_field(m, rng):
    while True:
        try:
            return primitive_field(1 << m | int(rng.integers(1 << m)) | 1)
        except ValueError:
            continue


def random_core(seed):
    """Draw a family, a field, a length, t, a beat and some options."""
    rng = np.random.default_rng(seed)
    options = {"message_only": rng.random() < 0.3, "framed": rng.random() < 0.3}
    mask = rng.choice(["", "", "-erased", "-stuck"])
    if seed % 2:
        field = random_field(int(rng.integers(3, 14)), rng)
        order = (1 << field.m) - 1
        n = int(rng.integers(4, min(order, 70) + 1))
        k = n - int(rng.integers(2, min(n, 11)))
        step = rng.choice([step for step in range(1, min(order, 14)) if gcd(step, order) == 1])
        name = f"rs-{n}-{k}-f{field.modulus:x}-r{rng.integers(order)}-p{step}"
        return name + mask.replace("-stuck", ""), options | {"erasures": rng.random() < 0.4}
    field = random_field(int(rng.integers(8, 17)), rng)
    checks = rng.choice([r for r, t in errors_by_checks(field.m).items() if t <= 6])
    n = int(rng.integers(129, min(1 << field.m, 400)))
    code = BCHCode(n, n - int(checks) - int(rng.random() < 0.3), field=field)
    return code.name + mask, options | {"beat": int(rng.integers(1, 65))}


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=long) for seed in range(2, 14))])
def test_a_seeded_search_finds_no_wrong_core(seed, need):
    need("icarus")
    name, options = random_core(seed)
    result = verify(name, arch="algebraic", simulator="icarus", words=24, seed=seed, **options)
    assert result.passed, (name, options, result.problems)


def test_in_amaranth():
    assert verify("rs-7-3", erasures=True, simulator="amaranth", words=12).passed


@long
@pytest.mark.parametrize("name", ["bch-4200-4096", "ccsds-rs"])
def test_a_standard_core_on_verilator(name, need):
    need("verilator")
    assert verify(name, simulator="verilator", words=300).passed


@long
def test_a_tiny_code_on_every_word(need):
    need("verilator")
    proof = prove("rs-7-3")
    assert all(claim.status == "proved" for claim in proof.claims)
    assert f"every word ({8**7:,} simulated)" in proof.claims[-1].text


def test_prove_says_what_is_only_sampled():
    claims = {claim.text: claim.status for claim in prove("rs-20-12", sample=100).claims}
    assert claims["it corrects every pattern of 2 to 4 errors"] == "only sampled"
    assert [status for text, status in claims.items() if "equals" in text] == ["proved"] * 2
    assert [status for text, status in claims.items() if "all states" in text] == ["proved"]
    assert list(claims.values())[-1] == "not tried"


FAULTS = {
    "syndromes": (r"(s_1 <= is_final \? )4'd0", r"\g<1>4'd1"),
    "locator": (r"(may_grow <= \{length_so_far, 1'b0\}) <", r"\1 + 1'b1 <"),
    "search": (r"(is_root_d1 <= even_d1) == odd_d1", r"\1[2:0] == odd_d1[2:0]"),
    "one inverse of Forney's formula": (r"inverses\[3\] = 4'd14", "inverses[3] = 4'd15"),
    "verdict": (r"found == facts_d8_roots", "found <= facts_d8_roots"),
    "outlet": (r"(search_ends_d6 \? 7'd)29", r"\g<1>30"),
}


@pytest.mark.parametrize(
    "unit", [pytest.param(unit, marks=[] if "Forney" in unit else long) for unit in FAULTS]
)
def test_a_fault_in_each_unit_is_caught(unit, tmp_path, need):
    need("icarus")
    decoder = generate("rs-15-9", tmp_path)[0]
    broken, count = re.subn(*FAULTS[unit], decoder.read_text())
    assert count == 1
    decoder.write_text(broken)
    assert not verify("rs-15-9", verilog=decoder, simulator="icarus", words=120).passed
    assert prove("rs-15-9", verilog=decoder).claims[0].status == "FAILED"


@pytest.mark.parametrize(
    ("name", "beat"), [("bch-4200-4096", 8), ("bch-4200-4096", 64), ("g709", None)]
)
def test_words_follow_with_no_gap(name, beat):
    assert make_core(name, beat=beat).timing.max_interval == -(-Code.named(name).n // (beat or 1))


def test_the_datasheet_of_a_short_word_gives_its_clocks(tmp_path):
    generate("p25-rs24-12", tmp_path)
    clocks = json.loads((tmp_path / "p25_rs24_12.json").read_text())["cycles"]["interval_bound"]
    text = (tmp_path / "p25_rs24_12.md").read_text()
    assert clocks > 24
    assert f"a word every **{clocks}** clocks" in text
    assert "`0x43`" in text
    assert "first root i = 1" in text


@pytest.mark.parametrize(
    ("name", "options", "reason"),
    [
        ("g709", {"beat": 16}, "one symbol"),
        ("g709", {"id_bits": 4}, "keep their order"),
        ("g709", {"interface": "axi-lite"}, "at most 128 bits"),
        ("g709", {"arch": "soft"}, "binary code"),
        ("bch-4200-4096", {"beat": 65}, "64"),
        ("bch-4200-4096", {"erasures": True}, "two passes"),
    ],
)
def test_an_option_that_cannot_work_is_refused_with_the_reason(name, options, reason, tmp_path):
    with pytest.raises(ValueError, match=reason):
        generate(name, tmp_path, **options)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("dmr-rs", {"erasures": True, "framed": True}),
        ("bch-140-124", {"beat": 24, "message_only": True}),
    ],
)
def test_the_bench_of_the_bundle(name, options, tmp_path, need):
    need("icarus")
    run(["iverilog", "-o", tmp_path / "bench", *generate(name, tmp_path, **options)[:3]])
    assert "PASS" in run(["vvp", tmp_path / "bench"])
