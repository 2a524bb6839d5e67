# amaranth: UnusedElaboratable=no
"""Each unit of the soft core alone, against the model's trace."""

import numpy as np
import pytest
from hardware import simulate, through
from quadres import CoreOptions, to_int
from quadres.gen.bench.vectors import mixed
from quadres.gen.design import Design
from quadres.rtl_models.soft.eliminator import Eliminator
from quadres.rtl_models.soft.search import Search
from quadres.rtl_models.soft.sorter import Sorter
from quadres.rtl_models.soft.writer import Writer


@pytest.fixture(params=["dmr-emb", "ale-b", "72-s22"])
def case(request, rng):
    design = Design(request.param, CoreOptions("soft", effort=30))
    model, frames = design.core.model(), mixed(design, 12, rng).received.astype(int)
    return model, [(llrs, model.trace(llrs.clip(-15, 15))) for llrs in frames]


def sorted_bits(model, llrs, trace):
    bits = model.code.invert((llrs < 0).astype(np.uint8)).tolist()
    return [
        {
            "index": i,
            "magnitude": min(abs(int(llrs[i])), 15),
            "bit": bits[i],
            "final": i == trace.order[-1],
        }
        for i in trace.order
    ]


def reduced_bits(model, llrs, trace):
    """Slots are numbered here as the trace lists the checks; any numbering will do."""
    for bit in sorted_bits(model, llrs, trace):
        if bit["index"] in trace.checks:
            yield bit | {"is_check": 1, "slot": trace.checks.index(bit["index"])}
        else:
            yield bit | {"column": to_int(trace.reduced[::-1, bit["index"]])}


def winner(model, llrs, trace):
    """The search's own, before the hard core has had its turn."""
    errors = np.zeros(model.code.n, np.uint8)
    for rank in trace.flips:
        errors[trace.basis[rank]] ^= 1
    checks = trace.reduced @ (model.code.invert((llrs < 0).astype(np.uint8)) ^ errors) % 2
    magnitudes = np.minimum(abs(llrs), 15)
    cost = magnitudes[trace.checks] @ checks + sum(magnitudes[trace.basis[r]] for r in trace.flips)
    flips = [{"rank": rank, "used": 1} for rank in trace.flips]
    return {"cost": int(cost), "checks": to_int(checks[::-1]), "flips": flips}


def test_sorter(case):
    model, frames = case
    expected = [bit for frame in frames for bit in sorted_bits(model, *frame)]
    beats = [{"data": int(llr) % 256} for llrs, _ in frames for llr in llrs]
    given = through(Sorter(model), beats, len(expected))
    assert [{key: bit[key] for key in expected[0]} for bit in given] == expected


def test_eliminator(case):
    model, frames = case
    beats, n = [bit for frame in frames for bit in sorted_bits(model, *frame)], model.code.n
    given = through(Eliminator(model), beats, len(beats))
    for number, (_, trace) in enumerate(frames):
        bits = given[number * n : (number + 1) * n]
        assert [bit.index for bit in bits if bit.is_check] == trace.checks
        slots = [bit.slot for bit in bits if bit.is_check]
        for bit in (bit for bit in bits if not bit.is_check):
            assert [bit.column >> slot & 1 for slot in slots] == trace.reduced[
                :, bit.index
            ].tolist()


def test_search(case):
    model, frames = case
    beats = [bit for frame in frames for bit in reduced_bits(model, *frame)]
    for found, frame in zip(through(Search(model), beats, len(frames)), frames, strict=True):
        best = found.best
        flips = [{"rank": flip.rank, "used": 1} for flip in best.flips if flip.used]
        assert {"cost": best.cost, "checks": best.checks, "flips": flips} == winner(model, *frame)


def test_writer(case):
    model, frames = case
    frames = [frame for frame in frames if frame[1].cost == winner(model, *frame)["cost"]]
    unit, results = Writer(model), []

    async def testbench(ctx):
        ctx.set(unit.o.ready, 1)
        for frame in frames:
            for bit in reduced_bits(model, *frame):
                ctx.set(unit.bits.payload, bit)
                ctx.set(unit.bits.valid, 1)
                await ctx.tick()
            ctx.set(unit.bits.valid, 0)
            ctx.set(unit.i.payload, {"best": winner(model, *frame)})
            ctx.set(unit.i.valid, 1)
            await ctx.tick().until(unit.i.ready)
            ctx.set(unit.i.valid, 0)
            results.extend(await ctx.tick().sample(unit.o.payload).until(unit.o.valid))

    simulate(unit, testbench)
    for result, (llrs, trace) in zip(results, frames, strict=True):
        assert (result.data, result.cost) == (to_int(trace.codeword), min(trace.cost, 255))
        assert result.errors == (trace.codeword != (llrs < 0)).sum()
