"""How many one-operator faults in the Verilog each check catches, for docs/verification.md.

    python benchmarks/faults.py [ARCH ...]

A fault counts as changing behaviour if any simulation shows that it does: `verify`, the bench, or
for one that passes both, a run with ten times the words and other seeds. Results are kept in
build/faults.json, so a run resumes. It takes about an hour on one core.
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
FAULTS_A_CORE = 50
STORE = Path(__file__).parent.parent / "build" / "faults.json"
LONG_RUN = {"permutation": 10**6, "parallel": 10**6, "soft": 10**6, "algebraic": 300_000}
SWAPS = {"&": "|^", "|": "&^", "^": "|&", "+": "-", "-": "+", "~": [""], "==": ["!="]}
SWAPS |= {"!=": ["=="], "<": [">="], ">": ["<="], ">=": ["<"]}
_SKIPPED = r"//.*|\(\*.*\*\)|`.*|wire unused_bits[^;]*;|<=|&&|\|\|"
_OPERATOR = re.compile(rf"{_SKIPPED}|(==|!=|>=|[&|^+~<>-])")


def faults(text: str, seed: str) -> list[tuple[str, str]]:
    """(what was changed, the faulty text)."""
    rng, chosen = random.Random(seed), []
    for match in rng.sample([m for m in _OPERATOR.finditer(text) if m[1]], FAULTS_A_CORE):
        (start, end), swap = match.span(), rng.choice(SWAPS[match[1]])
        before, after = text[:start].rpartition("\n")[2], text[end:].partition("\n")[0]
        what = f"{before.lstrip()}«{match[1]} to {swap or 'nothing'}»{after}"
        chosen.append((what, text[:start] + swap + text[end:]))
    return chosen


def checks(arch: str, decoder: Path) -> dict[str, bool]:
    """Whether each check fails on this file."""
    core = {"code": CORES[arch], "arch": arch, "verilog": decoder}
    bench = "iverilog -o bench *.v && vvp -n bench"
    ran = subprocess.run(bench, shell=True, cwd=decoder.parent, capture_output=True, text=True)
    if not re.search("PASS|FAIL", ran.stdout):
        raise SystemExit(f"the bench did not run: {ran.stderr}")
    caught = {
        "bench": "PASS" not in ran.stdout,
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
