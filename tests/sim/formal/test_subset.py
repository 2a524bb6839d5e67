"""Edits that Yosys reads as the design, and another tool does not. Harmless ones must pass."""

import re

import pytest
from quadres import CoreOptions, prove
from quadres.gen.design import Design
from quadres.sim.formal.subset import checked
from quadres.sim.formal.tokens import OutsideSubset
from verilog_fuzz import Item, disagreements, fuzz, is_accepted

PLAIN = "assign core_i_data = s_axis_tdata[6:0];"
VIA = "wire [6:0] edited; assign core_i_data = edited; "
COPIED = VIA + "assign edited = s_axis_tdata[6:0]; "
AS_REG = "reg [6:0] edited; assign core_i_data = edited; "


@pytest.fixture(scope="module")
def text():
    return Design(7, CoreOptions("algebraic", reset="async-low")).decoder.verilog


def edited(text, old, new):
    """The text, and the line of the edit."""
    assert old in text
    return text.replace(old, new, 1), text[: text.index(old)].count("\n") + 1


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (PLAIN, VIA + "wire [6:0] a = s_axis_tdata[6:0]; assign a = edited;", "second driver"),
        (PLAIN, VIA + "assign s_axis_tdata[6:0] = edited;", "is an input"),
        (PLAIN, PLAIN + " assign core_i_data[3] = 1'b1;", "second driver"),
        (PLAIN, VIA + "assign edited[5:0] = s_axis_tdata[5:0];", "nothing drives"),
        (PLAIN, AS_REG + "always @(s_axis_tvalid) edited = s_axis_tdata;", "must use assign"),
        (PLAIN, AS_REG + "always @(posedge clk) edited = s_axis_tdata;", "with =, the order"),
        (PLAIN, AS_REG + "always @(posedge clk) edited <= #1 s_axis_tdata;", "delay"),
        (
            PLAIN,
            AS_REG + "always @(posedge clk) edited <= 0; always @(negedge clk) edited <= 1;",
            "second",
        ),
        (
            PLAIN,
            AS_REG + "always @(posedge clk or negedge rst_n) edited <= 0;",
            "asynchronous reset",
        ),
        (
            PLAIN,
            AS_REG + "wire c = clk & clk; always @(posedge c) edited <= 0;",
            "straight from a port",
        ),
        (PLAIN, AS_REG + "always @(posedge clk) casex (clk) 0: edited <= 0; endcase", "casex"),
        (PLAIN, VIA + "assign #12 edited = s_axis_tdata;", "delay"),
        (PLAIN, COPIED + "/* synthesis translate_off */", "obey the comment translate_off"),
        (PLAIN, COPIED + "// pragma coverage_off", "obey the comment"),
        (PLAIN, COPIED + "// goes on \\", "next line"),
        (PLAIN, COPIED + "// ends for some tools\r assign edited = 0;", "not '\\r'"),
        (PLAIN, COPIED + "initial force edited = 0;", "only fill memories"),
        (PLAIN, COPIED + "`ifndef SYNTHESIS", "could make tools differ"),
        (PLAIN, COPIED + "`ifdef VERILATOR assign edited = 0; `endif", "only a time scale"),
        (PLAIN, COPIED + '`include "more.v"', "could make tools differ"),
        (PLAIN, COPIED + "defparam u_core.IDLE = 1;", "defparam"),
        (PLAIN, COPIED + "assign u_core.errors = 0;", "must be declared"),
        (PLAIN, COPIED + "reg started = 1'b1;", "initial value"),
        (PLAIN, COPIED + "(* blackbox *) wire a;", "'blackbox' is not known to be harmless"),
        (PLAIN, COPIED + "pullup (edited[0]);", "pullup"),
        (PLAIN, "wand [6:0] edited;", "wand"),
        (PLAIN, "assign core_i_data = s_axis_tdata[6:0] | (7'bx & 7'd0);", "without x or z"),
        (PLAIN, "assign core_i_data = s_axis_tdata[8:2];", "has no bits 8:2"),
        (PLAIN, "assign core_i_data = clk === 1'b1 ? 0 : s_axis_tdata;", "==="),
        (PLAIN, "assign core_i_data = $unsigned(s_axis_tdata);", "$unsigned"),
        (".i_data(core_i_data)", ".i_data(core_i_data + 7'd0)", "different widths"),
        (".i_data(core_i_data)", ".i_data(s_axis_tdata)", "at its own width"),
        (
            "instructions[0] =",
            "instructions[1] = 0; instructions[1] = 0; instructions[0] =",
            "twice",
        ),
    ],
)
def test_what_lies_outside_is_refused_with_its_line(text, old, new, reason):
    changed, line = edited(text, old, new)
    with pytest.raises(OutsideSubset, match=rf"line {line} .*{re.escape(reason)}"):
        checked(changed, rom_as_case=False)


