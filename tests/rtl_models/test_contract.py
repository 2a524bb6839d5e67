# amaranth: UnusedElaboratable=no
"""What holds for every core."""

import pytest
from amaranth.hdl import Fragment
from amaranth.lib import wiring
from quadres import make_core
from quadres.rtl_models.trapping.trap import ErrorTrap

pytestmark = pytest.mark.quick

CORES = [
    (17, "algebraic", {}),
    ("bch-31-11", "algebraic", {"beat": 4, "framed": True}),
    (18, "permutation", {"erasures": True}),
    (18, "parallel", {"latency": 3, "message_only": True}),
    ("pocsag", "parallel", {"id_bits": 2}),
    ("secded-8", "parallel", {}),
    ("bch-15-5", "syndrome", {}),
    (8, "soft", {"beat": 3}),
    (8, "trellis", {}),
    (8, "trellis", {"interval": 30}),
]


def attributes_of(component):
    found = {}
    for name, value in vars(component).items():
        if isinstance(value, wiring.Component):
            found[name] = attributes_of(value)
        elif not name.startswith("_MustUse"):
            found[name] = id(value), len(value) if isinstance(value, list) else None
    return found


@pytest.mark.parametrize(("code", "arch", "options"), CORES)
def test_a_core_is_complete_before_it_is_elaborated(code, arch, options):
    core = make_core(code, arch, **options)
    assert core.invariants.words
    assert core.timing.max_latency == core.timing.max_latency
    before = attributes_of(core)
    Fragment.get(core, None)
    assert attributes_of(core) == before


@pytest.mark.parametrize("n", [7, 18, 23, 32])
@pytest.mark.parametrize("latency", [None, 0, 1, 4, 6, 8, 20])
def test_a_parallel_core_knows_its_latency_without_a_trial(n, latency, monkeypatch):
    built, build = [], ErrorTrap.__init__
    monkeypatch.setattr(
        ErrorTrap, "__init__", lambda trap, *a, **k: built.append(trap) or build(trap, *a, **k)
    )
    core = make_core(n, "parallel", latency=latency)
    assert len(built) == (1 if n == 7 else 2)
    parts = vars(core)
    registers = sum(step in parts["_registers"] for step in ("errors", "output"))
    in_units = built[0].latency + parts["_counter"].latency
    assert core.timing.max_latency == parts["_input_clocks"] + in_units + registers
    assert latency in (None, core.timing.max_latency)
