"""These codes are dense, so a misread file still decodes. This notices, and warns once."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from ..golden import Decoder, raw_ber
from ..golden.decoding.decoder import Fields
from ..golden.kernels.compiler import Array
from ..golden.support.arguments import likely_offset
from ..golden.support.text import Source
from .evidence import fit_of, log_odds, quick_decoder
from .files import read_llrs, read_words
from .format import notice
from .registry import BY_NAME

SURE = 12.0
"""Nats. A real channel gets so far by chance in under one run of 100,000."""
_WORST_DB = 0.0  # the channel that noise is told from; real ones are better
_SOFT_FRAMES, _SAMPLE_WORDS = 2048, 200
# Each frame is ranked by its cost among twins of the same magnitudes and random signs. Noise
# takes every rank alike, and on a poor channel each rank is this much rarer than the one before.
_TWINS, _DECAY = 7, 0.8
_RANK_ODDS = np.log((_TWINS + 1) * (weights := _DECAY ** np.arange(_TWINS + 1)) / weights.sum())


@contextmanager
def without_notices() -> Iterator[None]:
    def drop(record: logging.LogRecord) -> bool:
        return record.levelno < logging.WARNING

    logging.getLogger("quadres").addFilter(drop)
    try:
        yield
    finally:
        logging.getLogger("quadres").removeFilter(drop)


def sample_of(
    head: bytes, width: int, name: str, *, soft: bool, most: int = _SAMPLE_WORDS
) -> Array | None:
    """The first words or frames, if the data can be read in this format."""
    with without_notices(), suppress(ValueError):
        batches = (read_llrs if soft else read_words)(io.BytesIO(head), width, name)
        return np.concatenate(list(batches))[:most]
    return None


class Guard:
    def __init__(self, decoder: Decoder, source: Source, name: str) -> None:
        self._decoder, self._source, self._name, code = decoder, source, name, decoder.code
        self._judge = quick_decoder(code, soft=decoder.soft)
        self._judge.decode_checked(np.ones((1, code.n), float if self._judge.soft else np.uint8))
        self._radius = getattr(decoder, "radius", (code.proved_distance - 1) // 2)
        self._rng = np.random.default_rng(0)
        self._words, self._nats, self._low, self._high = 0, 0.0, np.inf, -np.inf
        self._first = np.empty((0, code.n))
        self._warned = self._compared = False

    def add(self, received: Array, fields: Fields) -> None:
        if self._warned:
            return
        code = self._decoder.code
        if received.dtype.kind == "f":
            self._low, self._high = min(self._low, received.min()), max(self._high, received.max())
            self._nats += self._soft_nats(received[: max(_SOFT_FRAMES - self._words, 0)])
        else:
            outcomes = np.where(fields["ok"], fields["errors"], self._radius + 1)
            odds = log_odds(code.n, code.n - code.k, self._radius, float(raw_ber(code, _WORST_DB)))
            self._nats += float(odds[np.minimum(outcomes, self._radius + 1)].sum())
        if len(self._first) < _SAMPLE_WORDS:
            self._first = np.concatenate([self._first, received[:_SAMPLE_WORDS]])
        self._words += len(received)
        if self._words >= _SAMPLE_WORDS or self._nats < -SURE:
            self.conclude()

    def _soft_nats(self, llrs: Array) -> float:
        if not len(llrs):
            return 0.0
        signs = 1 - 2 * self._rng.integers(2, size=(_TWINS + 1, *llrs.shape), dtype=np.int8)
        signs[0] = 1
        twins = (llrs * signs).reshape(-1, llrs.shape[1])
        fields = self._judge.decode_checked(twins)
        changed = fields["codeword"] != (twins < 0)
        costs = np.where(changed, abs(twins).clip(max=1e300), 0).sum(axis=1)
        costs = np.where(fields["ok"], costs, np.inf).reshape(_TWINS + 1, -1)
        ranks = (costs[1:] < costs[0]).sum(axis=0) + (costs[1:] == costs[0]).sum(axis=0) / 2
        # A frame that is mostly erased costs nothing whatever its signs, and says nothing.
        telling = (costs != costs[0]).any(axis=0)
        return float(np.interp(ranks[telling], np.arange(_TWINS + 1), _RANK_ODDS).sum())

    def conclude(self) -> None:
        if self._warned or not self._words:
            return
        found = self._noise() or self._one_sign() or self._single_bytes()
        better = self.better_format() if found or not self._compared else None
        self._compared = True
        if found or better:
            self._warned = True
            notice("warning: " + ". ".join(filter(None, [found, better])))

    def _noise(self) -> str | None:
        if self._nats > -SURE or self._one_sign():
            return None
        causes = "the code or its layout, the --format, the bit order, or where a word starts"
        causes += ", or the sign or offset (--negate, --offset)" * self._decoder.soft
        return (
            f"the input looks like noise, so the status ok means nothing. Check {causes}; "
            "`quadres identify` can search for the layout"
        )

    def _one_sign(self) -> str | None:
        if not self._low < self._high or self._low < 0 < self._high:
            return None
        offset = likely_offset(self._first)
        if offset is None and self._words < 3:
            return None
        return (
            "all soft values have one sign, so every word decodes alike. If they are offset soft "
            f"bits, in which a large value is a 1, pass --offset {offset or 'and their middle'}"
        )

    def _single_bytes(self) -> str | None:
        words = self._first
        if self._decoder.soft or words.shape[1] < 16 or words[:, :-8].any():
            return None
        if (words.sum(axis=1) > 3).sum() < 8:
            return None
        return (
            "no word has more than 8 bits. If each line is one byte, put a word's bytes on one line"
        )

    def better_format(self) -> str | None:
        """Advice, if the first bytes make far more sense in another format."""
        given, head = BY_NAME.get(self._name), self._source.head
        if self._words and not (given and given.raw):
            return None
        for name, form in BY_NAME.items():
            if form.magic and head.startswith(form.magic):
                return None if self._name in ("auto", name) else _advice(name, given)
        scores = {}
        readings = [(name, form.can("soft_bits")) for name, form in BY_NAME.items() if form.raw]
        for name, soft in readings + [("auto", self._decoder.soft)] * bool(given):
            if (sample := sample_of(head, self._decoder.code.n, name, soft=soft)) is not None:
                scores[name] = fit_of(self._judge, sample).nats + _leaves_headroom(name, sample)
        best, own = max(scores.values(), default=0), max(scores.get(self._name, 0), 0)
        # Where reading has failed anyway, a hint needs less. Samples differ in length, hence 1.3.
        if best < (max(own + SURE, 1.3 * own) if self._words else own + SURE / 2):
            return None
        first, *others = sorted(
            (n for n in scores if scores[n] > best - 3), key=lambda n: -scores[n]
        )
        needs_soft = first != "auto" and BY_NAME[first].can("soft_bits") and not self._decoder.soft
        alike = f" ({' and '.join(others)} would fit too)" if others else ""
        return _advice(first + " --decoder ml" * needs_soft + alike, given)


def _advice(flags: str, given: object) -> str:
    return f"The data {'is probably misread; it ' * bool(given)}fits --format {flags}"


def _leaves_headroom(name: str, llrs: Array) -> bool:
    """Signed and offset integers give the same signs. Receivers mostly keep below half scale."""
    if "int" not in name:
        return False
    return abs(llrs).mean() < (0.5 if name.startswith("u") else np.iinfo(name).max / 2)
