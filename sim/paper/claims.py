"""The paper's claims, each with a measurement and the rule that decides it."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from ...golden import QRCode, compare_codes, hard_fer, ml_upper_bound
from ..fer.receiver import CHASE_BOUND
from ..plots.drawing import Curves
from .study import CODES

# 100 errors fix a point to about 10%, which on these slopes is up to 0.05 dB; a gap has two ends.
NOISE_DB = 0.15
_SAME_DISTANCE = ((23, 31), (47, 71), (79, 97))


class Claim(NamedTuple):
    text: str
    measured: str
    verdict: str


def _verdict(*parts: bool) -> str:
    if all(parts):
        return "holds"
    return "holds in part" if any(parts) else "fails"


def _listed(values: dict[int, float], form: str = ".2f") -> str:
    return ", ".join(f"{n}: {value:{form}}" for n, value in values.items())


class Measurements:
    def __init__(self, curves: Curves, fer: float) -> None:
        self._curves, self.fer = curves, fer

    def ebn0(self, n: int, decoder: str, fer: float | None = None) -> float:
        fer = fer or self.fer
        for a, b in pairwise(p for p in self._curves[str(n), decoder] if p.fer):
            if a.fer > fer >= b.fer:
                share = np.log(a.fer / fer) / np.log(a.fer / b.fer)
                return float(a.level + share * (b.level - a.level))
        return nan

    def gaps(
        self, worse: str, better: str, lengths: Iterable[int] = CODES, fer: float | None = None
    ) -> dict[int, float]:
        return {n: self.ebn0(n, worse, fer) - self.ebn0(n, better, fer) for n in lengths}

    def deepest(self, *decoders: str) -> float:
        fer = self.fer
        while fer < 0.05 and any(isnan(self.ebn0(n, d, fer)) for n in CODES for d in decoders):
            fer *= 10
        return fer

    def claims(self) -> Iterator[Claim]:
        yield from self._theorems()
        yield from self._chase()
        yield from self._linear_programming()

    def _theorems(self) -> Iterator[Claim]:
        points = [(n, p) for n in CODES for p in self._curves[str(n), "hard"]]
        exact = [(float(hard_fer(QRCode(n), p.level)), p.interval()) for n, p in points]
        inside = sum(low <= value <= high for value, (low, high) in exact)
        yield Claim(
            "Theorem 1 matches simulated hard decoding at every SNR",
            f"{inside} of {len(points)} points have it within their 95% interval",
            _verdict(inside >= 0.9 * len(points)),
        )

        pairs = [(QRCode(short), QRCode(long)) for short, long in _SAME_DISTANCE]
        hard = [compare_codes(hard_fer, short, long, 1e-4) for short, long in pairs]
        leads = [
            f"{a.n} leads {b.n} by {c.gain_db:.2f} dB"
            for (a, b), c in zip(pairs, hard, strict=True)
        ]
        crossings = sum(len(c.crossings_db) for c in hard)
        yield Claim(
            "Theorem 2: of two codes with the same d, the shorter is better under hard decoding "
            "(79 leads 97 by about 0.4 dB)",
            f"By Theorem 1 at FER 1e-4, {', '.join(leads)}; {crossings} crossings from 0 to 16 dB",
            _verdict(*(c.gain_db > 0 and not c.crossings_db for c in hard)),
        )

        fer = self.deepest("ml")
        ratios = {n: float(ml_upper_bound(QRCode(n), self.ebn0(n, "ml", fer))) / fer for n in CODES}
        yield Claim(
            "Theorem 3 is tight at moderate to high SNR (taken as: within a factor of 2)",
            f"Bound over simulated ML at FER {fer:.0e}: {_listed(ratios, '.1f')}",
            _verdict(*(ratio < 2 for ratio in ratios.values())),
        )

        parts, texts = [], []
        for short, long in pairs:
            bound = compare_codes(ml_upper_bound, long, short)
            simulated = self.ebn0(short.n, "ml", fer) - self.ebn0(long.n, "ml", fer)
            back = [db for db in bound.crossings_db if db > self.ebn0(short.n, "ml", fer)]
            texts.append(
                f"{long.n} leads {short.n} by {bound.gain_db:.2f} dB (simulated {simulated:.2f})"
                + "".join(f", but the bounds cross back at {db:.1f} dB" for db in back)
            )
            parts += [bound.gain_db > 0, not back]
        yield Claim(
            "Theorem 4: of two codes with the same d, the longer is better under ML at high SNR "
            "(71 leads 47 by about 0.3 dB)",
            f"By Theorem 3 at FER 1e-5 (simulated at {fer:.0e}): {'; '.join(texts)}",
            _verdict(*parts),
        )

    def _chase(self) -> Iterator[Claim]:
        fer = self.deepest("hard", "chase", CHASE_BOUND, "ml")
        gains = self.gaps("hard", "chase", fer=fer)
        yield Claim(
            "Chase-II gains about 1.5 dB over hard decoding, for every code (taken as: 1.2 to 1.8)",
            f"dB at FER {fer:.0e}: {_listed(gains)}",
            _verdict(*(1.2 <= gain <= 1.8 for gain in gains.values())),
        )
        slack = self.gaps("chase", CHASE_BOUND, fer=fer)
        yield Claim(
            "Algorithm 2 is a lower bound on Chase-II: tight for 73 and 89, loose for 23",
            f"dB below Chase-II at FER {fer:.0e}: {_listed(slack)}",
            _verdict(
                min(slack.values()) > -NOISE_DB,
                max(slack[73], slack[89]) < NOISE_DB,
                slack[23] > NOISE_DB,
            ),
        )
        loss = self.gaps("chase", "ml", (17, 41, 79, 97), fer)
        yield Claim(
            "Chase-II is close to ML for 17, about 0.8 dB away for 41, over 1 dB for 79 and 97",
            f"dB from ML at FER {fer:.0e}: {_listed(loss)}",
            _verdict(loss[17] < 0.3, abs(loss[41] - 0.8) < NOISE_DB, loss[79] > 1, loss[97] > 1),
        )

    def _linear_programming(self) -> Iterator[Claim]:
        alp = {n: p.fer for n in CODES for p in self._curves[str(n), "alp"] if p.ebn0_db == 3}
        trend = np.corrcoef(list(alp), list(alp.values()))[0, 1]
        yield Claim(
            "ALP is poor, and worse as n grows",
            f"FER at 3 dB: {_listed(alp)}; correlation with n {trend:.2f}",
            _verdict(min(alp.values()) > 0.05, trend > 0.9),
        )
        fer = self.deepest("acg-alp", "ml", "chase")
        loss = self.gaps("acg-alp", "ml", fer=fer)
        yield Claim(
            "ACG-ALP equals ML up to length 41, and falls behind as n grows",
            f"dB from ML at FER {fer:.0e}: {_listed(loss)}",
            _verdict(
                max(loss[n] for n in CODES if n <= 41) < NOISE_DB,
                min(loss[n] for n in CODES if n >= 79) > NOISE_DB,
            ),
        )
        needs = {n: self.ebn0(n, "acg-alp", fer) for n in CODES}
        best = min(needs, key=needs.__getitem__)
        yield Claim(
            "Under ACG-ALP, 71 is the best code and 73 beats 89",
            f"dB needed for FER {fer:.0e}: {_listed(needs)}; the lowest is at {best}",
            _verdict(best == 71, needs[73] < needs[89]),
        )
        lead = self.gaps("chase", "acg-alp", fer=fer)
        yield Claim(
            "ACG-ALP is at least as good as Chase-II, and much better for 73",
            f"dB ahead of Chase-II at FER {fer:.0e}: {_listed(lead)}",
            _verdict(min(lead.values()) > -NOISE_DB, lead[73] > 0.5),
        )