def test_a_cut_file_is_refused_wherever_it_ends(text):
    body = text[: text.index("endmodule")]
    for end in range(body.index("module qr7"), len(body), 37):
        with pytest.raises(OutsideSubset):
            checked(body[: end + 6], rom_as_case=True)


@pytest.fixture
def claim(tmp_path):
    def ask(changed, code=7, **options):
        (tmp_path / "x.v").write_bytes(changed.encode())
        options = options or {"arch": "algebraic", "reset": "async-low"}
        return str(prove(code, verilog=tmp_path / "x.v", **options).claims[0])

    return ask


def test_harmless_edits_pass(text, claim):
    text = "`define QUADRES_ROM_AS_CASE\n" + text.replace(
        "\nmodule", "\n(* keep_hierarchy *) module"
    )
    text, _ = edited(text, PLAIN, '(* keep = "true" *) ' + COPIED + "// synthesis was run; é /*")
    text, _ = edited(text, ".clk(clk)", ".clk(own_clock)")
    text, _ = edited(
        text, "wire core_i_last;", "wire core_i_last; wire own_clock = clk; wire a, b;"
    )
    assert claim(text.replace("core_o_ready", "taken").replace("\n", "\r\n")).startswith("Proved")


@pytest.mark.parametrize(
    ("code", "arch", "address"), [(17, "algebraic", 9), (7, "soft", 3), (17, "soft", 16)]
)
def test_a_wrong_word_in_the_case_form_of_a_rom(code, arch, address, claim):
    text = Design(code, CoreOptions(arch)).decoder.verilog
    changed, count = re.subn(rf"('d{address}: \w+ <= )", r"\g<1>2 ^ ", text, count=1)
    assert count == 1
    assert re.match("FAILED.*with QUADRES_ROM_AS_CASE", claim(changed, code, arch=arch))


def test_a_loop_and_a_needless_read_are_seen(text, claim):
    changed, line = edited(text, PLAIN, PLAIN + " wire ring; assign ring = ~ring & s_axis_tvalid;")
    assert re.match(f"UNDECIDED.*line {line} .*ring is in a combinational loop", claim(changed))
    text = Design(7, CoreOptions("permutation")).decoder.verilog
    changed, _ = edited(text, "i_ready = idle;", "i_ready = idle ^ (word_last ^ word_last);")
    assert re.match("FAILED.*tready also reads .*word_last", claim(changed, arch="permutation"))


@pytest.mark.parametrize(
    ("statements", "reason"),
    [
        ("wire w = s_axis_tdata[s_axis_tdata[4:0]];", "can lie outside"),
        ("reg [3:0] m [0:7]; wire [3:0] w = m[edited[2:0] + 3'd7 + 3'd1];", "a sum, a shift or"),
        ("reg [3:0] m [0:7]; wire [3:0] w = m[3'd7 - ~edited[2:0]];", "a sum, a shift or"),
        ("reg [3:0] m [0:7]; wire [3:0] w = m[edited[3:0]];", "at most 3 bits"),
        ("localparam BASE = 2'd3 + 2'd1;", "must be one number"),
        ("localparam [1:0] BASE = 3'd4;", "must fit its range"),
        ("wire [7:0] w = {0, edited};", "must have a size"),
        ("wire w = edited + 1 == 0;", "must have a size"),
        ("wire w = edited <+edited;", "as one operator"),
        ("wire w = clk[0];", "without a range"),
        ("wire [1:0] w = 2'd4;", "fits its size"),
    ],
)
def test_a_width_or_an_index_of_two_meanings_is_refused(text, statements, reason):
    changed, line = edited(text, PLAIN, COPIED + statements)
    with pytest.raises(OutsideSubset, match=rf"line {line} .*{re.escape(reason)}"):
        checked(changed, rom_as_case=False)


