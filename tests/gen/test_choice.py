"""`choose` and `bound --fer`, against the closed form, simulation and the records."""

import re
import shlex

import pytest
import scipy.stats
from quadres import choose, hard_fer, required_ebn0, run_fer
from quadres.cli import main
from quadres.cli.program import parse
from quadres.gen.datasheet import measured

pytestmark = pytest.mark.quick


def by_arguments(**requirement):
    return {choice.arguments: choice for choice in choose(**requirement)}


@pytest.mark.parametrize("fer", [1e-2, 1e-5, 1e-12])
def test_a_hard_core_needs_what_the_closed_form_says(fer):
    choices = by_arguments(fer=fer, input="bits")
    for name in "47", "pocsag", "bch-127-64", "g709":
        assert choices[f"{name} --arch algebraic"].ebn0_db == pytest.approx(
            required_ebn0(hard_fer, name, fer), abs=1e-6
        )
    assert {(choice.input, choice.source) for choice in choices.values()} == {("bits", "exact")}


@pytest.mark.parametrize(("fer", "source"), [(3e-4, "measured"), (1e-2, "estimate")])
def test_a_soft_core_has_its_fer_where_it_is_said_to(fer, source):
    choice = by_arguments(fer=fer)["24 --arch trellis --interval 160"]
    (point,) = run_fer(24, "trellis", choice.ebn0_db, min_errors=200)
    assert choice.source == source
    assert 0.6 < point.fer / fer < 1.3


def test_what_is_listed_meets_the_requirement_and_the_smallest_is_first():
    choices = choose(fer=1e-4, ebn0_db=5.5, max_luts=4000, min_rate=1e6)
    fitting = [choice for choice in choices if not choice.misses]
    assert 1 < len(fitting) < len(choices)
    assert fitting == choices[: len(fitting)] == sorted(fitting, key=lambda choice: choice.lut4)
    for choice in fitting:
        assert choice.lut4 == measured.table("cores")[choice.arguments]["ecp5"]["lut4"] <= 4000
        assert min(choice.margin_db, choice.words_per_second - 1e6) >= 0


def test_the_rate_is_that_of_the_worst_case_unless_asked():
    worst, mean = (
        by_arguments(min_rate=1e6, mean_rate=mean)["48 --arch soft"] for mean in (False, True)
    )
    assert (worst.misses, mean.misses) == (("min_rate",), ())


def test_the_commands_can_be_pasted_and_a_miss_gives_status_1(capsys):
    assert main(["choose", "--ebn0", "6.5", "--input", "llrs"]) == 0
    commands = re.findall(r"^quadres (generate .*?)  ", capsys.readouterr().out, re.MULTILINE)
    assert [parse(shlex.split(command)).run for command in commands]
    assert main(["choose", "--ebn0", "4", "--max-luts", "500"]) == 1
    assert "misses" in capsys.readouterr().out
    for wrong in ["--fer", "2"], ["--ebn0", "nan"], ["--input", "soft"], ["--min-rate", "-1"]:
        assert main(["choose", *wrong]) == 2


def test_bound_gives_the_ebn0_that_a_code_needs(capsys):
    assert main(["bound", "24", "48", "--fer", "1e-6"]) == 0
    row = re.search(r"^48 \S+ +1e-06 +(.*)", capsys.readouterr().out, re.MULTILINE)[1].split()
    assert hard_fer(48, float(row[0])) == pytest.approx(1e-6, rel=0.03)
    assert float(row[0]) > float(row[1]) >= float(row[2]) > float(row[4])


def test_bound_gives_the_flips_that_a_code_can_bear(capsys):
    assert main(["bound", "23", "--fer", "1e-6", "--channel", "bsc"]) == 0
    p = float(re.search(r"^23 \S+ +1e-06 +(\S+)", capsys.readouterr().out, re.MULTILINE)[1])
    assert scipy.stats.binom.sf(3, 23, p) == pytest.approx(1e-6, rel=0.01)


def test_one_code_and_message_bits_per_second(capsys):
    choices = choose(code="m17", min_bit_rate=1e9)
    assert {choice.arguments.split()[0] for choice in choices} == {"24"}
    for choice in choices:
        assert choice.message_bits_per_second == 12 * choice.words_per_second
        assert bool(choice.misses) == (choice.message_bits_per_second < 1e9)
    assert main(["choose", "--code", "89"]) == 0
    listed = capsys.readouterr().out
    assert "permutation" in listed
    assert "algebraic" not in listed  # It is larger and slower.
