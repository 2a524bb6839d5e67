// M17 sends a 48-bit piece of its link setup frame, the LICH, as four Golay words of 12 bits each.
// Here they go out a bit at a time, and come back as one LLR a bit. A fade gives each word four
// weak, wrong bits, which is one more than hard decoding can correct. tlast ends each word, so a
// lost bit would cost one word only, and tid says which piece of the LICH a word is.
`timescale 1ns / 1ps

module link;
    localparam [47:0] LICH = 48'habc_123_5a5_f00;

    reg clk = 1'b0;
    reg rst = 1'b1;
    always #5 clk = ~clk;
    always @(posedge clk) rst <= 1'b0;

    // The transmitter.
    reg [2:0] sent = 3'd0;
    wire message_ready, bit_valid, bit_ready, bit_last;
    wire [7:0] sent_bit;
    wire [1:0] bit_piece;
    always @(posedge clk) if (sent < 4 && message_ready) sent <= sent + 3'd1;

    lich_encoder encoder (
        .clk(clk), .rst(rst),
        .s_axis_tdata({4'h0, LICH[12 * (3 - sent[1:0]) +: 12]}), .s_axis_tvalid(sent < 4),
        .s_axis_tready(message_ready), .s_axis_tlast(1'b1), .s_axis_tid(sent[1:0]),
        .m_axis_tdata(sent_bit), .m_axis_tvalid(bit_valid),
        .m_axis_tready(bit_ready), .m_axis_tlast(bit_last), .m_axis_tid(bit_piece)
    );

    // The channel and the demodulator. A positive LLR means bit 0; the datasheet asks for about 8.
    integer count = 0;
    always @(posedge clk) if (bit_valid && bit_ready) count <= count + 1;
    wire faded = count % 24 >= 5 && count % 24 < 9;
    wire signed [7:0] strength = faded ? -8'sd2 : 8'sd9;
    wire signed [7:0] llr = sent_bit[0] ? -strength : strength;

    // The receiver.
    wire [15:0] message, status;
    wire message_valid;
    wire [1:0] piece;
    reg [47:0] received;

    lich_decoder decoder (
        .clk(clk), .rst(rst),
        .s_axis_tdata(llr), .s_axis_tvalid(bit_valid),
        .s_axis_tready(bit_ready), .s_axis_tlast(bit_last), .s_axis_tid(bit_piece),
        .m_axis_tdata(message), .m_axis_tvalid(message_valid),
        .m_axis_tready(1'b1), .m_axis_tlast(), .m_axis_tuser(status), .m_axis_tid(piece)
    );

    always @(posedge clk) if (message_valid) begin
        $display("message %h: %0d bits changed, at a cost of %0d", message[11:0], status[7:1], status[15:8]);
        received[12 * (3 - piece) +: 12] = message[11:0];
        if (piece == 3) begin
            $display("LICH %h", received);
            $finish;
        end
    end
endmodule
