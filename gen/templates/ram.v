{% from "macros.txt" import header %}
// The RAMs of {{ name }}_decoder. Replace any module with a wrapper of a macro that keeps its rule.
// A clocked read port holds its data while its enable is low. No RAM needs initial contents.
{{ header("//", design, version) }}

`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
`default_nettype none
// verilator lint_off TIMESCALEMOD
// verilator lint_off DECLFILENAME

{{ design.decoder.ram_modules.values() | join("\n") or "// This core has no RAM.\n" }}
// verilator lint_on DECLFILENAME
// verilator lint_on TIMESCALEMOD
`default_nettype wire
`ifndef VERILATOR
`resetall
`endif
