/* Maximum-likelihood decoding by a fixed circuit: recursive trellis decoding with Wagner's rule.
 * A pass gives the LLRs the signs of a leader, and finds the largest correlation in that coset of
 * a subcode. The best pass is run once more, and traced back. Every choice is made with a mask, so
 * no branch and no address depends on the LLRs. */
#define FULL_SCALE {{ full_scale }}
{% if margin is not none %}
#define MARGIN {{ margin }}
{% endif %}
#define PASSES {{ passes }}
/* The entries of the circuit are numbered by kind. The first N are the LLRs. */
{% for kind, first in firsts.items() %}
#define {{ kind }} {{ first }}
{% endfor %}
/* In the traceback: the best codeword passes an entry, and has the entry's other word. */
#define ON_PATH 1
#define OTHER 2

/* A processor with vector instructions runs several passes side by side, on a larger stack. */
#if (defined(__SSE2__) || defined(__aarch64__)) && !defined(__OPTIMIZE_SIZE__)
#define SLOTS {{ [passes, 8] | min }}
#else
#define SLOTS 1
#endif

/* Bit i is position i. */
static const uint32_t leaders[PASSES] TABLE = {
{{ leaders }}
};

/* Each entry after the LLRs comes from two earlier ones. A magnitude has its block's first position as
 * `right`. `odd` means: subtract, in a sum; the parity wanted; select rather than add, in a join. */
static const struct entry {
    uint{{ index_bits }}_t left, right;
    uint8_t odd;
} circuit[ENTRIES - N] TABLE = {
{{ entries }}
};

/* For each magnitude, the word whose correlation it is, and the positions of its block. */
static const struct {
    uint32_t word, positions;
} blocks[FIRST_WAGNER - FIRST_MAGNITUDE] TABLE = {
{{ blocks }}
};

/* A value of each pass that is being run. */
typedef struct {
    int16_t of[SLOTS];
} slots_t;

struct pass {
    uint32_t leader[SLOTS];
    /* Under Wagner's rule a correlation is not negative. Its top bit then holds the parity of the
     * best word, so that one addition also adds the parities. */
    slots_t correlation[ENTRIES];
    /* The extra cost of the best word of the other parity. */
    slots_t gap[FIRST_PARITY - FIRST_MAGNITUDE];
};

#define ENTRY_AT(number) \
    {READ{{ index_bits }}(circuit[(number) - N].left), READ{{ index_bits }}(circuit[(number) - N].right), \
     READ8(circuit[(number) - N].odd)}

/* A mask: all ones if the value is negative, and otherwise zero. `zero` is a hidden_zero(). */
static int16_t negative(int value, int16_t zero)
{
    return (int16_t)(-((uint16_t)value >> 15) ^ zero);
}

static int16_t negated_if(int16_t mask, int16_t value)
{
    return (int16_t)((value ^ mask) - mask);
}

static int16_t smaller(int a, int b, int16_t zero)
{
    return (int16_t)(b + ((a - b) & negative(a - b, zero)));
}

static int16_t larger(int a, int b, int16_t zero)
{
    return (int16_t)(a - ((a - b) & negative(a - b, zero)));
}

#define EACH_SLOT for (int slot = 0; slot < SLOTS; slot++)
#define GAP(entry) pass->gap[(entry) - FIRST_MAGNITUDE]

/* Entries are copied in and out, so that the compiler can see that they do not overlap. */
static void run(struct pass *pass, const uint32_t *leader, int16_t zero)
{
    slots_t *const correlation = pass->correlation;
    slots_t value, gap;

    for (int i = 0; i < N; i++) {
        value = correlation[i];
        EACH_SLOT {
            const int changes = (int)((leader[slot] ^ pass->leader[slot]) >> i & 1);

            value.of[slot] = negated_if((int16_t)(-changes ^ zero), value.of[slot]);
        }
        correlation[i] = value;
    }
    EACH_SLOT pass->leader[slot] = leader[slot];
    for (int i = N; i < ENTRIES; i++) {
        const struct entry entry = ENTRY_AT(i);
        const slots_t left = correlation[entry.left], right = correlation[entry.right];
        const int16_t odd = (int16_t)-entry.odd;

        if (i < FIRST_MAGNITUDE) {
            EACH_SLOT value.of[slot] = (int16_t)(left.of[slot] + negated_if(odd, right.of[slot]));
        } else if (i < FIRST_WAGNER) {
            /* Of equals, the word with a 0 in its first position is better, whatever the leader. */
            EACH_SLOT {
                const int first_bit = (int)(leader[slot] >> entry.right & 1);
                const int complemented = negative(left.of[slot] - first_bit, zero);

                gap.of[slot] = negated_if(negative(left.of[slot], zero), left.of[slot]);
                value.of[slot] = (int16_t)(gap.of[slot] | (complemented & INT16_MIN));
            }
            GAP(i) = gap;
        } else if (i < FIRST_PARITY) {
            EACH_SLOT {
                value.of[slot] = (int16_t)((uint16_t)left.of[slot] + (uint16_t)right.of[slot]);
                gap.of[slot] = smaller(GAP(entry.left).of[slot], GAP(entry.right).of[slot], zero);
            }
            GAP(i) = gap;
        } else if (i < FIRST_JOIN) {
            EACH_SLOT {
                const int lost = GAP(entry.left).of[slot] & (negative(left.of[slot], zero) ^ odd);

                value.of[slot] = (int16_t)((left.of[slot] & INT16_MAX) - 2 * lost);
            }
        } else if (odd) {
            EACH_SLOT value.of[slot] = larger(left.of[slot], right.of[slot], zero);
        } else {
            EACH_SLOT value.of[slot] = (int16_t)(left.of[slot] + right.of[slot]);
        }
        correlation[i] = value;
    }
}

