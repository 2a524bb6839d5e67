/* Decoding by the roots: the syndromes of the difference, Berlekamp-Massey, the locator's roots{{ "" if binary else ",\n * and Forney's formula" }}. */
#define M {{ field.m }}
#define ORDER {{ 2 ** field.m - 1 }}u
#define SYNDROMES {{ code.root_count }}
#define T {{ [code.t, 1] | max }}
#define STRIDE {{ 2 if binary else 1 }} /* 2 if every second discrepancy is sure to be zero */
#define LENGTH {{ "(N - 1)" if extended else "N" }} /* of the polynomial */

/* An element of GF(2^M) modulo {{ "%#x" % field.modulus }}, with bit i for alpha^i. */
typedef uint{{ 16 if field.m > 8 else 8 }}_t element_t;

static const element_t logarithm[ORDER + 1] = {
{{ logarithms }}
};

static const element_t antilogarithm[2 * (uint32_t)ORDER] = {
{{ antilogarithms }}
};

/* If y^2 + y = u has a solution, the sum of these entries for the bits of u is one. */
static const element_t half_solution[M] = {
{{ solutions }}
};

{% if bases %}
/* From the field to the dual basis, and back. */
static const element_t to_sent[ORDER + 1] = {
{{ bases[0] }}
};

static const element_t from_sent[ORDER + 1] = {
{{ bases[1] }}
};

{% endif %}
/* Returns a * alpha^exponent, for an exponent up to ORDER. */
static element_t scaled(element_t a, uint32_t exponent)
{
    return a ? antilogarithm[logarithm[a] + exponent] : 0;
}

static element_t multiply(element_t a, element_t b)
{
    return b ? scaled(a, logarithm[b]) : 0;
}

static element_t divide(element_t a, element_t b)
{
    return scaled(a, ORDER - logarithm[b]);
}

{% include "locator.c" %}

/* A polynomial is an array with its constant first, and a number of terms. */
static void add_multiple(element_t *sum, const element_t *a, int terms, element_t factor)
{
    const element_t *products = &antilogarithm[logarithm[factor]];
    for (int i = 0; factor && i < terms; i++)
        if (a[i])
            sum[i] ^= products[logarithm[a[i]]];
}

static void copy(element_t *target, const element_t *source, int terms)
{
    for (int i = 0; i < terms; i++)
        target[i] = source[i];
}

/* Leaves the remainder in `a`, with the quotient above it. Returns the terms of the remainder. */
static int reduce(element_t *a, int terms, const element_t *divisor, int divisor_terms)
{
    for (; terms >= divisor_terms; terms--) {
        a[terms - 1] = divide(a[terms - 1], divisor[divisor_terms - 1]);
        add_multiple(a + terms - divisor_terms, divisor, divisor_terms - 1, a[terms - 1]);
    }
    while (terms && !a[terms - 1])
        terms--;
    return terms;
}

/* Fills each row i with x^(2^i) modulo f. Returns whether f has as many roots as its degree. */
static int find_powers(const element_t *f, int degree, element_t powers[M + 1][T])
{
    element_t high[(T + 1) / 2][T]; /* the even powers of x from the degree on, modulo f */
    element_t shifted[T + 2] = {0};
    const int first = (degree + 1) / 2;

    shifted[2 * first - 2] = 1;
    for (int j = first; j < degree; j++) {
        for (int i = degree + 1; i >= 0; i--)
            shifted[i] = i < 2 ? 0 : shifted[i - 2];
        reduce(shifted, degree + 2, f, degree + 1);
        copy(high[j - first], shifted, degree);
    }
    for (int j = 0; j < degree; j++)
        powers[0][j] = j == 1;
    for (int i = 1; i <= M; i++) {
        const element_t *before = powers[i - 1];
        for (int j = 0; j < degree; j++)
            powers[i][j] = j % 2 ? 0 : multiply(before[j / 2], before[j / 2]);
        for (int j = first; j < degree; j++)
            add_multiple(powers[i], high[j - first], degree, multiply(before[j], before[j]));
    }
    for (int j = 0; j < degree; j++)
        if (powers[M][j] != powers[0][j])
            return 0;
    return 1;
}

/* Splits a monic factor, given without its top term, into the one whose roots make `trace` zero and
 * the rest. Returns the degree of the first. */
