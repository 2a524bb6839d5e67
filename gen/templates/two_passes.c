{% set decode = "decode_hard" if soft else name ~ "_decode" %}
/* Decodes a word as it is, and again with its erased bits complemented. If it has e errors and f
 * erasures with 2e + f < DISTANCE, the pass with the fewer corrections has the right codeword.
 * Returns whether either pass has found one. */
#define DISTANCE {{ erasure_distance }}

static int better_pass(const uint8_t *received, const uint8_t *erased, uint8_t *codeword)
{
    uint8_t other[WORD_BYTES];
    const int first = {{ decode }}(received, codeword);
    int second, has_erasures = 0;

    for (int i = 0; i < WORD_BYTES; i++) {
        other[i] = received[i] ^ erased[i];
        has_erasures |= erased[i];
    }
    second = has_erasures ? {{ decode }}(other, other) : -1;
    if (second >= 0 && (first < 0 || second < first))
        copy(codeword, other, WORD_BYTES);
    return first >= 0 || second >= 0;
}