@pytest.mark.parametrize(
    ("expression", "status"),
    [
        ("a ^ {7{(^~a) ^ (^a) ^ 1'b1}}", "Proved"),
        ("a ^ {7{(~&a) ^ !(&a) ^ (~|a) ^ !(|a)}}", "Proved"),
        ("a ^ {7{(^~a) ^ (^a)}}", "FAILED"),
        ("a ^~7'h7f & 7'h7f", "Proved"),
        ("a ^~7'h7f & 7'h0f", "FAILED"),
    ],
)
def test_operators_of_two_characters_are_read_as_simulators_read_them(
    text, claim, expression, status
):
    changed, _ = edited(
        text, PLAIN, f"wire [6:0] a = s_axis_tdata[6:0]; assign core_i_data = {expression};"
    )
    assert claim(changed).startswith(status)


def test_a_read_of_a_memory_that_cancels_out_is_seen(claim):
    text = Design(7, CoreOptions("soft")).decoder.verilog
    read = re.search(r"(\w+) <= (queue)\[(\w+)\];", text)
    other = f"queue[{{{read[3]}[0], {read[3]}[4:1]}}]"
    changed = text.replace(read[0], f"{read[0][:-1]} ^ {other} ^ {other};")
    assert re.match("FAILED.*queue is read at an address", claim(changed, arch="soft"))


def test_the_file_is_also_simulated(text, tmp_path, monkeypatch, need):
    need("icarus")

    def claims(changed):
        (tmp_path / "x.v").write_text(changed)
        return [
            str(claim)
            for claim in prove(
                7, arch="algebraic", verilog=tmp_path / "x.v", reset="async-low"
            ).claims
        ]

    assert claims(text)[1].endswith("in a short simulation on Icarus.")
    # Were the subset to let a wrong file through, the simulation would still fail it.
    monkeypatch.setattr("quadres.sim.formal.prove.compare", lambda *_: ([], 0, 0))
    assert claims(text.replace(PLAIN, PLAIN.replace("= ", "= ~")))[1].startswith("FAILED")
    monkeypatch.setenv("PATH", "")
    assert claims(text)[1].startswith("Not tried")


def test_random_expressions_are_refused_or_agree_in_all_tools(need):
    need("icarus")
    need("verilator")
    ((tally, found),) = fuzz(600, 5)
    assert 200 < tally["accepted"] < 500
    assert found == []


def test_the_fuzzer_sees_what_the_subset_keeps_out(need):
    need("icarus")
    need("verilator")
    items = [
        Item("wire [0:0] y0 = f[e];\n", "y0", 1),
        Item("localparam P = 2'd3 + 2'd1; wire [3:0] y1 = P;\n", "y1", 4),
        Item("wire [3:0] y2 = d + c;\n", "y2", 4),
    ]
    assert {re.search(r"y\d", text)[0] for text in disagreements(items)} == {"y0", "y1"}


@pytest.mark.parametrize(
    "value", ["(e[3:0] >> a) >> e[4]", "rom[7] >> {1{c << a}}", "f << rom[b]", "f >> 1 + 1"]
)
def test_a_shift_by_anything_but_a_number_is_refused(value):
    assert not is_accepted(Item(f"wire [5:0] y = {value};\n", "y", 6))
    assert is_accepted(Item("wire [5:0] y = f >> 1 >> 2;\n", "y", 6))
