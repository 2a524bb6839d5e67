import pytest
from amaranth import Module, Signal
from hardware import simulate
from quadres.golden import to_int
from quadres.rtl_models.trapping.counting import CountingLogic

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(
    ("width", "limit"), [(1, 0), (4, 1), (9, 2), (12, 3), (23, 4), (45, 7), (45, 8)]
)
def test_counting_trees(width, limit, rng):
    m, value, flips = Module(), Signal(width), rng.integers(0, 2, width)
    logic = CountingLogic(m, 2)
    bits = [bit.flipped(flip) for bit, flip in zip(logic.inputs(value), flips, strict=True)]
    outputs, latency = logic.outputs([logic.at_most(bits, limit), *logic.count(bits, limit)])

    async def testbench(ctx):
        for ones in [*range(width + 1), *rng.integers(limit + 2, size=100)]:
            ctx.set(value, to_int((flips ^ (rng.permutation(width) < ones))[::-1]))
            await ctx.tick().repeat(latency)
            count, few = divmod(ctx.get(outputs), 2)
            assert few == (ones <= limit)
            assert not few or count == ones

    simulate(m, testbench)
