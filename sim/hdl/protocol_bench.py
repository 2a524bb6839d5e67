"""The bench's script, written once for every simulator: idles, stalls, and resets in mid-word.

It runs inside the simulator, so it imports nothing heavy, and its job and log are plain JSON.
"""

import random
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, Protocol, TypedDict

_QUIET_CLOCKS = 60
_RESETS = 6
_SHARE_MISFRAMED = 0.3


class Outputs(NamedTuple):
    """None stands for X or Z."""

    ready: int | None
    valid: int | None
    data: int | None
    user: int | None
    last: int | None
    id: int | None


class Pins(Protocol):
    async def clock(
        self, *, rst: int, valid: int, data: int, last: int, id: int, ready: int
    ) -> Outputs:
        """Drive the inputs for one clock, and return the outputs at its edge."""
        ...

    async def skip(self, limit: int) -> int:
        """Hold the inputs until s_axis_tready or m_axis_tvalid is high; return the clocks."""
        ...


class Job(TypedDict):
    words: list[list[int]]
    width: int
    beats_out: int
    group: int
    """Groups of this many words go in turn at full speed, and with idles and stalls."""
    seed: int
    patience: int
    framed: bool
    wrong_lengths: list[int]
    """Frames of so many beats are sent between the words, and must each give a flagged result."""
    id_bits: int
    passes_beats_on: bool
    """Whether a result may begin before its word has ended."""


class Log(TypedDict):
    results: list[tuple[list[int], int, int | None]]
    """Each word's beats, tuser and clocks. It has no clocks if a stall held it up."""
    fault: str | None
    """A breach of the protocol, which ended the run."""


