"""The arguments that several commands share. The flags of options come from their declarations."""

import re
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from ..formats.readers.format import Format
    from ..golden import Code
    from ..golden.codes.layouts import Layout
    from ..golden.support.options import Option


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


class Joined(Action):
    """A list with commas, which may also be given in several parts."""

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


def _polynomial(text: str) -> int:
    try:
        return int(text, 0 if re.fullmatch("0[xo].*|0b[01]{3,}", text.lower()) else 16)
    except ValueError:
        raise ArgumentTypeError(
            f"must be a polynomial in hex, such as 0xC75, not {text[:60]!r}"
        ) from None


# These flags are the keys of a layout.
_CODE_FLAGS = {
    "shorten": (count, "N", "drop the first N symbols of the message"),
    "generator": (_polynomial, "HEX", "of a cyclic or CRC code of that length, with bit i for x^i"),
    "field": (_polynomial, "HEX", "the primitive polynomial of a BCH or Reed-Solomon code"),
    "first_root": (count, "N", "Reed-Solomon: the roots are a^(step * (first + i)) (default: 1)"),
    "root_step": (count, "N", "that step (default: 1)"),
    "inversion": (
        str,
        "MASK",
        "XORed into each codeword: hex; erased, which makes all ones a codeword; or stuck, which "
        "makes all zeros and all ones uncorrectable",
    ),
}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_options(parser: ArgumentParser, title: str, options: Mapping[str, "Option"]) -> None:
    group = parser.add_argument_group(title)
    for name, option in options.items():
        if option.kind is bool:
            group.add_argument(_flag(name), action="store_true", default=None, help=option.help)
        else:
            kind = count if option.kind is int else option.kind
            group.add_argument(_flag(name), type=kind, metavar=option.value, help=option.help)


def given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(arguments, name, None) for name in names}
    return {name: value for name, value in values.items() if value is not None}


def add_code(parser: ArgumentParser, *, several: bool = False) -> None:
    parser.add_argument(
        "code",
        nargs="+" if several else 1,
        metavar="CODE",
        help="a quadratic-residue code by its length (47, or 24 if extended); bch-4200-4096; "
        "rs-255-223; secded-64; crc-72-107, a CRC that only detects errors; poly-26-5b9, which "
        "also corrects; a preset (dmr-emb); a layout (x.json); or a matrix (x.alist, .txt, .csv, "
        ".npy, .mat). See `quadres codes`",
    )
    group = parser.add_argument_group("the code")
    for name, (kind, value, text) in _CODE_FLAGS.items():
        group.add_argument(_flag(name), type=kind, metavar=value, help=text)
    group.add_argument(
        "--matrix", type=str.upper, choices=("H", "G"), help="which matrix a file holds"
    )


def codes_of(arguments: Namespace) -> list["Code"]:
    from ..golden.codes.catalogue import MATRIX_SUFFIXES, code_of

    keys, names = cast("Layout", given(arguments, _CODE_FLAGS)), arguments.code
    # Among several codes, --matrix is for those that are matrices.
    matrices = [name for name in names if name.lower().endswith(MATRIX_SUFFIXES)] or names
    return [code_of(name, keys, arguments.matrix if name in matrices else None) for name in names]


def add_core(parser: ArgumentParser) -> None:
    from ..rtl_models.options import all_options
    from ..rtl_models.registry import ARCHITECTURES, PREFERRED

    listed = "; ".join(f"{name}: {classes[0].summary}" for name, classes in ARCHITECTURES.items())
    default = f"The default is the first of {', '.join(PREFERRED)} that serves the code"
    parser.add_argument("--arch", help=f"{listed}. {default}")
    add_code(parser)
    add_options(parser, "the core", all_options())


def core_of(arguments: Namespace) -> dict[str, Any]:
    from ..rtl_models.options import all_options

    return {"code": codes_of(arguments)[0]} | given(arguments, ["arch", *all_options()])


def _decoder_options() -> dict[str, "Option"]:
    from ..golden.registry import DECODER_CLASSES
    from ..golden.support.options import options_of_any

    return options_of_any(DECODER_CLASSES.items())


def add_decoder(parser: ArgumentParser, *, default: str | None, also: str = "") -> None:
    from ..golden import DECODERS

    parser.add_argument(
        "--decoder",
        required=default is None,
        action=Joined if default is None else "store",
        metavar="NAME",
        help=f"{', '.join(DECODERS)}, a label such as 'osd(order=3)'{also}"
        + (f" (default: {default})" if default else ""),
    )
    add_options(parser, "options of the decoders", _decoder_options())


def decoder_options_of(arguments: Namespace) -> dict[str, Any]:
    return given(arguments, _decoder_options())


def add_input(parser: ArgumentParser, *, soft: bool) -> None:
    from ..formats.readers.registry import BY_NAME

    parser.add_argument(
        "file", nargs="?", default="-", metavar="FILE", help="default: standard input"
    )
    listed = [f"{name} ({form.summary})" for name, form in BY_NAME.items() if soft or form.has_bits]
    text = f"auto (the default: text, a dump, .npy, .mat or WAV), {', '.join(listed)}"
    parser.add_argument("--format", default="auto", help=text)


def add_framing(parser: ArgumentParser, *, for_reading: bool) -> None:
    from ..formats.framing.reading import Reading
    from ..golden.support.options import options_of

    options = options_of(Reading)
    frames = ["sync", "words", "frame_bits", "take", "interleave", "mask"]
    groups = {"where the words lie": frames}
    if for_reading:
        frames += ["skip", "sync_errors"]
        groups["soft bits"] = ["negate", "offset", "modulation"]
        groups["tables, byte order and bit order"] = list(options)
    for title, names in groups.items():
        add_options(parser, title, {name: options.pop(name) for name in names if name in options})


def framing_of(arguments: Namespace) -> dict[str, Any]:
    from ..formats.framing.reading import Reading
    from ..golden.support.options import options_of

    return given(arguments, options_of(Reading))


def add_output(parser: ArgumentParser, what: str) -> None:
    from ..formats.readers.registry import WRITERS

    parser.add_argument("--to", metavar="FORMAT", help=f"{what}: {', '.join(WRITERS)}")
    parser.add_argument("-o", "--output", metavar="FILE", help="written whole or not at all")


def writer_of(arguments: Namespace) -> "Format | None":
    """Return the format that --to or the output's name asks for, if any."""
    from ..formats.readers.registry import writer_named

    suffix = Path(arguments.output or "").suffix.lower()
    name = arguments.to or ("npy" if suffix == ".npy" else None)
    if suffix in (".mat", ".npz") or (suffix == ".npy" and name != "npy"):
        raise ValueError(
            f"the output's name must suit what is written, not end in {suffix}; an array goes to "
            "FILE.npy"
        )
    return None if name is None else writer_named(name, "--to")
