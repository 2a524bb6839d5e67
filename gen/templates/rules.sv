{% from "macros.txt" import bits, header, instance %}
// The stream rules of {{ name }}, for all inputs and states. {{ name }}.md has the command that proves them.
// The assertions called "helper" say which states can be reached. They are proved with the rules,
// and make them follow by induction. Yosys's `flatten` joins a `hierconn` wire to the net it names.
{{ header("//", design, version) }}
{% for side, claims in sides %}
{% set id_bits, final_beat = side.shell.id_bits, side.beats_in - 1 %}
{% set offer_top = side.ports.s_axis_tdata.width + (side.ports.s_axis_tuser.width if side.shell.erasures else 0) + id_bits %}
{% set result_top = side.ports.m_axis_tdata.width + side.shell.user_bits + id_bits %}

module {{ side.module }}_rules (
    input wire clk,
{% for port in side.ports.values() if "axis" in port.name and port.direction == "input" %}
    input wire {{ bits(port.width) }}{{ port.name }},
{% endfor %}
    input wire in_reset
);
{% for port in side.ports.values() if port.direction == "output" %}
    wire {{ bits(port.width) }}{{ port.name }};
{% endfor %}
{{ instance(side, "dut", "", "in_reset") }}

{% for line in claims.declarations %}
    {{ line }}
{% endfor %}

    reg started = 1'b0;
    reg offer_waited, result_waited;
    reg [{{ offer_top }}:0] offer_before;
    reg [{{ result_top }}:0] result_before;
    reg [{{ ([side.beats_in, side.beats_out, 127] | max).bit_length() }}:0] beats_in, beats_out;
    reg [7:0] owed;  // words that have gone in and not come out
    wire [{{ offer_top }}:0] offer = {s_axis_tlast, {{ "s_axis_tid, " if id_bits else "" }}{{ "s_axis_tuser, " if side.shell.erasures else "" }}s_axis_tdata};
    wire [{{ result_top }}:0] result = {m_axis_tlast, {{ "m_axis_tid, " if id_bits else "" }}{{ "m_axis_tuser, " if side.shell.user_bits else "" }}m_axis_tdata};
{% if claims.flags %}
{% if design.options.framed %}
    // A word is a frame. The count of its beats stops at one too many.
    wire ends_word = s_axis_tlast;
{% else %}
    // A word ends with its last beat, or earlier at tlast.
    wire ends_word = s_axis_tlast || beats_in == {{ final_beat }};
{% endif %}
    wire word_offered = s_axis_tvalid && ends_word && beats_taken == {{ final_beat }};
    wire word_in = s_axis_tvalid && ends_word && s_axis_tready;
    wire wrong_length = beats_in != {{ final_beat }};
{% else %}
    wire word_offered = s_axis_tvalid && beats_in == {{ final_beat }};
    wire word_in = word_offered && s_axis_tready;
{% endif %}
    wire word_out = m_axis_tvalid && m_axis_tready && beats_out == {{ side.beats_out - 1 }};
    wire stalled = m_axis_tvalid && !word_out;
    wire running = started && !in_reset;

    always @(posedge clk) begin
        started <= 1'b1;
        offer_waited <= running && s_axis_tvalid && !s_axis_tready;
        offer_before <= offer;
        result_waited <= m_axis_tvalid && !m_axis_tready;
        result_before <= result;
        if (s_axis_tvalid && s_axis_tready) beats_in <= word_in ? 0 : beats_in + (beats_in <= {{ final_beat }});
        if (m_axis_tvalid && m_axis_tready) beats_out <= word_out ? 0 : beats_out + 1;
        owed <= owed + (word_in && owed != 255) - word_out;
        if (in_reset) {beats_in, beats_out, owed} <= 0;
    end

    always @* begin
        if (!started) assume (in_reset);
        if (running && offer_waited) assume (s_axis_tvalid && offer == offer_before);
        if (in_reset) nothing_moves_in_reset: assert (!m_axis_tvalid && !s_axis_tready);
        if (running) begin
            if (result_waited) a_stalled_output_holds: assert (m_axis_tvalid && result == result_before);
{% if claims.passes_beats_on %}
            tlast_is_only_on_a_last_beat: assert (!m_axis_tvalid || !m_axis_tlast || beats_out == {{ side.beats_out - 1 }});
            helper_beats: assert (beats_given == beats_out);
{% else %}
            no_result_is_doubled_or_invented: assert (!m_axis_tvalid || owed > 0{{ " || word_offered" if side.max_latency == 0 else "" }});
            helper_words: assert (words_inside{{ " + skid" if claims.in_step else "" }} {{ "==" if claims.in_step or claims.has_deadline else "<=" }} owed);
{% endif %}
{% if claims.flags %}
            // Until a frame is seen to be short or long, the core has taken just its beats.
            the_beat_after_tlast_starts_a_word: assert (misframed || beats_taken == beats_in);
            helper_misframed: assert (!misframed || (beats_in > {{ final_beat }} ? beats_taken == {{ final_beat }} && beats_in == {{ side.beats_in }} : beats_taken > beats_in && offer_waited && offer_before[{{ offer_top }}]));
            helper_beats: assert (beats_taken <= {{ final_beat }} && beats_in <= {{ side.beats_in if design.options.framed else final_beat }} && beats_given == beats_out);
{% elif not claims.passes_beats_on %}
            helper_beats: assert (beats_taken == beats_in && beats_given == beats_out);
{% endif %}
{% if design.options.framed %}
            each_result_is_one_frame: assert (!m_axis_tvalid || m_axis_tlast == (beats_out == {{ side.beats_out - 1 }}));
{% endif %}
{% for text in claims.always %}
            helper_{{ loop.index }}: assert ({{ text }});
{% endfor %}
        end
    end
{% if id_bits or claims.flags %}
{% set width = id_bits + claims.flags %}

    // What the oldest word that is owed must come out with.
    wire [{{ width - 1 }}:0] tag = {{ "{" }}{{ ((["wrong_length"] if claims.flags else []) + (["s_axis_tid"] if id_bits else [])) | join(", ") }}};
{% if claims.tags %}
    reg [{{ width * claims.tags - 1 }}:0] tags;
    always @(posedge clk) if (in_reset) tags <= 0; else if (word_in) tags <= {tags, tag};
    wire [{{ width - 1 }}:0] oldest = tags >> {{ width }} * (owed - 1);
    always @* if (running) helper_queue: assert (queued == owed && queue == tags);
{% else %}
    wire [{{ width - 1 }}:0] oldest = tag;
{% endif %}
    always @* if (running && m_axis_tvalid) begin
{% if id_bits %}
        ids_come_out_in_order: assert (m_axis_tid == oldest[{{ id_bits - 1 }}:0]);
{% endif %}
{% if claims.flags %}
        a_word_of_the_wrong_length_is_flagged_in_its_turn: assert (!oldest[{{ width - 1 }}] || m_axis_tuser == 1);
{% endif %}
    end
{% endif %}
{% if claims.in_step and side.max_latency == 0 %}

    always @* if (running) every_word_is_on_time: assert (m_axis_tvalid == word_offered);
{% elif claims.in_step %}

    // A word is offered exactly {{ side.max_latency }} clocks after it was taken, not counting stalls.
    // One word may be taken in the first clock of a stall.
    reg [{{ side.max_latency - 1 }}:0] due;
    reg taken_in_stall;
    always @(posedge clk) begin
        taken_in_stall <= stalled && (taken_in_stall || word_in);
        if (!stalled) due <= {due, word_in || taken_in_stall};
        if (in_reset) {due, taken_in_stall} <= 0;
    end
    always @* if (running) begin
        every_word_is_on_time: assert (m_axis_tvalid == due[{{ side.max_latency - 1 }}] && !(taken_in_stall && word_in));
        helper_pipeline: assert (occupied == due && skid == taken_in_stall);
    end
{% elif claims.has_deadline %}

    // A word is offered at most {{ side.max_latency }} clocks after it was taken, not counting stalls.
    reg [15:0] age;
    wire working = owed > m_axis_tvalid;
    always @(posedge clk) if (word_in) age <= 1; else if (!stalled) age <= age + 1;
    always @* if (running && working) begin
        every_word_is_on_time: assert (age < {{ side.max_latency }} && !word_in);
        helper_deadline: assert (age + clocks_left <= {{ side.max_latency }});
    end
{% endif %}
endmodule
{% endfor %}
{% if design.bus %}

{% include "bus_rules.sv" %}
{% endif %}
