"""The bench's script, written once for every simulator: idles, stalls, and resets in mid-word.

It runs inside the simulator, so it imports nothing heavy, and its job and log are plain JSON.
"""

import random
from collections import deque
from typing import NamedTuple, Protocol, TypedDict

_QUIET_CLOCKS = 60
_RESETS = 3


class Outputs(NamedTuple):
    ready: int
    valid: int
    data: int
    user: int
    last: int


class Pins(Protocol):
    async def clock(
        self, *, rst: int, valid: int, data: int, last: int, ready: int
    ) -> Outputs | None:
        """Drive the inputs for one clock; return the outputs at its edge, or None if any is X."""
        ...

    async def skip(self, limit: int) -> int:
        """Hold the inputs until s_axis_tready or m_axis_tvalid is high; return the clocks."""
        ...


class Job(TypedDict):
    words: list[int]
    bits: int
    group: int
    """Groups of this many words go in turn at full speed, and with idles and stalls."""
    seed: int
    patience: int


class Log(TypedDict):
    results: list[tuple[int, int, int | None]]
    """(tdata, tuser, clocks taken) of each word; no time if a stall held it up."""
    fault: str | None
    """A breach of the protocol, which ended the run."""


class _Fault(Exception):
    pass


async def run_bench(pins: Pins, job: Job) -> Log:
    bench = _Bench(pins, job)
    try:
        await bench.run()
    except _Fault as fault:
        return Log(results=bench.results, fault=str(fault))
    return Log(results=bench.results, fault=None)


class _Bench:
    def __init__(self, pins: Pins, job: Job) -> None:
        self.pins, self.job, self.rng = pins, job, random.Random(job["seed"])
        self.results: list[tuple[int, int, int | None]] = []

    async def run(self) -> None:
        words = self.job["words"]
        await self.pins.clock(rst=1, valid=0, data=0, last=0, ready=0)
        ends = [len(words) * (part + 1) // _RESETS for part in range(_RESETS)]
        for start, end in zip([0, *ends], ends, strict=False):
            await self.reset_in_mid_word(words[0])
            await self.stream(range(start, end))
        for _ in range(_QUIET_CLOCKS):
            if (await self.clock(ready=1)).valid:
                raise _Fault("a result came out that belongs to no word")

    async def clock(
        self, *, valid: int = 0, data: int = 0, last: int = 0, ready: int = 0
    ) -> Outputs:
        outputs = await self.pins.clock(rst=0, valid=valid, data=data, last=last, ready=ready)
        if outputs is None:
            raise _Fault("an output is X or Z after reset")
        return outputs

    async def reset_in_mid_word(self, word: int) -> None:
        """A word that is cut off must leave no trace."""
        for _ in range(self.rng.choice((2, 5, 30, 200)) + self.rng.randrange(3)):
            await self.clock(valid=1, data=word)
        await self.pins.clock(rst=1, valid=0, data=0, last=0, ready=0)

    async def stream(self, indices: range) -> None:
        job, rng = self.job, self.rng
        padding = -job["bits"] % 8
        waiting = deque(indices)
        inside: deque[tuple[int, int]] = deque()  # (tlast, the clock that took it)
        offer, held, clocks = None, None, None
        now = progress_at = 0
        stalled_at = -1
        while waiting or inside:
            rough = len(self.results) // job["group"] % 2
            if offer is None and waiting and not (rough and rng.random() < 0.4):
                spare = rng.getrandbits(padding) << job["bits"]
                offer = job["words"][waiting[0]] | spare, rng.getrandbits(1)
            data, last = offer or (rng.getrandbits(job["bits"]), rng.getrandbits(1))
            ready = int(not (rough and rng.random() < 0.6))
            out = await self.clock(valid=int(offer is not None), data=data, last=last, ready=ready)

            if held and held != out[1:]:
                raise _Fault("the output changed while it was stalled")
            if out.valid and not held:
                if not inside:
                    raise _Fault("a result came out that belongs to no word")
                if out.last != inside[0][0]:
                    raise _Fault("tlast did not travel with its word")
                clocks = now - inside[0][1] if stalled_at < inside[0][1] else None
            held = out[1:] if out.valid and not ready else None
            if held:
                stalled_at = now
            elif out.valid:
                inside.popleft()
                self.results.append((out.data, out.user, clocks))
                progress_at = now
            if offer and out.ready:
                waiting.popleft()
                inside.append((last, now))
                offer, progress_at = None, now
            now += 1
            if not out.ready and not out.valid:
                now += await self.pins.skip(job["patience"])
            if now - progress_at > job["patience"]:
                raise _Fault(f"the core hung: nothing moved for {now - progress_at} clocks")
