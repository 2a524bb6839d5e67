# amaranth: UnusedElaboratable=no
"""One configuration of the generator, and the facts that every generated file draws on."""

import hashlib
import re
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import jinja2
from amaranth.lib.wiring import In

from .. import __version__
from ..golden import QRCode
from ..golden.codes.catalogue import CodeLike, as_code
from ..rtl_models import CoreOptions
from ..rtl_models.common.core import Core
from ..rtl_models.common.shell import RESETS, Shell
from .verilog.names import checked_name
from .verilog.writer import Verilog, comment, wrapped

ROLES = ("decoder", "encoder")

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters |= {"comment": comment, "commas": "{:,}".format}
_IN_NAMES = {"lanes": "l{}", "llr_bits": "q{}", "effort": "e{}", "radius": "r{}"}
_IN_NAMES |= {"message_only": "message", "reset": "{}", "framed": "framed", "id_bits": "id{}"}


class Port(NamedTuple):
    name: str
    direction: str
    width: int
    meaning: str


class Design:
    def __init__(self, code: CodeLike, options: CoreOptions, name: str | None = None) -> None:
        self.options, self.arch = options, options.arch
        self.core = options.bare_core(as_code(code))
        self.code = self.core.code
        family = "qr" if isinstance(self.code, QRCode) else "cyclic"
        words = [family + self.code.name if self.code.name[0].isdigit() else self.code.name]
        self.arguments = self.code.argument
        """What every command takes to mean this design."""
        if self.arch != "algebraic":
            words.append(self.arch)
            self.arguments += f" --arch {self.arch}"
        for option, value in options.changed.items():
            words.append(_IN_NAMES.get(option, option + "{}").format(value))
            self.arguments += f" --{option.replace('_', '-')}"
            if value is not True:
                self.arguments += f" {value}"
        self.name = "_".join(words).replace("-", "_") if name is None else checked_name(name)
        self.command = f"quadres generate {self.arguments}"
        if name is not None:
            self.command += f" --name {name}"

    @property
    def arguments_in_bundle(self) -> str:
        """The same within the bundle's folder, which has its own copy of a user's code."""
        if self.code.layout is None:
            return self.arguments
        return f"{self.name}_code.json{self.arguments.removeprefix(self.code.argument)}"

    @cached_property
    def decoder(self) -> "Side":
        return Side(self, "decoder")

    @cached_property
    def encoder(self) -> "Side":
        return Side(self, "encoder")

    @property
    def sides(self) -> "tuple[Side, Side]":
        return self.decoder, self.encoder

    @cached_property
    def digest(self) -> str:
        """Of the Verilog, apart from its header, its name and the breaks of its lines."""
        words = []
        for side in self.sides:
            _, _, body = side.verilog.partition("\n\n")
            words += re.sub(rf"\b{side.module}", side.role, body).split()
        return hashlib.sha256(" ".join(words).encode()).hexdigest()[:16]

    def render(self, template: str, **values: object) -> str:
        shared = {"design": self, "code": self.code, "core": self.core, "name": self.name}
        text = _TEMPLATES.get_template(template).render(version=__version__, **shared, **values)
        return wrapped(text) if template.endswith((".v", ".sv")) else text


class Side:
    """The decoder or the encoder of a design: its ports, and its Verilog."""

    def __init__(self, design: Design, role: str) -> None:
        self._design = design
        self.role = role
        self.module = f"{design.name}_{role}"
        self.shell = self.new_shell(design.core)
        n, beat, core = design.code.n, design.options.beat, design.core
        beats = -(-n // (beat or (core.beat if role == "decoder" else n)))
        self.beats_in, self.beats_out = (beats, 1) if role == "decoder" else (1, beats)
        self.cycle_bound = core.cycle_bound if role == "decoder" else 1

    def new_shell(self, core: Core | None = None) -> Shell:
        """Around ``core``, or else a fresh one: Amaranth elaborates a component only once."""
        options, code = self._design.options, self._design.code
        if self.role == "encoder":
            return Shell(options.encoder(code), options.reset)
        return Shell(options.around(core or options.bare_core(code)), options.reset)

    @cached_property
    def ports(self) -> dict[str, Port]:
        meanings = self._meanings()
        return {
            name: Port(
                name, "input" if member.flow == In else "output", member.shape, meanings[name]
            )
            for name, member in self.shell.signature.members.items()
        }

    def _meanings(self) -> dict[str, str]:
        design, shell = self._design, self.shell
        taken, given, last = "message", "codeword", "as it came in"
        user = "bit 0: uncorrectable; bits 7:1: bits corrected"
        if self.role == "decoder":
            taken = "received word"
            given = "message" if design.options.message_only else "codeword"
            given += "" if design.core.soft else ", as received if uncorrectable,"
        in_beats = f", the earliest on top, {max(self.beats_in, self.beats_out)} beats a word,"
        if self.beats_out > 1:
            given = "codeword bits" + in_beats
            last = "as it came in, on a word's last beat"
        taken = "received bits" + in_beats if self.beats_in > 1 else taken
        if design.core.soft and self.role == "decoder":
            order = ", the earliest lowest" if shell.bits_in > 8 else ""
            taken = f"a signed LLR a byte, positive for bit 0{order}, {self.beats_in} beats a word,"
            flag = "flagged" if design.options.framed else "0"
            flag = "flagged by the margin" if "margin" in design.options.settings else flag
            user = f"bit 0: {flag}; bits 7:1: bits changed; "
            user += "bits 15:8: their magnitudes' sum, up to 255"
        last_in = "travels with its word" + ("; read on its last beat" if self.beats_in > 1 else "")
        if design.options.framed and self.role == "decoder":
            last_in, last = "high on a word's last beat, and only there", "always high"
            user += "; after a frame of the wrong length, only bit 0 is set"
        elif design.options.framed:
            last_in, last = "ignored: each beat is a message", "high on a word's last beat"
        return {
            "clk": "everything happens at its rising edge",
            shell.reset_name: f"{RESETS[design.options.reset]}; one clock is enough",
            "s_axis_tdata": f"{taken} in bits {shell.bits_in - 1}:0",
            "s_axis_tvalid": "a beat is offered",
            "s_axis_tready": "a beat can be taken; low during reset",
            "s_axis_tlast": last_in,
            "m_axis_tdata": f"{given} in bits {shell.bits_out - 1}:0",
            "m_axis_tvalid": "a result is offered, and held until taken; low during reset",
            "m_axis_tready": "the result can be taken",
            "m_axis_tlast": last,
            "m_axis_tuser": user,
            "s_axis_tid": "any value; read on a word's last beat",
            "m_axis_tid": "the s_axis_tid of this result's word",
        }

    @cached_property
    def printed(self) -> Verilog:
        reset = self.shell.reset_name
        associated = f"ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET {reset}"
        # From these, Vivado's block designer groups the ports and finds their clock and reset.
        attributes = {
            "clk": [
                'X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 clk CLK"',
                f'X_INTERFACE_PARAMETER = "{associated}"',
            ],
            reset: [
                f'X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 {reset} RST"',
                f'X_INTERFACE_PARAMETER = "POLARITY ACTIVE_{"HIGH" if reset == "rst" else "LOW"}"',
            ],
        }
        remarks = {
            name: (attributes.get(name, []), port.meaning) for name, port in self.ports.items()
        }
        return Verilog(self.shell, self.module, remarks)

    @cached_property
    def verilog(self) -> str:
        return self._design.render("top.v", side=self)
