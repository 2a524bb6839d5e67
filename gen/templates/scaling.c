/* All ones if x is below 0, and otherwise 0. */
#define NEGATIVE(x) (-(int32_t)((uint32_t)(int32_t)(x) >> 31) ^ zero)

/* Scales down a frame whose mean magnitude is beyond full scale. Its largest values do not count for
 * the scale, since they may be clipped or certain. No branch depends on the LLRs. */
static void scale(const int8_t *llrs, int8_t *scaled)
{
    const int32_t zero = hidden_zero();
    int32_t whole = 0, largest = 0, total = 0, rest = 0, factor = 0;

    for (int i = 0; i < N; i++) {
        const int32_t sign = NEGATIVE(llrs[i]);
        const int32_t size = (llrs[i] ^ sign) - sign;
        scaled[i] = (int8_t)(size - (size >> 7)); /* -128 counts as -127 */
        whole += scaled[i];
        largest += (scaled[i] - largest) & NEGATIVE(largest - scaled[i]);
    }
    for (int i = 0; i < N; i++) {
        const int32_t counts = NEGATIVE(-scaled[i]) & NEGATIVE(scaled[i] - largest);
        total += scaled[i] & counts;
        rest += 128L * {{ level }} & counts;
    }
    for (int bit = 7; bit >= 0; bit--) { /* factor = rest / total, or 255 if that is less */
        const int32_t fits = ~NEGATIVE(rest - (total << bit));
        rest -= total << bit & fits;
        factor |= 1 << bit & fits;
    }
    factor = 128 + ((factor - 128) & NEGATIVE(factor - 128) & NEGATIVE({{ full_scale }}L * N - whole));
    for (int i = 0; i < N; i++) {
        const int32_t sign = NEGATIVE(llrs[i]);
        scaled[i] = (int8_t)((((scaled[i] * factor + 64) >> 7) ^ sign) - sign);
    }
}

int {{ name }}_decode_soft(const int8_t *llrs, uint8_t *codeword)
{
    const int32_t zero = hidden_zero();
    int8_t scaled[N];
    int32_t any = 0;
    int changed;

    scale(llrs, scaled);
    for (int i = 0; i < N; i++)
        any |= (uint8_t)scaled[i];
    any = NEGATIVE(-any);
    changed = decode_soft(scaled, codeword);
    for (int i = 0; i < WORD_BYTES; i++)
        codeword[i] &= (uint8_t)any;
    return (int)(changed | ~any);
}
