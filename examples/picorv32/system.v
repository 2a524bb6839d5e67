// A PicoRV32 with a memory, a console, and golay_axil at the address 0x10000000.
`timescale 1ns / 1ps

module system;
    reg clk = 1'b0, rst = 1'b1;
    always #5 clk = ~clk;
    initial #100 rst = 1'b0;

    wire trap, awvalid, wvalid, bready, arvalid, rready;
    wire [31:0] awaddr, wdata, araddr, decoder_rdata;
    wire [3:0] wstrb;
    wire awready, wready, bvalid, arready, rvalid;
    // The processor makes one access at a time, so a response can come from only one slave.
    wire writes_decoder = awaddr[31:28] == 4'h1, reads_decoder = araddr[31:28] == 4'h1;
    reg own_bvalid = 1'b0, own_rvalid = 1'b0;
    reg [31:0] own_rdata;
    wire own_write = awvalid && wvalid && !writes_decoder && !own_bvalid;
    wire own_read = arvalid && !reads_decoder && !own_rvalid;

    picorv32_axi cpu (
        .clk(clk), .resetn(!rst), .trap(trap), .irq(32'd0),
        .mem_axi_awvalid(awvalid), .mem_axi_awready(awready || own_write), .mem_axi_awaddr(awaddr),
        .mem_axi_wvalid(wvalid), .mem_axi_wready(wready || own_write),
        .mem_axi_wdata(wdata), .mem_axi_wstrb(wstrb),
        .mem_axi_bvalid(bvalid || own_bvalid), .mem_axi_bready(bready),
        .mem_axi_arvalid(arvalid), .mem_axi_arready(reads_decoder ? arready : own_read),
        .mem_axi_araddr(araddr), .mem_axi_rvalid(rvalid || own_rvalid), .mem_axi_rready(rready),
        .mem_axi_rdata(own_rvalid ? own_rdata : decoder_rdata)
    );

    golay_axil decoder (
        .clk(clk), .rst(rst), .irq(),
        .s_axil_awvalid(awvalid && writes_decoder), .s_axil_awready(awready),
        .s_axil_awaddr(awaddr[11:0]), .s_axil_awprot(3'd0),
        .s_axil_wvalid(wvalid && writes_decoder), .s_axil_wready(wready),
        .s_axil_wdata(wdata), .s_axil_wstrb(wstrb),
        .s_axil_bvalid(bvalid), .s_axil_bready(bready), .s_axil_bresp(),
        .s_axil_arvalid(arvalid && reads_decoder), .s_axil_arready(arready),
        .s_axil_araddr(araddr[11:0]), .s_axil_arprot(3'd0),
        .s_axil_rvalid(rvalid), .s_axil_rready(rready), .s_axil_rdata(decoder_rdata), .s_axil_rresp()
    );

    reg [7:0] memory [0:16383];
    integer file, lane;
    initial begin
        for (lane = 0; lane < 16384; lane = lane + 1) memory[lane] = 8'd0;
        file = $fopen("program.bin", "rb");
        file = $fread(memory, file);
    end

    always @(posedge clk) if (!rst) begin
        own_bvalid <= own_write || own_bvalid && !bready;
        own_rvalid <= own_read || own_rvalid && !rready;
        for (lane = 0; lane < 4; lane = lane + 1) begin
            if (own_read) own_rdata[8 * lane +: 8] <= memory[araddr[13:0] + lane];
            if (own_write && wstrb[lane] && awaddr < 16384) memory[awaddr + lane] <= wdata[8 * lane +: 8];
        end
        if (own_write && awaddr[31:28] == 4'h2) $write("%c", wdata[7:0]);
        if (trap || $time > 10_000_000) $finish;
    end
endmodule
