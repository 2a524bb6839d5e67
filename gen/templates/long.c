{% from "macros.txt" import header %}
{% set binary = code.symbol_bits == 1 %}
/* The encoder and the decoder of the code {{ code }}. See {{ name }}.h.
{{ header(" *", design, version) }}
 */
#include "{{ name }}.h"

#define N {{ code.n }}
#define K {{ code.k }}
#define RADIUS {{ radius }}

/* The checks are worked out in a register of 64-bit words, with their first item on top. */
typedef uint{{ item_bits }}_t item_t;
#define ITEM_BITS {{ item_bits }}
#define ITEMS_PER_WORD (64 / ITEM_BITS)
#define CHECK_ITEMS {{ check_items }}
#define WORDS {{ words }}

/* The checks of a message of zeros. */
static const uint64_t zero_checks[WORDS] = {
{{ zero_checks }}
};

{% if not field and (radius or not multiples) %}
/* What an error in each bit adds to the register: first the message, then the checks. */
static const uint64_t column[N] = {
{{ columns }}
};

{% endif %}
{% if multiples %}
/* For each of the next bytes and its value, what a step of the division by g(x) leaves. */
#ifdef {{ NAME }}_SMALL
#define SLICES (ITEM_BITS / 8)
#else
#define SLICES 8
#endif
static const uint64_t multiples[SLICES][256 * WORDS] = {
{% for table in multiples[::-1] %}
{% if loop.index0 == item_bits // 8 %}
#if SLICES == 8
{% endif %}
{
{{ table }}
},
{% endfor %}
#endif
};

/* Takes the next `bits` bits of the message, which are at most one item. */
static void divide_item(uint64_t *checks, unsigned value, int bits)
{
    const unsigned top = value ^ (unsigned)(checks[0] >> (64 - bits));
    for (int i = 0; i < WORDS; i++) {
        checks[i] = checks[i] << bits | (i + 1 < WORDS ? checks[i + 1] >> (64 - bits) : 0);
        for (int slice = 0; slice < ITEM_BITS / 8; slice++)
            checks[i] ^= multiples[slice][(top >> 8 * slice & 255) * WORDS + (unsigned)i];
    }
}

static void find_checks(const item_t *message, uint64_t *result)
{
    uint64_t checks[WORDS] = {0};
    int32_t done = 0;
#if SLICES == 8
    for (; done + ITEMS_PER_WORD <= {{ code.k // 8 if binary else "K" }}; done += ITEMS_PER_WORD) {
        const item_t *next = message + done;
        const uint64_t top = checks[0] ^ (
{% for i in range(64 // item_bits) %}
            (uint64_t)next[{{ i }}] << {{ 64 - item_bits * (i + 1) }}{{ ");" if loop.last else " |" }}
{% endfor %}
{% for slice in range(8) %}
        const uint64_t *row{{ slice }} = &multiples[{{ slice }}][(top >> {{ 8 * slice }} & 255) * WORDS];
{% endfor %}
{% for i in range(words) %}
        checks[{{ i }}] = {{ "" if loop.last else "checks[%d] ^ " % (i + 1) }}{% for slice in range(0, 8, 2) %}(row{{ slice }}[{{ i }}] ^ row{{ slice + 1 }}[{{ i }}]){{ ";" if loop.last else " ^ " }}{% endfor %}

{% endfor %}
    }
#endif
    for (int i = 0; i < WORDS; i++)
        result[i] = checks[i];
    for (; done < {{ code.k // 8 if binary else "K" }}; done++)
        divide_item(result, message[done], ITEM_BITS);
{% if binary and code.k % 8 %}
    divide_item(result, message[done] >> {{ -code.k % 8 }}, {{ code.k % 8 }});
{% endif %}
{% if extended %}
    {
        /* The overall parity bit comes last. */
        uint64_t sum = {{ "message[done] >> %d" % (-code.k % 8) if code.k % 8 else 0 }};
        for (int32_t i = 0; i < K / 8; i++)
            sum ^= message[i];
        for (int i = 0; i < WORDS; i++)
            sum ^= result[i];
        for (int shift = 32; shift; shift /= 2)
            sum ^= sum >> shift;
        result[(N - K - 1) / 64] |= (sum & 1) << (63 - (N - K - 1) % 64);
    }
{% endif %}
    for (int i = 0; i < WORDS; i++)
        result[i] ^= zero_checks[i];
}
{% else %}
static void find_checks(const item_t *message, uint64_t *result)
{
    result[0] = zero_checks[0];
    for (int32_t i = 0; i < K; i++)
        result[0] ^= column[i] & (0 - (uint64_t)(message[i / 8] >> (7 - i % 8) & 1));
}
{% endif %}

static int shift_of(int item)
{
    return 64 - ITEM_BITS * (item % ITEMS_PER_WORD + 1);
}

void {{ name }}_checks(const item_t *message, item_t *checks)
{
    uint64_t result[WORDS];
    find_checks(message, result);
    for (int i = 0; i < CHECK_ITEMS; i++)
        checks[i] = (item_t)(result[i / ITEMS_PER_WORD] >> shift_of(i));
}

/* Finds how the checks differ from those of the message, and returns whether they do. */
static int find_difference(const item_t *message, const item_t *checks, uint64_t *difference)
{
    uint64_t any = 0;
    find_checks(message, difference);
    for (int i = 0; i < CHECK_ITEMS; i++)
        difference[i / ITEMS_PER_WORD] ^= (uint64_t)(checks[i]{{ " & %d" % (2 ** code.symbol_bits - 1) if 1 < code.symbol_bits < item_bits else "" }}) << shift_of(i);
{% if binary and (code.n - code.k) % 64 %}
    difference[WORDS - 1] &= ~(UINT64_MAX >> (N - K) % 64);
{% endif %}
    for (int i = 0; i < WORDS; i++)
        any |= difference[i];
    return any != 0;
}

{% if field or radius %}
static void add_error(item_t *message, item_t *checks, int32_t index, unsigned value)
{
    item_t *items = index < K ? message : checks;
    const int32_t place = index < K ? index : index - K;
    items[{{ "place / 8] ^= (item_t)(value << (7 - place % 8))" if binary else "place] ^= (item_t)value" }};
}

{% endif %}
{% if field %}
{% include "roots.c" %}
{% else %}
{% if radius %}
/* Corrects `count` errors among the bits before `end`, if any such give this difference. */
static int try_errors(item_t *message, item_t *checks, uint64_t difference, int count, int32_t end)
{
    for (int32_t i = 0; i < end; i++) {
        const uint64_t rest = difference ^ column[i];
        if (count == 1 ? rest == 0 : try_errors(message, checks, rest, count - 1, i)) {
            add_error(message, checks, i, 1);
            return 1;
        }
    }
    return 0;
}

{% endif %}
int {{ name }}_correct(item_t *message, item_t *checks)
{
    uint64_t difference;
    if (!find_difference(message, checks, &difference))
        return 0;
{% if radius %}
    for (int count = 1; count <= RADIUS; count++)
        if (try_errors(message, checks, difference, count, N))
            return count;
{% endif %}
    return -1;
}
{% endif %}
