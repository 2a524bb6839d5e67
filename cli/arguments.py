"""The arguments that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..golden import QRCode

_DECODERS = "algebraic, hard, chase, osd, alp, salp, acg-alp, ml-ip, ml"


def count(text: str) -> int:
    """A whole number, which may be written like 1e6."""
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
        help="a length (47), an extended length (24) or a preset (dmr-emb); see `quadres codes`",
    )
    parser.add_argument("--shorten", type=count, metavar="N", help="drop the top N message bits")
    parser.add_argument(
        "--generator", type=_polynomial, metavar="HEX", help="one of the two generator polynomials"
    )


def codes_of(arguments: Namespace) -> list["QRCode"]:
    from ..golden import QRCode

    codes = [QRCode.named(name) for name in arguments.code]
    if arguments.shorten is None and arguments.generator is None:
        return codes
    for code in codes:
        if not code.name.isdigit():
            raise ValueError(
                f"--shorten and --generator need a code given by length, not {code.name}"
            )
    form = {"shorten": arguments.shorten or 0, "generator": arguments.generator}
    return [QRCode(code.n, **form) for code in codes]


def add_core(parser: ArgumentParser, default: str | None = "algebraic") -> None:
    add_code(parser)
    parser.add_argument(
        "--arch", default=default, help="algebraic (the default), permutation or parallel"
    )
    parser.add_argument(
        "--lanes", type=count, metavar="N", help="permutation: tests side by side; more are faster"
    )


def core_of(arguments: Namespace) -> dict[str, Any]:
    return {"code": codes_of(arguments)[0], "arch": arguments.arch, "lanes": arguments.lanes}


def add_decoder(parser: ArgumentParser, *, default: str | None, also: str = "") -> None:
    parser.add_argument(
        "--decoder",
        default=default,
        required=default is None,
        metavar="NAME",
        help=_DECODERS + also + (f" (default: {default})" if default else ""),
    )
    parser.add_argument("--order", type=count, metavar="N", help="osd: its order (default: 2)")
    parser.add_argument(
        "--flips", type=count, metavar="N", help="chase: test bits (default: d // 2)"
    )
    parser.add_argument(
        "--max-nodes", type=count, metavar="N", help="ml: limit the work on a frame"
    )


def options_of(arguments: Namespace) -> dict[str, int]:
    options = {name: getattr(arguments, name) for name in ("order", "flips", "max_nodes")}
    return {name: value for name, value in options.items() if value is not None}


def add_ebn0(parser: ArgumentParser) -> None:
    parser.add_argument("--ebn0", required=True, metavar="DB", help="4, or 1,2,3, or 1:5:0.5")


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--workers", type=count, metavar="N", help="default: all cores")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_files(parser: ArgumentParser, formats: str) -> None:
    parser.add_argument(
        "file", nargs="?", default="-", metavar="FILE", help="default: standard input"
    )
    parser.add_argument("--format", default="auto", help=formats)
    parser.add_argument("-o", "--output", metavar="FILE", help="written whole or not at all")