/* Returns the best codeword of the first slot. Lowers `lead` to the extra cost of its second best. */
static uint32_t trace_back(const struct pass *pass, int *lead, int16_t zero)
{
    uint8_t path[ENTRIES - FIRST_MAGNITUDE] = {0};
    const slots_t *const correlation = pass->correlation;
    uint32_t word = pass->leader[0];

    path[ENTRIES - 1 - FIRST_MAGNITUDE] = ON_PATH;
    for (int i = ENTRIES - 1; i >= FIRST_WAGNER; i--) {
        const struct entry entry = ENTRY_AT(i);
        const int marks = path[i - FIRST_MAGNITUDE], is_on_path = -(marks & ON_PATH) ^ zero;
        int left = marks, right = marks, rival = *lead;

        if (i >= FIRST_JOIN) {
            const int difference = correlation[entry.left].of[0] - correlation[entry.right].of[0];

            if (entry.odd) {
                left &= ~negative(difference, zero);
                right &= negative(difference, zero);
                rival = larger(difference, -difference, zero) >> 1;
            }
        } else if (i >= FIRST_PARITY) {
            left |= (negative(correlation[entry.left].of[0], zero) ^ -entry.odd) & OTHER;
        } else {
            const int left_gap = GAP(entry.left).of[0], right_gap = GAP(entry.right).of[0];
            const int right_is_weaker = negative(right_gap - left_gap, zero);
            const int gives_way = -(marks >> 1) ^ zero;

            left &= ON_PATH | ~right_is_weaker;
            right &= ON_PATH | right_is_weaker;
            rival = left_gap + right_gap - (2 * smaller(left_gap, right_gap, zero) & gives_way);
        }
        path[entry.left - FIRST_MAGNITUDE] |= (uint8_t)(left & is_on_path);
        path[entry.right - FIRST_MAGNITUDE] |= (uint8_t)(right & is_on_path);
        *lead += (smaller(rival, *lead, zero) - *lead) & is_on_path;
    }
    for (int i = 0; i < FIRST_WAGNER - FIRST_MAGNITUDE; i++) {
        const int complemented = negative(correlation[FIRST_MAGNITUDE + i].of[0], zero) ^ -(path[i] >> 1);
        const uint32_t bits = READ32(blocks[i].word) ^ (READ32(blocks[i].positions) & (uint32_t)complemented);

        word ^= bits & (uint32_t)(-(path[i] & ON_PATH) ^ zero);
    }
    return word;
}

static int decode_soft(const int8_t *llrs, uint8_t *codeword)
{
    const int16_t zero = hidden_zero();
    struct pass pass;
    uint32_t decision = 0, best_leader[SLOTS] = {0}, word;
    int best = -2 * N * FULL_SCALE, second = best, changed = 0, flagged = 0, lead;

    EACH_SLOT pass.leader[slot] = 0;
    for (int i = 0; i < N; i++) {
        const int16_t saturated = larger(smaller(llrs[i], FULL_SCALE, zero), -FULL_SCALE, zero);

        EACH_SLOT pass.correlation[i].of[slot] = saturated;
        decision |= (uint32_t)(negative(saturated, zero) & 1) << i;
    }
    for (int first = 0; first < PASSES; first += SLOTS) {
        uint32_t leader[SLOTS];

        EACH_SLOT leader[slot] = READ32(leaders[first + slot]);
        run(&pass, leader, zero);
        EACH_SLOT {
            const int correlation = pass.correlation[ENTRIES - 1].of[slot];
            const uint32_t is_better = (uint32_t)negative(best - correlation, zero);

            best_leader[0] ^= (best_leader[0] ^ pass.leader[slot]) & is_better;
            second = larger(second, smaller(best, correlation, zero), zero);
            best = larger(best, correlation, zero);
        }
    }
    if (PASSES > 1)
        run(&pass, best_leader, zero);
    lead = PASSES > 1 ? (best - second) >> 1 : N * FULL_SCALE;
    word = trace_back(&pass, &lead, zero);
{% if margin is not none %}
    flagged = negative(lead - MARGIN - 1, zero);
    word ^= (word ^ decision) & (uint32_t)flagged;
{% endif %}
    for (int i = 0; i < WORD_BYTES; i++)
        codeword[i] = 0;
    for (int i = 0; i < N; i++) {
        add_bit(codeword, WORD_PADDING + i, (int)(word >> i & 1));
        changed += (int)((word ^ decision) >> i & 1);
    }
    return changed | flagged;
}
