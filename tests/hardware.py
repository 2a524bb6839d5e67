"""Amaranth components, called like functions."""

from amaranth.sim import Simulator


def simulate(design, testbench):
    simulator = Simulator(design)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    simulator.run()


def through(unit, inputs, count):
    """Call a unit like a function: the first ``count`` payloads out, with stalls in between."""
    outputs = []

    async def testbench(ctx):
        waiting = list(inputs)
        for clock in range(200_000):
            ctx.set(unit.i.valid, bool(waiting))
            if waiting:
                ctx.set(unit.i.payload, waiting[0])
            ctx.set(unit.o.ready, clock % 3 == 0)
            *_, taken, given, payload = await ctx.tick().sample(
                unit.i.ready, unit.o.valid & unit.o.ready, unit.o.payload
            )
            del waiting[:taken]
            outputs.extend([payload] * given)
            if len(outputs) == count:
                return

    simulate(unit, testbench)
    assert len(outputs) == count
    return outputs
