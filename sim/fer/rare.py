"""One run of the rare-event estimator, by sequential Monte Carlo on the frames that fail.

This is the sampler of Del Moral, Doucet and Jasra (2006). It counts errors at a level where that is
cheap, and keeps the failing frames as its particles. Then it goes through a fixed grid of ever
quieter levels. At each it weights the frames by the ratio of the two levels' densities, whose mean
is the ratio of the two error rates; resamples them by weight; and applies Metropolis moves, each of
which is kept only if the decoder still fails. The decoder is a black box.

The grid does not depend on the levels asked for, so neither does any estimate. Stored runs
resume by number, so the constants and the draws here are part of the results format.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from itertools import dropwhile
from typing import NamedTuple

import numpy as np
import scipy

from ...golden import LinearCode
from ...golden.kernels.threads import end_if_dropped
from ...golden.support.arguments import Bits, Floats, Integers
from ...golden.theory.channels import BitFlips, Channel
from ...golden.theory.levels import MAX_DB, MIN_DB
from .chain import Chain, list_errors, random_messages
from .strong_errors import StrongErrors

# These are choices, which trade time against scatter. `benchmarks/rare.py` measures the time, and
# the tests how often the intervals cover the truth.
POPULATION = 256
_COUNTED = 32  # So many errors are counted at a level that is noisier than the start.
_BATCH = 2048
# A kind of failure that the first frames lack can be missed, so the start has a low FER already.
_START_ERRORS, _START_FRAMES = 10, 8000
_STRIDE, _STRIDE_FRAMES = 4, 500
_OUTLIER_TAIL, _OUTLIERS_PER_POSITION = 5, 100  # The tail is so many times the FER.
_NEGLIGIBLE = 1e-40
_PILOT, _PARTICLES, _POINT = range(1 << 62, (1 << 62) + 3)  # No block of counted frames has these.
_GRIDS = {
    "ebn0_db": np.arange(MIN_DB, MAX_DB + 0.1, 0.25).tolist(),
    "p": [float(f"{1 / (1 + np.exp(0.15 * i)):.6g}") for i in range(-40, 232)],
}


class Run(NamedTuple):
    rates: dict[float, tuple[float, float, float]]
    """For each level, FER, BER, and the seconds spent since the level before it."""


class _Frames(NamedTuple):
    """Failing frames. ``normals`` are the channel's draws."""

    messages: Bits
    normals: Floats
    message_errors: Bits
    """The decoded message plus the one sent."""

    def take(self, rows: Integers) -> "_Frames":
        return _Frames._make(column[rows] for column in self)

    def joined(self, others: "_Frames") -> "_Frames":
        return _Frames._make(map(np.concatenate, zip(self, others, strict=True)))


def _grid(chain: Chain) -> list[float]:
    return [x for x in _GRIDS[chain.channel.parameter] if x <= chain.channel.limits[1]]


def _quietness(chain: Chain, level: float) -> float:
    return -level if chain.channel.parameter == "p" else level


def find_start(chain: Chain, seed: int) -> float:
    grid = _grid(chain)

    def errors(index: int, frames: int) -> int:
        sampler = _Sampler(chain, grid[index], chain.stream(seed, grid[index], _PILOT, frames))
        return len(sampler.draw(frames)[1])

    def is_noisy(index: int) -> bool:
        return errors(index, _STRIDE_FRAMES) > 1

    # A decoder that overflows fails on the very quietest levels too.
    strides = list(dropwhile(is_noisy, range(len(grid) - 1, -1, -_STRIDE)))
    near = next(filter(is_noisy, strides), 0) if strides else len(grid) - 1
    steps = range(min(near + _STRIDE, len(grid) - 1), -1, -1)
    start = next((index for index in steps if errors(index, _START_FRAMES) >= _START_ERRORS), 0)
    return grid[start]


def run_once(
    chain: Chain,
    start: float,
    levels: Sequence[float],
    seed: int,
    number: int,
) -> Run:
    """Make one estimate at each level, independent of the runs of other numbers."""
    lap = time.perf_counter()
    rates, sweep = {}, _sweep_grid(chain, start, seed, number)
    grid = _grid(chain)
    below, reached = None, grid.index(start) - 1
    for level in sorted(levels, key=lambda level: _quietness(chain, level)):
        while reached + 1 < len(grid) and (
            _quietness(chain, grid[reached + 1]) <= _quietness(chain, level)
        ):
            below = next(sweep)
            reached = reached + 1
        sampler = _Sampler(chain, level, chain.stream(seed, level, _POINT, number))
        if below is None:
            fer, frames = sampler.count(_COUNTED)
        elif below[0].level == level or below[1] < _NEGLIGIBLE:
            _, fer, frames = below
        else:
            fer, frames = sampler.reweight(*below)
        if fer < _NEGLIGIBLE:
            fer = 0.0
        ber = fer * frames.message_errors.mean()
        rates[level] = (fer, float(ber), time.perf_counter() - lap)
        lap = time.perf_counter()
    return Run(rates)