static int split(element_t *factor, int degree, const element_t *trace, int trace_terms)
{
    element_t first[T + 1], second[T + 1], *a = first, *b = second;
    int a_terms = degree + 1, b_terms;

    copy(a, factor, degree);
    a[degree] = 1;
    copy(b, trace, trace_terms);
    b_terms = reduce(b, trace_terms, a, a_terms);
    while (b_terms) { /* Euclid's algorithm */
        element_t *rest = a;
        const int rest_terms = reduce(a, a_terms, b, b_terms);
        a = b, a_terms = b_terms;
        b = rest, b_terms = rest_terms;
    }
    if (a_terms == 1 || a_terms == degree + 1)
        return degree;
    for (int i = 0; i < a_terms; i++)
        a[i] = divide(a[i], a[a_terms - 1]);
    copy(b, factor, degree);
    b[degree] = 1;
    reduce(b, degree + 1, a, a_terms);
    copy(factor, a, a_terms - 1);
    copy(factor + a_terms - 1, b + a_terms - 1, degree - a_terms + 1);
    return a_terms - 1;
}

/* Replaces the two low terms of x^2 + bx + c by its roots, and returns whether it has two. */
static int solve_quadratic(element_t *factor)
{
    const element_t b = factor[1], u = b ? divide(divide(factor[0], b), b) : 0;
    element_t y = 0;
    for (int bit = 0; bit < M; bit++)
        y ^= u >> bit & 1 ? half_solution[bit] : 0;
    factor[0] = multiply(b, y);
    factor[1] = factor[0] ^ b;
    return b && (multiply(y, y) ^ y) == u;
}

/* Finds the locators X of the errors by Berlekamp's trace algorithm, and returns whether there are
 * enough. They are the roots of the reversed locator. Tr(alpha^k x) is 0 at about half of them, so
 * its greatest common divisor with a factor splits that factor. A Chien search would take ten times
 * as long. The factors lie side by side in `roots`, each without its top term. */
static int find_roots(const element_t *c, int degree, element_t *roots)
{
    element_t powers[M + 1][T], trace[T + 1];
    uint8_t degrees[T]; /* of the factor that begins at each place */
    int is_split = T <= 2 || degree <= 2;

    for (int j = 0; j <= degree; j++)
        trace[j] = divide(c[degree - j], c[0]);
    copy(roots, trace, degree);
    degrees[0] = (uint8_t)degree;
    if (!c[degree] || (!is_split && !find_powers(trace, degree, powers)))
        return 0;
    for (uint32_t k = 0; k < M && !is_split; k++) {
        uint32_t exponent = k;
        for (int j = 0; j < degree; j++)
            trace[j] = 0;
        for (int i = 0; i < M; i++, exponent = 2 * exponent % ORDER)
            add_multiple(trace, powers[i], degree, antilogarithm[exponent]);
        is_split = 1;
        for (int place = 0, whole; place < degree; place += whole) {
            whole = degrees[place];
            if (whole > 2) {
                const int part = split(roots + place, whole, trace, degree);
                degrees[place] = (uint8_t)part;
                if (part < whole)
                    degrees[place + part] = (uint8_t)(whole - part);
                is_split &= part <= 2 && whole - part <= 2;
            }
        }
    }
    for (int place = 0; place < degree; place += degrees[place])
        if (degrees[place] == 2 && !solve_quadratic(roots + place))
            return 0;
    return 1;
}

/* The index in the word of a locator. It is negative for one in the shortened part. */
static int32_t index_of(element_t locator)
{
    return LENGTH - 1 - (int32_t)(logarithm[locator]{{ " * (uint32_t)%d %% ORDER" % inverse_step if inverse_step != 1 else "" }});
}

/* The difference equals the word modulo g(x), and so has the same syndromes. */
static void find_syndromes(const uint64_t *difference, element_t *syndromes)
{
    for (uint32_t i = 0; i < LENGTH - K; i++) {
        const uint32_t power = LENGTH - K - 1 - i;
{% if binary %}
        const uint32_t step = 2 * power % ORDER;
        uint32_t exponent = power;
        if (!(difference[i / 64] >> (63 - i % 64) & 1))
            continue;
{% else %}
        const uint32_t step = power * {{ code.root_step }} % ORDER;
        const item_t item = (item_t)(difference[i / ITEMS_PER_WORD] >> shift_of((int)i));
        uint32_t exponent = (logarithm[{{ "from_sent[item]" if bases else "item" }}] + step * {{ code.first_root }}) % ORDER;
        if (!item)
            continue;
{% endif %}
        for (int j = 0; j < SYNDROMES; j += STRIDE) {
            syndromes[j] ^= antilogarithm[exponent];
            exponent += step;
            exponent -= exponent >= ORDER ? ORDER : 0;
        }
    }
{% if binary %}
    /* S_2i is the square of S_i. */
    for (int j = 1; j < SYNDROMES; j += 2)
        syndromes[j] = multiply(syndromes[j / 2], syndromes[j / 2]);
{% endif %}
}

