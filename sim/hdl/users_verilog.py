"""A user's copy of a generated file, and the design that it should be."""

import os
import re

from ...gen.design import Design
from ...golden.codes.catalogue import CodeLike
from ...golden.support.text import short_text
from ...rtl_models import CoreOptions

_MOST_BYTES = 200_000_000


def design_for(
    code: CodeLike, options: CoreOptions, verilog: str | os.PathLike[str] | None
) -> tuple[Design, dict[str, str]]:
    """The design under the file's own name, and the file's text for its role."""
    if verilog is None:
        return Design(code, options), {}
    text = short_text(verilog, _MOST_BYTES)
    uncommented = re.sub(r"//[^\n]*|/\*.*?\*/", " ", text, flags=re.DOTALL)
    modules = re.findall(r"\bmodule\s+(\w+)_(decoder|encoder)\b", uncommented, re.ASCII)
    if not modules:
        raise ValueError(
            f"verilog must hold a module NAME_decoder or NAME_encoder, and {verilog} does not"
        )
    name, role = modules[0]
    if len(set(modules)) > 1:
        listed = ", ".join("_".join(module) for module in dict.fromkeys(modules))
        raise ValueError(f"verilog must hold one decoder or encoder, and {verilog} has {listed}")
    return Design(code, options, name), {role: text}
