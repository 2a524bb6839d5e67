"""Random Verilog from a grammar wider than the proof's subset.

Whatever the subset accepts must behave in Icarus and in Verilator exactly as the proof's netlist
does, with no x. For a long run: python tests/verilog_fuzz.py EXPRESSIONS [SEED]
"""

import random
import subprocess
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from quadres.sim.formal.equivalence import read_command
from quadres.sim.formal.netlist import Clock, read_netlists
from quadres.sim.formal.subset import checked
from quadres.sim.formal.tokens import OutsideSubset
from quadres.sim.hdl.simulators import tool_environment

INPUTS = {"a": 1, "b": 2, "c": 3, "d": 4, "e": 5, "f": 8, "g": 33, "h": 66}
NARROW = "abcdef"
UNARY = ["~", "!", "-", "+", "&", "|", "^", "~&", "~|", "~^", "^~"]
BINARY = "+ - & | ^ ~^ ^~ == != < <= > >= && || << >> + - & | ^ * / % ** === <<< >>>".split()  # noqa: SIM905
REPEATS = ["0", "1", "2", "3", "2'd2", "1 + 1"]
SHIFTS = [0, 1, 1, 2, 3, 5, 8, 31, 32, 33, 64, 70, 9999]
VECTORS, BATCH = 48, 1000
PORTS = ", ".join(f"input wire [{width - 1}:0] {name}" for name, width in INPUTS.items())
TABLES = "wire [9:2] offset = f; wire scalar = a; reg [5:0] rom [0:7];\n" + "".join(
    f"initial rom[{address}] = 6'd{(37 * address + 11) % 64};\n" for address in range(8)
)
MAIN = """#include "Vbench.h"
int main() { Vbench top; while (!Verilated::gotFinish()) { top.clk ^= 1; top.eval(); } }"""


class Item(NamedTuple):
    """Some statements that drive one output."""

    text: str
    name: str
    width: int


