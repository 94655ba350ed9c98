/* Random streams: xoshiro256++ (Blackman and Vigna 2021), each started from a
 * hash of its address, so no result depends on the order of the work. */
#ifndef GOODARM_RNG_H
#define GOODARM_RNG_H

#include "numeric.h"

typedef struct {
  uint64_t word[4];
} Rng;

typedef struct {
  int64_t seed;
  int64_t run;
} RunKey;

/* Arm a draws from stream a; the policy's stream lies apart from them all. */
enum { POLICY_STREAM = -1 };

static inline uint64_t rotate_left(uint64_t bits, unsigned by) {
  return (bits << by) | (bits >> (64U - by));
}

static inline uint64_t rng_bits(Rng *rng) {
  uint64_t *word = rng->word;
  const uint64_t result = rotate_left(word[0] + word[3], 23) + word[0];
  const uint64_t carry = word[1] << 17U;
  word[2] ^= word[0];
  word[3] ^= word[1];
  word[1] ^= word[2];
  word[0] ^= word[3];
  word[2] ^= carry;
  word[3] = rotate_left(word[3], 45);
  return result;
}

/* The top 52 bits as a number strictly inside (0, 1). Inverting those bits
 * gives exactly one minus it. */
static inline double bits_to_uniform(uint64_t bits) {
  const Word in_one_to_two = {.bits = (bits >> 12U) | (UINT64_C(1023) << 52U)};
  return in_one_to_two.value - (1 - 0x1p-53);
}

static inline double rng_uniform(Rng *rng) {
  return bits_to_uniform(rng_bits(rng));
}

/* One of 0, ..., count - 1. */
static inline int rng_below(Rng *rng, int count) {
  return (int)(rng_uniform(rng) * count);
}

/* The finaliser of SplitMix64: a bijection that scatters nearby inputs. */
uint64_t scramble(uint64_t bits);

/* `position` addresses independent generators within one stream. */
Rng rng_start(RunKey key, int stream, int64_t position);

/* A seed for R's generator, for the functions that users supply. */
int rng_seed_for_host(Rng *rng);

/* Both shapes must be positive. */
double rng_beta(Rng *rng, double shape1, double shape2);

#endif
