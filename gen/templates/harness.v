{% from "macros.txt" import bits, instance, nets %}
// Puts the decoder and the encoder behind one set of pins, so that one build serves both.
module harness (
{% for name, width in (("clk", 1), ("encoding", 1), ("in_rst", 1), ("in_valid", 1), ("in_data", width), ("in_last", 1), ("in_id", 32), ("in_ready", 1)) %}
    input wire {{ bits(width) }}{{ name }} /* verilator public_flat_rw */,
{% endfor %}
{% for name, width in (("out_ready", 1), ("out_valid", 1), ("out_data", width), ("out_user", 16), ("out_last", 1), ("out_id", 32)) %}
    output wire {{ bits(width) }}{{ name }} /* verilator public_flat_rw */{{ "" if loop.last else "," }}
{% endfor %}
);
{% for side in design.streams %}
{{ nets(side, side.role ~ "_") }}
{{ instance(side, side.role, side.role ~ "_", "in_rst") }}
    assign {{ side.role }}_s_axis_tdata = in_data[{{ side.ports.s_axis_tdata.width - 1 }}:0];
{% if side.shell.erasures %}
    assign {{ side.role }}_s_axis_tuser = in_data[{{ side.ports.s_axis_tdata.width + side.ports.s_axis_tuser.width - 1 }}:{{ side.ports.s_axis_tdata.width }}];
{% endif %}
    assign {{ side.role }}_s_axis_tvalid = in_valid & {{ "~" if side.role == "decoder" else "" }}encoding;
    assign {{ side.role }}_s_axis_tlast = in_last;
    assign {{ side.role }}_m_axis_tready = in_ready;
{% if side.shell.id_bits %}
    assign {{ side.role }}_s_axis_tid = in_id[{{ side.shell.id_bits - 1 }}:0];
{% endif %}

{% endfor %}
{% for pin, port in (("ready", "s_axis_tready"), ("valid", "m_axis_tvalid"), ("data", "m_axis_tdata"), ("last", "m_axis_tlast")) %}
    assign out_{{ pin }} = encoding ? encoder_{{ port }} : decoder_{{ port }};
{% endfor %}
    assign out_user = encoding ? 16'h0 : decoder_m_axis_tuser;
    assign out_id = {{ "encoding ? encoder_m_axis_tid : decoder_m_axis_tid" if design.options.id_bits else "32'h0" }};
`ifdef DUMP
    initial begin
        $dumpfile("dump.vcd");
        $dumpvars;
    end
`endif
endmodule
