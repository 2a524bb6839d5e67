/* The inverse-free Berlekamp-Massey algorithm. It starts with c = 1, leaves the locator there with
 * its constant first, and returns its length. */
static int berlekamp_massey(const element_t *syndromes, int count, element_t *c)
{
    element_t correction[T + 1] = {0, 1};
    element_t last_discrepancy = 1;
    int length = 0;

    for (int k = 1; k <= count && length <= T; k += STRIDE) {
        element_t discrepancy = 0;
        int grows;

        for (int j = 0; j <= length; j++)
            discrepancy ^= multiply(c[j], syndromes[k - 1 - j]);
        grows = discrepancy && 2 * length < k;
        for (int j = T; j >= 0; j--) {
            c[j] = multiply(last_discrepancy, c[j]) ^ multiply(discrepancy, correction[j]);
            correction[j] = j < STRIDE ? 0 : grows ? c[j - STRIDE] : correction[j - STRIDE];
        }
        if (grows) {
            length = k - length;
            last_discrepancy = discrepancy;
        }
    }
    return length;
}
