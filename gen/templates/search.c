{% if radius %}
/* Syndrome decoding of any code. Each check bit has a bit of the syndrome to itself. So once the
 * errors among the K other bits are guessed, the syndrome shows the rest. */
{% else %}
/* This decoder corrects nothing. A word is accepted if its syndrome is zero. */
{% endif %}

/* The syndrome of the all-zero word, and what each bit adds to it. */
static const syndrome_t zero_syndrome = {{ start }}u;
static const syndrome_t column[N] TABLE = {
{{ columns }}
};
{% if radius %}

#define T {{ radius }}

static const uint8_t information_index[K] TABLE = {
{{ information_indices }}
};
static const uint8_t check_index[N - K] TABLE = {
{{ check_indices }}
};

static int has_at_most(syndrome_t bits, int ones)
{
    for (int i = 0; i < ones; i++)
        bits &= bits - 1;
    return bits == 0;
}

/* Moves on to the next set of `count` ascending numbers below K. Returns 0 after the last. */
static int next_guess(uint8_t *guess, int count)
{
    for (int i = count - 1; i >= 0; i--) {
        if (guess[i] < K - count + i) {
            guess[i]++;
            for (int j = i + 1; j < count; j++)
                guess[j] = (uint8_t)(guess[j - 1] + 1);
            return 1;
        }
    }
    return 0;
}

static int correct(uint8_t *word, syndrome_t syndrome)
{
    uint8_t guess[T];

    for (int count = 0; count <= T && count <= K; count++) {
        for (int i = 0; i < count; i++)
            guess[i] = (uint8_t)i;
        do {
            syndrome_t rest = syndrome;

            for (int i = 0; i < count; i++)
                rest ^= READ_SYNDROME(column[READ8(information_index[guess[i]])]);
            if (has_at_most(rest, T - count)) {
                for (int i = 0; i < count; i++)
                    add_bit(word, WORD_PADDING + READ8(information_index[guess[i]]), 1);
                for (int i = 0; rest; i++, rest >>= 1) {
                    add_bit(word, WORD_PADDING + READ8(check_index[i]), (int)(rest & 1));
                    count += (int)(rest & 1);
                }
                return count;
            }
        } while (next_guess(guess, count));
    }
    return -1;
}
{% endif %}

{{ "static int decode_hard" if soft else "int %s_decode" % name }}(const uint8_t *received, uint8_t *codeword)
{
    syndrome_t syndrome = zero_syndrome;

    for (int i = 0; i < N; i++)
        syndrome ^= READ_SYNDROME(column[i]) & (0 - (syndrome_t)bit_at(received, WORD_PADDING + i));
    copy(codeword, received, WORD_BYTES);
    codeword[0] &= 0xff >> WORD_PADDING;
    return syndrome ? {{ "correct(codeword, syndrome)" if radius else "-1" }} : 0;
}
