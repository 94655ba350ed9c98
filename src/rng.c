#include "rng.h"

#include <math.h>

RngStream rng_stream(RunKey key, int stream) {
  const int64_t address[] = {key.seed, key.run, stream};
  uint64_t hash = 0;
  for (int part = 0; part < 3; part++) {
    hash = scramble(hash + GOLDEN_STEP + (uint64_t)address[part]);
  }
  return (RngStream){hash};
}

void block_rng_start(BlockRng *rng, RngStream stream) {
  for (int lane = 0; lane < LANES; lane++) {
    const Rng own = rng_at(stream, 1 + lane);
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

/* Marsaglia's polar method. */
void rng_normals(Rng *rng, double normal[2]) {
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
    rng_normals(rng, fresh);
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
  rng_normals(rng, normal);
  if (shape1 < 1 || shape2 < 1) {
    const double first = draw_log_gamma(rng, shape1, normal[0]);
    return 1 / (1 + exp(draw_log_gamma(rng, shape2, normal[1]) - first));
  }
  const double first = draw_gamma(rng, shape1, normal[0]);
  return first / (first + draw_gamma(rng, shape2, normal[1]));
}
