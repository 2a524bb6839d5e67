{% from "macros.txt" import header %}
{# VHDL allows an underscore only between letters or digits; any other name must be extended. #}
{% macro identifier(text) %}{{ "\\%s\\" % text if "__" in "_" ~ text else text }}{% endmacro %}
-- The components of {{ name }}, for a VHDL design that uses its Verilog.
{{ header("--", design, version) }}

library ieee;
use ieee.std_logic_1164.all;

package {{ identifier(name ~ "_pkg") }} is
    constant {{ identifier(name | upper ~ "_N") }} : positive := {{ code.n }};
    constant {{ identifier(name | upper ~ "_K") }} : positive := {{ code.k }};
{% for side in design.sides %}

    component {{ identifier(side.module) }} is
        port (
{% for port in side.ports.values() %}
            -- {{ port.meaning }}
            {{ port.name }} : {{ port.direction[:-3] }} {{ "std_logic_vector(%d downto 0)" % (port.width - 1) if port.width > 1 else "std_logic" }}{{ "" if loop.last else ";" }}
{% endfor %}
        );
    end component;
{% endfor %}
end package;
