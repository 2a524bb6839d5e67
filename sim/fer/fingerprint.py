"""This module computes a digest of what a user's decoder and channel do on some fixed frames.

It changes if either is edited, and a results file then keeps the rows of the two versions apart.
"""

import hashlib
import logging
import warnings
from collections.abc import Collection

from ...golden.support.arguments import shown
from .chain import NOISE_BLOCK, Chain

# These are part of the results format. They run from noise in which every decoder often fails, to
# noise in which only a poor one does.
_LEVELS = {"ebn0_db": (-1, 1, 2, 3, 5), "p": (0.02, 0.05, 0.1, 0.25, 0.45)}
_FRAMES_PER_LEVEL = 48
_RANDOM = "f00000000000"


def fingerprint_of(chain: Chain, stored: Collection[str] = ()) -> str:
    """``stored`` has the fingerprints that the results file holds. Our own parts have none."""
    receiver, log = chain.receiver, logging.getLogger("quadres")
    if not receiver.is_users and chain.users_channel is None:
        return ""
    digest = probe(chain)
    runs = 1
    if digest not in stored:
        runs = 2
        if probe(chain) != digest:
            log.warning(
                "%s or its channel draws random numbers of its own, so a change to it cannot be "
                "noticed. After one, give it another name",
                shown(receiver.label),
            )
            digest = _RANDOM
    if _is_probed(chain):
        frames = runs * len(_LEVELS[chain.channel.parameter]) * min(_FRAMES_PER_LEVEL, chain.block)
        warnings.warn(
            f"the decoder {shown(receiver.label)} was first given {frames} extra frames, so that a "
            "change to it is noticed. Set its attribute fingerprint to any text to do without",
            stacklevel=4,
        )
    return digest


def _is_probed(chain: Chain) -> bool:
    return chain.receiver.is_users and _stated(chain.receiver.decoder) is None


def _stated(part: object) -> str | None:
    stated = getattr(part, "fingerprint", None)
    return stated if isinstance(stated, str) else None


def probe(chain: Chain) -> str:
    """Return the digest of one pass over the fixed frames."""
    digest, users_channel = hashlib.sha256(), chain.users_channel
    stated_channel = users_channel and _stated(users_channel.function)
    digest.update(((_stated(chain.receiver.decoder) or "") + (stated_channel or "")).encode())
    rows = slice(0, min(_FRAMES_PER_LEVEL, chain.block))
    for level in _LEVELS[chain.channel.parameter]:
        try:
            _, words, llrs = chain.draw(chain.channel(chain.code, level), 0, (NOISE_BLOCK, 1), rows)
        except (ValueError, LookupError, ArithmeticError):
            continue  # A user's channel need not have this level. A true fault shows in the run.
        if users_channel and stated_channel is None:
            # Half precision hides the last bits, in which machines differ.
            digest.update(llrs.clip(-6e4, 6e4).astype("<f2").tobytes())
        if _is_probed(chain):
            decoded = chain.receiver.from_llrs(llrs, words, may_use_sent=False)
            digest.update(decoded.messages.tobytes() + decoded.ok.tobytes())
    return f"f{digest.hexdigest()[:11]}"  # A letter keeps it text in a spreadsheet.
