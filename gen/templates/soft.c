{% include "syndrome.c" %}

/* Ordered-statistics decoding. The K most reliable independent bits, the basis, fix a codeword.
 * Each guess flips a few of them, and the codeword that changes the least total magnitude wins. */
enum {
    CHECKS = N - K,
    FULL_SCALE = {{ full_scale }},
    LANES = {{ flips.lanes }},
    FLIPS = {{ flips.most_shared + 1 }},
    STEPS = {{ flips.steps | length }},
    NONE = K
};

/* The ranks in the basis that each step flips, counted from the least reliable. A step is tried
 * with its first rank, and with each of the LANES - 1 after that in its place. */
static const uint8_t flip_list[STEPS][FLIPS] = {
{{ steps }}
};

/* A word in terms of its own basis. The arrays by rank end in zeros, for a flip of NONE. */
struct frame {
    syndrome_t syndrome; /* the check bits in error if no basis bit is */
    syndrome_t basis_column[K + 1]; /* the check bits that change with each basis bit */
    uint8_t basis_index[K], check_index[CHECKS];
    uint8_t basis_cost[K + 1], check_cost[CHECKS];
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
    reduced[N] = zero_syndrome;
    for (int i = 0; i < N; i++) {
        reduced[i] = column[order[i]];
        if (llrs[i] < 0)
            reduced[N] ^= column[i];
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

/* Gives the flips of the cheapest guess, and returns its check bits in error. A step is the last
 * if its own flips, and a share of all the check bits, cost as much as the best before it. */
static syndrome_t search(const struct frame *frame, uint8_t *best_flips)
{
    const int slack = cost_of_checks(frame, ~(syndrome_t)0) >> {{ slack_shift }};
    syndrome_t best_checks = 0;
    int best = N * FULL_SCALE + 1, last = 0;

    for (int step = 0; step < STEPS && !last; step++) {
        const uint8_t *flips = flip_list[step];
        syndrome_t shared = frame->syndrome;
        int shared_cost = 0, rank = flips[0];

        for (int i = 1; i < FLIPS; i++) {
            shared ^= frame->basis_column[flips[i]];
            shared_cost += frame->basis_cost[flips[i]];
        }
        last = step > 0 && best <= shared_cost + frame->basis_cost[rank] + slack;
        do {
            const syndrome_t checks = shared ^ frame->basis_column[rank];
            const int cost = shared_cost + frame->basis_cost[rank] + cost_of_checks(frame, checks);

            if (cost < best) {
                best = cost;
                best_checks = checks;
                copy(best_flips, flips, FLIPS);
                best_flips[0] = (uint8_t)rank;
            }
        } while (++rank < flips[0] + LANES && rank < K);
    }
    return best_checks;
}

int {{ name }}_decode_soft(const int8_t *llrs, uint8_t *codeword)
{
    struct frame frame = {0, {0}, {0}, {0}, {0}, {0}};
    uint8_t word[WORD_BYTES] = {0}, flips[FLIPS] = {0};
    syndrome_t checks;
    int changed = 0;

    eliminate(llrs, &frame);
    checks = search(&frame, flips);
    for (int i = 0; i < N; i++) {
        if (llrs[i] < 0)
            add_bit(word, WORD_PADDING + i, 1);
    }
    for (int i = 0; i < FLIPS; i++) {
        if (flips[i] != NONE) {
            add_bit(word, WORD_PADDING + frame.basis_index[flips[i]], 1);
            changed++;
        }
    }
    for (int slot = 0; checks; slot++, checks >>= 1) {
        if (checks & 1) {
            add_bit(word, WORD_PADDING + frame.check_index[slot], 1);
            changed++;
        }
    }
    copy(codeword, word, WORD_BYTES);
    return changed;
}
