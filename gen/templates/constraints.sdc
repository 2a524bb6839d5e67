{% from "macros.txt" import header %}
{% set ports = (design.decoder.ports.values() | list) + (design.encoder.ports.values() | list) + (design.top.ports.values() | list) %}
{% set reset = design.streams[0].shell.reset_name %}
# Timing constraints for {{ design.sides | map(attribute="module") | join(" or ") }} as the top module.
{{ header("#", design, version) }}

# The period is in the library's unit of time, which is usually 1 ns.
set period 10.0
# What lies outside may take this much of a clock, before an input and after an output.
set port_delay [expr {0.2 * $period}]

{% if design.is_plain %}
# A module with no register has no clock, and is timed against a virtual one.
if {[llength [get_ports -quiet clk]]} {
    create_clock -name clk -period $period [get_ports clk]
} else {
    create_clock -name clk -period $period
}
{% else %}
create_clock -name clk -period $period [get_ports clk]
{% endif %}

set inputs [get_ports -quiet {
{% for port in ports | unique(attribute="name") if port.direction == "input" and port.name not in ("clk", reset) %}
    {{ port.name }}*
{% endfor %}
}]
set_input_delay -clock clk $port_delay $inputs
set_output_delay -clock clk $port_delay [all_outputs]
{% if not design.is_plain %}

{% if design.options.reset == "async-low" %}
# The reset may begin at any time, but must end in step with the clock. So it is no false path:
# its recovery and removal are timed from the synchroniser that you put before it.
{% else %}
# The reset is synchronous, and is timed like any other input.
{% endif %}
set_input_delay -clock clk $port_delay [get_ports {{ reset }}]
{% endif %}
