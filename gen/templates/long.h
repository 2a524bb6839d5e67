{% from "macros.txt" import header %}
{% set T = "uint%d_t" % item_bits %}
/* The encoder and the decoder of the code {{ code }}, in C99.
{{ header(" *", design, version) }}
 *
 * The message and its checks lie in separate buffers, and are corrected in place.
{% if code.symbol_bits == 1 %}
 * In each, the first bit is on top of the first byte. Spare bits at the end are left alone in a
 * message, ignored when checks are read, and zero when they are written.
{% else %}
 * Each item is a symbol of {{ code.symbol_bits }} bits, and the first is sent first. Higher bits must be zero.
{% endif %}
 * The functions keep no state and allocate nothing.
{% if multiples %}
 * Define {{ NAME }}_SMALL for slower division, with a table of {{ words * item_bits // 4 }} kB in place of {{ 16 * words }} kB.
{% endif %}
 */
#ifndef QUADRES_{{ name }}_H
#define QUADRES_{{ name }}_H

#include <stdint.h>

#define {{ NAME }}_N {{ code.n }}
#define {{ NAME }}_K {{ code.k }}
/* The lengths of the two buffers. */
#define {{ NAME }}_MESSAGE_{{ "BYTES" if code.symbol_bits == 1 else "SYMBOLS" }} {{ message_items }}
#define {{ NAME }}_CHECK_{{ "BYTES" if code.symbol_bits == 1 else "SYMBOLS" }} {{ check_items }}
/* No function here needs more stack than this, built with -Os for a Cortex-M. */
#define {{ NAME }}_STACK_BYTES {{ stack_bytes }}

#ifdef __cplusplus
extern "C" {
#endif

void {{ name }}_checks(const {{ T }} *message, {{ T }} *checks);

/* Returns the number of errors corrected, at most {{ radius }}, or else -1 with nothing changed. */
int {{ name }}_correct({{ T }} *message, {{ T }} *checks);
{% if erasures %}

/* `erased` has a byte for each of the {{ code.n }} symbols, which is not 0 if that symbol is unknown. With f
 * of those, it corrects e errors if 2e + f < {{ distance }}. Returns e, or else -1 with nothing changed. */
int {{ name }}_correct_erasures({{ T }} *message, {{ T }} *checks, const uint8_t *erased);
{% endif %}

#ifdef __cplusplus
}
#endif

#endif
