# amaranth: UnusedElaboratable=no
"""The options of a core, as the command line and Python share them, and the core they describe."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, cast

from ..golden import Code
from ..golden.codes.catalogue import CodeLike, as_code, as_linear_code
from ..golden.codes.root_code import RootCode
from ..golden.hard.method import hard_method
from ..golden.support.arguments import shown, true_or_false
from ..golden.support.options import Option, OptionValue, keywords_of, options_of, options_of_any
from .common.adapters import BitsIn, LLRsIn, MessageOnly
from .common.core import Core, class_that_serves
from .common.encoder import adapted_encoder
from .common.link import Link, checked_link_options
from .common.shell import RESETS
from .common.streams import Streaming
from .common.word_core import DecoderCore
from .erasures.core import ErasureCore
from .registry import ARCHITECTURES, PREFERRED, architectures, choices_for
from .streaming.core import StreamingCore
from .streaming.encoder import StreamingEncoder

INTERFACES = ("axi-stream", "plain", "axi-lite")
# These options have no meaning without a handshake, or behind registers.
_NOT_WITH = {
    "plain": {"reset", "beat", "framed", "id_bits", "erasures"},
    "axi-lite": {"beat", "framed", "id_bits", "message_only"},
}


def architecture_options() -> dict[str, Option]:
    classes = ((name, core) for name, classes in ARCHITECTURES.items() for core in classes)
    return options_of_any(classes)


def all_options() -> dict[str, Option]:
    return architecture_options() | options_of(SharedOptions)


@dataclass(frozen=True, kw_only=True)
class SharedOptions:
    """The options that are not those of one architecture."""

    erasures: Annotated[bool, Option("a hard core: s_axis_tuser marks what is erased")] = False
    beat: Annotated[int | None, Option("bits or LLRs in a beat of the channel side")] = None
    message_only: Annotated[
        bool, Option("the decoder gives only the message", in_name="message")
    ] = False
    framed: Annotated[bool, Option("a word that does not end with tlast is flagged too")] = False
    id_bits: Annotated[
        int | None, Option("carry a tid of N bits from word to result", in_name="id{}")
    ] = None
    reset: Annotated[str, Option(f"{', '.join(RESETS)} (default: high)", "KIND", "{}")] = "high"
    interface: Annotated[
        str,
        Option(
            "axi-stream (the default); plain: no handshake, for one word per clock; axi-lite: also "
            "a block of registers and its driver",
            "KIND",
            "{}",
        ),
    ] = "axi-stream"
    external_ram: Annotated[
        bool,
        Option("each RAM is a module in NAME_ram.v, which a macro may replace", in_name="extram"),
    ] = False


@dataclass(frozen=True, init=False)
class CoreOptions(SharedOptions):
    """What shapes a core. ``generate``, ``verify``, ``prove`` and ``synthesize`` take the same.

    ``arch`` is by default the first of parallel, permutation, algebraic and syndrome that serves
    the code and the options. The others are the flags of ``quadres generate``, such as
    ``message_only=True`` or ``lanes=4``. None stands for an option that is not given.
    """

    arch: str | None = None
    settings: dict[str, int] = field(default_factory=dict)

    def __init__(self, arch: str | None = None, **options: OptionValue) -> None:
        known, shared = all_options(), options_of(SharedOptions)
        if unknown := sorted(options.keys() - known.keys()):
            raise TypeError(f"an option must be one of {', '.join(known)}, not {shown(unknown[0])}")
        given = {name: options[name] for name in known if options.get(name) is not None}
        given |= {
            name: true_or_false(name, given[name]) for name in given if known[name].kind is bool
        }
        settings = {name: value for name, value in given.items() if name not in shared}
        values = {name: given.get(name, getattr(SharedOptions, name)) for name in shared}
        for name, value in {"arch": arch, "settings": settings, **values}.items():
            object.__setattr__(self, name, value)  # This is how a frozen dataclass is filled.
        for name, choices in ("reset", RESETS), ("interface", INTERFACES):
            if not isinstance(values[name], str) or values[name] not in choices:
                raise ValueError(
                    f"{name} must be one of {', '.join(choices)}, not {shown(values[name])}"
                )
        checked_link_options(self.beat, self.framed, self.id_bits)
        if unfit := self.given.keys() & _NOT_WITH.get(self.interface, set()):
            raise ValueError(f"{min(unfit)} must be left out with the interface {self.interface}")

    @property
    def given(self) -> dict[str, int | str]:
        shared = {name: getattr(self, name) for name in options_of(SharedOptions)}
        return self.settings | {k: v for k, v in shared.items() if v != getattr(SharedOptions, k)}

    def arch_for(self, code: Code) -> str:
        if self.arch is not None:
            return self.arch
        radius = hard_method(code, self.settings.get("radius")).radius
        serving = [
            name for name in PREFERRED if class_that_serves(ARCHITECTURES[name], code, radius)
        ]
        if not serving:
            raise ValueError(
                f"no hard core corrects the {radius} errors of the code {code.name}. "
                f"The choices are {', '.join(choices_for(code)) or 'none, but there is --only c'}"
            )
        if isinstance(code, RootCode) and self.interface != "plain":
            serving.sort(key=lambda name: name != "algebraic")  # A long code streams by default.
        for name in serving:
            build = class_that_serves(ARCHITECTURES[name], code, radius)
            if build and self.settings.keys() <= set(keywords_of(build)):
                return name
        return serving[0]  # That core then names the option that it cannot take.

    def bare_core(self, code: Code) -> Core:
        arch = self.arch_for(code)
        build = cast(Callable[..., Core], self._class_for(arch, code))
        # A core may see to a shared option by itself. Otherwise an adapter does.
        own = {name: value for name, value in self.given.items() if name in keywords_of(build)}
        core = build(code, **own)
        if core.is_streaming and self.id_bits:
            raise ValueError(
                "id_bits must be left out for a streaming core, whose encoder gives a word's first "
                "beat before the last has come; words keep their order, so a queue can hold ids"
            )
        if self.interface == "axi-lite" and not code.is_short:
            raise ValueError(
                f"interface must not be axi-lite for {code.name}, since the registers hold words "
                "of at most 128 bits"
            )
        if self.interface == "plain" and (core.soft or not core.timing.is_pipelined):
            raise ValueError(
                f"interface must be axi-stream for the {arch} architecture, not 'plain'; that "
                "needs a hard core that takes one word per clock, as --arch parallel does"
            )
        if not self.erasures or core.erasures:
            return core
        if not code.is_short:
            raise ValueError(f"erasures must be left out for the long binary code {code.name}")
        if not isinstance(core, DecoderCore):
            raise ValueError(
                f"erasures must be left out for --arch {arch}, in which an LLR of 0 is one"
            )
        return ErasureCore(core)

    def _class_for(self, arch: str, code: Code) -> type[Core]:
        classes = ARCHITECTURES.get(arch, ()) if isinstance(arch, str) else ()
        radius = self.settings.get("radius") if classes and not classes[0].soft else None
        build = class_that_serves(classes, code, radius)
        if build is None:
            # The class for the widest family of codes knows best what is lacking.
            widest = classes[:2] if code.is_short else classes
            reason = f": {widest[-1].refusal(code, radius)}" if widest else ""
            raise ValueError(
                f"arch must be one of {', '.join(architectures(code))} for code {code.name}, "
                f"not {shown(arch)}{reason}"
            )
        for option, value in self.settings.items():
            if option not in keywords_of(build):
                takers = [
                    name
                    for name, listed in ARCHITECTURES.items()
                    if option in keywords_of(listed[0])
                ]
                raise ValueError(
                    f"{option} must be left out for the {arch} architecture, not "
                    f"{shown(value)}; only {', '.join(takers)} can use it"
                )
        return build

    def around(self, core: Core) -> Streaming:
        outer: Streaming = core
        if self.message_only and not core.is_streaming:
            outer = MessageOnly(core)
        if core.soft and self.beat not in (None, core.beat):
            outer = LLRsIn(outer, self.beat)
        elif not (core.soft or core.is_streaming) and self.beat is not None:
            outer = BitsIn(outer, self.beat, in_byte_lanes=True)
        beats = -(-core.code.n // (self.beat or core.beat))
        if beats == 1 and not self.framed and not self.id_bits:
            return outer
        words = core.most_words(beats)
        return Link(
            outer,
            framed=self.framed,
            id_bits=self.id_bits or 0,
            beats=(beats, core.beats_out),
            words=words,
        )

    def encoder(self, core: Core) -> Streaming:
        if isinstance(core, StreamingCore):
            return StreamingEncoder(core.code, beat=self.beat, framed=self.framed)
        code = as_linear_code(core.code, "the encoder")
        return adapted_encoder(code, self.beat, self.framed, self.id_bits or 0)


def make_core(
    code: CodeLike,
    arch: str | None = None,
    **options: OptionValue,
) -> Streaming:
    """Build a decoder as an Amaranth component, with the streams ``i`` and ``o``.

    ``options`` are those of ``CoreOptions``, but for ``reset``, which is your clock domain's,
    ``interface`` and ``external_ram``.

    >>> core = make_core("golay", "parallel", latency=2)
    >>> core.timing.max_latency, len(core.i.payload.data)
    (2, 24)
    """
    chosen = CoreOptions(arch, **options)
    if chosen.reset != "high":
        raise ValueError(f"reset must be left out, not {shown(chosen.reset)}; your domain sets it")
    for option in chosen.given.keys() & {"interface", "external_ram"}:
        raise ValueError(f"{option} must be left out, since it shapes only the generated Verilog")
    return chosen.around(chosen.bare_core(as_code(code)))
