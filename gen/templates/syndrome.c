typedef uint{{ syndrome_bits }}_t syndrome_t;

/* The syndrome of the all-zero word, and what each bit adds to it. */
static const syndrome_t zero_syndrome = {{ start }}u;
static const syndrome_t column[N] = {
{{ columns }}
};
