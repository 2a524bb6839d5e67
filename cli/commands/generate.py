"""Write a decoder and an encoder in Verilog and C, with bench, properties and datasheet.

quadres generate 47 -o build
quadres generate dmr-emb --arch parallel --name emb
"""

from argparse import ArgumentParser, Namespace

from ..arguments import add_core, core_of
from ..console import note


def add_arguments(parser: ArgumentParser) -> None:
    add_core(parser)
    parser.add_argument("--name", help="the modules are NAME_decoder and NAME_encoder (qr47)")
    parser.add_argument("-o", "--output", default=".", metavar="DIR", help="default: this folder")


def run(arguments: Namespace) -> None:
    from ...gen import generate
    from ...rtl_models.registry import advice_on, default_architecture

    core = core_of(arguments)
    paths = generate(**core, directory=arguments.output, name=arguments.name)
    print(*paths, sep="\n", flush=True)
    if arguments.arch is None:
        arch = default_architecture(core["code"], core.get("radius"))
        advice = f": {advice_on(core['code'])}" if arch == "algebraic" else ""
        note(f"this is the default core, {arch}{advice}")
