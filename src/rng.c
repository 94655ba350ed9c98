#include "rng.h"

#include <math.h>

static const uint64_t GOLDEN_STEP = UINT64_C(0x9e3779b97f4a7c15);

uint64_t scramble(uint64_t bits) {
  bits = (bits ^ (bits >> 30U)) * UINT64_C(0xbf58476d1ce4e5b9);
  bits = (bits ^ (bits >> 27U)) * UINT64_C(0x94d049bb133111eb);
  return bits ^ (bits >> 31U);
}

Rng rng_start(RunKey key, int stream, int64_t position) {
  const int64_t address[] = {key.seed, key.run, stream, position};
  uint64_t hash = 0;
  for (int part = 0; part < 4; part++) {
    hash = scramble(hash + GOLDEN_STEP + (uint64_t)address[part]);
  }
  Rng rng;
  for (int i = 0; i < 4; i++) {
    hash += GOLDEN_STEP;
    rng.word[i] = scramble(hash);
  }
  return rng;
}

void block_rng_start(BlockRng *rng, RunKey key, int stream) {
  for (int lane = 0; lane < LANES; lane++) {
    const Rng own = rng_start(key, stream, 1 + lane);
    for (int i = 0; i < 4; i++) {
      rng->word[i][lane] = own.word[i];
    }
  }
}

WIDE static void fill(BlockRng *rng, uint64_t flip, double *uniform) {
  QuadBits word[] = {rng->word[0], rng->word[1], rng->word[2], rng->word[3]};
  for (int i = 0; i < BLOCK; i += LANES) {
    const QuadBits bits = XOSHIRO_OUTPUT(word) ^ flip;
    XOSHIRO_STEP(QuadBits, word);
    *(Quad *)(uniform + i) = (Quad)BITS_OF_ONE_TO_TWO(bits) - ALMOST_ONE;
  }
  *rng = (BlockRng){{word[0], word[1], word[2], word[3]}};
}

void block_rng_fill(BlockRng *rng, bool mirrored, double *uniform) {
  fill(rng, mirrored ? ~UINT64_C(0) : 0, uniform);
}

int rng_seed_for_host(Rng *rng) {
  return (int)(rng_bits(rng) >> 33U);
}

/* Marsaglia's polar method, which yields two independent normals at once. */
static void draw_normals(Rng *rng, double normal[2]) {
  double square = 0;
  do {
    normal[0] = 2 * rng_uniform(rng) - 1;
    normal[1] = 2 * rng_uniform(rng) - 1;
    square = normal[0] * normal[0] + normal[1] * normal[1];
  } while (square >= 1);
  const double scale = sqrt(-2 * log(square) / square);
  normal[0] *= scale;
  normal[1] *= scale;
}

/* Marsaglia and Tsang (2000), for a shape of at least 1. `normal` is the
 * first proposal, which is nearly always accepted. */
static double draw_gamma(Rng *rng, double shape, double normal) {
  const double centre = shape - 1.0 / 3;
  const double spread = 1 / sqrt(9 * centre);
  for (;;) {
    const double root = 1 + spread * normal;
    const double cube = root * root * root;
    const double square = normal * normal;
    const double uniform = rng_uniform(rng);
    if (root > 0 &&
        (uniform < 1 - 0.0331 * square * square ||
         log(uniform) < square / 2 + centre * (1 - cube + log(cube)))) {
      return centre * cube;
    }
    double fresh[2];
    draw_normals(rng, fresh);
    normal = fresh[0];
  }
}

/* Gamma(shape) is Gamma(shape + 1) times U^(1 / shape). Logs keep small
 * shapes from underflowing. */
static double draw_log_gamma(Rng *rng, double shape, double normal) {
  const double raised = log(draw_gamma(rng, shape + 1, normal));
  return raised + log(rng_uniform(rng)) / shape;
}

double rng_beta(Rng *rng, double shape1, double shape2) {
  double normal[2];
  draw_normals(rng, normal);
  if (shape1 < 1 || shape2 < 1) {
    const double first = draw_log_gamma(rng, shape1, normal[0]);
    return 1 / (1 + exp(draw_log_gamma(rng, shape2, normal[1]) - first));
  }
  const double first = draw_gamma(rng, shape1, normal[0]);
  return first / (first + draw_gamma(rng, shape2, normal[1]));
}
