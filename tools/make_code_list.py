"""Write cli/commands/codes.txt, which `quadres codes` prints.

It takes seconds to find every code's architectures, so the list is shipped. A test checks it.
"""

from contextlib import redirect_stdout

from quadres import LENGTHS, SOFTWARE_LENGTHS, QRCode, architectures, presets
from quadres.cli.commands.codes import LIST
from quadres.cli.console import print_table
from quadres.golden.codes.bch import bch_dimensions
from quadres.golden.codes.catalogue import as_code
from quadres.golden.codes.layouts import ALIASES, linear_codes
from quadres.golden.codes.quadratic_residue import generators
from quadres.golden.fields.gf2 import MAX_LENGTH
from quadres.golden.fields.primitive import PRIMITIVE_POLYNOMIALS


def print_codes() -> None:
    def row(code: QRCode) -> list[str]:
        hardware = ", ".join(architectures(code))
        polynomials = " or ".join(f"{g:#x}" for g in generators(code.n))
        extended = f"{code.n + 1} {QRCode(code.n + 1)}"
        return [f"{code.name} {code}", extended, str(code.t), hardware, polynomials]

    header = ("code", "extended", "t", "hardware", "generator (the first is the default)")
    print_table(header, [row(QRCode(n)) for n in LENGTHS + SOFTWARE_LENGTHS], text=5)
    print()
    families = [
        (f"bch-{n}-K", " ".join(f"{k} ({as_code(f'bch-{n}-{k}').t})" for k in bch_dimensions(n)))
        for n in PRIMITIVE_POLYNOMIALS
        if n <= MAX_LENGTH
    ]
    print_table(("BCH code", "K (t)"), families, text=2)
    print("a shortened BCH code: bch-N-K, for any N up to 128")
    print("any other cyclic or CRC code: LENGTH --generator HEX, or poly-LENGTH-HEX")
    print("a Hsiao code for K data bits, up to 120: secded-K\n")
    named = [(QRCode.named(name), standard) for name, standard in presets().items()]
    rows: list[tuple[object, ...]] = [
        (c.name, f"({c.n},{c.k},{c.d})", c.t, standard) for c, standard in named
    ]
    for name, standard in linear_codes().items():
        code = as_code(name)
        rows.append((name, f"({code.n},{code.k})", "-", standard))
    print_table(("preset", "code", "t", "bits as in"), rows, text=4)
    print("\nalso: " + ", ".join(f"{alias} is {name}" for alias, name in ALIASES.items()))


if __name__ == "__main__":
    with LIST.open("w", encoding="utf-8") as file, redirect_stdout(file):
        print_codes()
