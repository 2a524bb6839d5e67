"""One configuration of the generator, and the facts that every generated file draws on."""

from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from .. import __version__
from ..golden import QRCode
from ..golden.codes.quadratic_residue import as_code
from ..rtl_models import DecoderCore, Encoder, make_core
from .verilog.names import checked_name
from .verilog.writer import verilog_modules

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


class Port(NamedTuple):
    name: str
    direction: str
    width: int
    meaning: str


def whole_bytes(bits: int) -> int:
    return (bits + 7) // 8 * 8


class Design:
    def __init__(
        self,
        code: QRCode | str | int,
        arch: str = "algebraic",
        lanes: int | None = None,
        name: str | None = None,
    ) -> None:
        self.code, self.arch, self._lanes = as_code(code), arch, lanes
        self.core = self.new_core()
        words = ["qr" + self.code.name if self.code.name[0].isdigit() else self.code.name]
        self.command = f"quadres generate {self.code.name}"
        if arch != "algebraic":
            words.append(arch)
            self.command += f" --arch {arch}"
        if lanes is not None:
            words.append(f"l{lanes}")
            self.command += f" --lanes {lanes}"
        self.name = "_".join(words).replace("-", "_")
        if name is not None:
            self.name = checked_name(name)
            self.command += f" --name {name}"

    def new_core(self) -> DecoderCore:
        return make_core(self.code, self.arch, lanes=self._lanes)

    def render(self, template: str, **values: Any) -> str:
        return _TEMPLATES.get_template(template).render(
            design=self, code=self.code, name=self.name, version=__version__, **values
        )

    def ports(self, role: str) -> list[Port]:
        """The ports of the 'decoder' or the 'encoder'."""
        n, k = self.code.n, self.code.k
        bits_in, taken, given = {
            "decoder": (n, "received word", "codeword, or the word as received if uncorrectable,"),
            "encoder": (k, "message", "codeword"),
        }[role]
        ports = [
            Port("clk", "input", 1, "everything happens at its rising edge"),
            Port("rst", "input", 1, "synchronous, active high; one clock is enough"),
            Port("s_axis_tdata", "input", whole_bytes(bits_in), f"{taken} in bits {bits_in - 1}:0"),
            Port("s_axis_tvalid", "input", 1, "a beat is offered"),
            Port("s_axis_tready", "output", 1, "a beat can be taken; low during reset"),
            Port("s_axis_tlast", "input", 1, "travels with its word"),
            Port("m_axis_tdata", "output", whole_bytes(n), f"{given} in bits {n - 1}:0"),
            Port("m_axis_tvalid", "output", 1, "a result is offered, and held until taken"),
            Port("m_axis_tready", "input", 1, "the result can be taken"),
            Port("m_axis_tlast", "output", 1, "as it came in"),
        ]
        status = Port("m_axis_tuser", "output", 8, "bit 0: uncorrectable; bits 7:1: bits corrected")
        return [*ports, status] if role == "decoder" else ports

    @cached_property
    def decoder_verilog(self) -> str:
        return self._verilog("decoder", self.new_core(), self.code.n)

    @cached_property
    def encoder_verilog(self) -> str:
        return self._verilog("encoder", Encoder(self.code), self.code.k)

    def _verilog(self, role: str, core: DecoderCore | Encoder, bits_in: int) -> str:
        return self.render(
            "top.v",
            role=role,
            ports=self.ports(role),
            bits_in=bits_in,
            spare_in=whole_bytes(bits_in) - bits_in,
            spare_out=whole_bytes(self.code.n) - self.code.n,
            modules=verilog_modules(core, f"{self.name}_{role}_core"),
        )
