/* Decoding within the BCH bound: the word's values at 2T consecutive roots of the generator, the
 * inverse-free Berlekamp-Massey algorithm, and a Chien search. */

/* The syndrome of the all-zero word, and what each bit adds to it. */
static const syndrome_t zero_syndrome = {{ start }}u;
static const syndrome_t column[N] TABLE = {
{{ columns }}
};

#define T {{ t }}
#define RADIUS {{ radius }}
#define STRIDE {{ 2 if roots.narrow_sense else 1 }} /* 2 if every second discrepancy is sure to be zero */

/* An element of GF(2^{{ roots.field.m }}), with bit i for beta^i. */
typedef uint{{ element_bits }}_t element_t;
#define READ_ELEMENT READ{{ element_bits }}

/* For each bit of a word, beta to its power of x. An extended code's last bit has 0. */
static const element_t locator_of_bit[N] TABLE = {
{{ locators }}
};
{% if not roots.narrow_sense %}

/* What each bit adds to the syndrome of the first root. */
static const element_t first_term[N] TABLE = {
{{ first_terms }}
};
{% endif %}
{% if has_logarithms %}

static const uint8_t logarithm[{{ 2 ** roots.field.m }}] TABLE = {
{{ logarithms }}
};
static const uint8_t antilogarithm[{{ 2 * 2 ** roots.field.m - 2 }}] TABLE = {
{{ antilogarithms }}
};

static element_t multiply(element_t a, element_t b)
{
    return a && b ? READ8(antilogarithm[READ8(logarithm[a]) + READ8(logarithm[b])]) : 0;
}
{% else %}

static element_t multiply(element_t a, element_t b)
{
    element_t product = 0;

    for (; b; b >>= 1) {
        if (b & 1)
            product ^= a;
        a = (element_t)(a << 1);
        if (a >> {{ roots.field.m }})
            a ^= {{ "%#x" % roots.field.modulus }}u;
    }
    return product;
}
{% endif %}

static void find_syndromes(const uint8_t *word, element_t *syndromes)
{
    for (int i = 0; i < N; i++) {
        const element_t locator = READ_ELEMENT(locator_of_bit[i]);
        element_t term = {{ "locator" if roots.narrow_sense else "READ_ELEMENT(first_term[i])" }};
{% if roots.narrow_sense %}
        const element_t factor = multiply(locator, locator);
{% endif %}

        if (bit_at(word, WORD_PADDING + i) == table_bit_at(zero_word, WORD_PADDING + i))
            continue;
        for (int j = 0; j < 2 * T; j += STRIDE) {
            syndromes[j] ^= term;
            term = multiply(term, {{ "factor" if roots.narrow_sense else "locator" }});
        }
    }
{% if roots.narrow_sense %}
    /* S_2i is the square of S_i. */
    for (int j = 1; j < 2 * T; j += 2)
        syndromes[j] = multiply(syndromes[j / 2], syndromes[j / 2]);
{% endif %}
}

{% include "locator.c" %}

/* Lists the bits at whose positions the locator has a root, and returns their number. */
static int chien_search(const element_t *c, int length, uint8_t *bits)
{
    int count = 0;

    for (int i = 0; i < N && count < length; i++) {
        const element_t locator = READ_ELEMENT(locator_of_bit[i]);
        element_t value = c[0];

        if (!locator)
            continue;
        for (int j = 1; j <= length; j++)
            value = multiply(value, locator) ^ c[j];
        if (value == 0)
            bits[count++] = (uint8_t)i;
    }
    return count;
}

/* Corrects the word, if the errors that its locator shows account for the whole syndrome. */
static int correct(uint8_t *word, syndrome_t syndrome)
{
    element_t syndromes[2 * T] = {0};
    element_t locator[T + 1] = {1};
    uint8_t bits[T + 1];
    int length, count;

    find_syndromes(word, syndromes);
    length = berlekamp_massey(syndromes, 2 * T, locator);
    if (length > T)
        return -1;
    count = chien_search(locator, length, bits);
    for (int i = 0; i < count; i++)
        syndrome ^= READ_SYNDROME(column[bits[i]]);
{% if last_index is not none %}
    if (syndrome == READ_SYNDROME(column[{{ last_index }}])) {
        bits[count++] = {{ last_index }};
        syndrome = 0;
    }
{% endif %}
    if (syndrome || count > RADIUS)
        return -1;
    for (int i = 0; i < count; i++)
        add_bit(word, WORD_PADDING + bits[i], 1);
    return count;
}

{{ "static int decode_hard" if soft else "int %s_decode" % name }}(const uint8_t *received, uint8_t *codeword)
{
    syndrome_t syndrome = zero_syndrome;

    for (int i = 0; i < N; i++)
        syndrome ^= READ_SYNDROME(column[i]) & (0 - (syndrome_t)bit_at(received, WORD_PADDING + i));
    copy(codeword, received, WORD_BYTES);
    codeword[0] &= 0xff >> WORD_PADDING;
    return syndrome ? correct(codeword, syndrome) : 0;
}
