{% from "macros.txt" import bits %}
{% set latency, ports = side.max_latency, side.ports %}
{% set decodes, width = side.role == "decoder", side.shell.bits_out %}
{% set count_bits = design.decoder.ports.corrected.width %}
// For the benches only: {{ side.plain_module }} behind the ports of AXI4-Stream.
module {{ side.module }} (
{% for port in ports.values() %}
    {{ port.direction }} wire {{ bits(port.width) }}{{ port.name }}{{ "" if loop.last else "," }}
{% endfor %}
);
    wire moving = !m_axis_tvalid || m_axis_tready;
    wire {{ bits(width) }}data;
{% if decodes %}
    wire [{{ code.n - 1 }}:0] received = s_axis_tdata[{{ code.n - 1 }}:0];
    wire [{{ checks | length - 1 }}:0] right_syndrome = {
{% for mask, constant in checks %}
        {{ "~" if constant else "" }}^(received & {{ code.n }}'h{{ "%x" % mask }}){{ "" if loop.last else "," }}
{% endfor %}
    };
    wire uncorrectable;
    wire {{ bits(count_bits) }}corrected;
    wire {{ bits(checks | length) }}syndrome;
    {{ side.plain_module }} plain (
{% if latency %}
        .clk(clk), .enable(moving),
{% endif %}
        .received(received), .data(data), .uncorrectable(uncorrectable), .corrected(corrected), .syndrome(syndrome)
    );
{% else %}
    {{ side.plain_module }} plain (.message(s_axis_tdata[{{ code.k - 1 }}:0]), .codeword(data));
{% endif %}

    // What travels beside each word: whether there is one, its tlast, and its {{ "right syndrome" if decodes else "codeword" }}.
{% set size = 2 + (checks | length if decodes else width) %}
    wire [{{ size - 1 }}:0] stage0 = {{ "{" }}{{ "right_syndrome" if decodes else "data" }}, s_axis_tlast, s_axis_tvalid};
{% for clock in range(1, latency + 1) %}
    reg [{{ size - 1 }}:0] stage{{ clock }};
    always @(posedge clk) if (rst) stage{{ clock }} <= 0; else if (moving) stage{{ clock }} <= stage{{ clock - 1 }};
{% endfor %}
    wire [{{ size - 1 }}:0] result = stage{{ latency }};

    assign s_axis_tready = moving && !rst;
    assign m_axis_tvalid = result[0] && !rst;
    assign m_axis_tlast = result[1];
    assign m_axis_tdata = result[0] ? {{ ports.m_axis_tdata.width }}'d0 | {{ "data" if decodes else "result[%d:2]" % (size - 1) }} : 0;
{% if decodes %}
    // A wrong syndrome sets the top bit, which no right count of corrections has.
    assign m_axis_tuser = result[0] ? {syndrome != result[{{ size - 1 }}:2], {{ 6 - count_bits }}'d0, corrected, uncorrectable} : 8'd0;
{% endif %}
endmodule
