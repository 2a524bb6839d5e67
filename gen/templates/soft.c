{% set has_box, has_hard, has_margin = flips.key_bits > 0, decoders | length > 2, margin is not none %}
/* Ordered-statistics decoding. The K most reliable independent bits, the basis, fix a codeword.
 * Each step flips a few of them, and the codeword that changes the least total magnitude wins. */
#define CHECKS (N - K)
#define FULL_SCALE {{ full_scale }}
#define FLIPS {{ flips.max_flips }}
#define LIST_STEPS {{ flips.steps | length }}
{% if has_box %}
#define KEY_BITS {{ flips.key_bits }}
#define COLUMN_BITS {{ flips.column_bits }}
#define BOX_DELAY {{ box_delay }}
{% endif %}
{% if has_margin %}
#define MARGIN {{ margin }}
{% endif %}
#define NONE K
#define NO_COST 0x7fff

{% if flips.steps | length * [flips.max_flips, 2 if has_box else 1] | max > 32767 %}
#if PTRDIFF_MAX < 0x10000
#error "The list of {{ flips.steps | length }} steps is too large for a 16-bit processor. Generate the core with --effort {{ 32767 // [flips.max_flips, 2 if has_box else 1] | max }} or less."
#endif

{% endif %}
/* The checks that the all-zero word fails, and the column of each bit in the check matrix. */
static const syndrome_t zero_checks = {{ zero_checks }}u;
static const syndrome_t check_column[N] TABLE = {
{{ check_columns }}
};

/* The ranks in the basis that each step flips, counted from the least reliable. */
static const uint8_t flip_list[LIST_STEPS][FLIPS] TABLE = {
{{ list_steps }}
};
{% if has_box %}

/* The bits of the key, the most reliable checks, that each step takes to be wrong. */
static const uint16_t key_flips[LIST_STEPS] TABLE = {
{{ key_flips }}
};
{% endif %}

/* A word in terms of its own basis. The arrays by rank end in zeros, for a flip of NONE. */
struct frame {
    syndrome_t syndrome; /* the check bits in error if no basis bit is */
    syndrome_t basis_column[K + 1]; /* the check bits that change with each basis bit */
    uint8_t basis_index[K], check_index[CHECKS];
    uint8_t basis_cost[K + 1], check_cost[CHECKS];
{% if has_box %}
    uint8_t slot[CHECKS]; /* of each check bit, from the least reliable */
{% endif %}
};

/* The best candidate is the sum of two steps' patterns. Step 0 flips nothing. */
struct winner {
    syndrome_t checks;
    int step, partner, cost, second_cost, ran_out;
};

static uint8_t magnitude(int8_t llr)
{
    const int size = llr < 0 ? -llr : llr;

    return (uint8_t)(size < FULL_SCALE ? size : FULL_SCALE);
}

/* From the least to the most reliable. Of equals, the earlier comes first. */
static void sort(const int8_t *llrs, uint8_t *order)
{
    uint8_t start[FULL_SCALE + 2] = {0};

    for (int i = 0; i < N; i++)
        start[magnitude(llrs[i]) + 1]++;
    for (int level = 1; level <= FULL_SCALE; level++)
        start[level] = (uint8_t)(start[level] + start[level - 1]);
    for (int i = 0; i < N; i++)
        order[start[magnitude(llrs[i])]++] = (uint8_t)i;
}

/* Gaussian elimination, which makes the least reliable independent bits the check bits. */
static void eliminate(const int8_t *llrs, struct frame *frame)
{
    syndrome_t reduced[N + 1], used = 0;
    uint8_t order[N];
    int rank = 0;

    sort(llrs, order);
    reduced[N] = zero_checks;
    for (int i = 0; i < N; i++) {
        reduced[i] = READ_SYNDROME(check_column[order[i]]);
        if (llrs[i] < 0)
            reduced[N] ^= READ_SYNDROME(check_column[i]);
    }
    for (int i = 0; i < N; i++) {
        const syndrome_t unused = reduced[i] & ~used;
        syndrome_t pivot = 1;
        int slot = 0;

        if (!unused) {
            frame->basis_column[rank] = reduced[i];
            frame->basis_index[rank] = order[i];
            frame->basis_cost[rank++] = magnitude(llrs[order[i]]);
            continue;
        }
        for (; !(unused & pivot); pivot <<= 1)
            slot++;
        used |= pivot;
{% if has_box %}
        frame->slot[i - rank] = (uint8_t)slot;
{% endif %}
        frame->check_index[slot] = order[i];
        frame->check_cost[slot] = magnitude(llrs[order[i]]);
        for (int later = i + 1; later <= N; later++) {
            if (reduced[later] & pivot)
                reduced[later] ^= reduced[i] ^ pivot;
        }
    }
    frame->syndrome = reduced[N];
}

static int cost_of_checks(const struct frame *frame, syndrome_t checks)
{
    int cost = 0;

    for (int slot = 0; slot < CHECKS; slot++, checks >>= 1)
        cost += checks & 1 ? frame->check_cost[slot] : 0;
    return cost;
}

