/* The loops of lanes.h, which includes this file once for each instruction set. */

/* Reduce a sum and start a new one from the result, which makes room for more terms. */
TARGET static inline void NAME(carry)(const lanes_moduli *m, NAME(sum) *s) {
    int32_t partial[LANES];
    NAME(reduce)(m, partial, s);
    *s = NAME(zero)();
    NAME(add)(s, partial, m->one);
}

TARGET static void NAME(rows)(const lanes_moduli *moduli, int32_t *out, const int32_t *values,
                              int64_t nrows, const int64_t *indptr, const int32_t *source,
                              const int32_t *which, const int32_t *constants) {
    const lanes_moduli m = *moduli;
    for (int64_t i = 0; i < nrows; i++) {
        NAME(sum) s = NAME(zero)();
        int64_t t = indptr[i], end = indptr[i + 1];
        for (;;) {
            int64_t stop = end - t > TERMS_PER_REDUCTION ? t + TERMS_PER_REDUCTION : end;
            for (; t < stop; t++)
                NAME(add)(&s, constants + (int64_t)LANES * which[t], values + (int64_t)LANES * source[t]);
            if (t == end) break;
            NAME(carry)(&m, &s);
        }
        NAME(reduce)(&m, out + LANES * i, &s);
    }
}

TARGET static void NAME(combine)(const lanes_moduli *moduli, int32_t *out, const int32_t *a,
                                 const int32_t *x, const int32_t *b, const int32_t *y, int64_t n) {
    const lanes_moduli m = *moduli;
    for (int64_t i = 0; i < n; i++) {
        NAME(sum) s = NAME(zero)();
        NAME(add)(&s, a, x + LANES * i);
        NAME(add)(&s, b, y + LANES * i);
        NAME(reduce)(&m, out + LANES * i, &s);
    }
}

TARGET static void NAME(convolve)(const lanes_moduli *moduli, int32_t *out, const int32_t *x,
                                  const int32_t *y, int64_t n) {
    const lanes_moduli m = *moduli;
    const int64_t terms = TERMS_PER_REDUCTION / 2; /* a residue can be twice as large as a constant */
    NAME(sum) s = NAME(zero)();
    for (int64_t i = 0; i < n;) {
        for (int64_t stop = n - i > terms ? i + terms : n; i < stop; i++)
            NAME(add)(&s, x + LANES * i, y - LANES * i);
        NAME(carry)(&m, &s);
    }
    NAME(reduce)(&m, out, &s);
}

static const lanes_ops NAME(ops) = {NAME(rows), NAME(combine), NAME(convolve)};

#undef NAME
#undef TARGET
