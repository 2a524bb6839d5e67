"""The bundle's C, against the same reference as the Verilog."""

import ctypes
import re
import subprocess

import numpy as np
import pytest
from helpers import extended_bch, run
from quadres import CoreOptions, LinearCode, QRCode
from quadres.gen.bench.vectors import ERASED, answers, directed, joined, mixed
from quadres.gen.bundle.c_source import c_files
from quadres.gen.design import Design
from quadres.sim.hdl.simulators import tool_environment

STRICT = ["-Wall", "-Wextra", "-Wconversion", "-pedantic", "-Werror"]
# Reads a message and a received word at a time, each into a block of its exact size.
DRIVER = """
#include <stdio.h>
#include <stdlib.h>
#include "x.h"
int main(void) {
    uint8_t *message = malloc(X_MESSAGE_BYTES), *word = malloc(X_WORD_BYTES);
    void *received = malloc(SIZE);
    while (fread(message, X_MESSAGE_BYTES, 1, stdin) && fread(received, SIZE, 1, stdin)) {
        x_encode(message, word);
        fwrite(word, X_WORD_BYTES, 1, stdout);
        putchar(DECODE(received, word));
        fwrite(word, X_WORD_BYTES, 1, stdout);
        x_message(word, message);
        fwrite(message, X_MESSAGE_BYTES, 1, stdout);
    }
    free(message), free(word), free(received);
}
"""


@pytest.fixture
def write_c(tmp_path, monkeypatch, need):
    need("gcc")
    monkeypatch.chdir(tmp_path)

    def write(code, arch="permutation", **options):
        design = Design(code, CoreOptions(arch, **options), "x")
        for suffix, text in c_files(
            design, design.core.model(), erasures=design.core.erasures
        ).items():
            (tmp_path / f"x{suffix}").write_text(text)
        return design

    return write


def packed(bits, padding=0):
    return np.packbits(
        np.pad(bits, ((0, 0), (-bits.shape[1] % 8, 0)), constant_values=padding), axis=1
    )


