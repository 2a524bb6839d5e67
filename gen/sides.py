# amaranth: UnusedElaboratable=no
"""The decoder and the encoder of a design: their ports, and their Verilog."""

import re
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple, Protocol

from amaranth.lib import wiring
from amaranth.lib.wiring import In

from ..golden import Code, to_int
from ..rtl_models import CoreOptions
from ..rtl_models.bus.axi_lite import AxiLite
from ..rtl_models.common.checks import check_rows
from ..rtl_models.common.core import MAX_BEAT, Core
from ..rtl_models.common.plain import PlainDecoder, PlainEncoder
from ..rtl_models.common.shell import RESETS, Shell, whole_bytes
from .verilog.rams import ram_module
from .verilog.writer import Verilog


class Port(NamedTuple):
    name: str
    direction: str
    width: int
    meaning: str


class _Design(Protocol):
    name: str
    code: Code
    core: Core
    options: CoreOptions
    is_plain: bool

    def render(self, template: str, **values: object) -> str: ...


class Side(ABC):
    """One generated module, with all the modules below it."""

    def __init__(self, design: _Design, role: str) -> None:
        self._design = design
        self.role = role
        self.module = f"{design.name}_{role}"
        code, core = design.code, design.core
        symbols = design.options.beat or (
            core.beat if role == "decoder" or core.is_streaming else code.n
        )
        self.beats_in, self.beats_out = -(-code.n // symbols), core.beats_out
        if role != "decoder":
            self.beats_in, self.beats_out = (
                -(-code.k // symbols) if core.is_streaming else 1,
                self.beats_in,
            )
        self.max_latency = core.timing.max_latency if role == "decoder" else 1

    @cached_property
    @abstractmethod
    def top(self) -> wiring.Component: ...

    @abstractmethod
    def _meanings(self) -> dict[str, str]: ...

    def _attributes(self) -> dict[str, list[str]]:
        return {}

    @cached_property
    def ports(self) -> dict[str, Port]:
        meanings = self._meanings()
        return {
            name: Port(
                name, "input" if member.flow == In else "output", member.shape, meanings[name]
            )
            for name, member in self.top.signature.members.items()
        }

    @cached_property
    def printed(self) -> Verilog:
        attributes = self._attributes()
        remarks = {
            name: (attributes.get(name, []), port.meaning) for name, port in self.ports.items()
        }
        prefix = self._design.name if self._design.options.external_ram else None
        return Verilog(self.top, self.module, remarks, prefix)

    @cached_property
    def ram_modules(self) -> dict[str, str]:
        """With --external-ram, the module that stands for each RAM, by its name."""
        if not self._design.options.external_ram:
            return {}
        names = {f"{self._design.name}_{ram.suffix}": ram for ram in self.printed.rams.values()}
        return {name: ram_module(ram, name) for name, ram in names.items()}

    def with_rams(self, verilog: str) -> str:
        """Return the Verilog with the model of each RAM that it does not define."""
        models = [
            text
            for name, text in self.ram_modules.items()
            if not re.search(rf"^\s*module\s+{name}\b", verilog, re.MULTILINE)
        ]
        return "\n".join([verilog, *models])

    @cached_property
    def paths_within_a_clock(self) -> dict[str, list[str]]:
        """The inputs from which each output follows with no register."""
        routing = self.printed.routing
        paths = {
            net.name: [source.name for source in routing.inputs_behind(net)]
            for net in self.printed.syntax.top.ports
            if self.ports[net.name].direction == "output"
        }
        return {name: sources for name, sources in paths.items() if sources}

    @cached_property
    def verilog(self) -> str:
        return self._design.render("top.v", side=self)


class PlainSide(Side):
    @cached_property
    def top(self) -> wiring.Component:
        core = self._design.core
        if self.role == "encoder":
            return PlainEncoder(core.code)
        inner = self._design.options.around(core)
        return PlainDecoder(inner, latency=core.timing.max_latency, radius=core.facts()["radius"])

    def _meanings(self) -> dict[str, str]:
        given = "message" if self._design.options.message_only else "codeword"
        return {
            "clk": "everything happens at its rising edge",
            "enable": "a word is taken and all move on; while it is low, the outputs hold",
            "received": "received word",
            "data": f"{given}, as received if uncorrectable",
            "uncorrectable": "no codeword lies within the radius",
            "corrected": "the number of bits corrected, check bits included",
            "syndrome": "of the received word, with the first row of H on top; 0 for a codeword",
            "message": "message",
            "codeword": "its codeword",
        }


class BusSide(Side):
    @cached_property
    def top(self) -> AxiLite:
        options = self._design.options
        return AxiLite(options.bare_core(self._design.code), options.reset)

    def _meanings(self) -> dict[str, str]:
        meanings = {
            "clk": "everything happens at its rising edge",
            self.top.reset_name: f"{RESETS[self._design.options.reset]}; one clock is enough",
            "irq": "high while a result waits, if IRQ_ENABLE is set",
        }
        channels = {"aw": "write address", "w": "write data", "b": "write response"}
        channels |= {"ar": "read address", "r": "read data"}
        for name in self.top.signature.members.keys() - meanings.keys():
            channel = next(prefix for prefix in channels if name.startswith(f"s_axil_{prefix}"))
            meanings[name] = "ignored" if name.endswith("prot") else f"{channels[channel]} channel"
        return meanings

    def _attributes(self) -> dict[str, list[str]]:
        return _clock_attributes("s_axil", self.top.reset_name)


def _clock_attributes(buses: str, reset: str) -> dict[str, list[str]]:
    """From these, Vivado's block designer groups the ports and finds their clock and reset."""
    return {
        "clk": [
            'X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 clk CLK"',
            f'X_INTERFACE_PARAMETER = "ASSOCIATED_BUSIF {buses}, ASSOCIATED_RESET {reset}"',
        ],
        reset: [
            f'X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 {reset} RST"',
            f'X_INTERFACE_PARAMETER = "POLARITY ACTIVE_{"HIGH" if reset == "rst" else "LOW"}"',
        ],
    }


class StreamSide(Side):
    """A side with AXI4-Stream's ports. For a plain design it is only the benches' wrapper."""

    def __init__(self, design: _Design, role: str) -> None:
        super().__init__(design, role)
        self.shell = self.new_shell(design.core)
        self.plain_module = self.module if design.is_plain else None
        if design.is_plain:
            self.module += "_stream"

    @property
    def top(self) -> Shell:
        return self.shell

    @property
    def input_bits(self) -> int:
        """A bench keeps s_axis_tuser above s_axis_tdata, as one number of this width."""
        return sum(
            whole_bytes(self.ports[name].width)
            for name in ("s_axis_tdata", "s_axis_tuser")
            if name in self.ports
        )

    @cached_property
    def wrapper(self) -> str:
        if not self.plain_module:
            return ""
        code = self._design.core.code
        checks = [(to_int(row), int(row @ code.inversion % 2)) for row in check_rows(code)]
        return self._design.render("plain_wrapper.v", side=self, checks=checks)

    def new_shell(self, core: Core | None = None) -> Shell:
        """Build the streams around ``core``, or a fresh one: Amaranth elaborates each only once."""
        options, code = self._design.options, self._design.code
        if self.role == "encoder":
            return Shell(options.encoder(self._design.core), options.reset)
        return Shell(options.around(core or options.bare_core(code)), options.reset)

    def _meanings(self) -> dict[str, str]:
        design, shell = self._design, self.shell
        taken = "message"
        given = "codeword"
        last = "as it came in"
        user = "bit 0: uncorrectable; bits 7:1: bits corrected"
        if design.options.erasures:
            user += ", without the erased ones"
        if self.role == "decoder":
            taken = "received word"
            given = "message" if design.options.message_only else "codeword"
            given += "" if design.core.soft else ", as received if uncorrectable,"
        is_in_lanes = (design.options.beat or 0) in range(16, MAX_BEAT + 1, 8)
        order = "the earliest byte lowest" if is_in_lanes else "the earliest on top"
        in_beats = f", {order}, {max(self.beats_in, self.beats_out)} beats a word,"
        if self.beats_out > 1:
            given = "codeword bits" + in_beats
            last = "as it came in, on a word's last beat"
        taken = "received bits" + in_beats if self.beats_in > 1 else taken
        if design.core.soft and self.role == "decoder":
            order = ", the earliest lowest" if shell.bits_in > 8 else ""
            taken = f"a signed LLR a byte, positive for bit 0{order}, {self.beats_in} beats a word,"
            user = "bit 0: flagged; bits 7:1: bits changed; "
            user += "bits 15:8: their magnitudes' sum, up to 255"
        last_in = "travels with its word" + (
            "; within a word, it ends and flags it" if self.beats_in > 1 else ""
        )
        if design.options.framed and self.role == "decoder":
            last_in, last = "high on a word's last beat, and only there", "always high"
            user += "; after a frame of the wrong length, only bit 0 is set"
        elif design.options.framed:
            last_in, last = "ignored: each beat is a message", "high on a word's last beat"
        erased = "a one marks the same bit of s_axis_tdata as erased"
        if design.core.is_streaming:
            unit = "a symbol" if design.code.symbol_bits > 1 else f"bits, {order},"
            word = "message" if design.options.message_only else "codeword"
            names = ("received word", word) if self.role == "decoder" else ("message", "codeword")
            taken, given = (
                f"{unit} of the {name}, in {beats} beats,"
                for name, beats in zip(names, (self.beats_in, self.beats_out), strict=True)
            )
            user = (
                user.replace("bits corrected", "errors corrected")
                + "; the same on every beat of a word"
            )
            erased = "a one marks the symbol as erased"
            last = "high on a word's last beat" + ", if it was on the input's" * (
                not design.options.framed
            )
            if self.role == "encoder":
                last_in = "travels with its word; within a message, zeros fill the rest"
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
            "s_axis_tuser": erased,
            "s_axis_tid": "any value; read on a word's last beat",
            "m_axis_tid": "the s_axis_tid of this result's word",
        }

    def _attributes(self) -> dict[str, list[str]]:
        return _clock_attributes("s_axis:m_axis", self.shell.reset_name)
