{% from "macros.txt" import header %}
{% set ports, delay = design.top.ports, "%g" % (0.2 * period) %}
# Timing constraints for {{ design.top.module }} as the top module.{{ "" if design.is_plain or design.bus else " They fit %s too." % design.encoder.module }}
{{ header("#", design, version) }}

# The period is in ns. `quadres generate --period` sets another.
{% if "clk" in ports %}
create_clock -name clk -period {{ "%g" % period }} [get_ports clk]
{% else %}
# This module has no register, and is timed against a virtual clock.
create_clock -name clk -period {{ "%g" % period }}
{% endif %}

# What lies outside may take a fifth of a clock, before an input and after an output.
{% set inputs = ports.values() | selectattr("direction", "==", "input") | map(attribute="name") | reject("in", ("clk", "rst", "rst_n")) %}
{% for pattern in inputs if design.is_plain or design.bus %}
set_input_delay -clock clk {{ delay }} [get_ports {{ "{%s*}" % pattern }}]
{% else %}
set_input_delay -clock clk {{ delay }} [get_ports {s_axis_tdata* s_axis_tvalid s_axis_tlast m_axis_tready{{ " s_axis_tid*" if "s_axis_tid" in ports else "" }}}]
{% if "s_axis_tuser" in ports %}
# The encoder has no such port.
set_input_delay -clock clk {{ delay }} [get_ports {s_axis_tuser*}]
{% endif %}
{% endfor %}
set_output_delay -clock clk {{ delay }} [all_outputs]
{% if not design.is_plain %}

{% if design.options.reset == "async-low" %}
# The reset may begin at any time, but must end in step with the clock. So it is no false path:
# its recovery and removal are timed from the synchroniser that you put before it.
{% else %}
# The reset is synchronous, and is timed like any other input.
{% endif %}
set_input_delay -clock clk {{ delay }} [get_ports {{ design.streams[0].shell.reset_name }}]
{% endif %}