{% if binary %}
int {{ name }}_correct(item_t *message, item_t *checks)
{
    uint64_t difference[WORDS];
    if (find_difference(message, checks, difference)) {
        element_t syndromes[SYNDROMES] = {0}, c[T + 1] = {1}, roots[T];
        int count, wrong_parity = 0;

        find_syndromes(difference, syndromes);
        count = berlekamp_massey(syndromes, SYNDROMES, c);
{% if extended %}
        wrong_parity = count & 1;
        for (int i = 0; i < N - K; i++)
            wrong_parity ^= (int)(difference[i / 64] >> (63 - i % 64) & 1);
{% endif %}
        if (count + wrong_parity > RADIUS || !find_roots(c, count, roots))
            return -1;
        for (int i = 0; i < count; i++)
            if (index_of(roots[i]) < 0)
                return -1;
        for (int i = 0; i < count + wrong_parity; i++)
            add_error(message, checks, i < count ? index_of(roots[i]) : N - 1, 1);
        return count + wrong_parity;
    }
    return 0;
}
{% else %}
static element_t value_at(const element_t *a, int terms, int step, element_t x)
{
    element_t value = 0;
    for (int i = (terms - 1) / step * step; i >= 0; i -= step)
        value = multiply(value, x) ^ a[i];
    return value;
}

/* Multiplies a polynomial by 1 + Xx, and keeps so many terms. */
static void include(element_t *a, int terms, element_t locator)
{
    for (int i = terms - 1; i > 0; i--)
        a[i] ^= multiply(a[i - 1], locator);
}

/* `locators` begins with those of the f erasures, and has room for those of the errors. */
static int correct(item_t *message, item_t *checks, element_t *locators, int f, int distance)
{
    uint64_t difference[WORDS];
    if (find_difference(message, checks, difference)) {
        element_t evaluator[SYNDROMES] = {0}, errata[SYNDROMES + 1] = {1}, c[T + 1] = {1};
        int e;

        /* Multiplied by the erasures' locator, the later syndromes show the errors alone. */
        find_syndromes(difference, evaluator);
        for (int i = 0; i < f; i++)
            include(evaluator, SYNDROMES, locators[i]);
        e = berlekamp_massey(evaluator + f, SYNDROMES - f, c);
        if (2 * e + f >= distance || !find_roots(c, e, locators + f))
            return -1;
        for (int i = f; i < f + e; i++) {
            for (int j = 0; j < f; j++)
                if (locators[j] == locators[i])
                    return -1;
            if (index_of(locators[i]) < 0)
                return -1;
            include(evaluator, f + e, locators[i]);
        }
        for (int i = 0; i < f + e; i++)
            include(errata, i + 2, locators[i]);
        for (int i = 0; i < f + e; i++) {
            const element_t inverse = divide(1, locators[i]);
            const element_t top = value_at(evaluator, f + e, 1, inverse);
            const element_t bottom = value_at(errata + 1, f + e, 2, multiply(inverse, inverse));
            const uint32_t exponent = logarithm[locators[i]] * (uint32_t){{ (1 - code.first_root) % (2 ** field.m - 1) }} % ORDER;
            const element_t value = scaled(divide(top, bottom), exponent);
            add_error(message, checks, index_of(locators[i]), {{ "to_sent[value]" if bases else "value" }});
        }
        return e;
    }
    return 0;
}

int {{ name }}_correct(item_t *message, item_t *checks)
{
    element_t locators[T];
    return correct(message, checks, locators, 0, 2 * RADIUS + 1);
}
{% if erasures %}

int {{ name }}_correct_erasures(item_t *message, item_t *checks, const uint8_t *erased)
{
    element_t locators[SYNDROMES + 1];
    int f = 0;
    for (uint32_t i = 0; i < N && f < {{ distance }}; i++)
        if (erased[i])
            locators[f++] = antilogarithm[(N - 1 - i) * {{ code.root_step }} % ORDER];
    return f < {{ distance }} ? correct(message, checks, locators, f, {{ distance }}) : -1;
}
{% endif %}
{% endif %}
