# amaranth: UnusedElaboratable=no
"""This module holds the options of a core, as the command line and Python share them, and the core
they describe."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict, Unpack

from ..golden import LinearCode
from ..golden.codes.catalogue import CodeLike, as_code
from ..golden.support.arguments import shown, true_or_false
from ..golden.support.flags import Flag, flags_of, options_of
from .common.adapters import BitsIn, LLRsIn, MessageOnly
from .common.core import Core, DecoderCore, class_that_serves
from .common.encoder import adapted_encoder
from .common.link import Link, checked_link_options
from .common.shell import RESETS
from .common.streams import Streaming
from .erasures.core import ErasureCore
from .registry import ARCHITECTURES, architectures, default_architecture

INTERFACES = ("axi-stream", "plain", "axi-lite")
# These options have no meaning without a handshake, or behind registers.
_NOT_WITH = {
    "plain": {"reset", "beat", "framed", "id_bits", "erasures"},
    "axi-lite": {"beat", "framed", "id_bits", "message_only"},
}


class _NotChosen(str):
    """This default reads as 'algebraic', which most codes get, but leaves the choice to the
    code."""


DEFAULT_ARCH = _NotChosen("algebraic")


class CoreKeywords(TypedDict, total=False):
    """These are the keywords of ``CoreOptions``, apart from ``lanes``."""

    reset: str
    beat: int | None
    message_only: bool
    framed: bool
    id_bits: int | None
    erasures: bool
    interface: str
    external_ram: bool
    latency: int | None
    radius: int | None
    llr_bits: int | None
    effort: int | None
    margin: int | None
    interval: int | None


def architecture_flags() -> dict[str, Flag]:
    return flags_of((name, core) for name, classes in ARCHITECTURES.items() for core in classes)


@dataclass(frozen=True, init=False)
class CoreOptions:
    """This holds what shapes a core.

    ``generate``, ``verify``, ``prove`` and ``synthesize`` take the same.

    If ``arch`` is left out, a code without the algebraic core gets another hard one. ``settings``
    are the architecture's own: ``lanes``, ``latency``, ``radius``, ``llr_bits``, ``effort``,
    ``margin`` and ``interval``. None stands for an option that is not given.
    """

    arch: str
    reset: str
    beat: int | None
    message_only: bool
    framed: bool
    id_bits: int
    settings: dict[str, int]
    erasures: bool
    interface: str
    external_ram: bool

    def __init__(
        self,
        arch: str | None = DEFAULT_ARCH,
        *,
        reset: str = "high",
        beat: int | None = None,
        message_only: bool = False,
        framed: bool = False,
        id_bits: int | None = None,
        erasures: bool = False,
        interface: str = "axi-stream",
        external_ram: bool = False,
        **settings: int | None,
    ) -> None:
        for name, value, choices in ("reset", reset, RESETS), ("interface", interface, INTERFACES):
            if not isinstance(value, str) or value not in choices:
                raise ValueError(f"{name} must be one of {', '.join(choices)}, not {shown(value)}")
        known = [*options_of(CoreOptions), *architecture_flags()]
        if unknown := sorted(settings.keys() - set(known)):
            raise TypeError(f"an option must be one of {', '.join(known)}, not {shown(unknown[0])}")
        beat, framed, id_bits = checked_link_options(beat, framed, id_bits)
        fields = {
            "arch": DEFAULT_ARCH if arch is None else arch,
            "reset": reset,
            "beat": beat,
            "message_only": true_or_false("message_only", message_only),
            "framed": framed,
            "id_bits": id_bits,
            "settings": {name: settings[name] for name in known if settings.get(name) is not None},
            "erasures": true_or_false("erasures", erasures),
            "interface": interface,
            "external_ram": true_or_false("external_ram", external_ram),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)  # This is how a frozen dataclass is filled.
        if unfit := self.changed.keys() & _NOT_WITH.get(interface, set()):
            raise ValueError(f"{min(unfit)} must be left out with the interface {interface}")

    @property
    def changed(self) -> dict[str, int | str]:
        """Return the options that were given, apart from ``arch``."""
        shared: dict[str, int | str | None] = {
            "erasures": self.erasures or None,
            "beat": self.beat,
            "message_only": self.message_only or None,
            "framed": self.framed or None,
            "id_bits": self.id_bits or None,
            "reset": None if self.reset == "high" else self.reset,
            "interface": None if self.interface == "axi-stream" else self.interface,
            "external_ram": self.external_ram or None,
        }
        return self.settings | {name: value for name, value in shared.items() if value is not None}

    def arch_for(self, code: LinearCode) -> str:
        """Return the architecture that was given, or else the code's default."""
        if isinstance(self.arch, _NotChosen):
            return default_architecture(code, self.settings.get("radius"))
        return self.arch

    def bare_core(self, code: LinearCode) -> Core:
        arch = self.arch_for(code)
        build: Callable[..., Core] = self._class_for(arch, code)
        has_own_beat = self.beat is not None and "beat" in options_of(build)
        core = build(code, **self.settings, **({"beat": self.beat} if has_own_beat else {}))
        if self.interface == "plain" and (core.soft or not core.timing.is_pipelined):
            raise ValueError(
                f"interface must be axi-stream for the {arch} architecture, not 'plain'; that "
                "needs a hard core that takes one word per clock, as --arch parallel does"
            )
        if not self.erasures:
            return core
        if not isinstance(core, DecoderCore):
            raise ValueError(
                f"erasures must be left out for --arch {arch}, in which an LLR of 0 is one"
            )
        return ErasureCore(core)

    def _class_for(self, arch: str, code: LinearCode) -> type[Core]:
        classes = ARCHITECTURES.get(arch, ()) if isinstance(arch, str) else ()
        radius = self.settings.get("radius") if classes and not classes[0].soft else None
        build = class_that_serves(classes, code, radius)
        if build is None:
            reason = f": {classes[-1].why_not(code, radius)}" if classes else ""
            raise ValueError(
                f"arch must be one of {', '.join(architectures(code))} for code {code.name}, "
                f"not {shown(arch)}{reason}"
            )
        for option, value in self.settings.items():
            if option not in options_of(build):
                takers = [
                    name
                    for name, listed in ARCHITECTURES.items()
                    if option in options_of(listed[0])
                ]
                raise ValueError(
                    f"{option} must be left out for the {arch} architecture, not "
                    f"{shown(value)}; only {', '.join(takers)} can use it"
                )
        return build

    def around(self, core: Core) -> Streaming:
        """Build the core with the adapters that these options ask for."""
        outer: Streaming = MessageOnly(core) if self.message_only else core
        if core.soft and self.beat not in (None, core.beat):
            outer = LLRsIn(outer, self.beat)
        elif not core.soft and self.beat is not None:
            outer = BitsIn(outer, self.beat, in_byte_lanes=True)
        beats = -(-core.code.n // (self.beat or core.beat))
        if beats == 1 and not self.framed and not self.id_bits:
            return outer
        words = core.most_words(beats)
        return Link(outer, framed=self.framed, id_bits=self.id_bits, beats=(beats, 1), words=words)

    def encoder(self, code: LinearCode) -> Streaming:
        return adapted_encoder(code, self.beat, self.framed, self.id_bits)


def options_from(arch: str | None, lanes: int | None, keywords: CoreKeywords) -> CoreOptions:
    # A TypedDict may have further keys of any type. The constructor refuses those.
    return CoreOptions(arch, lanes=lanes, **keywords)  # pyright: ignore[reportArgumentType]


def make_core(
    code: CodeLike,
    arch: str = DEFAULT_ARCH,
    *,
    lanes: int | None = None,
    **options: Unpack[CoreKeywords],
) -> Streaming:
    """Build the decoder of that architecture, as an Amaranth component with the streams ``i`` and
    ``o``.

    ``options`` are those of ``CoreOptions``, but for ``reset``, which is your clock domain's,
    ``interface`` and ``external_ram``.

    >>> core = make_core("golay", "parallel", latency=2)
    >>> core.timing.max_latency, len(core.i.payload.data)
    (2, 24)
    """
    chosen = options_from(arch, lanes, options)
    if chosen.reset != "high":
        raise ValueError(f"reset must be left out, not {shown(chosen.reset)}; your domain sets it")
    for option in chosen.changed.keys() & {"interface", "external_ram"}:
        raise ValueError(f"{option} must be left out, since it shapes only the generated Verilog")
    return chosen.around(chosen.bare_core(as_code(code)))
