/* Permutation decoding. It works in the extended, unshortened code, whose positions are half check
 * positions and half information positions. If at most one error lies in an information position, the
 * syndrome shows them all. If not, a permutation that maps the code to itself moves the errors:
 * RUN - 1 times the same automorphism, then the next cyclic shift, and so on. Every pattern of up to
 * T errors is proved to be caught within STEPS steps. */

/* The syndrome of the all-zero word, and what each bit adds to it. */
static const syndrome_t zero_syndrome = {{ start }}u;
static const syndrome_t column[N] TABLE = {
{{ columns }}
};

#define T {{ t }}
#define RADIUS {{ radius }}
#define PRIME {{ cyclic_length }} /* the position of this number is the parity bit's */
#define HALF {{ half }}
#define RUN {{ run }}
#define STEPS {{ steps }}
#define VIRTUAL_PARITY 254 /* a parity bit that is not sent */
#define REMOVED 255 /* a bit that shortening has fixed at 0 */

static const uint8_t check_position[HALF] TABLE = {
{{ check_positions }}
};
static const uint8_t information_position[HALF] TABLE = {
{{ information_positions }}
};
static const syndrome_t information_column[HALF] TABLE = {
{{ information_columns }}
};

/* What each bit of the syndrome becomes under the automorphism, and at the next shift. */
static const syndrome_t automorphism[HALF] TABLE = {
{{ automorphism }}
};
static const syndrome_t next_shift[HALF] TABLE = {
{{ next_shift }}
};

/* For each position: where it was before the automorphism, and which bit of the word starts there. */
static const uint8_t inverse_automorphism[PRIME + 1] TABLE = {
{{ inverse_automorphism }}
};
static const uint8_t bit_at_position[PRIME + 1] TABLE = {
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

/* Lists the positions of the errors, and returns their number; or -1 if they do not show yet. */
static int trap(syndrome_t syndrome, uint8_t *positions)
{
    int count = 0;

    if (!has_at_most(syndrome, T)) {
        int lane = 0;

        while (!has_at_most(syndrome ^ READ_SYNDROME(information_column[lane]), T - 1)) {
            if (++lane == HALF)
                return -1;
        }
        syndrome ^= READ_SYNDROME(information_column[lane]);
        positions[count++] = READ8(information_position[lane]);
    }
    for (int i = 0; syndrome; i++, syndrome >>= 1) {
        if (syndrome & 1)
            positions[count++] = READ8(check_position[i]);
    }
    return count;
}

/* Moves the errors back to where they were received, and corrects them. */
static int correct(uint8_t *word, uint8_t *positions, int count, unsigned step)
{
    const int shifts = (int)(step / RUN);
    int corrected = 0;

    for (int i = 0; i < count; i++) {
        int position = positions[i];
        uint8_t bit;

        for (unsigned left = step % RUN; left > 0; left--)
            position = READ8(inverse_automorphism[position]);
        if (position != PRIME)
            position += (position < shifts ? PRIME : 0) - shifts;
        bit = READ8(bit_at_position[position]);
        if (bit == REMOVED)
            return -1;
        if (bit != VIRTUAL_PARITY)
            positions[corrected++] = bit;
    }
    if (corrected > RADIUS)
        return -1;
    for (int i = 0; i < corrected; i++)
        add_bit(word, WORD_PADDING + positions[i], 1);
    return corrected;
}

{{ "static int decode_hard" if soft else "int %s_decode" % name }}(const uint8_t *received, uint8_t *codeword)
{
    syndrome_t syndrome = zero_syndrome;
    uint8_t positions[T];

    for (int i = 0; i < N; i++)
        syndrome ^= READ_SYNDROME(column[i]) & (0 - (syndrome_t)bit_at(received, WORD_PADDING + i));
    copy(codeword, received, WORD_BYTES);
    codeword[0] &= 0xff >> WORD_PADDING;
    for (unsigned step = 0; step < STEPS; step++) {
        const int count = trap(syndrome, positions);

        if (count >= 0)
            return correct(codeword, positions, count, step);
        syndrome = moved(syndrome, step % RUN == RUN - 1 ? next_shift : automorphism);
    }
    return -1;
}
