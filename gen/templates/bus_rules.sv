{% from "macros.txt" import bits, instance %}
// The rules of AXI4-Lite. With a master that takes its responses, they leave no way to hang.
module {{ design.bus.module }}_rules (
    input wire clk,
{% for port in design.bus.ports.values() if "axil" in port.name and port.direction == "input" %}
    input wire {{ bits(port.width) }}{{ port.name }},
{% endfor %}
    input wire in_reset
);
{% for port in design.bus.ports.values() if port.direction == "output" %}
    wire {{ bits(port.width) }}{{ port.name }};
{% endfor %}
{{ instance(design.bus, "dut", "", "in_reset") }}

    reg started = 1'b0;
    reg address_waited, data_waited, response_waited, read_data_waited, write_could_start;
    reg write_is_owed, read_is_owed;
    reg [1:0] response_before;
    reg [33:0] read_data_before;
    wire running = started && !in_reset;
    wire address_taken = s_axil_awvalid && s_axil_awready;
    wire data_taken = s_axil_wvalid && s_axil_wready;
    wire read_taken = s_axil_arvalid && s_axil_arready;

    always @(posedge clk) begin
        started <= 1'b1;
        address_waited <= running && s_axil_awvalid && !s_axil_awready;
        data_waited <= running && s_axil_wvalid && !s_axil_wready;
        write_could_start <= running && s_axil_awvalid && s_axil_wvalid && !address_taken && !write_is_owed;
        response_waited <= s_axil_bvalid && !s_axil_bready;
        response_before <= s_axil_bresp;
        read_data_waited <= s_axil_rvalid && !s_axil_rready;
        read_data_before <= {s_axil_rresp, s_axil_rdata};
        write_is_owed <= running && (address_taken || write_is_owed && !s_axil_bready);
        read_is_owed <= running && (read_taken || read_is_owed && !s_axil_rready);
    end

    always @* begin
        if (!started) assume (in_reset);
        if (running && address_waited) assume (s_axil_awvalid);
        if (running && data_waited) assume (s_axil_wvalid);
        if (in_reset) no_response_in_reset: assert (!s_axil_bvalid && !s_axil_rvalid);
        if (running) begin
            a_write_is_taken_whole_within_a_clock: assert (address_taken == write_could_start && data_taken == address_taken);
            a_read_is_taken_at_once: assert (s_axil_arready == !read_is_owed);
            each_access_gets_one_response_in_the_next_clock: assert (s_axil_bvalid == write_is_owed && s_axil_rvalid == read_is_owed);
            if (response_waited) a_stalled_response_holds: assert (s_axil_bresp == response_before);
            if (read_data_waited) stalled_read_data_holds: assert ({s_axil_rresp, s_axil_rdata} == read_data_before);
            helper_ready: assert (s_axil_awready == write_could_start && !(write_could_start && write_is_owed));
        end
    end
endmodule