@pytest.mark.parametrize(
    ("code", "options"),
    [
        *(
            (n, {})
            for n in (
                7,
                17,
                23,
                41,
                48,
                73,
                89,
                98,
                "ale-b",
                "ax100",
                "dcs",
                "dmr-emb",
                "31-s5-ge309",
            )
        ),
        ("dmr-slot-type", {"radius": 1}),
        (23, {"radius": 0}),
        *((n, {"arch": "soft"}) for n in (7, "ale-b", 47, 90, "tiny")),
        *(pytest.param(n, {"arch": "soft"}, marks=pytest.mark.long) for n in (128, "ebch")),
        (24, {"arch": "soft", "llr_bits": 8, "effort": 1}),
        (42, {"arch": "soft", "llr_bits": 3}),
        *((n, {"arch": "soft", "margin": 5}) for n in (23, 73, "tiny")),
        *((n, {"arch": "algebraic"}) for n in ("bch-127-64", "ccsds-tc", "17-g34b", "15-g3")),
        ("sarsat-1", {"arch": "algebraic", "radius": 2}),
        ("flex", {"arch": "soft", "margin": 2}),
        (128, {}),
        ("bch-128-72", {"arch": "algebraic"}),
        ("poly-112-1fff409", {"arch": "syndrome"}),
        ("poly-70-104c11db7", {"arch": "syndrome", "radius": 3}),
        ('{"G": ["1011000", "0101100", "0010111"], "inversion": "0x65"}', {"arch": "parallel"}),
        ("secded-32", {"arch": "soft", "margin": 1}),
        *((n, {"erasures": True}) for n in ("ale-b", 47)),
        ("pocsag", {"arch": "algebraic", "erasures": True, "radius": 1}),
        ("poly-9-3", {"arch": "parallel", "erasures": True}),
        *((n, {"arch": "trellis"}) for n in (7, 23, "ale-b", "tiny")),
        *((n, {"arch": "trellis", "margin": 3}) for n in (8, 24, "dmr-emb")),
        (32, {"arch": "trellis", "llr_bits": 8, "margin": 20}),
    ],
)
def test_same_answers_under_the_sanitizers(code, options, write_c, rng, tmp_path):
    others = {
        "ebch": lambda: extended_bch(32, 16),
        "tiny": lambda: LinearCode(G=[[1, 1, 0], [0, 1, 1]]),
    }
    design = write_c(others[code]() if code in others else code, **options)
    code, soft = design.code, design.core.soft
    run(["gcc", "-std=c99", *STRICT, "-O2", "-c", "x.c"])
    run(["g++", "-x", "c++", "-std=c++20", *STRICT, "-fsyntax-only", "x.c"])
    assert not re.search(
        r" [UBbDdC] (?!mem(set|cpy|move)|__stack)", run(["nm", "x.o"])
    )  # no calls or state
    (tmp_path / "main.c").write_text(DRIVER)
    defines = [f"-DSIZE=X_{'N' if soft else 'WORD_BYTES'}", "-DDECODE=x_decode" + "_soft" * soft]
    if design.core.erasures:
        marks = "(uint8_t *)r+X_WORD_BYTES"
        defines = ["-DSIZE=2*X_WORD_BYTES", f"-DDECODE(r,w)=x_decode_erasures(r,{marks},w)"]
    run(
        [
            "gcc",
            "-fsanitize=address,undefined",
            "-fno-sanitize-recover=all",
            *defines,
            "x.c",
            "main.c",
        ]
    )

    words = joined([directed(design, rng, each=2), mixed(design, 300, rng)])
    received = words.received.view(np.uint8) if soft else packed(words.received & 1, 1)
    if design.core.erasures:
        received = np.hstack([received, packed(words.received // ERASED, 1)])
    given = np.hstack([packed(words.messages, 1), received]).tobytes()
    printed = subprocess.run(["./a.out"], input=given, capture_output=True, check=True).stdout
    # Unlike the core, `decode` and the C scale a frame that would saturate.
    received = words.received
    fields = vars(design.core.model().decode(received)) if soft else answers(design, received)
    count = np.where(fields["ok"], fields["errors"], 255).astype(np.uint8)[:, None]
    messages = code.message_of(fields["codeword"])
    expected = [packed(words.codewords), count, packed(fields["codeword"]), packed(messages)]
    assert printed == np.hstack(expected).tobytes()


def test_every_golay_word_against_a_table_of_patterns(write_c, tmp_path):
    write_c(24)
    (tmp_path / "all.c").write_text(
        '#include "x.h"\nvoid all(uint32_t *out) { uint64_t word;'
        "for (uint32_t i = 0; i < 1 << 24; i++)"
        "{ uint32_t count = x_decode_word(i, &word); out[i] = count << 24 | word; } }"
    )
    run(["gcc", "-O2", "-shared", "-fPIC", "x.c", "all.c", "-o", "all.so"])
    answers = np.empty(1 << 24, np.uint32)
    ctypes.CDLL(str(tmp_path / "all.so")).all(answers.ctypes)
    words = np.zeros(1, np.uint32)
    for row in QRCode(24).G @ (1 << np.arange(24)[::-1]):
        words = np.concatenate([words, words ^ np.uint32(row)])
    expected = np.arange(1 << 24, dtype=np.uint32)
    patterns = np.flatnonzero(np.bitwise_count(expected) <= 3).tolist()
    expected |= 0xFF << 24
    for pattern in patterns:
        expected[words ^ pattern] = words | pattern.bit_count() << 24
    assert np.array_equal(answers, expected)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize(
    ("code", "arch", "options"),
    [
        ("ale-b", "trellis", {"margin": 4}),
        (23, "trellis", {}),
        (8, "trellis", {}),
        (24, "soft", {}),
    ],
)
def test_no_branch_or_address_depends_on_the_llrs_or_the_message(
    compiler, code, arch, options, write_c, tmp_path, need
):
    """Valgrind reports any that depends on memory that was never written, as the soft one's do."""
    need("valgrind")
    need(compiler)
    write_c(code, arch, **options)
    (tmp_path / "main.c").write_text(
        '#include <stdlib.h>\n#include "x.h"\n'
        "int main(void) { uint8_t w[3]; x_decode_soft(malloc(24), w); x_message(w, w);"
        "x_encode(malloc(2), w); x_encode_word(*(uint64_t *)malloc(8)); }"
    )
    for level in ["-O1", "-O2", "-O3", "-Os"] if arch == "trellis" else ["-O2"]:
        run([compiler, level, "-w", "x.c", "main.c"])
        checked = subprocess.run(
            ["valgrind", "-q", "--error-exitcode=9", "./a.out"], capture_output=True
        )
        assert checked.returncode == (0 if arch == "trellis" else 9), (level, checked.stderr)


def test_a_list_that_is_too_long_for_an_avr_is_explained(write_c, need):
    need("avr-gcc")
    write_c(48, "soft", effort=16384)
    command = ["avr-gcc", "-mmcu=atmega2560", "-Os", "-c", "x.c"]
    (effort,) = set(
        re.findall(
            r"--effort (\d+)", subprocess.run(command, capture_output=True, text=True).stderr
        )
    )
    write_c(48, "soft", effort=int(effort))
    run(command)


def test_through_dpi(write_c, tmp_path, need):
    need("verilator")
    write_c(24)
    (tmp_path / "top.sv").write_text("""module top;
        import "DPI-C" function int x_decode_word(
            input longint unsigned received, output longint unsigned codeword);
        longint unsigned word;
        int count;
        initial begin
            count = x_decode_word(64'h6bca3c, word);
            $display("%0h %0d", word, count);
            $finish;
        end
    endmodule""")
    run(
        ["verilator", "--cc", "--exe", "--main", "--build", "top.sv", "x.c"],
        env=tool_environment(tmp_path),
    )
    assert "abc23c 3" in run(["obj_dir/Vtop"])
