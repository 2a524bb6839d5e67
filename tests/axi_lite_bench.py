"""The block of registers under cocotbext-axi's master. It runs inside the simulator.

The offsets are written out here, and not read from the generator, since drivers depend on them.
"""

import json
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp

STATUS, COMMAND, IRQ_ENABLE, CODE, INPUT, ERASED, RESULT = range(0, 28, 4)
WORDS, CORRECTED, FLAGGED, OUTPUT, MESSAGE, CODEWORD = 0x20, 0x24, 0x28, 0x40, 0x50, 0x60
CAN_TAKE, HAS_RESULT = 1, 2
RELEASE, RESTART, CLEAR = 1, 2, 4


def stalls(rng):
    while True:
        yield from [rng.random() < 0.4] * rng.randint(1, 4)


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def words_errors_and_resets(dut):
    job, rng = json.loads(Path("job.json").read_text()), random.Random(1)
    Clock(dut.clk, 10, "ns").start()
    master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
    writes, reads = master.write_if, master.read_if
    for channel in (
        writes.aw_channel,
        writes.w_channel,
        writes.b_channel,
        reads.ar_channel,
        reads.r_channel,
    ):
        channel.set_pause_generator(stalls(rng))

    async def reset():
        dut.rst.value = 1
        await ClockCycles(dut.clk, 2)
        dut.rst.value = 0
        await ClockCycles(dut.clk, 2)

    async def write(offset, value, size=4, response=AxiResp.OKAY):
        assert (await master.write(offset, value.to_bytes(size, "little"))).resp == response

    async def read(offset, size=4, response=AxiResp.OKAY):
        answer = await master.read(offset, size)
        assert answer.resp == response
        return int.from_bytes(answer.data, "little")

    async def wait_for(bit):
        while not await read(STATUS) & bit:
            pass

    async def send(beats):
        for value, erased in beats:
            await wait_for(CAN_TAKE)
            if erased:
                await write(ERASED, erased)
            await write(INPUT, value)

    await reset()
    size, first = 4 * -(-job["n"] // 32), job["words"][0]["beats"]
    assert await read(CODE) == job["k"] << 8 | job["n"]
    for offset in RESULT, OUTPUT, COMMAND, 0x1C, 0x800 + STATUS:
        assert await read(offset, response=AxiResp.SLVERR) == 0
    for offset in STATUS, CODEWORD, 0x800 + INPUT:
        await write(offset, 1, response=AxiResp.SLVERR)
    await write(IRQ_ENABLE, 1, size=1, response=AxiResp.SLVERR)
    assert await read(IRQ_ENABLE) == 0

    # Nothing is released, so the core fills up. A write is then refused, and does not hang.
    for _ in range(2000):
        if (await master.write(INPUT, bytes(4))).resp == AxiResp.SLVERR and await read(
            STATUS
        ) == HAS_RESULT:
            break
    else:
        raise AssertionError("the core never filled up")

    for by_command in True, False:
        if by_command:
            await write(COMMAND, RESTART | CLEAR)
        else:
            await send(first[:1])
            master.init_write(MESSAGE, bytes(4))
            master.init_read(STATUS, 4)
            await ClockCycles(dut.clk, 3)
            await reset()
        assert await read(STATUS) == CAN_TAKE
        await write(IRQ_ENABLE, int(by_command))
        for word in job["words"]:
            await write(MESSAGE, word["message"], 4 * -(-job["k"] // 32))
            assert await read(CODEWORD, size) == word["codeword"]
            assert not dut.irq.value
            await send(word["beats"])
            await wait_for(HAS_RESULT)
            assert await read(RESULT) & 0xFF == word["result"]
            assert await read(OUTPUT, size) == word["output"]
            assert dut.irq.value == by_command
            await write(COMMAND, RELEASE)
        results = [word["result"] for word in job["words"]]
        assert await read(WORDS) == len(results)
        assert await read(CORRECTED) == sum(result >> 1 for result in results)
        assert await read(FLAGGED) == sum(result & 1 for result in results)
