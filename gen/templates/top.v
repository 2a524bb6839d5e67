{% from "macros.txt" import header %}
// {{ side.module }}: the {{ design.arch ~ " " if side.role == "decoder" else "" }}{{ "AXI4-Lite slave" if side.role == "axil" else side.role }} of the code {{ code }}, in Verilog-2005.
{{ header("//", design, version) }}

// There are no delays here. Verilator wants a time scale in all files or in none, and so gets none.
`ifndef VERILATOR
`timescale 1ns / 1ps
`endif
`default_nettype none
// verilator lint_off TIMESCALEMOD

{% if side.role == "axil" %}
// The {{ design.arch }} decoder and the encoder behind registers. {{ name }}_driver.h and the datasheet list them.
{% elif side.role == "encoder" and core.is_streaming %}
// Passes a message on, beat by beat, and then gives its checks.
{% elif side.role == "encoder" %}
// Encodes a message {{ "with no register" if design.is_plain else "in one clock" }}.
{% elif design.is_plain %}
// Corrects up to {{ core.radius }} error{{ "s" if core.radius != 1 else "" }}, {{ "with a latency of %d enabled clocks" % core.timing.max_latency if core.timing.max_latency else "with no register" }}.
{% elif core.erasures %}
// Corrects e errors and f erasures if 2e + f < {{ core.facts().erasure_distance }}. No word's latency is over {{ core.timing.max_latency | commas }} clocks.
{% elif core.soft and core.timing.is_pipelined %}
// Decodes LLRs of {{ core.model().llr_bits }} bits. It takes one beat per clock, and every word's latency is {{ core.timing.max_latency }} clocks.
{% elif core.soft and core.timing.is_fixed %}
// Decodes LLRs of {{ core.model().llr_bits }} bits. It takes a word every {{ core.timing.max_interval }} clocks, and every word's latency is {{ core.timing.max_latency }} clocks.
{% elif core.soft %}
{{ ("Decodes LLRs of %d bits. With words back to back, results are %d to %s clocks apart, and no word's latency is over %s." % (core.model().llr_bits, code.n, core.timing.max_interval | commas, core.timing.max_latency | commas)) | comment -}}
{% else %}
// Corrects up to {{ core.radius }} error{{ "s" if core.radius != 1 else "" }}. No word's latency is over {{ core.timing.max_latency | commas }} clocks.
{% endif %}
{% if "_d1" in side.printed.top ~ side.printed.units | join %}
// Throughout, a register NAME_dN holds the value that NAME had N clocks before.
{% endif %}
{{ side.printed.top }}
// The units share this file so that it is complete in itself.
// verilator lint_off DECLFILENAME

{{ side.printed.units | join("\n") }}
// verilator lint_on DECLFILENAME
// verilator lint_on TIMESCALEMOD
`default_nettype wire
`ifndef VERILATOR
`resetall
`endif