class _Beat(NamedTuple):
    data: int
    last: int
    id: int
    ends_word: bool = False
    misframed: bool = False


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
        self.pins = pins
        self.job = job
        self.rng = random.Random(job["seed"])
        self.results: list[tuple[list[int], int, int | None]] = []
        self.misframed_sent = 0

    async def run(self) -> None:
        words = self.job["words"]
        await self.reset()
        ends = [len(words) * (part + 1) // _RESETS for part in range(_RESETS)]
        for part, (start, end) in enumerate(zip([0, *ends], ends, strict=False)):
            await self.reset_in_mid_word(words[0], part)
            await self.stream(range(start, end))
        for _ in range(_QUIET_CLOCKS):
            if (await self.clock(ready=1)).valid:
                raise _Fault("a result came out that belongs to no word")

    async def clock(
        self, *, valid: int = 0, data: int = 0, last: int = 0, id: int = 0, ready: int = 0
    ) -> Outputs:
        outputs = await self.pins.clock(
            rst=0, valid=valid, data=data, last=last, id=id, ready=ready
        )
        if None in outputs:
            raise _Fault("an output is X or Z after reset")
        return outputs

    async def reset(self) -> None:
        valid, ready = self.rng.getrandbits(1), self.rng.getrandbits(1)
        outputs = await self.pins.clock(rst=1, valid=valid, data=0, last=0, id=0, ready=ready)
        if (outputs.valid, outputs.ready) != (0, 0):
            raise _Fault("m_axis_tvalid or s_axis_tready is not low during reset")

    async def reset_in_mid_word(self, beats: list[int], part: int) -> None:
        """Cut a word off by a reset: early, late or with the core full. It must leave no trace."""
        sent = 0
        clocks = (2, 200, 5, 30, 12, 70)[part] + 2 * (part % 2) * part * len(beats)
        for clock in range(clocks + self.rng.randrange(3)):
            # Every second time, a framed core is cut off in a frame that never ends.
            last = int(self.job["framed"] and part % 2 and (sent + 1) % len(beats) == 0)
            outputs = await self.clock(
                valid=1, data=beats[sent % len(beats)], last=last, ready=int(clock < part)
            )
            sent += outputs.ready or 0
        await self.reset()

    def random_beat(self) -> _Beat:
        bits = self.rng.getrandbits
        return _Beat(bits(self.job["width"]), bits(1), bits(self.job["id_bits"]))

    def frame(self, beats: list[int], *, misframed: bool = False) -> Iterator[_Beat]:
        for number, data in enumerate(beats, 1):
            beat = self.random_beat()
            ends_word = number == len(beats)
            # A whole word of an unframed stream may end a packet, or not.
            must_end = misframed or (self.job["framed"] and self.job["wrong_lengths"])
            last = int(ends_word and bool(must_end or beat.last))
            yield _Beat(data, last, beat.id, ends_word, misframed)

    def beats_of(self, indices: range) -> Iterator[_Beat]:
        lengths = self.job["wrong_lengths"]
        for index in indices:
            while lengths and self.rng.random() < _SHARE_MISFRAMED:
                length = lengths[self.misframed_sent % len(lengths)]
                self.misframed_sent += 1
                junk = [self.random_beat().data for _ in range(length)]
                yield from self.frame(junk, misframed=True)
            yield from self.frame(self.job["words"][index])

    def check_result(self, out: Outputs, word: _Beat, *, ends: bool) -> None:
        """``word`` is the last beat of the word whose result is offered."""
        if out.last != ((word.last or self.job["framed"]) and ends):
            raise _Fault("tlast did not travel with its word")
        if out.id != word.id:
            raise _Fault("tid did not travel with its word")
        if word.misframed and out.user != 1:
            raise _Fault(f"a word of the wrong length gave tuser {out.user}, not 1")

    async def stream(self, indices: range) -> None:
        job, rng = self.job, self.rng
        waiting = deque(self.beats_of(indices))
        # Each entry has a word's last beat, and the clock that took it.
        inside: deque[tuple[_Beat, int]] = deque()
        offer = None
        held = None
        clocks = user = None
        beats = []
        beats_taken = now = progress_at = stall_left = 0
        stalled_at = -1
        long_stall = 40 + 8 * len(job["words"][0])
        while waiting or inside:
            with_stalls = len(self.results) // job["group"] % 2
            if offer is None and waiting and not (with_stalls and rng.random() < 0.4):
                offer = waiting[0]
            shown = offer or self.random_beat()
            ready = int(not (stall_left or (with_stalls and rng.random() < 0.6)))
            out = await self.clock(
                valid=int(offer is not None),
                data=shown.data,
                last=shown.last,
                id=shown.id,
                ready=ready,
            )

            if offer and out.ready:
                beats_taken += 1
                if waiting.popleft().ends_word:
                    inside.append((offer, now))
                    beats_taken = 0
                offer, progress_at = None, now
            if held and held != out[1:]:
                raise _Fault("the output changed while it was stalled")
            ends = len(beats) == job["beats_out"] - 1
            if out.valid and not held:
                # A core without latency offers a result before it has taken the word.
                is_early = job["passes_beats_on"] and not ends and len(beats) < beats_taken
                if not inside and not (offer and offer.ends_word) and not is_early:
                    raise _Fault("a result came out that belongs to no word")
                word, taken_at = inside[0] if inside else (shown, -1)
                self.check_result(out, word, ends=ends)
                if not beats:
                    clocks, user = now - taken_at if stalled_at < taken_at else None, out.user
                elif out.user != user:
                    raise _Fault("tuser changed within a word")
                # Now and then a stall lasts until all of the core has filled up behind it.
                is_long = with_stalls and rng.random() < 0.1 / job["beats_out"]
                stall_left = long_stall + 1 if is_long else 1
            held = out[1:] if out.valid and not ready else None
            stall_left = max(stall_left - 1, 0)
            if out.valid:
                progress_at = now
                if held or not ends:
                    stalled_at = now
            if out.valid and ready:
                beats.append(out.data or 0)
                if ends:
                    if not inside:
                        raise _Fault("a result came out before its word was taken")
                    if not inside.popleft()[0].misframed:
                        self.results.append((beats, out.user or 0, clocks))
                    beats = []
            now += 1
            if not out.ready and not out.valid and ready and (offer or not waiting):
                now += await self.pins.skip(job["patience"])
            if now - progress_at > job["patience"] + long_stall:
                raise _Fault(f"the core hung: nothing moved for {now - progress_at} clocks")
