"""The FER simulator's entry. It turns a user's arguments into jobs, and those into points."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from numbers import Real
from pathlib import Path
from typing import cast

from ...golden import Code
from ...golden.codes.catalogue import CodeLike, as_code
from ...golden.decoding.labels import split_label
from ...golden.registry import DECODER_CLASSES
from ...golden.support.arguments import shown, whole_number
from ...golden.support.options import keywords_of
from ...golden.theory.channels import channel_and_levels
from ...golden.theory.levels import Levels
from .chain import Chain
from .counting import Counting
from .dispatch import Dispatcher
from .estimating import MIN_FER, Estimating
from .fingerprint import code_and_values, fingerprints_of, users_parts
from .forecast import Forecast
from .points import FerEstimate, FerPoint, Point, Result
from .receiver import DecoderLike, Named
from .results import ResultsFile, open_results, stored_points
from .users import ChannelFunction, Encodes, UsersChannel, UsersCode
from .workers import Workers, open_workers

_MAX_FRAMES = 10**15  # A spreadsheet keeps 15 digits.
_DEFAULT_ERRORS, _DEFAULT_PRECISION = 100, 0.1


def run_fer(
    codes: CodeLike | Encodes | Iterable[CodeLike | Encodes],
    decoder: DecoderLike | Sequence[DecoderLike] | Mapping[str, DecoderLike],
    ebn0_db: Levels | None = None,
    *,
    channel: str | ChannelFunction | None = None,
    p: Levels | None = None,
    options: Mapping[str, object] | None = None,
    llr_bits: int | None = None,
    min_errors: int = _DEFAULT_ERRORS,
    max_frames: int | None = None,
    rare: bool = False,
    precision: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Callable[[Result], None] | None = None,
) -> list[FerPoint] | list[FerEstimate]:
    """Simulate each code at each level of a channel, and return this seed's points.

    ``channel`` is 'awgn' or 'rayleigh', at ``ebn0_db``; or 'bsc' or 'bec', at ``p``; or your own
    ``function(codewords, level, rng)``, which returns LLRs, at either. A FerPoint stops
    at ``min_errors`` frame errors or at ``max_frames``. With ``rare`` the points are
    FerEstimates, whose 95% intervals are within the share ``precision`` (0.1) of the value. With
    ``output``, results are appended to that file as they come, and a later call goes on from there.

    ``decoder`` is a name (with ``options``), a label such as 'osd(order=3)', 'chase-bound', or your
    own: a function, or an object with ``decode``, that takes (frames, n) LLRs. It returns the
    messages, or (messages, ok), or a result with ``message``, ``ok`` and perhaps ``steps``. Yours
    may set ``name``, ``soft = False`` to be given bits, and ``thread_safe = True`` to be called
    from several threads at once. With ``output`` it first gets some extra frames, unless it has a
    ``fingerprint``. Several decoders come as a list, or as a dict by name. ``llr_bits`` quantises
    the LLRs by the rule of the soft core.

    With your own decoder, a code may be any object with ``name``, ``n``, ``k`` and ``encode``.

    >>> (point,) = run_fer("golay", "hard", ebn0_db=3, min_errors=500)
    >>> point.frame_errors, round(point.fer, 1)
    (500, 0.1)
    >>> [point.decoder for point in run_fer(7, {"no decoding": lambda llrs: llrs[:, :4] < 0}, 3)]
    ['no decoding']
    """
    users_channel = UsersChannel(channel) if callable(channel) else None
    if callable(channel):
        channel = "awgn" if p is None else "bec"  # These have the widest ranges of levels.
        if (ebn0_db is None) == (p is None):
            raise ValueError("a channel of your own must have its levels as one of ebn0_db and p")
    kind, levels = channel_and_levels(channel, ebn0_db, p)
    is_several = isinstance(codes, Iterable) and not hasattr(codes, "encode")
    listed = cast(Iterable[CodeLike | Encodes], codes if is_several else [codes])
    options = dict(options or {}) | ({} if llr_bits is None else {"llr_bits": llr_bits})
    chains = _without_repeats(
        Chain(code, one, its_options, kind, users_channel)
        for code in map(_as_code, listed)
        for one, its_options in _with_options(decoder, options)
    )
    if not chains:
        raise ValueError("codes must name at least one code, not none")
    if rare and (users_channel or any(isinstance(chain.code, UsersCode) for chain in chains)):
        raise ValueError(
            "rare must be left out with your own channel or encoder, since it weights frames by "
            "the channel's density and moves them along the codewords of a LinearCode"
        )
    for code in (chain.code for chain in chains if rare):
        if isinstance(code, Code) and not code.is_short:
            raise ValueError(
                f"rare must be left out for the long code {code.name}; `quadres bound` "
                "gives the exact error rate of its hard decoder"
            )
    curves = [] if output is None else _take_fingerprints(chains, levels, Path(output))
    where = partial(open_study, seed, workers, scheduler, output, progress, curves)
    if rare:
        if min_errors != _DEFAULT_ERRORS or max_frames is not None:
            raise ValueError(
                "with rare, min_errors and max_frames must be left out; give precision"
            )
        precision = _DEFAULT_PRECISION if precision is None else precision
        if not isinstance(precision, Real) or not 0.005 <= precision < 1:
            raise ValueError(f"precision must be from 0.005 to below 1, not {shown(precision)}")
        with where() as study:
            return study.estimate(chains, levels, precision)
    if precision is not None:
        raise ValueError(f"precision must be left out without rare, not {shown(precision)}")
    min_errors = whole_number("min_errors", min_errors, 1, _MAX_FRAMES)
    limit = _MAX_FRAMES if max_frames is None else max_frames
    limit = whole_number("max_frames", limit, 1, _MAX_FRAMES)
    with where() as study:
        return study.count([(chain, x) for chain in chains for x in levels], min_errors, limit)


def _as_code(code: CodeLike | Encodes) -> Code | UsersCode:
    if isinstance(code, Code | str) or not hasattr(code, "encode"):
        return as_code(cast(CodeLike, code))
    return UsersCode.of(cast(Encodes, code))


def _take_fingerprints(chains: Sequence[Chain], levels: list[float], path: Path) -> list[Point]:
    users = [chain for chain in chains if users_parts(chain)]
    stored = stored_points(path) if users else []
    # All are identified before any is called, since a call may change their values.
    for chain, identity in zip(users, list(map(code_and_values, users)), strict=True):
        chain.fingerprints = fingerprints_of(chain, identity, levels, stored)
    return [chain.point(level) for chain in users for level in levels]


def _without_repeats(chains: Iterable[Chain]) -> list[Chain]:
    by_name: dict[tuple[str, str], Chain] = {}
    for chain in chains:
        other = by_name.setdefault((chain.code.key, chain.receiver.label), chain)
        is_same = chain.receiver.decoder is other.receiver.decoder
        if not is_same and code_and_values(chain) != code_and_values(other):
            raise ValueError(
                f"different decoders must have different names, but two are called "
                f"{shown(chain.receiver.label)}; pass a dict of them by name"
            )
    return list(by_name.values())


def _with_options(
    decoder: object, options: dict[str, object]
) -> list[tuple[object, dict[str, object]]]:
    if isinstance(decoder, Mapping):
        decoder = [Named(name, one) for name, one in decoder.items()]
    if not isinstance(decoder, list | tuple):
        return [(decoder, options)]
    if not decoder:
        raise ValueError("decoder must name at least one decoder, not none")

    def takes(one: object, option: str) -> bool:
        known = DECODER_CLASSES.get(split_label(one, {})[0]) if isinstance(one, str) else None
        if option == "llr_bits":
            return getattr(known or (one.decoder if isinstance(one, Named) else one), "soft", True)
        return known is not None and option in keywords_of(known)

    unknown = [option for option in options if not any(takes(one, option) for one in decoder)]
    return [
        (
            one,
            {name: value for name, value in options.items() if takes(one, name) or name in unknown},
        )
        for one in decoder
    ]


@dataclass
class Study:
    seed: int
    workers: Workers
    file: ResultsFile | None
    progress: Callable[[Result], None] | None

    def count(
        self, points: Sequence[tuple[Chain, float]], min_errors: int, max_frames: int
    ) -> list[FerPoint]:
        shared = (min_errors, max_frames), self.seed, self.file, self.progress
        jobs = [Counting(chain, level, *shared) for chain, level in points]
        Dispatcher(self.workers, self.file, [Forecast(jobs), *jobs]).run()
        return [job.total for job in jobs]

    def estimate(
        self, chains: Sequence[Chain], levels: list[float], precision: float
    ) -> list[FerEstimate]:
        shared = levels, precision, self.seed, self.file, self.progress
        jobs = [Estimating(chain, *shared) for chain in chains]
        Dispatcher(self.workers, self.file, jobs).run()
        if not (points := [point for job in jobs for point in job.totals.values() if point.runs]):
            raise ValueError(f"with rare, some point must have a FER above {MIN_FER:g}, not none")
        return points


@contextmanager
def open_study(
    seed: int,
    workers: int | None,
    scheduler: str | None,
    output: str | os.PathLike[str] | None,
    progress: Callable[[Result], None] | None,
    curves: Sequence[Point] = (),
) -> Iterator[Study]:
    seed = whole_number("seed", seed, 0, 2**32 - 1)
    with ExitStack() as stack:
        pool = stack.enter_context(open_workers(workers, scheduler))
        file = (
            stack.enter_context(open_results(Path(output), curves)) if output is not None else None
        )
        yield Study(seed, pool, file, progress)
