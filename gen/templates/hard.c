/* Permutation decoding. It works in the extended, unshortened code, whose places are half check
 * places and half information places. If at most one error lies in an information place, the
 * syndrome shows them all. If not, a permutation that maps the code to itself moves the errors:
 * RUN - 1 turns, then a jump to the next cyclic shift, and so on. Every pattern of up to T errors
 * is proved to be caught within STEPS steps. */

/* The syndrome of the all-zero word, and what each bit adds to it. */
static const syndrome_t zero_syndrome = {{ start }}u;
static const syndrome_t column[N] TABLE = {
{{ columns }}
};

#define T {{ t }}
#define RADIUS {{ radius }}
#define PRIME {{ cyclic_length }} /* the place of this number is the parity bit's */
#define HALF {{ half }}
#define RUN {{ run }}
#define STEPS {{ steps }}
#define MADE_UP 254 /* a parity bit that is not sent */
#define REMOVED 255 /* a bit that shortening has fixed at 0 */

static const uint8_t check_place[HALF] TABLE = {
{{ check_places }}
};
static const uint8_t information_place[HALF] TABLE = {
{{ information_places }}
};
static const syndrome_t information_column[HALF] TABLE = {
{{ information_columns }}
};

/* What each bit of the syndrome becomes in a turn, and in a jump. */
static const syndrome_t turned[HALF] TABLE = {
{{ turned }}
};
static const syndrome_t jumped[HALF] TABLE = {
{{ jumped }}
};

/* For each place: where it was before a turn, and which bit of the word starts there. */
static const uint8_t before_turn[PRIME + 1] TABLE = {
{{ unturned }}
};
static const uint8_t bit_in_place[PRIME + 1] TABLE = {
{{ bit_in }}
};

static int has_at_most(syndrome_t bits, int ones)
{
    for (int i = 0; i < ones; i++)
        bits &= bits - 1;
    return bits == 0;
}

static syndrome_t moved(syndrome_t syndrome, const syndrome_t *image)
{
    syndrome_t sum = 0;

    for (int i = 0; i < HALF; i++, syndrome >>= 1)
        sum ^= READ_SYNDROME(image[i]) & (0 - (syndrome & 1));
    return sum;
}

/* Lists the places of the errors, and returns their number; or -1 if they do not show yet. */
static int trap(syndrome_t syndrome, uint8_t *places)
{
    int count = 0;

    if (!has_at_most(syndrome, T)) {
        int lane = 0;

        while (!has_at_most(syndrome ^ READ_SYNDROME(information_column[lane]), T - 1)) {
            if (++lane == HALF)
                return -1;
        }
        syndrome ^= READ_SYNDROME(information_column[lane]);
        places[count++] = READ8(information_place[lane]);
    }
    for (int i = 0; syndrome; i++, syndrome >>= 1) {
        if (syndrome & 1)
            places[count++] = READ8(check_place[i]);
    }
    return count;
}

/* Moves the errors back to where they were received, and corrects them. */
static int correct(uint8_t *word, uint8_t *places, int count, unsigned step)
{
    const int jumps = (int)(step / RUN);
    int corrected = 0;

    for (int i = 0; i < count; i++) {
        int place = places[i];
        uint8_t bit;

        for (unsigned turn = step % RUN; turn > 0; turn--)
            place = READ8(before_turn[place]);
        if (place != PRIME)
            place += (place < jumps ? PRIME : 0) - jumps;
        bit = READ8(bit_in_place[place]);
        if (bit == REMOVED)
            return -1;
        if (bit != MADE_UP)
            places[corrected++] = bit;
    }
    if (corrected > RADIUS)
        return -1;
    for (int i = 0; i < corrected; i++)
        add_bit(word, WORD_PADDING + places[i], 1);
    return corrected;
}

{{ "static int decode_hard" if core.soft else "int %s_decode" % name }}(const uint8_t *received, uint8_t *codeword)
{
    syndrome_t syndrome = zero_syndrome;
    uint8_t places[T];

    for (int i = 0; i < N; i++)
        syndrome ^= READ_SYNDROME(column[i]) & (0 - (syndrome_t)bit_at(received, WORD_PADDING + i));
    copy(codeword, received, WORD_BYTES);
    codeword[0] &= 0xff >> WORD_PADDING;
    for (unsigned step = 0; step < STEPS; step++) {
        const int count = trap(syndrome, places);

        if (count >= 0)
            return correct(codeword, places, count, step);
        syndrome = moved(syndrome, step % RUN == RUN - 1 ? jumped : turned);
    }
    return -1;
}