def _sweep_grid(
    chain: Chain, start: float, seed: int, number: int
) -> Iterator[tuple["_Sampler", float, _Frames]]:
    rng = chain.stream(seed, start, _PARTICLES, number)
    grid = _grid(chain)
    sampler = _Sampler(chain, start, rng)
    fer, frames = sampler.count(POPULATION)
    yield sampler, fer, frames
    for level in grid[grid.index(start) + 1 :]:
        if fer >= _NEGLIGIBLE:
            noisier, sampler = sampler, _Sampler(chain, level, rng)
            fer, frames = sampler.reweight(noisier, fer, frames)
        yield sampler, fer, frames


class _Sampler:
    def __init__(self, chain: Chain, level: float, rng: np.random.Generator) -> None:
        assert isinstance(chain.code, LinearCode)
        self.level = level
        self._rng = rng
        self._code = chain.code
        self._receiver = chain.receiver
        self.channel: Channel = chain.channel(chain.code, level)
        # A hard decoder sees only bit flips, which leave less to chance.
        if not self._receiver.soft:
            self.channel = BitFlips(chain.code, max(self.channel.raw_ber, 1e-300))

    def errors(self, messages: Bits, values: Floats) -> tuple[Integers, Bits]:
        end_if_dropped()
        words, channel = self._code.encode(messages), self.channel
        if self._receiver.soft:
            llrs = values * ((1 - 2 * words.view(np.int8)) * channel.llr_scale)
            decoded = self._receiver.from_llrs(llrs, words, may_use_sent=channel.continuous)
        else:
            decoded = self._receiver.from_bits(words ^ (values < 0).view(np.uint8))
        rows = list_errors(messages, decoded)[:, 0]
        return rows, messages[rows] ^ decoded.messages[rows]

    def draw(self, count: int) -> tuple[_Frames, Integers]:
        messages = random_messages(self._rng, count, self._code.k)
        normals = self._rng.standard_normal((count, self._code.n))
        rows, message_errors = self.errors(messages, self.channel.values(normals))
        return _Frames(messages[rows], normals[rows], message_errors), rows

    def count(self, wanted: int) -> tuple[float, _Frames]:
        """Draw until so many frames have failed. The FER is Haldane's unbiased one."""
        parts = []
        indices = []
        drawn = 0
        while len(indices) < wanted:
            size = min(max(drawn // 2, wanted), _BATCH)
            frames, rows = self.draw(size)
            parts.append(frames)
            indices += (rows + drawn).tolist()
            drawn += size
        found = _Frames(*(np.concatenate(column)[:wanted] for column in zip(*parts, strict=True)))
        return (wanted - 1) / indices[wanted - 1], found

    def reweight(self, noisier: "_Sampler", fer: float, frames: _Frames) -> tuple[float, _Frames]:
        size = len(frames.messages)
        values = noisier.channel.values(frames.normals)
        logs = self.channel.log_density(values) - noisier.channel.log_density(values)
        weights = np.exp(logs.sum(axis=1))
        # The same values make other LLRs here, and a user's decoder may fail on other frames for
        # that. The frames that fail at both scales are then a bridge between the two sets.
        bridged = not self._receiver.ignores_scale
        if bridged:
            weights *= np.isin(np.arange(size), self.errors(frames.messages, values)[0])
        if not weights.any():
            return 0.0, frames
        rows = self._resampled(weights, size)
        frames = frames.take(rows)._replace(normals=self.channel.normals(values[rows], self._rng))
        self._resample_orthogonal_part(frames)
        for move in _MOVES:
            self._metropolis_step(move, frames)
        self._resample_orthogonal_part(frames)
        shared = size
        if bridged:
            shared = len(noisier.errors(frames.messages, self.channel.values(frames.normals))[0])
        fer *= float(weights.sum() / max(shared, 1))
        # A sample that raises the FER much has found a floor, and the next looks nearer its top.
        before = _NEGLIGIBLE
        while self.channel.continuous and fer > 2 * before:
            before = fer
            (fer, frames) = self._with_strong_errors(fer, frames)
        before = 0.0
        while self._receiver.is_users and self.channel.continuous and fer > 3 * before:
            before = fer
            (fer, frames) = self._with_outliers(fer, frames)
        return fer, frames

    def _resampled(self, weights: Floats, size: int) -> Integers:
        marks = (self._rng.random() + np.arange(size)) / size * weights.sum()
        return np.searchsorted(np.cumsum(weights), marks).clip(max=len(weights) - 1)

    def _failures(self, normals: Floats) -> tuple[_Frames, Integers]:
        messages = random_messages(self._rng, len(normals), self._code.k)
        rows, message_errors = self.errors(messages, self.channel.values(normals))
        return _Frames(messages[rows], normals[rows], message_errors), rows

    def _with_strong_errors(self, fer: float, frames: _Frames) -> tuple[float, _Frames]:
        strong = StrongErrors(self._code.n, fer)
        found, rows = self._failures(fresh := strong.draw(self._rng))
        weights = strong.weights(frames.normals, fresh, rows)
        chosen = self._resampled(weights, len(frames.messages))
        return float(weights.sum()), frames.joined(found).take(chosen)

    def _with_outliers(self, fer: float, frames: _Frames) -> tuple[float, _Frames]:
        """Replace the frames that have one extreme draw by a fresh, direct sample of such frames.

        A floor from clipping or overflow can rise out of nothing as the LLRs grow, far from every
        frame that is held. This finds one that a single value sets off.
        """
        rng = self._rng
        n = self._code.n
        size = len(frames.messages)
        tail = min(_OUTLIER_TAIL * fer, 0.5)
        count = _OUTLIERS_PER_POSITION * n
        extreme = -scipy.special.ndtri(tail * (1 - rng.random(count))) * rng.choice([-1, 1], count)
        normals = rng.standard_normal((count, n))
        normals[np.arange(count), np.arange(count) % n] = extreme
        found, _ = self._failures(normals)
        held, new = (
            (abs(f.normals) >= -scipy.special.ndtri(tail)).sum(axis=1) for f in (frames, found)
        )
        weights = np.concatenate([(held == 0) * fer / size, 2 * tail * n / count / new.clip(1)])
        return float(weights.sum()), frames.joined(found).take(self._resampled(weights, size))

    def _metropolis_step(self, move: "_Move", frames: _Frames) -> None:
        normals = move(frames.normals, self._rng)
        messages = frames.messages
        if move is _resample_above_threshold:  # A decoder's ties may favour some messages.
            messages = random_messages(self._rng, *messages.shape)
        rows, message_errors = self.errors(messages, self.channel.values(normals))
        frames.messages[rows], frames.normals[rows] = messages[rows], normals[rows]
        frames.message_errors[rows] = message_errors

    def _resample_orthogonal_part(self, frames: _Frames) -> None:
        """Move across the wrong codeword's direction. To be reversible, the message must stay."""
        wrong = self._code.invert(self._code.encode(frames.message_errors))
        towards = wrong / np.sqrt(wrong.sum(axis=1, keepdims=True, dtype=float).clip(1))
        share = self._rng.uniform(0.4, 1.4, (len(wrong), 1)).clip(max=1)
        fresh = self._rng.standard_normal(wrong.shape)
        normals = frames.normals * np.sqrt(1 - share**2) + share * fresh
        normals += towards * np.einsum("ij,ij->i", frames.normals - normals, towards)[:, None]
        rows, message_errors = self.errors(frames.messages, self.channel.values(normals))
        rows = rows[(message_errors == frames.message_errors[rows]).all(axis=1)]
        frames.normals[rows] = normals[rows]


# Each move is reversible for standard normal draws, and its size is random rather than tuned.
_Move = Callable[[Floats, np.random.Generator], Floats]


def _crank_nicolson(normals: Floats, rng: np.random.Generator) -> Floats:
    share = np.exp(rng.uniform(np.log(0.1), np.log(0.6), (len(normals), 1)))
    return normals * np.sqrt(1 - share**2) + share * rng.standard_normal(normals.shape)


def _resample_some(normals: Floats, rng: np.random.Generator) -> Floats:
    moved, (frames, n) = normals.copy(), normals.shape
    positions = rng.integers(n, size=(frames, max(n // 8, 1)))
    np.put_along_axis(moved, positions, rng.standard_normal(positions.shape), axis=1)
    return moved


def _resample_above_threshold(normals: Floats, rng: np.random.Generator) -> Floats:
    """A Gibbs move. A frame fails by its lowest values, so this move is seldom rejected."""
    threshold = rng.uniform(-1.5, 0, (len(normals), 1))
    chances = scipy.special.ndtr(-threshold) * (1 - rng.random(normals.shape))
    return np.where(normals > threshold, -scipy.special.ndtri(chances), normals)


def _swap(normals: Floats, rng: np.random.Generator) -> Floats:
    moved = normals.copy()
    rows = np.arange(len(normals))
    a, b = rng.integers(normals.shape[1], size=(2, len(normals)))
    moved[rows, a], moved[rows, b] = normals[rows, b], normals[rows, a]
    return moved


_MOVES = (_crank_nicolson, _resample_above_threshold, _resample_some, _swap, _crank_nicolson)
