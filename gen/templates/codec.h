{% from "macros.txt" import header %}
/* The encoder and {{ "soft" if soft else "hard" }} decoder of the code {{ code }}, with the answers of the Verilog.
{{ header(" *", design, version) }}
 *
 * A word or a message is right-aligned in big-endian bytes, and its top bit is the one sent first.
 * Spare bits are ignored in an input, and zero in an output. An output may be the input's array.
 * The functions keep no state and allocate nothing.
 */
#ifndef QUADRES_{{ name }}_H
#define QUADRES_{{ name }}_H

#include <stdint.h>

#define {{ NAME }}_N {{ code.n }}
#define {{ NAME }}_K {{ code.k }}
#define {{ NAME }}_WORD_BYTES {{ (code.n + 7) // 8 }}
#define {{ NAME }}_MESSAGE_BYTES {{ (code.k + 7) // 8 }}

/* No function here needs more stack than this, built with -Os for an AVR or a Cortex-M. */
#define {{ NAME }}_STACK_BYTES {{ stack_bytes }}

#ifdef __cplusplus
extern "C" {
#endif

void {{ name }}_encode(const uint8_t *message, uint8_t *codeword);

/* The message that a word holds. */
void {{ name }}_message(const uint8_t *codeword, uint8_t *message);

{% if soft %}
/* Takes {{ code.n }} LLRs, the first-sent first and positive for bit 0, and saturates them to {{ full_scale }}. A frame
 * whose mean magnitude is beyond that is first scaled down; any other gets the Verilog's answer.
 * Returns the number of bits changed from the hard decision. It returns -1 and the hard decision for
 * a frame of zeros{{ "" if margin is none else ", and if another codeword costs at most %d more than the best" % margin }}. */
int {{ name }}_decode_soft(const int8_t *llrs, uint8_t *codeword);
{% else %}
/* Returns the number of bits corrected, at most {{ radius }}, or else -1 and the word as received. */
int {{ name }}_decode(const uint8_t *received, uint8_t *codeword);
{% if erasures %}

/* A one in `erased` marks the same bit of `received` as unknown. With f such bits, it finds the
 * codeword that differs in e others, with 2e + f < {{ erasure_distance }}. Returns e, or else -1 and the word as received. */
int {{ name }}_decode_erasures(const uint8_t *received, const uint8_t *erased, uint8_t *codeword);
{% endif %}
{% endif %}
{% if code.n <= 64 %}

/* The same on integers. */
uint64_t {{ name }}_encode_word(uint64_t message);
{% if not soft %}
int {{ name }}_decode_word(uint64_t received, uint64_t *codeword);
{% endif %}
{% endif %}

#ifdef __cplusplus
}
#endif

#endif