/* Adds a step's flips to the check bits in error, and returns what they cost. */
static int flip_basis(const struct frame *frame, int step, syndrome_t *checks)
{
    int cost = 0;

    for (int i = 0; i < FLIPS; i++) {
        const int rank = READ8(flip_list[step][i]);

        *checks ^= frame->basis_column[rank];
        cost += frame->basis_cost[rank];
    }
    return cost;
}

static void flip_word(const struct frame *frame, int step, uint8_t *word)
{
    for (int i = 0; i < FLIPS; i++) {
        const int rank = READ8(flip_list[step][i]);

        if (rank != NONE)
            add_bit(word, WORD_PADDING + frame->basis_index[rank], 1);
    }
}
{% if has_box %}

/* Box and match: the first step of each key is kept, as a partner for later ones. The hardware
 * rewrites a row of marks BOX_DELAY steps after it has read it, and so does this. */
struct box {
    uint16_t step[1 << KEY_BITS];
    uint32_t marks[1 << (KEY_BITS - COLUMN_BITS)];
    struct {
        uint32_t marks;
        int key;
    } pending[BOX_DELAY];
};

static uint32_t mark_of(int key)
{
    return (uint32_t)1 << (key & ((1 << COLUMN_BITS) - 1));
}

static int key_of(const struct frame *frame, syndrome_t checks)
{
    int key = 0;

    for (int i = 0; i < KEY_BITS; i++)
        key |= (int)(checks >> frame->slot[CHECKS - KEY_BITS + i] & 1) << i;
    return key;
}

/* Stores a step under `key`, and returns the one under `wanted`, or else step 0. */
static int match(struct box *box, int step, int key, int wanted)
{
    const int slot = step % BOX_DELAY;

    if (step >= BOX_DELAY) {
        const int earlier = box->pending[slot].key;

        if (!(box->pending[slot].marks & mark_of(earlier)))
            box->step[earlier] = (uint16_t)(step - BOX_DELAY);
        box->marks[earlier >> COLUMN_BITS] = box->pending[slot].marks | mark_of(earlier);
    }
    box->pending[slot].key = key;
    box->pending[slot].marks = box->marks[key >> COLUMN_BITS];
    return wanted && (box->marks[wanted >> COLUMN_BITS] & mark_of(wanted)) ? box->step[wanted] : 0;
}
{% endif %}
{% if has_margin %}

static int is_the_winner(const struct frame *frame, const struct winner *best, int step, int partner)
{
    uint8_t flips[WORD_BYTES] = {0};
    int differences = 0;

    flip_word(frame, step, flips);
    flip_word(frame, partner, flips);
    flip_word(frame, best->step, flips);
    flip_word(frame, best->partner, flips);
    for (int i = 0; i < WORD_BYTES; i++)
        differences |= flips[i];
    return !differences;
}
{% endif %}

/* A step is the last if its own cost, and a share of all the check bits, reach the best before it. */
static struct winner search(const struct frame *frame)
{
    const int slack = cost_of_checks(frame, ~(syndrome_t)0) >> {{ flips.slack_shift }};
    struct winner best = {0, 0, 0, NO_COST, NO_COST, 0};
    int last = 0;
{% if has_box %}
    const int syndrome_key = key_of(frame, frame->syndrome);
    struct box box;

    for (int row = 0; row < 1 << (KEY_BITS - COLUMN_BITS); row++)
        box.marks[row] = 0;
{% endif %}

    for (int step = 0; step < LIST_STEPS && !last; step++) {
        syndrome_t checks = frame->syndrome;
        int cost = flip_basis(frame, step, &checks), step_cost = cost, partner = 0;
{% if has_box %}
        const int wrong_in_key = (int)READ16(key_flips[step]);
        const int wanted = key_of(frame, checks) ^ wrong_in_key;

        for (int i = 0; i < KEY_BITS; i++) {
            if (wrong_in_key >> i & 1)
                step_cost += frame->check_cost[frame->slot[CHECKS - KEY_BITS + i]];
        }
        step_cost += step_cost >> {{ flips.partner_shift }}; /* the share of a partner */
        partner = match(&box, step, wanted ^ syndrome_key, wanted);
        cost += flip_basis(frame, partner, &checks);
{% endif %}

        cost += cost_of_checks(frame, checks);
        last = best.cost <= step_cost + slack;
        best.ran_out = step == LIST_STEPS - 1;
{% if has_margin %}
        if (cost < best.second_cost && !is_the_winner(frame, &best, step, partner))
            best.second_cost = cost < best.cost ? best.cost : cost;
{% endif %}
        if (cost < best.cost) {
            best.cost = cost;
            best.checks = checks;
            best.step = step;
            best.partner = partner;
        }
    }
    return best;
}

