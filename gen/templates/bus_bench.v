{% from "macros.txt" import header, instance %}
// {{ name }}_axil_tb: a self-checking bench for {{ name }}_axil. The last line printed is PASS or FAIL.
{{ header("//", design, version) }}

`timescale 1ns / 1ps

module {{ name }}_axil_tb;
    reg clk = 1'b0, rst = 1'b1, done = 1'b0;
    initial while (done !== 1'b1) #5 clk = ~clk;
{% for port in design.bus.ports.values() if "axil" in port.name or port.name == "irq" %}
    {{ "reg" if port.direction == "input" else "wire" }} [{{ port.width - 1 }}:0] {{ port.name }}{{ " = 0" if port.direction == "input" else "" }};
{% endfor %}
{{ instance(design.bus, "dut", "", "rst") }}

    // Each access begins and ends at a falling edge, and none may take more than a few clocks.
    task check(input holds, input [11:0] address);
        if (holds !== 1'b1) begin
            $display("the access at offset %h went wrong", address);
            $display("FAIL");
`ifdef __ICARUS__
            $finish_and_return(1);
`else
            $stop;
`endif
        end
    endtask

    task write(input [11:0] address, input [31:0] data, input [1:0] response);
        begin
            {s_axil_awaddr, s_axil_wdata, s_axil_wstrb, s_axil_awvalid, s_axil_wvalid} = {address, data, 6'h3f};
            @(negedge clk) check(s_axil_awready && s_axil_wready, address);
            @(negedge clk) check(s_axil_bvalid && s_axil_bresp == response, address);
            {s_axil_awvalid, s_axil_wvalid, s_axil_bready} = 3'b001;
            @(negedge clk) s_axil_bready = 1'b0;
        end
    endtask

    task read(input [11:0] address, input [1:0] response);
        begin
            {s_axil_araddr, s_axil_arvalid} = {address, 1'b1};
            @(negedge clk) check(s_axil_rvalid && s_axil_rresp == response, address);
            {s_axil_arvalid, s_axil_rready} = 2'b01;
            @(negedge clk) s_axil_rready = 1'b0;
        end
    endtask

    task compare(input [11:0] address, input [31:0] data);
        begin
            read(address, 2'd0);
            check(s_axil_rdata == data, address);
        end
    endtask

    task wait_for(input integer status_bit);
        integer tries;
        begin
            read({{ registers.STATUS.offset }}, 2'd0);
            for (tries = 0; !s_axil_rdata[status_bit]; tries = tries + 1) begin
                check(tries < {{ patience }}, {{ registers.STATUS.offset }});
                read({{ registers.STATUS.offset }}, 2'd0);
            end
        end
    endtask

    initial begin
        @(negedge clk) @(negedge clk) rst = 1'b0;
{% for line in accesses %}
        {{ line }};
{% endfor %}
        $display("PASS");
        done = 1'b1;
    end
endmodule
