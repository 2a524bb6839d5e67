{% from "macros.txt" import header, instance, nets %}
// {{ name }}_tb: a self-checking bench for {{ name }}_encoder and {{ name }}_decoder.
// The expected values come from the software reference. The last line printed is PASS or FAIL.
// The first words go back to back, and must take exactly the clocks listed, where one is. The
// others meet idles and stalls. Each side is reset once more, with a word inside it, before it starts.
{{ header("//", design, version) }}

`timescale 1ns / 1ps

module {{ name }}_tb;
    localparam PATIENCE = {{ patience }};  // clocks without a result
    localparam START = {{ 3 * (design.decoder.beats_in if core.is_streaming else code.n) + 70 }};  // the clock of the second reset

    reg clk = 1'b0;
    reg [15:0] noise = 16'hace1;  // decides the idles and the stalls
    integer now = 0;
    integer waited = 0;
    wire rst = now == 0 || now == START;
    always #5 clk = ~clk;
    always @(posedge clk) begin
        now <= now + 1;
        noise <= {noise[14:0], noise[15] ^ noise[13] ^ noise[12] ^ noise[10]};
    end

    task fail;
        begin
            $display("FAIL");
`ifdef __ICARUS__
            $finish_and_return(1);
`else
            $stop;
`endif
        end
    endtask
{% for side in design.streams %}
{% set r, ports, words = side.role, side.ports, vectors[side.role] %}
{% set width_in, width_out, user = side.input_bits, ports.m_axis_tdata.width, side.shell.user_bits %}
{% set framed, id_bits = design.options.framed, side.shell.id_bits %}
{% set slips = wrong_lengths and r == "decoder" %}
{% set WORDS, TIMED = r | upper ~ "_WORDS", r | upper ~ "_TIMED" %}

    // A word's beats are listed from the low bits up{{ ", and tuser above them" if user else "" }}.
    localparam {{ WORDS }} = {{ words | length }};
    localparam {{ TIMED }} = {{ 3 * (words | length) // 4 }};
    reg [{{ width_in * side.beats_in - 1 }}:0] {{ r }}_input [0:{{ WORDS }}-1];
    reg [{{ width_out * side.beats_out + user - 1 }}:0] {{ r }}_expected [0:{{ WORDS }}-1];
    integer {{ r }}_clocks [0:{{ WORDS }}-1];
    integer {{ r }}_taken_at [0:{{ WORDS }}-1];

    task {{ r }}_word(input integer i, input [{{ width_in * side.beats_in - 1 }}:0] given, input [{{ width_out * side.beats_out + user - 1 }}:0] expected, input integer clocks);
        begin
            {{ r }}_input[i] = given;
            {{ r }}_expected[i] = expected;
            {{ r }}_clocks[i] = clocks;
        end
    endtask

    initial begin
{% for given, expected, clocks in words %}
        {{ r }}_word({{ loop.index0 }}, {{ given }}, {{ expected }}, {{ clocks }});
{% endfor %}
    end

{{ nets(side, r ~ "_") }}
{{ instance(side, r, r ~ "_", "rst") }}

    integer {{ r }}_sent = 0;
    integer {{ r }}_beat = 0;
    integer {{ r }}_beats_out = 0;
    reg {{ r }}_offering = 1'b1;
    reg {{ r }}_stalled = 1'b0;
    wire [31:0] {{ r }}_checked = {{ r }}_beats_out / {{ side.beats_out }};
{% if slips %}
    // After the timed words, every second word has the wrong length.
    function integer length_of(input integer word);
        length_of = word < {{ TIMED }} || word % 2 == 0 ? {{ side.beats_in }} :{% for length in wrong_lengths[:-1] %} word / 2 % {{ wrong_lengths | length }} == {{ loop.index0 }} ? {{ length }} :{% endfor %} {{ wrong_lengths[-1] }};
    endfunction
{% endif %}
    wire {{ r }}_ends_in = {{ r }}_beat == {{ "length_of(decoder_sent) - 1" if slips else side.beats_in - 1 }};
    wire {{ r }}_ends_out = {{ r }}_beats_out % {{ side.beats_out }} == {{ side.beats_out - 1 }};
    wire {{ r }}_taken = {{ r }}_s_axis_tvalid && {{ r }}_s_axis_tready;
    wire [{{ width_in * side.beats_in - 1 }}:0] {{ r }}_offer = {{ r }}_input[{{ r }}_sent % {{ WORDS }}];
    wire [{{ width_out * side.beats_out + user - 1 }}:0] {{ r }}_answer = {{ r }}_expected[{{ r }}_checked % {{ WORDS }}];
    wire [{{ width_out + user }}:0] {{ r }}_output = {{ "{" }}{{ r }}_m_axis_tlast, {{ r ~ "_m_axis_tuser, " if user else "" }}{{ r }}_m_axis_tdata};
    wire [{{ width_out + user }}:0] {{ r }}_right = {% if slips %}length_of(decoder_checked) != {{ side.beats_in }} ? {decoder_ends_out, {{ user }}'d1, decoder_m_axis_tdata} : {% endif %}{{ "{" }}{{ "" if framed else r ~ "_checked[0] && " }}{{ r }}_ends_out, {{ "%s_answer[%d +: %d], " % (r, width_out * side.beats_out, user) if user else "" }}{{ r }}_answer[{{ r }}_beats_out % {{ side.beats_out }} * {{ width_out }} +: {{ width_out }}]};

    assign {{ "{%s_s_axis_tuser, %s_s_axis_tdata}" % (r, r) if side.shell.erasures else r ~ "_s_axis_tdata" }} = {{ r }}_offer[{{ r }}_beat % {{ side.beats_in }} * {{ width_in }} +: {{ width_in }}];
    assign {{ r }}_s_axis_tvalid = {{ r }}_offering && {{ r }}_sent < {{ WORDS }};
    assign {{ r }}_s_axis_tlast = {{ "" if slips and framed else r ~ "_sent[0] && " }}{{ r }}_ends_in;
{% if id_bits %}
    // An odd factor gives neighbouring words different ids. Only a last beat has its word's id.
    wire [31:0] {{ r }}_id_in = {{ r }}_sent * 32'h9e3779b1 ^ {32{!{{ r }}_ends_in}};
    wire [31:0] {{ r }}_id_out = {{ r }}_checked * 32'h9e3779b1;
    assign {{ r }}_s_axis_tid = {{ r }}_id_in[{{ id_bits - 1 }}:0];
{% endif %}
    assign {{ r }}_m_axis_tready = now > START && ({{ r }}_checked < {{ TIMED }} || noise[7] && noise[11]);

    always @(posedge clk) if (rst) begin
        {{ r }}_sent <= 0;
        {{ r }}_beat <= 0;
        {{ r }}_stalled <= 1'b0;
        if ({{ r }}_m_axis_tvalid !== 1'b0 || {{ r }}_s_axis_tready !== 1'b0) begin
            $display("{{ r }}: tvalid or tready is not low during reset");
            fail;
        end
    end else begin
        if (^{{ "{" }}{{ r }}_s_axis_tready, {{ r }}_m_axis_tvalid, {{ r ~ "_m_axis_tid, " if id_bits else "" }}{{ r }}_output} === 1'bx) begin
            $display("{{ r }}: an output is X");
            fail;
        end
        if (!{{ r }}_offering || {{ r }}_s_axis_tready)
            {{ r }}_offering <= {{ r }}_sent < {{ TIMED }} || noise[0] || noise[3];
        if ({{ r }}_taken) {{ r }}_beat <= {{ r }}_ends_in ? 0 : {{ r }}_beat + 1;
        if ({{ r }}_taken && {{ r }}_ends_in) {{ r }}_sent <= {{ r }}_sent + 1;
        if ({{ r }}_taken && {{ r }}_ends_in) {{ r }}_taken_at[{{ r }}_sent] = now;
        {{ r }}_stalled <= {{ r }}_m_axis_tvalid && !{{ r }}_m_axis_tready;
        if ({{ r }}_m_axis_tvalid || {{ r }}_stalled) begin
            if (!{{ r }}_m_axis_tvalid || {{ r }}_checked >= {{ WORDS }} || {{ r }}_output !== {{ r }}_right) begin
                $display("{{ r }}: word %0d gave %h, expected %h", {{ r }}_checked, {{ r }}_output, {{ r }}_right);
                fail;
            end
{% if id_bits %}
            if ({{ r }}_m_axis_tid !== {{ r }}_id_out[{{ id_bits - 1 }}:0]) begin
                $display("{{ r }}: word %0d came with the wrong id", {{ r }}_checked);
                fail;
            end
{% endif %}
            if (now > START && {{ "%s_beats_out %% %d == 0 && " % (r, side.beats_out) if core.is_streaming else "" }}{{ r }}_checked < {{ TIMED }} && {{ r }}_clocks[{{ r }}_checked] >= 0 && now - {{ r }}_taken_at[{{ "0" if core.soft and user else r ~ "_checked" }}] !== {{ r }}_clocks[{{ r }}_checked]) begin
                $display("{{ r }}: word %0d came in the wrong clock", {{ r }}_checked);
                fail;
            end
            if ({{ r }}_m_axis_tready) {{ r }}_beats_out <= {{ r }}_beats_out + 1;
        end
    end
{% endfor %}

    always @(posedge clk) if (now > START) begin
        waited <= decoder_m_axis_tvalid || encoder_m_axis_tvalid ? 0 : waited + 1;
        // The wait at the end shows that nothing more comes out.
        if (encoder_checked == ENCODER_WORDS && decoder_checked == DECODER_WORDS && waited >= 50) begin
            $display("PASS");
            $finish;
        end else if (waited > PATIENCE) begin
            $display("no result for %0d clocks", waited);
            fail;
        end
    end
endmodule
{% for side in design.streams if side.wrapper %}

{{ side.wrapper }}
{%- endfor %}
