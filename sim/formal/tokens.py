"""Splits a Verilog file into tokens, for one setting of the only macro that may change it.

They serve only to check the file: Yosys reads the user's own text. Comments and attributes are
dropped, once it is clear that no tool takes them for an order.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...gen.verilog.memories import ROM_MACRO
from .logic import Undecided

_TOKEN = re.compile(
    r"""(?P<space>[ \t\n]+|\r\n)
    | (?P<comment>//[^\r\n]*|/\*.*?\*/)
    | (?P<attributes>\(\*(?!\s*\))(?:"[^"\\\r\n]*"|[\w\s=,'])*?\*\))
    | (?P<directive>`(?:timescale[ \t]+\d+[ \t]*[munpf]?s[ \t]*/[ \t]*\d+[ \t]*[munpf]?s\b
        | (?:ifdef|ifndef|undef|default_nettype)[ \t]+\w+
        | define[ \t]+\w+(?:[ \t]+\d+)?(?=[ \t]*(?://|\r?\n))
        | \w*))
    | (?P<number>\d[\d_]*(?:'[sS]?[a-zA-Z][\w?]+)?)
    | (?P<name>[A-Za-z_]\w*)
    | (?P<symbol>===|!==|>>>|<<<|\*\*|\+\+|--|<=|>=|==|!=|&&|\|\||<<|>>
        |\^~|~\^|~&|~\||[-+]:|->|\$\w*|.)""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
# These steer placement, mapping or debugging, and leave the behaviour as it is.
_HARMLESS_ATTRIBUTES = frozenset(
    """async_reg comment direct_enable direct_reset dont_merge dont_replicate
    dont_retime dont_touch equivalent_register_removal extract_enable extract_reset fsm_encoding
    hdlname iob keep keep_hierarchy loc mark_debug max_fanout maxfan no_rw_check noprune note
    preserve ram_block ram_decomp ram_style ramstyle retiming_backward retiming_forward rloc
    rom_block rom_style romstyle shreg_extract src srl_style syn_hier syn_keep syn_maxfan
    syn_noprune syn_preserve syn_ramstyle syn_romstyle top use_dsp use_dsp48 x_interface_info
    x_interface_mode x_interface_parameter""".split()  # noqa: SIM905
)
_TOOLS = "synopsys|synthesis|pragma|verilator|cadence|ambit|exemplar|xilinx|altera|rtl_synthesis"
# An order is a tool's name and then a word of its language, or a switch with or without that name.
_ORDER_TO_A_TOOL = re.compile(
    rf"^[/*\s]*(?:(?:{_TOOLS})\s+(?:attribute\s+)?(\w+_\w+|off|on|protect|public)\b"
    r"|(?:\w+\s+)?((?:translate|synthesis|compile)[_ ](?:off|on))\b)",
    re.IGNORECASE,
)
_OPERATOR_ENDS, _SIGNS = set("<>&|^+-*"), set("&|^+-")
_WITHOUT_EFFECT = ("timescale", "resetall", "default_nettype")


class Token(NamedTuple):
    kind: str
    """'name', 'number', 'symbol', or 'end' after the last."""
    text: str
    line: int


class OutsideSubset(Undecided):
    def __init__(self, line: int, reason: str) -> None:
        super().__init__(f"line {line} is outside the subset on which all tools agree: {reason}")


def tokens_of(text: str, *, rom_as_case: bool) -> list[Token]:
    tokens, is_defined = [], rom_as_case
    # Each open `ifdef has its macro here, and whether it holds.
    conditions: list[tuple[str, bool]] = []
    line = 1
    for kind, word, line in _scanned(text):
        is_active = all(holds for _, holds in conditions)
        directive, argument = [*word[1:].split(), "", ""][:2] if kind == "directive" else ("", "")
        if directive in ("ifdef", "ifndef") and argument in (ROM_MACRO, "VERILATOR"):
            conditions.append(
                (argument, argument != ROM_MACRO or is_defined == (directive == "ifdef"))
            )
        elif directive == "endif" and conditions:
            conditions.pop()
        elif directive in _WITHOUT_EFFECT and (
            directive != "default_nettype" or argument in ("none", "wire")
        ):
            continue
        elif any(macro != ROM_MACRO for macro, _ in conditions):
            raise OutsideSubset(line, "only a time scale may depend on the macro VERILATOR")
        elif directive == "else" and conditions:
            conditions.append((ROM_MACRO, not conditions.pop()[1]))
        elif directive in ("define", "undef") and argument == ROM_MACRO:
            is_defined = directive == "define" if is_active else is_defined
        elif kind == "directive":
            raise OutsideSubset(
                line, f"{word} could make tools differ; the only macro is {ROM_MACRO}"
            )
        elif is_active:
            tokens.append(Token(kind, word, line))
    if conditions:
        raise OutsideSubset(line, "an `ifdef has no `endif")
    return [*tokens, Token("end", "the end of the file", line)]


def _scanned(text: str) -> Iterator[tuple[str, str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        kind, word = match.lastgroup or "", match[0]
        if kind == "comment":
            _check_comment(word, line)
        elif kind == "attributes":
            for item in re.sub(r'"[^"]*"', "0", word[2:-2]).split(","):
                if (name := item.partition("=")[0].strip()).lower() not in _HARMLESS_ATTRIBUTES:
                    raise OutsideSubset(line, f"the attribute {name!r} is not known to be harmless")
        elif word[-1] in _OPERATOR_ENDS and text[match.end() : match.end() + 1] in _SIGNS:
            joined = word + text[match.end()]
            raise OutsideSubset(line, f"some tools read {joined} as one operator; add a space")
        elif kind != "space":
            yield kind, word, line
        line += word.count("\n")


def _check_comment(comment: str, line: int) -> None:
    order = _ORDER_TO_A_TOOL.match(comment)
    word = (order[1] or order[2]).lower() if order else None
    if word and word not in ("lint_off", "lint_on") and word not in _HARMLESS_ATTRIBUTES:
        raise OutsideSubset(line, f"some tools obey the comment {word}, and others do not")
    if comment.startswith("//") and comment.rstrip().endswith("\\"):
        raise OutsideSubset(line, "some tools let a comment that ends in \\ go on in the next line")
