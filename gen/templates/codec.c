{% from "macros.txt" import header %}
/* The encoder and {{ "soft" if soft else "hard" }} decoder of the code {{ code }}. See {{ name }}.h.
{{ header(" *", design, version) }}
 */
#include "{{ name }}.h"

/* An AVR would copy the tables into its RAM. They stay in flash, which has its own instructions. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define TABLE PROGMEM
#define READ8(entry) pgm_read_byte(&(entry))
#define READ16(entry) pgm_read_word(&(entry))
#define READ32(entry) pgm_read_dword(&(entry))
#define READ64(entry) ((uint64_t)pgm_read_dword((const uint32_t *)&(entry) + 1) << 32 | READ32(entry))
#else
#define TABLE
#define READ8(entry) (entry)
#define READ16(entry) (entry)
#define READ32(entry) (entry)
#define READ64(entry) (entry)
#endif

#define N {{ NAME }}_N
#define K {{ NAME }}_K
#define WORD_BYTES {{ NAME }}_WORD_BYTES
#define MESSAGE_BYTES {{ NAME }}_MESSAGE_BYTES
#define WORD_PADDING (8 * WORD_BYTES - N)
#define MESSAGE_PADDING (8 * MESSAGE_BYTES - K)

/* Bits are counted from the top of the first byte. */
static int bit_at(const uint8_t *bytes, int position)
{
    return bytes[position >> 3] >> (7 - (position & 7)) & 1;
}

static int table_bit_at(const uint8_t *table, int position)
{
    return READ8(table[position >> 3]) >> (7 - (position & 7)) & 1;
}

static void add_bit(uint8_t *bytes, int position, int bit)
{
    bytes[position >> 3] ^= (uint8_t)(bit << (7 - (position & 7)));
}

static void copy(uint8_t *target, const uint8_t *source, int size)
{
    for (int i = 0; i < size; i++)
        target[i] = source[i];
}

/* A compiler that knows a mask to be all ones or all zeros may turn its use into a branch. So this
 * zero, whose value it cannot know, is added to each mask that depends on a secret. */
static int16_t hidden_zero(void)
{
    volatile int16_t zero = 0;

    return zero;
}

/* The codeword of the message 0, and what each message bit adds to it. */
static const uint8_t zero_word[WORD_BYTES] TABLE = {{ inversion }};
static const uint8_t generator[K][WORD_BYTES] TABLE = {
{{ rows }}
};

void {{ name }}_encode(const uint8_t *message, uint8_t *codeword)
{
    const int16_t zero = hidden_zero();
    uint8_t word[WORD_BYTES];

    for (int i = 0; i < WORD_BYTES; i++)
        word[i] = READ8(zero_word[i]);
    for (int row = 0; row < K; row++) {
        const int mask = -bit_at(message, MESSAGE_PADDING + row) ^ zero;

        for (int i = 0; i < WORD_BYTES; i++)
            word[i] ^= (uint8_t)(READ8(generator[row][i]) & mask);
    }
    copy(codeword, word, WORD_BYTES);
}

{% if code.systematic %}
/* Where each message bit lies in a word. */
static const uint8_t message_index[K] TABLE = {
{{ message_at }}
};
{% else %}
/* Each message bit is the sum of these bits of a word. */
static const uint8_t message_mask[K][WORD_BYTES] TABLE = {
{{ message_masks }}
};
{% endif %}

void {{ name }}_message(const uint8_t *codeword, uint8_t *message)
{
    uint8_t bits[MESSAGE_BYTES] = {0};

    for (int i = 0; i < K; i++) {
{% if code.systematic %}
        const int position = WORD_PADDING + READ8(message_index[i]);

        add_bit(bits, MESSAGE_PADDING + i, bit_at(codeword, position) ^ table_bit_at(zero_word, position));
{% else %}
        for (int position = WORD_PADDING; position < WORD_PADDING + N; position++) {
            const int bit = bit_at(codeword, position) ^ table_bit_at(zero_word, position);
            const int term = bit & table_bit_at(message_mask[i], position);

            add_bit(bits, MESSAGE_PADDING + i, term);
        }
{% endif %}
    }
    copy(message, bits, MESSAGE_BYTES);
}

{% if syndrome_bits %}
typedef uint{{ syndrome_bits }}_t syndrome_t;
#define READ_SYNDROME READ{{ syndrome_bits }}
{% endif %}
{% for decoder in decoders %}

{% include decoder %}
{% endfor %}
{% if code.n <= 64 %}

static void to_bytes(uint64_t value, uint8_t *bytes, int size)
{
    for (int i = size - 1; i >= 0; i--, value >>= 8)
        bytes[i] = (uint8_t)value;
}

static uint64_t from_bytes(const uint8_t *word)
{
    uint64_t value = 0;

    for (int i = 0; i < WORD_BYTES; i++)
        value = value << 8 | word[i];
    return value;
}

uint64_t {{ name }}_encode_word(uint64_t message)
{
    uint8_t bytes[WORD_BYTES];

    to_bytes(message, bytes, MESSAGE_BYTES);
    {{ name }}_encode(bytes, bytes);
    return from_bytes(bytes);
}
{% if not soft %}

int {{ name }}_decode_word(uint64_t received, uint64_t *codeword)
{
    uint8_t bytes[WORD_BYTES];
    int corrected;

    to_bytes(received, bytes, WORD_BYTES);
    corrected = {{ name }}_decode(bytes, bytes);
    *codeword = from_bytes(bytes);
    return corrected;
}
{% endif %}
{% endif %}
