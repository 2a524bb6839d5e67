"""Prints memories, in the forms from which synthesis tools infer RAM and ROM blocks."""

import json

from .expressions import Expressions, constant, selection
from .statements import indented, under
from .syntax import Memory, Net, ReadPort, WritePort, refusal

ROM_MACRO = "QUADRES_ROM_AS_CASE"
_WORDS_PER_LINE = 3
# Yosys's time to read an initial block grows with the square of its length.
_MAX_WORDS_IN_ONE_BLOCK, _LINES_PER_BLOCK = 4096, 64


def declared_range(width: int) -> str:
    return f"[{width - 1}:0] " if width > 1 else ""


def memory_lines(
    memory: Memory, name: str, always: str, show: Expressions, names: dict[Net, str]
) -> list[str]:
    """A RAM that starts at all zeros gets no contents: the design must write before it reads."""
    width, depth = memory.width, len(memory.contents)
    if depth < 2:
        raise refusal(f"the memory {name}, which has no address")
    readers = [port for port in memory.readers if port.data in names]

    def when(enable: str, lines: list[str]) -> list[str]:
        return lines if enable == "1'b1" else under(f"if ({enable})", lines)

    def writes(port: WritePort, target: str) -> list[str]:
        granule, lines = width // len(port.enables), []
        for i in range(len(port.enables)):
            part = selection(width, i * granule, granule)
            value = show.text(port.data, i * granule, granule)
            lines += when(show.text(port.enables[i]), [f"{target}{part} <= {value};"])
        return lines

    def reads(port: ReadPort) -> list[str]:
        target = names[port.data]
        word = f"{name}[{show.text(port.address)}]"
        if not port.clocked:
            return [f"assign {target} = {word};"]
        lines = [f"{target} <= {word};"]
        for writer in port.transparent_for:
            lines += when(show.text(writer.address == port.address), writes(writer, target))
        return under(always, when(show.text(port.enable), lines))

    def rows(items: list[str]) -> list[str]:
        if memory.listing:
            return [f"{item}  // {text}" for item, text in zip(items, memory.listing, strict=True)]
        return [" ".join(items[i : i + _WORDS_PER_LINE]) for i in range(0, depth, _WORDS_PER_LINE)]

    attributes = ", ".join(
        f"{key} = {json.dumps(value)}" for key, value in memory.attributes.items()
    )
    declaration = f"reg {declared_range(width)}{name} [0:{depth - 1}];"
    lines = [f"(* {attributes} *) {declaration}" if attributes else declaration]
    written = [
        line
        for port in memory.writers
        for line in writes(port, f"{name}[{show.text(port.address)}]")
    ]
    if written:
        lines += under(always, written)
    lines += [line for port in readers for line in reads(port)]
    words = [constant(word, width) for word in memory.contents]
    if any(memory.contents) or not memory.writers:
        filled = rows([f"{name}[{address}] = {word};" for address, word in enumerate(words)])
        size = len(filled) if depth <= _MAX_WORDS_IN_ONE_BLOCK else _LINES_PER_BLOCK
        for start in range(0, len(filled), size):
            lines += ["initial begin", *indented(filled[start : start + size]), "end"]
    if memory.writers or not all(port.clocked for port in readers):
        return lines

    # FPGA tools want the contents of a ROM in an initial block, and ASIC tools in a case.
    as_case = []
    for port in readers:
        target, bits = names[port.data], len(port.address)
        arms = rows(
            [f"{bits}'d{address}: {target} <= {word};" for address, word in enumerate(words)]
        )
        arms.append(f"default: {target} <= {constant(0, width)};")
        case = [f"case ({show.text(port.address)})", *indented(arms), "endcase"]
        as_case += under(always, when(show.text(port.enable), case))
    return [f"`ifdef {ROM_MACRO}", *as_case, "`else", *lines, "`endif"]
