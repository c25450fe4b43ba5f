/* Arithmetic modulo sixteen primes at once, one to each SIMD lane.
 *
 * The primes lie below 2^28. A residue is any int32 with |v| < p. Constants are in Montgomery form,
 * c * 2^32 mod p, with |c| <= p/2. Products accumulate in 64 bits, and one signed Montgomery reduction
 * brings a sum with |sum| <= 2^31 * p back to a residue: that is 16 constants times residues.
 *
 * lanes_loops.h holds the loops. It is compiled once for each instruction set, and lanes_kernel()
 * picks one at run time, so that a wheel runs on any processor. */
#include <stdint.h>

#define LANES 16
#define TERMS_PER_REDUCTION 15 /* the sixteenth term carries the sum so far */

typedef struct {
    int32_t p[LANES];
    int32_t inverse[LANES]; /* 1/p mod 2^32 */
    int32_t one[LANES];     /* 2^32 mod p */
} lanes_moduli;

typedef struct {
    /* out[i] = sum of constants[which[t]] * values[source[t]] over indptr[i] <= t < indptr[i + 1] */
    void (*rows)(const lanes_moduli *, int32_t *out, const int32_t *values, int64_t nrows,
                 const int64_t *indptr, const int32_t *source, const int32_t *which,
                 const int32_t *constants);
    /* out[i] = a * x[i] + b * y[i], for constants a and b */
    void (*combine)(const lanes_moduli *, int32_t *out, const int32_t *a, const int32_t *x,
                    const int32_t *b, const int32_t *y, int64_t n);
    /* out = sum of x[i] * y[-i] / 2^32, for residues x and y */
    void (*convolve)(const lanes_moduli *, int32_t *out, const int32_t *x, const int32_t *y, int64_t n);
} lanes_ops;

#define NAME(f) f##_portable
#define TARGET
typedef struct { int64_t lane[LANES]; } sum_portable;
static inline sum_portable zero_portable(void) { sum_portable s = {{0}}; return s; }
static inline void add_portable(sum_portable *s, const int32_t *a, const int32_t *b) {
    for (int l = 0; l < LANES; l++) s->lane[l] += (int64_t)a[l] * b[l];
}
static inline void reduce_portable(const lanes_moduli *m, int32_t *out, const sum_portable *s) {
    for (int l = 0; l < LANES; l++) {
        int32_t q = (int32_t)((uint32_t)s->lane[l] * (uint32_t)m->inverse[l]);
        out[l] = (int32_t)((s->lane[l] - (int64_t)q * m->p[l]) >> 32);
    }
}
#include "lanes_loops.h"

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

#define NAME(f) f##_avx2
#define TARGET __attribute__((target("avx2")))
#define LOAD(x, half) _mm256_loadu_si256((const __m256i *)(x) + (half))
#define ODD(v) _mm256_srli_epi64(v, 32)
typedef struct { __m256i even[2], odd[2]; } sum_avx2;
TARGET static inline sum_avx2 zero_avx2(void) {
    __m256i z = _mm256_setzero_si256();
    sum_avx2 s = {{z, z}, {z, z}};
    return s;
}
TARGET static inline void add_avx2(sum_avx2 *s, const int32_t *a, const int32_t *b) {
    for (int h = 0; h < 2; h++) {
        __m256i x = LOAD(a, h), y = LOAD(b, h);
        s->even[h] = _mm256_add_epi64(s->even[h], _mm256_mul_epi32(x, y));
        s->odd[h] = _mm256_add_epi64(s->odd[h], _mm256_mul_epi32(ODD(x), ODD(y)));
    }
}
TARGET static inline void reduce_avx2(const lanes_moduli *m, int32_t *out, const sum_avx2 *s) {
    for (int h = 0; h < 2; h++) {
        __m256i p = LOAD(m->p, h), i = LOAD(m->inverse, h), even = s->even[h], odd = s->odd[h];
        even = _mm256_sub_epi64(even, _mm256_mul_epi32(_mm256_mul_epi32(even, i), p));
        odd = _mm256_sub_epi64(odd, _mm256_mul_epi32(_mm256_mul_epi32(odd, ODD(i)), ODD(p)));
        _mm256_storeu_si256((__m256i *)out + h, _mm256_or_si256(ODD(even), odd));
    }
}
#undef LOAD
#undef ODD
#include "lanes_loops.h"

#define NAME(f) f##_avx512
#define TARGET __attribute__((target("avx512f")))
#define ODD(v) _mm512_srli_epi64(v, 32)
typedef struct { __m512i even, odd; } sum_avx512;
TARGET static inline sum_avx512 zero_avx512(void) {
    sum_avx512 s = {_mm512_setzero_si512(), _mm512_setzero_si512()};
    return s;
}
TARGET static inline void add_avx512(sum_avx512 *s, const int32_t *a, const int32_t *b) {
    __m512i x = _mm512_loadu_si512(a), y = _mm512_loadu_si512(b);
    s->even = _mm512_add_epi64(s->even, _mm512_mul_epi32(x, y));
    s->odd = _mm512_add_epi64(s->odd, _mm512_mul_epi32(ODD(x), ODD(y)));
}
TARGET static inline void reduce_avx512(const lanes_moduli *m, int32_t *out, const sum_avx512 *s) {
    __m512i p = _mm512_loadu_si512(m->p), i = _mm512_loadu_si512(m->inverse), even = s->even, odd = s->odd;
    even = _mm512_sub_epi64(even, _mm512_mul_epi32(_mm512_mul_epi32(even, i), p));
    odd = _mm512_sub_epi64(odd, _mm512_mul_epi32(_mm512_mul_epi32(odd, ODD(i)), ODD(p)));
    _mm512_storeu_si512(out, _mm512_or_si512(ODD(even), odd));
}
#undef ODD
#include "lanes_loops.h"
#endif

/* The kernel of the given level (0 portable, 1 AVX2, 2 AVX-512), or NULL if this processor lacks it. */
static const lanes_ops *lanes_kernel(int level) {
#if defined(__x86_64__) && defined(__GNUC__)
    if (level == 2 && __builtin_cpu_supports("avx512f")) return &ops_avx512;
    if (level == 1 && __builtin_cpu_supports("avx2")) return &ops_avx2;
#endif
    return level == 0 ? &ops_portable : 0;
}
