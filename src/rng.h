/* Random streams: xoshiro256++ (Blackman and Vigna 2021), each started from a
 * hash of its address, so no result depends on the order of the work. */
#ifndef GOODARM_RNG_H
#define GOODARM_RNG_H

#include <stdbool.h>

#include "numeric.h"

typedef struct {
  uint64_t word[4];
} Rng;

/* LANES generators that take turns. */
typedef struct {
  QuadBits word[4];
} BlockRng;

typedef struct {
  int64_t seed;
  int64_t run;
} RunKey;

/* Arm a draws its outcomes from stream a, and cuts its large periods with
 * stream CUT_STREAMS - a. It loses outcomes by stream LOSS_STREAMS - a. */
enum {
  POLICY_STREAM = -1,
  BLOCK_STREAM = -2,
  CUT_STREAMS = -3,
  LOSS_STREAMS = -(1 << 30),
  SITE_STREAM = LOSS_STREAMS + 1
};

/* One stream of one run: the address of a generator, but for its position. */
typedef struct {
  uint64_t hash;
} RngStream;

/* Macros, so that they serve one generator or LANES of them side by side. */
#define ROTATE_LEFT(bits, by) ((bits) << (by) | (bits) >> (64 - (by)))
#define XOSHIRO_OUTPUT(word)                                                   \
  (ROTATE_LEFT((word)[0] + (word)[3], 23) + (word)[0])
#define XOSHIRO_STEP(Type, word)                                               \
  do {                                                                         \
    const Type carry = (word)[1] << 17;                                        \
    (word)[2] ^= (word)[0];                                                    \
    (word)[3] ^= (word)[1];                                                    \
    (word)[1] ^= (word)[2];                                                    \
    (word)[0] ^= (word)[3];                                                    \
    (word)[2] ^= carry;                                                        \
    (word)[3] = ROTATE_LEFT((word)[3], 45);                                    \
  } while (0)

/* The top 52 bits as a double in [1, 2). Less ALMOST_ONE it lies strictly
 * inside (0, 1), and inverting the bits gives exactly one minus that. */
#define BITS_OF_ONE_TO_TWO(bits) ((bits) >> 12 | UINT64_C(1023) << 52)
#define ALMOST_ONE (1 - 0x1p-53)

static inline uint64_t rng_bits(Rng *rng) {
  const uint64_t bits = XOSHIRO_OUTPUT(rng->word);
  XOSHIRO_STEP(uint64_t, rng->word);
  return bits;
}

static inline double rng_uniform(Rng *rng) {
  const Word word = {.bits = BITS_OF_ONE_TO_TWO(rng_bits(rng))};
  return word.value - ALMOST_ONE;
}

/* One of 0, ..., count - 1. */
static inline int rng_below(Rng *rng, int count) {
  return (int)(rng_uniform(rng) * count);
}

/* The finaliser of SplitMix64: a bijection that scatters nearby inputs. */
static inline uint64_t scramble(uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * UINT64_C(0xbf58476d1ce4e5b9);
  bits = (bits ^ (bits >> 27U)) * UINT64_C(0x94d049bb133111eb);
  return bits ^ (bits >> 31U);
}

#define GOLDEN_STEP UINT64_C(0x9e3779b97f4a7c15)

RngStream rng_stream(RunKey key, int stream);

/* `position` addresses independent generators within one stream. */
static inline Rng rng_at(RngStream stream, int64_t position) {
  const uint64_t hash =
      scramble(stream.hash + GOLDEN_STEP + (uint64_t)position);
  return (Rng){{scramble(hash + GOLDEN_STEP), scramble(hash + 2 * GOLDEN_STEP),
                scramble(hash + 3 * GOLDEN_STEP),
                scramble(hash + 4 * GOLDEN_STEP)}};
}

/* Uses the stream's positions 1 to LANES. */
void block_rng_start(BlockRng *rng, RngStream stream);

/* BLOCK uniform numbers, each replaced by one minus it if `mirrored`. */
void block_rng_fill(BlockRng *rng, bool mirrored, double *uniform);

/* A seed for R's generator, for the functions that users supply. */
int rng_seed_for_host(Rng *rng);

/* Two independent standard normals. */
void rng_normals(Rng *rng, double normal[2]);

/* Both shapes must be positive. */
double rng_beta(Rng *rng, double shape1, double shape2);

/* The successes in so many trials, at a cost that does not grow with them. */
double rng_binomial(Rng *rng, double trials, double chance);

#endif
