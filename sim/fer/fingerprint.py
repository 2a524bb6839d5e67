"""The fingerprint that keeps the results of an edited decoder or channel apart from the old ones.

Its first part is a digest of their code and values, and of their answers on some fixed frames. Its
second part is of their answers on the first frames of the point itself.
"""

import hashlib
import logging
import re
import secrets
from collections.abc import Sequence

from .chain import Chain
from .identity import Unidentified, identity_of
from .points import Result

# These run from noise in which every decoder often fails, to noise in which only a poor one does.
_LEVELS = {"ebn0_db": (-1, 2, 5), "p": (0.02, 0.1, 0.45)}
_FRAMES_PER_LEVEL = 48


def users_parts(chain: Chain) -> list[object]:
    parts = [chain.receiver.decoder] if chain.receiver.is_users else []
    return parts + ([chain.users_channel.function] if chain.users_channel else [])


def _stated(part: object) -> str | None:
    stated = getattr(part, "fingerprint", None)
    return stated if isinstance(stated, str) else None


def _digest(text: str, digits: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:digits]


def code_and_values(chain: Chain) -> str:
    """Return a digest of the user's parts, which is new each time if they cannot be identified."""
    try:
        return identity_of(*(_stated(part) or part for part in users_parts(chain)))
    except Unidentified as reason:
        logging.getLogger("quadres").warning(
            "the decoder %r or its channel cannot be identified, since %s. So no later run resumes "
            "from its results, unless you set its attribute fingerprint to a text, and change that "
            "with each edit",
            *(chain.receiver.label, reason),
        )
        return secrets.token_hex(8)


def fingerprints_of(
    chain: Chain, identity: str, levels: Sequence[float], stored: list[Result]
) -> dict[float, str]:
    stated = [_stated(part) for part in users_parts(chain)]
    # The user may vouch for stored results, by stating their version.
    for version in (
        text for text in stated if text is not None and re.fullmatch("([fc][0-9a-f]{11})?", text)
    ):
        known = {point.key: point.fingerprint for point in stored if point.version == version}
        return {level: known.get(chain.point(level).key, version) for level in levels}
    if None not in stated:
        digest = _digest("".join(filter(None, stated)), 11)
        letter = "f" if any(point.fingerprint == f"f{digest}" for point in stored) else "c"
        return dict.fromkeys(levels, letter + digest)
    fixed = answers(chain, _LEVELS[chain.channel.parameter])
    # What draws random numbers of its own is known by its code and values alone.
    if fixed != answers(chain, _LEVELS[chain.channel.parameter]):
        return dict.fromkeys(levels, f"c{_digest(identity, 11)}")
    version = f"c{_digest(identity + fixed, 11)}"
    own = {level: answers(chain, [level]) for level in levels}
    is_random = own[levels[0]] != answers(chain, levels[:1])
    return {level: version if is_random else f"{version}-{own[level][:6]}" for level in levels}


def answers(chain: Chain, levels: Sequence[float]) -> str:
    digest, rows = hashlib.sha256(), slice(0, min(_FRAMES_PER_LEVEL, chain.block))
    for level in levels:
        try:
            _, words, llrs = chain.draw(chain.channel(chain.code, level), 0, (0,), rows)
        except (ValueError, LookupError, ArithmeticError):
            continue  # A user's channel need not have this level. A true fault shows in the run.
        if chain.users_channel:
            # Half precision hides the last bits, in which machines differ.
            digest.update(llrs.clip(-6e4, 6e4).astype("<f2").tobytes())
        if chain.receiver.is_users and _stated(chain.receiver.decoder) is None:
            decoded = chain.receiver.from_llrs(llrs, words, may_use_sent=False)
            digest.update(decoded.messages.tobytes() + decoded.ok.tobytes())
    return digest.hexdigest()
