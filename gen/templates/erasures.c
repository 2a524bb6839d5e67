int {{ name }}_decode_erasures(const uint8_t *received, const uint8_t *erased, uint8_t *codeword)
{
    uint8_t word[WORD_BYTES];
    const int found = better_pass(received, erased, word);
    int errors = 0, erasures = 0;

    for (int i = WORD_PADDING; i < WORD_PADDING + N; i++) {
        erasures += bit_at(erased, i);
        errors += !bit_at(erased, i) && bit_at(word, i) != bit_at(received, i);
    }
    if (!found || 2 * errors + erasures >= DISTANCE) {
        copy(codeword, received, WORD_BYTES);
        codeword[0] &= 0xff >> WORD_PADDING;
        return -1;
    }
    copy(codeword, word, WORD_BYTES);
    return errors;
}
