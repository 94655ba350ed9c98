/* Small tools for the hot loops. */
#ifndef GOODARM_NUMERIC_H
#define GOODARM_NUMERIC_H

/* A fused multiply-add rounds once where a multiply and an add round twice, and
 * that can move a label. Every processor must give the same results. */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__)
#pragma GCC optimize("fp-contract=off")
#endif

#include <math.h>
#include <stdint.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* Outcomes are drawn and weighed this many at a time. ?instance_custom quotes
 * it, and changing it changes the results of custom instances. */
enum { BLOCK = 128 };

/* NAN itself is a float. */
#define NOT_A_NUMBER ((double)NAN)

/* Marks a loop whose iterations are independent. */
#ifdef _OPENMP
#define VECTORISE _Pragma("omp simd")
#else
#define VECTORISE
#endif

/* Compiles a function twice, and lets the loader pick the version with 256-bit
 * instructions if the processor has them. The results are the same. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE __attribute__((target_clones("avx2", "default")))
#else
#define WIDE
#endif

/* Four numbers at a time. The compiler splits them for narrower processors. */
enum { LANES = 4 };
typedef double Quad __attribute__((vector_size(32), aligned(8), may_alias));
typedef uint64_t QuadBits
    __attribute__((vector_size(32), aligned(8), may_alias));

/* Compilers do not vectorise sqrt(), which may set errno. */
static inline void quad_sqrt(Quad *quad) {
#ifdef __SSE2__
  const __m128d low = _mm_sqrt_pd((__m128d){(*quad)[0], (*quad)[1]});
  const __m128d high = _mm_sqrt_pd((__m128d){(*quad)[2], (*quad)[3]});
  *quad = (Quad){low[0], low[1], high[0], high[1]};
#else
  *quad = (Quad){sqrt((*quad)[0]), sqrt((*quad)[1]), sqrt((*quad)[2]),
                 sqrt((*quad)[3])};
#endif
}

typedef union {
  uint64_t bits;
  double value;
} Word;

/* One instruction each, unlike fmax() and fmin(). A NaN as `first` yields
 * `second`. */
static inline double larger(double first, double second) {
  return first > second ? first : second;
}

static inline double smaller(double first, double second) {
  return first < second ? first : second;
}

/* Exact, and unlike larger(x, 0) never compiled to a branch. */
static inline double positive_part(double x) {
  return (x + fabs(x)) / 2;
}

static inline int64_t least(int64_t first, int64_t second) {
  return first < second ? first : second;
}

static inline int64_t greatest(int64_t first, int64_t second) {
  return first > second ? first : second;
}

static inline int64_t power_of_two_from(int64_t smallest) {
  int64_t power = 1;
  while (power < smallest) {
    power *= 2;
  }
  return power;
}

#endif
