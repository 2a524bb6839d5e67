{% from "macros.txt" import header %}
{% set NAME = name | upper %}
/* The driver of {{ name }}_axil, in C99. Its calls mirror those of {{ name }}.h, and give the same answers.
{{ header(" *", design, version) }}
 *
 * `base` is the block's address. Words and messages are right-aligned in big-endian bytes. The calls
 * poll, and only one may use a block at a time.
 */
#ifndef QUADRES_{{ name }}_DRIVER_H
#define QUADRES_{{ name }}_DRIVER_H

#include <stdint.h>

/* AXI does not order a read after an earlier write, so each write is followed by a barrier that
 * waits for its response. Define your own first, for another compiler. */
#ifndef {{ NAME }}_BARRIER
#if defined(__GNUC__) && (defined(__aarch64__) || (defined(__ARM_ARCH) && __ARM_ARCH >= 7) || defined(__ARM_ARCH_6M__))
#define {{ NAME }}_BARRIER() __asm__ volatile("dsb sy" ::: "memory")
#elif defined(__GNUC__) && defined(__riscv)
#define {{ NAME }}_BARRIER() __asm__ volatile("fence iorw, iorw" ::: "memory")
#elif defined(__GNUC__)
#define {{ NAME }}_BARRIER() __sync_synchronize()
#else
#include <stdatomic.h>
#define {{ NAME }}_BARRIER() atomic_thread_fence(memory_order_seq_cst)
#endif
#endif

/* Define these two first, to reach the registers in another way. */
#ifndef {{ NAME }}_READ
#define {{ NAME }}_READ(base, offset) ((base)[(offset) / 4])
#define {{ NAME }}_WRITE(base, offset, value) do { (base)[(offset) / 4] = (value); {{ NAME }}_BARRIER(); } while (0)
#endif

{% for register in registers.values() %}
/* {{ register.meaning | replace("`", "") }} */
#define {{ NAME }}_REG_{{ register.name }} {{ "0x%02x" % register.offset }}
{% endfor %}

{% for names in (status_bits, command_bits) %}
{% for bit in names %}
#define {{ NAME }}_{{ bit }} {{ 2 ** loop.index0 }}u
{% endfor %}
{% endfor %}

/* Reads a word of the code from the registers from `offset` on. */
static inline void {{ name }}_hw_read_word(volatile uint32_t *base, int offset, uint8_t *word)
{
    uint32_t value = 0;

    for (int i = 0; i < {{ word_bytes }}; i++, value >>= 8) {
        if (i % 4 == 0)
            value = {{ NAME }}_READ(base, offset + i);
        word[{{ word_bytes - 1 }} - i] = (uint8_t)value;
    }
}

static inline void {{ name }}_hw_wait_for(volatile uint32_t *base, uint32_t status)
{
    while (!({{ NAME }}_READ(base, {{ NAME }}_REG_STATUS) & status))
        continue;
}

/* Empties the decoder and clears the counters. Call it first, in case an earlier program was cut off. */
static inline void {{ name }}_hw_init(volatile uint32_t *base)
{
    {{ NAME }}_WRITE(base, {{ NAME }}_REG_COMMAND, {{ NAME }}_RESTART | {{ NAME }}_CLEAR);
}

static inline void {{ name }}_hw_encode(volatile uint32_t *base, const uint8_t *message, uint8_t *codeword)
{
    for (int low = 0; low < {{ message_bytes }}; low += 4) {
        uint32_t value = 0;

        for (int i = low; i < low + 4 && i < {{ message_bytes }}; i++)
            value |= (uint32_t)message[{{ message_bytes - 1 }} - i] << 8 * (i - low);
        {{ NAME }}_WRITE(base, {{ NAME }}_REG_MESSAGE + low, value);
    }
    {{ name }}_hw_read_word(base, {{ NAME }}_REG_CODEWORD, codeword);
}

/* Waits for the next result. Returns the number of bits corrected, or -1 if the word is flagged. */
static inline int {{ name }}_hw_result(volatile uint32_t *base, uint8_t *codeword)
{
    uint32_t result;

    {{ name }}_hw_wait_for(base, {{ NAME }}_HAS_RESULT);
    result = {{ NAME }}_READ(base, {{ NAME }}_REG_RESULT);
    {{ name }}_hw_read_word(base, {{ NAME }}_REG_OUTPUT, codeword);
    {{ NAME }}_WRITE(base, {{ NAME }}_REG_COMMAND, {{ NAME }}_RELEASE);
    return result & 1 ? -1 : (int)(result >> 1 & 0x7f);
}

{% if core.soft %}
static inline int {{ name }}_hw_decode_soft(volatile uint32_t *base, const int8_t *llrs, uint8_t *codeword)
{
    for (int first = 0; first < {{ code.n }}; first += 4) {
        uint32_t value = 0;

        for (int i = first; i < first + 4 && i < {{ code.n }}; i++)
            value |= (uint32_t)(uint8_t)llrs[i] << 8 * (i - first);
        {{ name }}_hw_wait_for(base, {{ NAME }}_CAN_TAKE);
        {{ NAME }}_WRITE(base, {{ NAME }}_REG_INPUT, value);
    }
    return {{ name }}_hw_result(base, codeword);
}
{% else %}
/* The {{ symbols }} bits of a word from bit number `first` on, with the earliest on top. */
static inline uint32_t {{ name }}_hw_bits(const uint8_t *word, int first)
{
    uint32_t value = 0;

    for (int i = first + {{ -code.n % 8 }}; i < first + {{ -code.n % 8 + symbols }}; i++)
        value = value << 1 | (i < {{ 8 * word_bytes }} ? (uint32_t)word[i >> 3] >> (7 - (i & 7)) & 1 : 0);
    return value;
}
{% for suffix in ("", "_erasures")[: 1 + core.erasures] %}

static inline int {{ name }}_hw_decode{{ suffix }}(volatile uint32_t *base, const uint8_t *received, {{ "const uint8_t *erased, " if suffix else "" }}uint8_t *codeword)
{
    for (int first = 0; first < {{ code.n }}; first += {{ symbols }}) {
        {{ name }}_hw_wait_for(base, {{ NAME }}_CAN_TAKE);
{% if suffix %}
        {{ NAME }}_WRITE(base, {{ NAME }}_REG_ERASED, {{ name }}_hw_bits(erased, first));
{% endif %}
        {{ NAME }}_WRITE(base, {{ NAME }}_REG_INPUT, {{ name }}_hw_bits(received, first));
    }
    return {{ name }}_hw_result(base, codeword);
}
{% endfor %}
{% endif %}

#endif
