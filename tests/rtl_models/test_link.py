# amaranth: UnusedElaboratable=no
"""Frames of the wrong length and ids, in every architecture: simulated, proved, and broken."""

import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.sim import Simulator
from helpers import run
from quadres import CoreOptions, Encoder, generate, make_core, verify
from quadres.gen.design import Design
from quadres.sim.formal.induction import stream_rules

CORES = [
    pytest.param(
        8, {"arch": "algebraic", "beat": 3, "framed": True, "id_bits": 1}, marks=pytest.mark.long
    ),
    (17, {"arch": "permutation", "beat": 1, "framed": True, "reset": "async-low"}),
    (8, {"arch": "parallel", "framed": True, "id_bits": 32, "message_only": True}),
    (7, {"arch": "parallel", "latency": 0, "beat": 2, "framed": True, "id_bits": 2}),
    (8, {"arch": "soft", "beat": 3, "framed": True, "id_bits": 3}),
    pytest.param(7, {"arch": "soft", "id_bits": 4}, marks=pytest.mark.long),
    pytest.param(8, {"arch": "trellis", "framed": True, "margin": 1}, marks=pytest.mark.long),
    (8, {"arch": "trellis", "beat": 8, "framed": True, "id_bits": 5}),
    ("bch-15-5", {"arch": "algebraic", "beat": 8, "framed": True, "id_bits": 2}),
    # Without --framed, a tlast within a word ends it too.
    (7, {"arch": "algebraic", "beat": 1}),
    (17, {"arch": "permutation", "beat": 4, "erasures": True}),
    (24, {"arch": "parallel", "beat": 16}),
    (8, {"arch": "syndrome", "beat": 3}),
    (7, {"arch": "trellis"}),
    (7, {"arch": "trellis", "interval": 30}),
]


@pytest.mark.parametrize(("code", "options"), CORES)
def test_simulated_and_proved(code, options, tmp_path, need):
    """The bundled bench also shows that words back to back take the clocks of the bare core."""
    need("icarus")
    assert verify(code, **options, simulator="icarus", words=60).problems == ()
    generate(code, tmp_path, name="x", **options)
    run(["iverilog", "-o", "bench", "x_tb.v", "x_decoder.v", "x_encoder.v"], cwd=tmp_path)
    assert run(["vvp", "bench"], cwd=tmp_path).splitlines()[0] == "PASS"
    verdicts = stream_rules(Design(code, CoreOptions(**options)), {})
    assert [name for side in verdicts.values() for name in side if not side[name]] == []
    design = Design(code, CoreOptions(**options))
    flagged = "a_word_of_the_wrong_length_is_flagged_in_its_turn" in verdicts["decoder"]
    assert flagged == (design.options.framed or design.decoder.beats_in > 1)
    assert ("ids_come_out_in_order" in verdicts["encoder"]) == ("id_bits" in options)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "misframed <= is_dropped | is_early",
            "misframed <= is_early",
        ),  # a long frame is not flagged
        ("tag_1 <= tag_0;", "tag_1 <= tag_1;"),  # wrong only with two words inside
    ],
)
def test_a_subtle_fault_is_caught(old, new, tmp_path, need):
    need("icarus")
    options = {"arch": "parallel", "beat": 4, "framed": True, "id_bits": 2}
    design = Design(8, CoreOptions(**options))
    assert old in design.decoder.verilog
    broken = design.decoder.verilog.replace(old, new)
    (tmp_path / "broken.v").write_text(broken)
    assert not verify(8, **options, simulator="icarus", verilog=tmp_path / "broken.v").passed
    assert not all(stream_rules(design, {"decoder": broken})["decoder"].values())


@pytest.mark.parametrize(
    ("code", "options"),
    [
        pytest.param(24, {"arch": "trellis", "beat": 24}, marks=pytest.mark.long),
        (7, {"arch": "soft"}),
    ],
)
def test_no_throughput_is_lost(code, options, need):
    need("verilator")
    plain, linked = (
        verify(code, **options, **more, simulator="verilator", ebn0_db=0, words=2000)
        for more in ({}, {"framed": True, "id_bits": 8})
    )
    assert linked.passed
    assert linked.mean_interval == plain.mean_interval


def test_an_encoder_joins_a_decoder_in_a_line():
    options = {"beat": 5, "framed": True, "id_bits": 3}
    m = Module()
    m.submodules.encoder = encoder = Encoder("golay", **options)
    m.submodules.decoder = decoder = make_core("golay", "permutation", message_only=True, **options)
    wiring.connect(m, encoder.o, decoder.i)
    sent, received = [(0xABC, 5), (0x123, 0), (0xFFF, 7)], []

    async def bench(ctx):
        ctx.set(decoder.o.ready, 1)
        for message, number in sent:
            ctx.set(encoder.i.payload, {"data": message, "id": number})
            ctx.set(encoder.i.valid, 1)
            await ctx.tick().until(encoder.i.ready)
            ctx.set(encoder.i.valid, 0)
            (result,) = await ctx.tick().sample(decoder.o.payload).until(decoder.o.valid)
            received.append((result.data, result.id))

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    assert received == sent


@pytest.mark.parametrize(
    "options", [{"id_bits": 0}, {"id_bits": 33}, {"framed": "yes"}, {"beat": 0}]
)
def test_bad_options_are_named(options):
    for build in Encoder, make_core:
        with pytest.raises((ValueError, TypeError), match=next(iter(options))):
            build("golay", **options)
