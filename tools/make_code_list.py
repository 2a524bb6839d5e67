"""Write cli/commands/codes.txt, which `quadres codes` prints.

It takes seconds to find every code's architectures, so the list is shipped. A test checks it.
"""

from contextlib import redirect_stdout

from quadres import LENGTHS, SOFTWARE_LENGTHS, QRCode, architectures, presets
from quadres.cli.commands.codes import LIST
from quadres.cli.console import print_table
from quadres.golden.codes.bch import errors_by_checks
from quadres.golden.codes.catalogue import as_code
from quadres.golden.codes.layouts import ALIASES, linear_codes
from quadres.golden.codes.quadratic_residue import generators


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
        (
            f"bch-{2**m - 1}-K",
            " ".join(f"{2**m - 1 - r} ({t})" for r, t in errors_by_checks(m).items()),
        )
        for m in range(3, 8)
    ]
    print_table(("BCH code", "K (t)"), families, text=2)
    print("\nbch-N-K      any BCH code, shortened or extended, with N up to 65535 and t up to 127")
    print("rs-N-K       any Reed-Solomon code, with up to 254 checks")
    print("secded-K     a Hsiao code for K data bits, up to 1024")
    print("poly-N-HEX   the multiples of a polynomial, as a code that corrects errors")
    print("crc-N-HEX    the same as a CRC, which only detects them\n")

    rows = []
    for name, standard in (presets() | linear_codes()).items():
        code = as_code(name)
        rows.append((name, f"({code.n},{code.k})", code.radius, standard))
    print_table(("preset", "code", "t", "bits as in"), rows, text=4)
    print("\nalso: " + ", ".join(f"{alias} is {name}" for alias, name in ALIASES.items()))


if __name__ == "__main__":
    with LIST.open("w", encoding="utf-8") as file, redirect_stdout(file):
        print_codes()
