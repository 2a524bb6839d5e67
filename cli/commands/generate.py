"""Write a decoder and an encoder in Verilog and C, with bench, properties and datasheet.

quadres generate 47 -o build
quadres generate dmr-emb --arch parallel --name emb
"""

from argparse import ArgumentParser, Namespace

from ..arguments import add_core, core_of
from ..console import note


def add_arguments(parser: ArgumentParser) -> None:
    add_core(parser, default=None)
    parser.add_argument("--name", help="the modules are NAME_decoder and NAME_encoder (qr47)")
    parser.add_argument("-o", "--output", default=".", metavar="DIR", help="default: this folder")


def run(arguments: Namespace) -> None:
    from ...gen import generate
    from ...rtl_models.registry import advice_on

    core = core_of(arguments)
    if arguments.arch is None:
        core["arch"] = "algebraic"
    paths = generate(**core, directory=arguments.output, name=arguments.name)
    print(*paths, sep="\n", flush=True)
    if arguments.arch is None:
        note(f"this is the default core, algebraic: {advice_on(core['code'])}")
