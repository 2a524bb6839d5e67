"""How many faults in the Verilog each check catches, for docs/verification.md.

    python benchmarks/faults.py [tools | ARCH ...]

`tools` makes edits that different tools read differently, in two minutes. The bench on Icarus, with
and without QUADRES_ROM_AS_CASE, judges which of them matter.

The others change one operator. Such a fault counts as changing behaviour if any simulation shows
that it does: `verify`, the bench, or for one that passes both, a run with ten times the words and
other seeds. Results are kept in build/faults.json, so a run resumes.
It takes about half an hour on one core.
"""

import json
import logging
import random
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from quadres import generate, prove, verify

CORES = {"permutation": 47, "parallel": 24, "soft": 24, "algebraic": 24}
FAULTS_PER_CORE = 25
STORE = Path(__file__).parent.parent / "build" / "faults.json"
LONG_RUN = {"permutation": 10**6, "parallel": 10**6, "soft": 10**6, "algebraic": 300_000}
SWAPS = {"&": "|^", "|": "&^", "^": "|&", "+": "-", "-": "+", "~": [""], "==": ["!="]}
SWAPS |= {"!=": ["=="], "<": [">="], ">": ["<="], ">=": ["<"]}
_SKIPPED = r"//.*|\(\*.*\*\)|`.*|wire unused_bits[^;]*;|<=|&&|\|\|"
_OPERATOR = re.compile(rf"{_SKIPPED}|(==|!=|>=|[&|^+~<>-])")


_INPUT = "assign core_i_data = s_axis_tdata[16:0];"
_WIRE = (
    "wire [16:0] given = s_axis_tdata[16:0];\nwire [16:0] edited; assign core_i_data = edited;\n"
)
_REG = _WIRE.replace("wire [16:0] edited", "reg [16:0] edited")
_FORCED = _WIRE + "assign edited = given;\n{}\ninitial force edited = 0;\n{}\n"
# By kind: (a pattern in the decoder of `generate 17`, what takes its place).
EDITS = {
    "a word of the ROM's case form": (r"('d0: page0_word <= )", r"\1 8 ^ "),
    "an assign the wrong way round": (_INPUT, _WIRE + "assign given = edited;"),
    "a second, constant driver": (_INPUT, _INPUT + " assign m_axis_tdata[23] = 1'b1;"),
    "= for <=": (r"(b_d1|a_d1|unreduced|page0|page0_d1) <=", r"\1 ="),
    "an incomplete sensitivity list": (_INPUT, _REG + "always @(s_axis_tvalid) edited = given;"),
    "translate_off": (
        _INPUT,
        _FORCED.format("// synthesis translate_off", "// synthesis translate_on"),
    ),
    "`ifndef SYNTHESIS": (_INPUT, _FORCED.format("`ifndef SYNTHESIS", "`endif")),
    "a delay": (_INPUT, _WIRE + "assign #12 edited = given;"),
    "`ifdef __ICARUS__": (_INPUT, _FORCED.format("`ifdef __ICARUS__", "`endif")),
    "x that cancels in hardware": (
        _INPUT,
        _WIRE + "reg [16:0] unset; assign edited = given ^ unset ^ unset;",
    ),
    "a register's initial value": (r"reg (searching);", r"reg \1 = 1;"),
    "a comment": (_INPUT, _INPUT + " // checked"),
    "keep_hierarchy": (r"\nmodule", r"\n(* keep_hierarchy *) module"),
    "an added wire": (_INPUT, _WIRE + "assign edited = given;"),
    "a renamed wire": ("core_o_ready", "accepted"),
    "the macro's definition": (r"\A", "`define QUADRES_ROM_AS_CASE\n"),
}


def bench_passes(folder: Path, flags: str = "") -> bool:
    bench = f"iverilog {flags} -o bench *.v && vvp -n bench"
    ran = subprocess.run(bench, shell=True, cwd=folder, capture_output=True, text=True)
    if not re.search("PASS|FAIL", ran.stdout):
        raise SystemExit(f"the bench did not run: {ran.stderr}")
    return "PASS" in ran.stdout


def edits_that_tools_read_differently() -> None:
    print("| Edit | Icarus | `prove --verilog` |\n|---|---|---|")
    with TemporaryDirectory() as folder:
        decoder = generate(17, folder, arch="algebraic")[0]
        text = decoder.read_text()
        for kind, (pattern, replacement) in EDITS.items():
            edited = re.sub(re.escape(pattern) if pattern == _INPUT else pattern, replacement, text)
            if edited == text:
                raise SystemExit(f"there is no place for {kind}")
            decoder.write_text(edited)
            is_same = all(bench_passes(Path(folder), f) for f in ("", "-DQUADRES_ROM_AS_CASE"))
            verdict = "passes" if prove(17, arch="algebraic", verilog=decoder).passed else "fails"
            print(
                f"| {kind} | {'the same' if is_same else 'other'} answers | {verdict} |", flush=True
            )


def faults(text: str, seed: str) -> list[tuple[str, str]]:
    """(what was changed, the faulty text)."""
    rng, chosen = random.Random(seed), []
    for match in rng.sample([m for m in _OPERATOR.finditer(text) if m[1]], FAULTS_PER_CORE):
        (start, end), swap = match.span(), rng.choice(SWAPS[match[1]])
        before, after = text[:start].rpartition("\n")[2], text[end:].partition("\n")[0]
        what = f"{before.lstrip()}«{match[1]} to {swap or 'nothing'}»{after}"
        chosen.append((what, text[:start] + swap + text[end:]))
    return chosen


def checks(arch: str, decoder: Path) -> dict[str, bool]:
    """Whether each check fails on this file."""
    core = {"code": CORES[arch], "arch": arch, "verilog": decoder}
    caught = {
        "bench": not bench_passes(decoder.parent),
        "verify": not verify(**core).passed,
        "prove": prove(**core).claims[0].status == "FAILED",
    }
    caught["changes"] = (
        caught["bench"]
        or caught["verify"]
        or not verify(**core, words=LONG_RUN[arch], seed=1).passed
    )
    return caught


def main() -> None:
    logging.disable(logging.WARNING)
    if sys.argv[1:] in ([], ["tools"]):
        edits_that_tools_read_differently()
    if sys.argv[1:] == ["tools"]:
        return
    STORE.parent.mkdir(exist_ok=True)
    results = json.loads(STORE.read_text()) if STORE.exists() else {}
    for arch in sys.argv[1:] or CORES:
        with TemporaryDirectory() as folder:
            decoder = generate(CORES[arch], folder, arch=arch)[0]
            for number, (what, text) in enumerate(faults(decoder.read_text(), arch)):
                if (key := f"{arch} {number}: {what}") not in results:
                    decoder.write_text(text)
                    results[key] = checks(arch, decoder)
                    STORE.write_text(json.dumps(results, indent=1))
                    print(
                        key,
                        [name for name, failed in results[key].items() if not failed],
                        flush=True,
                    )
    print("| Core | Faults | Change behaviour | `prove --verilog` | `verify` | Bench |")
    print("|---" + "|--:" * 5 + "|")
    for arch in (*CORES, ""):
        rows = [row for key, row in results.items() if key.startswith(arch)]
        real = [row for row in rows if row["changes"]]
        sums = [sum(row[check] for row in real) for check in ("prove", "verify", "bench")]
        title = f"{CORES[arch]}, {arch}" if arch else "All"
        print("| " + " | ".join(map(str, [title, len(rows), len(real), *sums])) + " |")


if __name__ == "__main__":
    main()
