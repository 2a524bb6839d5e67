"""This module holds the arguments that several commands share."""

import re
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from ..formats.framing.reading import Framing
    from ..formats.readers.format import Format
    from ..golden import LinearCode
    from ..golden.support.flags import Flag
    from ..rtl_models.options import CoreKeywords

    class _Core(CoreKeywords):
        code: LinearCode
        arch: str


_BETTER_THAN_THE_DEFAULT = (
    "The default is algebraic for a cyclic code that has it, and otherwise the fastest hard core. "
    "For a quadratic-residue code, parallel and permutation are far faster"
)


def count(text: str) -> int:
    """Parse a whole number, which may be written like 1e6."""
    try:
        if text.lstrip("-").isdigit():
            return int(text)
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise ArgumentTypeError(f"must be a whole number, not {text[:60]!r}")


def _polynomial(text: str) -> int:
    try:
        return int(text, 0 if text.lower().startswith(("0x", "0b", "0o")) else 16)
    except ValueError:
        raise ArgumentTypeError(
            f"must be a polynomial in hex, such as 0xC75, not {text[:60]!r}"
        ) from None


def add_code(parser: ArgumentParser, *, several: bool = False) -> None:
    parser.add_argument(
        "code",
        nargs="+" if several else 1,
        metavar="CODE",
        help="a quadratic-residue code by its length (47) or extended length (24), a BCH code "
        "(bch-78-64), a CRC or other polynomial code (poly-26-5b9), a Hsiao code (secded-64), a "
        "preset (dmr-emb), a layout (x.json) or any matrix (x.alist, .txt, .csv, .npy, .mat); "
        "see `quadres codes`",
    )
    parser.add_argument(
        "--matrix", choices=("H", "G"), help="what a file's matrix is (default: H, unless named G)"
    )
    parser.add_argument("--shorten", type=count, metavar="N", help="drop the top N message bits")
    parser.add_argument(
        "--generator",
        type=_polynomial,
        metavar="HEX",
        help="the generator polynomial of a cyclic or CRC code of that length, with bit i for x^i",
    )


def codes_of(arguments: Namespace) -> list["LinearCode"]:
    from ..golden import LinearCode
    from ..golden.codes.catalogue import is_matrix_file, with_options

    if arguments.matrix and not any(map(is_matrix_file, arguments.code)):
        raise ValueError(f"--matrix needs the file of a matrix, not {arguments.code[0]}")
    if arguments.shorten is not None or arguments.generator is not None:
        shorten = arguments.shorten or 0
        return [with_options(name, arguments.generator, shorten) for name in arguments.code]
    return [
        LinearCode.from_file(name, arguments.matrix)
        if is_matrix_file(name)
        else LinearCode.named(name)
        for name in arguments.code
    ]


def add_core(parser: ArgumentParser) -> None:
    from ..rtl_models.common.shell import RESETS
    from ..rtl_models.options import INTERFACES, architecture_flags
    from ..rtl_models.registry import ARCHITECTURES

    add_code(parser)
    listed = "; ".join(f"{name}: {classes[0].summary}" for name, classes in ARCHITECTURES.items())
    parser.add_argument("--arch", help=f"{listed}. {_BETTER_THAN_THE_DEFAULT}")
    _add_flags(parser, architecture_flags())
    parser.add_argument(
        "--erasures", action="store_true", help="a hard core: s_axis_tuser marks the erased bits"
    )
    parser.add_argument(
        "--interface",
        default=INTERFACES[0],
        help="axi-stream (the default); plain: no handshake, for one word per clock; axi-lite: "
        "also a block of registers and its driver",
    )
    parser.add_argument(
        "--external-ram",
        action="store_true",
        help="each RAM is a module in NAME_ram.v, which you may replace with a macro",
    )
    parser.add_argument("--reset", default="high", help=f"{', '.join(RESETS)} (default: high)")
    parser.add_argument(
        "--beat", type=count, metavar="N", help="bits or LLRs in a beat of the channel side"
    )
    parser.add_argument(
        "--message-only", action="store_true", help="the decoder gives only the message"
    )
    parser.add_argument(
        "--framed",
        action="store_true",
        help="tlast ends a word, and a frame of the wrong length gives one flagged result",
    )
    parser.add_argument(
        "--id-bits", type=count, metavar="N", help="carry a tid of N bits from word to result"
    )


def core_of(arguments: Namespace) -> "_Core":
    names = ("arch", "reset", "beat", "message_only", "framed", "id_bits", "erasures")
    names += ("interface", "external_ram")
    shared = {name: getattr(arguments, name) for name in names}
    return cast("_Core", {"code": codes_of(arguments)[0], **shared, **options_of(arguments)})


def add_decoder(parser: ArgumentParser, *, default: str | None, also: str = "") -> None:
    from ..golden.registry import DECODER_CLASSES
    from ..golden.support.flags import flags_of

    parser.add_argument(
        "--decoder",
        required=default is None,
        action=Joined if default is None else "store",
        metavar="NAME",
        help=", ".join(DECODER_CLASSES)
        + ", a label such as 'osd(order=3)'"
        + also
        + (f" (default: {default})" if default else ""),
    )
    _add_flags(parser, flags_of(DECODER_CLASSES.items()))