class Grammar:
    def __init__(self, seed):
        self.rng, self.count, self.parameter = random.Random(seed), 0, None
        self.wire = None

    def number(self):
        rng = self.rng
        width = rng.choice([1, 2, 3, 3, 4, 5, 8, 32, 35])
        value = rng.choice([0, 1, (1 << width) - 1, rng.getrandbits(width)])
        sized = [
            f"{width}'d{value}",
            f"{width}'h{value:x}",
            f"{width}'b{value:b}",
            f"{width}'O{value:o}",
        ]
        odd = [
            f"'d{value}",
            f"{width}'sd{value}",
            f"{width}'d{value + (1 << width)}",
            "1'bx",
            "4294967295",
        ]
        kind = rng.choices([sized, [str(value % 40), str(value % 10**9)], odd], [14, 5, 1])[0]
        return rng.choice(kind)

    def primary(self, depth):
        rng, inner = self.rng, lambda: self.expression(depth - 1)
        net = rng.choice(NARROW * 8 + "gh")
        low, high = sorted(rng.choices(range(INPUTS[net] + (rng.random() < 0.05)), k=2))
        leaves = [
            net,
            net,
            net,
            self.number(),
            self.number(),
            f"{net}[{high}:{low}]",
            f"{net}[{low}]",
        ]
        leaves += [
            self.parameter or net,
            rng.choice(["offset[4:3]", "scalar", "scalar[0]", "rom[5]", net]),
        ]
        leaves += [self.wire] * 6 if self.wire else []
        if depth <= 0 or rng.random() < 0.4:
            return rng.choice(leaves)
        return rng.choices(
            [
                lambda: f"({inner()})",
                lambda: "{" + ", ".join(inner() for _ in range(rng.randint(1, 3))) + "}",
                lambda: f"{{{rng.choice(REPEATS)}{{{inner()}}}}}",
                lambda: f"{rng.choice(['d', 'e', 'f', 'f', 'g', 'h', 'offset'])}[{inner()}]",
                lambda: f"rom[{inner()}]" + rng.choice(["", "", "[3:1]", "[b]"]),
                lambda: rng.choice([f"f[{inner()} +: 2]", f"$signed({inner()})"]),
            ],
            [10, 4, 2, 3, 3, 0.5],
        )[0]()

    def operand(self, depth):
        signs = self.rng.choices(UNARY, k=self.rng.choices([0, 1, 2], [30, 10, 1])[0])
        return "".join(signs) + self.rng.choice(["", " "]) + self.primary(depth)

    def expression(self, depth):
        rng, text = self.rng, self.operand(depth)
        for _ in range(rng.choice([0, 0, 1, 1, 1, 2]) if depth >= 0 else 0):
            space = rng.choice(["", " ", " "])
            sign = rng.choice(BINARY if rng.random() < 0.25 else BINARY[:-7])
            is_plain_shift = sign in ("<<", ">>") and rng.random() < 0.8
            right = rng.choice(SHIFTS) if is_plain_shift else self.operand(depth)
            text += f" {sign}{space}{right}"
        if depth > 0 and rng.random() < 0.12:
            text += f" ? {self.expression(depth - 1)} : {self.expression(depth - 1)}"
        return text

    def item(self):
        rng, name = self.rng, f"y{self.count}"
        self.count += 1
        self.wire = None
        width, text, self.parameter = rng.choice([1, 2, 4, 6, 9, 9, 12, 36]), "", None
        if rng.random() < 0.15:
            value = self.number() + (f" + {self.number()}" if rng.random() < 0.2 else "")
            text = (
                f"localparam {rng.choice(['', '[1:0] ', '[3:0] ', '[7:0] '])}P{name} = {value};\n"
            )
            self.parameter = f"P{name}"
        elif rng.random() < 0.2:
            # A simulator also optimises across wires.
            text = f"wire [{rng.choice([0, 2, 7, 39])}:0] w{name} = {self.expression(0)};\n"
            self.wire = f"w{name}"
        value, test = self.expression(rng.choice([0, 1, 1, 2])), self.expression(rng.choice([0, 1]))
        label = rng.choice([self.parameter or self.number(), self.number(), "1", "2'd1 + 2'd3"])
        clocked = f"reg [{width - 1}:0] {name}; always @(posedge clk) "
        forms = [
            f"wire [{width - 1}:0] {name} = {value};",
            f"{clocked}if ({test}) {name} <= {value}; else {name} <= f;",
            f"{clocked}case ({test}) {label}: {name} <= {value}; default: {name} <= f; endcase",
        ]
        return Item(text + rng.choices(forms, [10, 1, 1])[0] + "\n", name, width)


def module_of(items):
    outputs = "".join(f", output wire [{item.width - 1}:0] o{item.name}" for item in items)
    body = "".join(f"{item.text}assign o{item.name} = {item.name};\n" for item in items)
    return f"module fuzzed (input wire clk, {PORTS}{outputs});\n{TABLES}{body}endmodule\n"


def is_accepted(item):
    try:
        checked(module_of([item]), rom_as_case=False)
    except OutsideSubset:
        return False
    return True


class Columns:
    """Gates on all vectors at once. Bit i + 1 of an odd literal says: false in vector i."""

    def __init__(self):
        self.rng = random.Random(0)

    def variable(self, name):
        return self.rng.getrandbits(VECTORS + 1) | 1  # An x agrees with no simulator.

    def both(self, a, b):
        return a | b

    def differ(self, a, b):
        return ~(a ^ b)

    def choice(self, select, if_set, otherwise):
        return select & otherwise | ~select & if_set | 1


def by_netlist(text, items, vectors):
    (netlist,) = read_netlists({"f.v": text}, [(read_command("f.v"), "fuzzed", "")])

    def numbers(bits):
        literals = [clock(bit) for bit in bits]
        return [
            sum((~column >> row + 1 & 1) << i for i, column in enumerate(literals))
            for row in range(VECTORS)
        ]

    def literal(values, bit):
        return ~sum((value >> bit & 1) << row + 1 for row, value in enumerate(values))

    def source(bit, cell):
        if cell is None:
            name, i = netlist.inputs[bit]
            return literal([vector[name] for vector in vectors], i)
        if cell["type"] != "$mem_v2":
            return clock(cell["connections"]["D"][0])
        width, size = (int(cell["parameters"][key], 2) for key in ("WIDTH", "ABITS"))
        port, column = divmod(cell["connections"]["RD_DATA"].index(bit), width)
        addresses = numbers(cell["connections"]["RD_ADDR"][port * size : (port + 1) * size])
        return literal(
            [int(cell["parameters"]["INIT"], 2) >> width * address for address in addresses], column
        )

    clock = Clock(netlist, Columns(), source)
    return [[f"{value:x}" for value in numbers(netlist.ports[f"o{i.name}"]["bits"])] for i in items]


