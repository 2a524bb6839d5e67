"""A soft core's model under strong errors, and what each --margin flags.

python benchmarks/link_samples.py 24 --arch trellis
"""

import json
import sys
from typing import TypedDict

import numpy as np
from quadres.gen.bench.vectors import Vectors, noisy, with_strong_errors
from quadres.gen.design import Design
from quadres.golden import HardDecoder
from quadres.golden.decoding.radius import accepted_share
from quadres.golden.soft.core_model import hard_core_of
from quadres.golden.soft.fixed_point import FixedPointDecoder
from quadres.golden.soft.quantiser import full_scale, quantise
from quadres.golden.support.arguments import Bits, Flags
from records import design_of

# The key is the greatest length. The value is Eb/N0 in dB, the chance of a strong error, the number
# of frames, and the number of frames of pure noise.
_CONDITIONS = {
    32: (4.0, 0.02, 100_000, 20_000),
    64: (3.0, 0.03, 20_000, 4000),
    100: (2.5, 0.04, 10_000, 1000),
    128: (2.0, 0.04, 4000, 300),
}
_MARGINS = (0, 4, 8, 12, 16)  # These margins are for a full scale of 15.


class MarginRow(TypedDict):
    margin: int | None
    """``margin`` is None for the hard core."""
    flagged: int
    undetected: int
    noise_accepted: float


class ChannelRow(TypedDict):
    channel: str
    errors: int
    hard_errors: int | None


class LinkSamples(TypedDict):
    ebn0_db: float
    frames: int
    noise_frames: int
    channels: list[ChannelRow]
    margins: list[MarginRow]


def link_samples(design: Design, model: FixedPointDecoder) -> LinkSamples:
    code, rng = design.code, np.random.default_rng(0)
    ebn0_db, chance, frames, noise_frames = next(
        conditions for longest, conditions in _CONDITIONS.items() if code.n <= longest
    )
    gaussian = noisy(design, frames, ebn0_db, rng)
    others = {
        f"Flips, {chance:.0%}": with_strong_errors(design, frames, chance, rng),
        f"Clicks, {chance:.0%}": with_strong_errors(design, frames, chance, rng, click_size=1),
        f"Loud clicks, {chance:.0%}": with_strong_errors(design, frames, chance, rng, click_size=2),
    }
    noise = quantise(rng.standard_normal((noise_frames, code.n)), model.llr_bits)
    leads = np.empty(frames, np.int64)
    noise_leads = np.empty(noise_frames, np.int64)
    is_wrong = _is_wrong(model.search(gaussian.received, leads)["codeword"], gaussian)
    model.search(noise, noise_leads)

    radius, _ = hard_core_of(code)
    decoder = HardDecoder(code, radius=radius) if radius else None
    hard = _hard_counts(decoder, gaussian)
    channels = [_channel_row(f"Gaussian, {ebn0_db:g} dB", is_wrong, hard)]
    for name, vectors in others.items():
        by_core = _is_wrong(model.search(vectors.received)["codeword"], vectors)
        channels.append(_channel_row(name, by_core, _hard_counts(decoder, vectors)))

    rows = []
    if hard:
        share = accepted_share(code, radius)
        rows.append(
            MarginRow(margin=None, flagged=hard[0], undetected=hard[1], noise_accepted=share)
        )
    margins = {round(margin * full_scale(model.llr_bits) / 15) for margin in _MARGINS}
    for margin in sorted(margins | {model.margin or 0}):
        rows.append(
            MarginRow(
                margin=margin,
                flagged=int((leads <= margin).sum()),
                undetected=int((is_wrong & (leads > margin)).sum()),
                noise_accepted=float((noise_leads > margin).mean()),
            )
        )
    return LinkSamples(
        ebn0_db=ebn0_db, frames=frames, noise_frames=noise_frames, channels=channels, margins=rows
    )


def _is_wrong(codewords: Bits, vectors: Vectors) -> Flags:
    return (codewords != vectors.codewords).any(axis=1)


def _hard_counts(decoder: HardDecoder | None, vectors: Vectors) -> tuple[int, int] | None:
    """Return the frames that the hard core flags, and those that it gets wrong without a flag."""
    if decoder is None:
        return None
    fields = decoder.decode_checked((vectors.received < 0).astype(np.uint8))
    undetected = fields["ok"] & _is_wrong(fields["codeword"], vectors)
    return int((~fields["ok"]).sum()), int(undetected.sum())


def _channel_row(name: str, is_wrong: Flags, hard: tuple[int, int] | None) -> ChannelRow:
    return ChannelRow(channel=name, errors=int(is_wrong.sum()), hard_errors=hard and sum(hard))


if __name__ == "__main__":
    chosen = design_of(" ".join(sys.argv[1:]) or "24 --arch trellis")
    print(json.dumps(link_samples(chosen, chosen.core.model()), indent=1))