def _add_flags(parser: ArgumentParser, flags: Mapping[str, "Flag"]) -> None:
    for name, (text, is_switch) in flags.items():
        flag = "--" + name.replace("_", "-")
        if is_switch:
            parser.add_argument(flag, action="store_true", default=None, help=text)
        else:
            parser.add_argument(flag, type=count, metavar="N", help=text)
    parser.set_defaults(flags=list(flags))


def options_of(arguments: Namespace) -> dict[str, int]:
    """Return the options of the decoder or the architecture that were given."""
    options = {name: getattr(arguments, name) for name in arguments.flags}
    return {name: value for name, value in options.items() if value is not None}


class Joined(Action):
    """This action takes a list with commas, which may also be given in several parts."""

    def __call__(
        self,
        parser: ArgumentParser,
        namespace: Namespace,
        values: object,
        option_string: str | None = None,
    ) -> None:
        earlier = getattr(namespace, self.dest)
        setattr(namespace, self.dest, values if earlier is None else f"{earlier},{values}")


def names_in(text: str | None) -> list[str]:
    """A comma within parentheses belongs to a decoder's label."""
    return [] if text is None else [name.strip() for name in re.split(r",(?![^(]*\))", text)]


def add_channel(parser: ArgumentParser) -> None:
    from ..golden.theory.channels import CHANNELS

    listed = "; ".join(f"{name}: {kind.title}" for name, kind in CHANNELS.items())
    parser.add_argument("--channel", help=f"{listed} (default: awgn, or with --p, bsc)")
    parser.add_argument(
        "--ebn0", action=Joined, metavar="DB", help="4, or 1,2,3, or start:stop:step as in 1:5:0.5"
    )
    parser.add_argument("--p", action=Joined, help="bsc, bec: the chance of a flip or an erasure")


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--workers", type=count, metavar="N", help="default: all cores")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_input(parser: ArgumentParser, *methods: str) -> None:
    from ..formats.readers.registry import BY_NAME

    parser.add_argument(
        "file", nargs="?", default="-", metavar="FILE", help="default: standard input"
    )
    listed = [f"{name} ({f.summary})" for name, f in BY_NAME.items() if any(map(f.can, methods))]
    text = f"auto (the default: text, a dump, .npy, .mat or WAV), {', '.join(listed)}"
    parser.add_argument("--format", default="auto", help=text)


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("where the words lie in the input")
    group.add_argument(
        "--column", metavar="NAME", help="of a table, by its header or number from 1"
    )
    group.add_argument("--transpose", action="store_true", help="each frame is a column")
    group.add_argument(
        "--skip", type=count, default=0, metavar="N", help="drop the first N bits or soft bits"
    )
    group.add_argument(
        "--sync", metavar="HEX", help="find this sync word, at any bit and in either polarity"
    )
    group.add_argument("--words", type=count, metavar="N", help="the words after each sync word")
    group.add_argument(
        "--take",
        metavar="LIST",
        help="the bit positions of a frame's words, as in 0:22,24:66, or a file of them; 0 is the "
        "first bit after the sync word",
    )
    group.add_argument("--frame-bits", type=count, metavar="N", help="the length of a frame")
    group.add_argument(
        "--modulation", default="bpsk", help="4fsk: each soft value is a symbol of two bits"
    )
    group.add_argument(
        "--sync-errors",
        type=count,
        metavar="N",
        help="wrong bits that a sync word may have (default: 3 of 32)",
    )
    group.add_argument(
        "--byte-order",
        metavar="ORDER",
        help="big or little: of a packed word (default: big), or of a raw number (default: little)",
    )
    group.add_argument(
        "--bit-order",
        default="big",
        metavar="ORDER",
        help="little if each byte has its first bit lowest",
    )
    group.add_argument("--reverse", action="store_true", help="each word has its last bit first")
    group.add_argument("--invert", action="store_true", help="every bit is the opposite")


def framing_of(arguments: Namespace) -> "Framing":
    from ..formats.framing.reading import Framing

    return Framing(**{name: getattr(arguments, name) for name in Framing.__annotations__})


def add_output(parser: ArgumentParser, what: str) -> None:
    from ..formats.readers.registry import names_that

    parser.add_argument("--to", metavar="FORMAT", help=f"{what}: {', '.join(names_that('write'))}")
    parser.add_argument("-o", "--output", metavar="FILE", help="written whole or not at all")


def writer_of(arguments: Namespace) -> "Format | None":
    """Return the format that --to or the output's name asks for, if any."""
    from ..formats.framing.capture import named_format

    suffix = Path(arguments.output or "").suffix.lower()
    name = arguments.to or ("npy" if suffix == ".npy" else None)
    if suffix in (".mat", ".npz") or (suffix == ".npy" and name != "npy"):
        raise ValueError(
            f"the output's name must suit what is written, not end in {suffix}; an array goes to "
            "FILE.npy"
        )
    return None if name is None else named_format(name, "write", "--to")