def bench_of(items, vectors):
    lines = [f"reg [{width - 1}:0] {name};" for name, width in INPUTS.items()]
    lines += [f"wire [{item.width - 1}:0] o{item.name};" for item in items]
    names = ["clk", *INPUTS, *(f"o{item.name}" for item in items)]
    lines += ["fuzzed dut (" + ", ".join(f".{name}({name})" for name in names) + ");"]
    lines += ["integer step = 0;", "always @(negedge clk) begin step <= step + 1; case (step)"]
    for row, vector in enumerate(vectors):
        values = " ".join(f"{name} <= {INPUTS[name]}'d{value};" for name, value in vector.items())
        lines.append(f"{row}: begin {values} end")
    lines += ["endcase if (step > 0) begin", *(f'$write("=%0h ", o{item.name});' for item in items)]
    lines += [f"end if (step == {VECTORS}) $finish; end endmodule"]
    return "module bench (input wire clk);\n" + "\n".join(lines) + "\n"


def by_simulators(text, items, vectors):
    """For each simulator its outputs, or its complaint if it cannot build the module."""
    clock = "module top; reg clk = 1; always #1 clk = !clk; bench b (clk); endmodule\n"
    commands = {
        "Icarus": "iverilog -g2005 -s top -o run top.v b.v f.v && vvp -n run",
        "Verilator": "verilator --cc --exe --build -Wno-fatal -Wno-lint --no-timing "
        "--top-module bench -MAKEFLAGS OPT_FAST=-O0 b.v f.v main.cpp >/dev/null && obj_dir/Vbench",
    }
    with TemporaryDirectory() as folder:
        files = {"f.v": text, "b.v": bench_of(items, vectors), "top.v": clock, "main.cpp": MAIN}
        for name, content in files.items():
            (Path(folder) / name).write_text(content)
        environment = tool_environment(Path(folder))
        for simulator, command in commands.items():
            done = subprocess.run(
                command, shell=True, cwd=folder, env=environment, capture_output=True, text=True
            )
            values = [word[1:] for word in done.stdout.split() if word.startswith("=")]
            if len(values) != VECTORS * len(items):
                yield simulator, done.stderr[:600]
            else:
                yield simulator, [values[i :: len(items)] for i in range(len(items))]


def disagreements(items, seed=0):
    rng = random.Random(seed)
    vectors = [
        {
            name: rng.choice([0, 2**w - 1, *(rng.getrandbits(w) for _ in range(5))])
            for name, w in INPUTS.items()
        }
        for _ in range(VECTORS)
    ]
    text = module_of(items)
    expected = by_netlist(text, items, vectors)
    for simulator, seen in by_simulators(text, items, vectors):
        if isinstance(seen, str):
            yield f"{simulator} fails: {seen}"
            continue
        for item, right, given in zip(items, expected, seen, strict=True):
            if right != given:
                yield f"{simulator} differs on {item.text}"


def fuzz(count, seed):
    """Yields a tally and the disagreements, after each batch."""
    grammar, tally = Grammar(seed), Counter()
    while grammar.count < count:
        items = []
        while len(items) < BATCH and grammar.count < count:
            if is_accepted(item := grammar.item()):
                items.append(item)
        tally.update(accepted=len(items))
        tally["generated"] = grammar.count
        yield tally, list(disagreements(items, seed + grammar.count))


if __name__ == "__main__":
    for tally, found in fuzz(int(sys.argv[1]), int([*sys.argv, 0][2])):
        print(dict(tally), *found, sep="\n", flush=True)
