# amaranth: UnusedElaboratable=no
"""One configuration of the generator, and the facts that every generated file draws on."""

import hashlib
import re
from functools import cached_property
from pathlib import Path

import jinja2

from .. import __version__
from ..golden import Code
from ..golden.codes.catalogue import CodeLike, as_code
from ..golden.hard.method import cyclic_method, why_not_algebraic
from ..rtl_models import CoreOptions
from ..rtl_models.bus.registers import register_map
from ..rtl_models.options import all_options
from .sides import BusSide, PlainSide, Side, StreamSide
from .verilog.names import checked_name
from .verilog.writer import comment, wrapped

ROLES = ("decoder", "encoder")

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters |= {"comment": comment, "commas": "{:,}".format}


class Naming:
    """What a bundle is called, and the command that gives it. The C alone needs no more."""

    def __init__(
        self, code: Code, options: CoreOptions, arch: str | None, name: str | None
    ) -> None:
        self.code, self.options = code, options
        method = cyclic_method(code)
        family = "qr" if method and method.has_unknown_syndromes else "cyclic"
        words = [family + code.name if code.name[0].isdigit() else code.name]
        # The paper's core has the bare name, and so has the default of a code that has that core.
        is_default = options.arch is None and not why_not_algebraic(code, None)
        is_renamed = name is not None or (is_default and arch not in (None, "algebraic"))
        words += [] if is_default or arch in (None, "algebraic") else [arch]
        declared, flags = all_options(), f" --arch {arch}" if arch else ""
        for option, value in options.given.items():
            has_value = value is not True
            words.append((declared[option].in_name or option + "{}" * has_value).format(value))
            flags += f" --{option.replace('_', '-')}" + f" {value}" * has_value
        self.arguments = code.argument + flags
        """What every command takes to mean this design."""
        self.name = "_".join(words).replace("-", "_") if name is None else checked_name(name)
        self.command = f"quadres generate {self.arguments}" + f" --name {self.name}" * is_renamed

    def render(self, template: str, **values: object) -> str:
        shared = {"design": self, "code": self.code, "name": self.name, "version": __version__}
        text = _TEMPLATES.get_template(template).render(**shared, **values)
        return wrapped(text) if template.endswith((".v", ".sv")) else text


class Design(Naming):
    def __init__(self, code: CodeLike, options: CoreOptions, name: str | None = None) -> None:
        code = as_code(code)
        self.arch = options.arch_for(code)
        self.core = options.bare_core(code)
        self.is_plain = options.interface == "plain"
        super().__init__(code, options, self.arch, name)

    @property
    def arguments_in_bundle(self) -> str:
        """The arguments within the bundle's folder, which has its own copy of a user's code."""
        if self.code.layout is None:
            return self.arguments
        return f"{self.name}_code.json{self.arguments.removeprefix(self.code.argument)}"

    @cached_property
    def decoder(self) -> Side:
        return self._side("decoder")

    @cached_property
    def encoder(self) -> Side:
        return self._side("encoder")

    def _side(self, role: str) -> Side:
        return PlainSide(self, role) if self.is_plain else self.streams[ROLES.index(role)]

    @cached_property
    def streams(self) -> tuple[StreamSide, StreamSide]:
        """Return the decoder and the encoder as the benches see them, with AXI4-Stream's ports."""
        return StreamSide(self, "decoder"), StreamSide(self, "encoder")

    @property
    def sides(self) -> tuple[Side, ...]:
        return self.decoder, self.encoder, *filter(None, [self.bus])

    @cached_property
    def bus(self) -> BusSide | None:
        return BusSide(self, "axil") if self.options.interface == "axi-lite" else None

    @property
    def top(self) -> Side:
        return self.bus or self.decoder

    @cached_property
    def digest(self) -> str:
        """Return a digest of the Verilog, apart from its comments, its name and its line breaks."""
        words = []
        for side in self.sides:
            body = re.sub(r"//.*", "", side.with_rams(side.verilog))
            body = re.sub(rf"\b{self.name}_(?={side.role}|ram_)", "", body)
            words += body.split()
        return hashlib.sha256(" ".join(words).encode()).hexdigest()[:16]

    def render(self, template: str, **values: object) -> str:
        registers = register_map(self.core) if self.options.interface == "axi-lite" else {}
        return super().render(template, core=self.core, registers=registers, **values)