/* Returns the number of bits in which a word differs from the hard decision, and gives their cost. */
static int changes_of(const int8_t *llrs, const uint8_t *word, int *cost)
{
    int changed = 0;

    *cost = 0;
    for (int i = 0; i < N; i++) {
        const int differs = bit_at(word, WORD_PADDING + i) != (llrs[i] < 0);

        changed += differs;
        *cost += differs ? magnitude(llrs[i]) : 0;
    }
    return changed;
}
{% if has_hard %}

/* Gaussian noise seldom makes errors that cost more than this. Flips and clicks do. */
static int cost_limit(const int8_t *llrs)
{
    int least = FULL_SCALE, total = 0;

    for (int i = 0; i < N; i++) {
        least = magnitude(llrs[i]) < least ? magnitude(llrs[i]) : least;
        total += magnitude(llrs[i]);
    }
    return (int)((uint32_t)(total - {{ cost_limit.min_magnitude_weight }} * least) * {{ cost_limit.of_spread.numerator }}u >> {{ cost_limit.of_spread.shift }});
}
{% if cost_limit.of_checks %}

/* Nor does fading make errors that cost more than this share of the check bits. */
static int check_limit(const struct frame *frame)
{
    return (int)((uint32_t)cost_of_checks(frame, ~(syndrome_t)0) * {{ cost_limit.of_checks.numerator }}u >> {{ cost_limit.of_checks.shift }});
}
{% endif %}

/* Marks the bits that count as erased, and returns whether there are any. A bit is weak if it is
 * under half the DISTANCE-th magnitude. The weak bits are erased if the next one is over a quarter
 * of the largest. `rival_cost` is the sum of the DISTANCE least magnitudes. */
static int find_erasures(const int8_t *llrs, uint8_t *erased, int *rival_cost)
{
    int reference = 0, following = FULL_SCALE, largest = 0, any = 0;

    *rival_cost = 0;
    for (int size = 0, count = 0; count < DISTANCE; size++) {
        for (int i = 0; i < N && count < DISTANCE; i++) {
            if (magnitude(llrs[i]) == size) {
                *rival_cost += size;
                reference = size;
                count++;
            }
        }
    }
    for (int i = 0; i < N; i++) {
        const int size = magnitude(llrs[i]);

        largest = size > largest ? size : largest;
        following = {{ weak_ratio }} * size >= reference && size < following ? size : following;
    }
    for (int i = 0; i < N && {{ gap_ratio }} * following > largest; i++) {
        add_bit(erased, WORD_PADDING + i, magnitude(llrs[i]) < following);
        any |= magnitude(llrs[i]) < following;
    }
    return any;
}
{% endif %}

static int decode_soft(const int8_t *llrs, uint8_t *codeword)
{
    struct frame frame = {0, {0}, {0}, {0}, {0}, {0}{{ ", {0}" if has_box else "" }}};
    struct winner best;
    uint8_t decision[WORD_BYTES] = {0}, word[WORD_BYTES];
    int changed, cost{{ ", lead" if has_margin else "" }};
{% if has_hard %}
    uint8_t erased[WORD_BYTES] = {0};
    int is_over_limit, has_erasures, rival_cost;
{% endif %}

    eliminate(llrs, &frame);
    best = search(&frame);
    for (int i = 0; i < N; i++)
        add_bit(decision, WORD_PADDING + i, llrs[i] < 0);
    copy(word, decision, WORD_BYTES);
    flip_word(&frame, best.step, word);
    flip_word(&frame, best.partner, word);
    for (int slot = 0; slot < CHECKS; slot++)
        add_bit(word, WORD_PADDING + frame.check_index[slot], (int)(best.checks >> slot & 1));
    changed = changes_of(llrs, word, &cost);
{% if has_margin %}
    lead = best.second_cost - best.cost;
{% endif %}
{% if has_hard %}

    /* The hard decoder stands behind the list. It also overrules a winner that changes more than T
     * bits at a cost above the limit. */
    is_over_limit = best.cost > cost_limit(llrs){{ " || best.cost > check_limit(&frame)" if cost_limit.of_checks else "" }};
    has_erasures = find_erasures(llrs, erased, &rival_cost);
    if (best.ran_out || is_over_limit || (has_erasures && 2 * best.cost >= rival_cost)) {
        uint8_t hard[WORD_BYTES];
        const int found = better_pass(decision, erased, hard);
        int hard_cost, is_other = 0;

        for (int i = 0; i < WORD_BYTES; i++)
            is_other |= hard[i] ^ word[i];
        if (found && is_other) {
            const int hard_changed = changes_of(llrs, hard, &hard_cost);
            const int wins = hard_cost < cost || (is_over_limit && changed > T);

{% if has_margin %}
            if (wins)
                lead = cost - hard_cost;
            else if (hard_cost - cost < lead)
                lead = hard_cost - cost;
{% endif %}
            if (wins) {
                copy(word, hard, WORD_BYTES);
                changed = hard_changed;
            }
        }
    }
{% endif %}
{% if has_margin %}
    if (lead <= MARGIN) {
        copy(codeword, decision, WORD_BYTES);
        return -1;
    }
{% endif %}
    copy(codeword, word, WORD_BYTES);
    return changed;
}
