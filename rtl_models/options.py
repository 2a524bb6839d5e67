# amaranth: UnusedElaboratable=no
"""The options of a core, as the command line and Python share them, and the core they describe."""

from dataclasses import dataclass
from typing import Any

from ..golden import LinearCode
from ..golden.codes.catalogue import CodeLike, as_code
from ..golden.support.arguments import shown
from ..golden.support.flags import flags_of, options_of
from .common.adapters import BitsIn, LLRsIn, MessageOnly
from .common.core import Core
from .common.encoder import adapted_encoder
from .common.link import Link, checked_link_options
from .common.shell import RESETS
from .common.streams import Streaming
from .registry import ARCHITECTURES, architectures


@dataclass(frozen=True, init=False)
class CoreOptions:
    """What shapes a core. ``generate``, ``verify``, ``prove`` and ``synthesize`` take the same.

    ``settings`` are the architecture's own: ``lanes``, ``latency``, ``radius``, ``llr_bits``,
    ``effort`` and ``margin``. None stands for an option that is not given.
    """

    arch: str
    reset: str
    beat: int | None
    message_only: bool
    framed: bool
    id_bits: int
    settings: dict[str, int]

    def __init__(
        self,
        arch: str = "algebraic",
        *,
        reset: str = "high",
        beat: int | None = None,
        message_only: bool = False,
        framed: bool = False,
        id_bits: int | None = None,
        **settings: int | None,
    ) -> None:
        if not isinstance(reset, str) or reset not in RESETS:
            raise ValueError(f"reset must be one of {', '.join(RESETS)}, not {shown(reset)}")
        if message_only not in (True, False):
            raise TypeError(f"message_only must be True or False, not {shown(message_only)}")
        known = ["reset", "beat", "message_only", "framed", "id_bits", *flags_of(ARCHITECTURES)]
        if unknown := sorted(settings.keys() - set(known)):
            raise TypeError(f"an option must be one of {', '.join(known)}, not {shown(unknown[0])}")
        beat, framed, id_bits = checked_link_options(beat, framed, id_bits)
        given = {name: settings[name] for name in known if settings.get(name) is not None}
        vars(self).update(arch=arch, reset=reset, beat=beat, message_only=message_only)
        vars(self).update(framed=framed, id_bits=id_bits, settings=given)

    @property
    def changed(self) -> dict[str, int | str]:
        """The options that were given, apart from ``arch``."""
        own: dict[str, int | str | None] = {
            "beat": self.beat,
            "message_only": self.message_only or None,
        }
        own |= {"framed": self.framed or None, "id_bits": self.id_bits or None}
        own["reset"] = None if self.reset == "high" else self.reset
        return self.settings | {name: value for name, value in own.items() if value is not None}

    def bare_core(self, code: LinearCode) -> Core:
        build: Any = ARCHITECTURES.get(self.arch) if isinstance(self.arch, str) else None
        if build is None or not build.offers(code):
            reason = "" if build is None else f": {build.why_not(code)}"
            raise ValueError(
                f"arch must be one of {', '.join(architectures(code))} for code {code.name}, "
                f"not {shown(self.arch)}{reason}"
            )
        for option, value in self.settings.items():
            if option not in options_of(build):
                takers = [
                    name for name, core in ARCHITECTURES.items() if option in options_of(core)
                ]
                raise ValueError(
                    f"{option} must be left out for the {self.arch} architecture, not "
                    f"{shown(value)}; only {', '.join(takers)} can use it"
                )
        build = build.class_for(code)
        if self.beat is not None and "beat" in options_of(build):
            return build(code, beat=self.beat, **self.settings)
        return build(code, **self.settings)

    def around(self, core: Core) -> Streaming:
        """The core with the adapters that these options ask for."""
        outer: Streaming = MessageOnly(core) if self.message_only else core
        if self.beat is not None and self.beat != core.beat:
            outer = (LLRsIn if core.soft else BitsIn)(outer, self.beat)
        if not self.framed and not self.id_bits:
            return outer
        beats = -(-core.code.n // (self.beat or core.beat))
        words = core.most_words(beats)
        return Link(outer, framed=self.framed, id_bits=self.id_bits, beats=(beats, 1), words=words)

    def encoder(self, code: LinearCode) -> Streaming:
        return adapted_encoder(code, self.beat, self.framed, self.id_bits)


def make_core(
    code: CodeLike, arch: str = "algebraic", *, lanes: int | None = None, **options: Any
) -> Streaming:
    """The decoder of that architecture, as an Amaranth component with the streams ``i`` and ``o``.

    ``options`` are those of ``CoreOptions``, but for ``reset``, which is your clock domain's.

    >>> core = make_core("golay", "parallel", latency=2)
    >>> core.cycle_bound, len(core.i.payload.data)
    (2, 24)
    """
    chosen = CoreOptions(arch, lanes=lanes, **options)
    if chosen.reset != "high":
        raise ValueError(f"reset must be left out, not {shown(chosen.reset)}; your domain sets it")
    return chosen.around(chosen.bare_core(as_code(code)))
