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

/* The log of n!, by Stirling's series. Unlike lgamma(), it suits threads. */
static double log_factorial(double n) {
  double shifted = n + 1;
  double skipped = 1;
  while (shifted < 16) {
    skipped *= shifted++;
  }
  const double square = shifted * shifted;
  const double series =
      (1.0 / 12 - (1.0 / 360 - 1 / (1260 * square)) / square) / shifted;
  return (shifted - 0.5) * log(shifted) - shifted + 0.918938533204672742 +
         series - log(skipped);
}

/* Walks up from no success, which is quick while few are expected. */
static double binomial_by_inversion(Rng *rng, double trials, double chance) {
  const double odds = chance / (1 - chance);
  double level = rng_uniform(rng);
  double mass = exp(trials * log1p(-chance));
  double count = 0;
  while (level > mass && mass > 0 && count < trials) {
    level -= mass;
    mass *= odds * (trials - count) / (count + 1);
    count++;
  }
  return count;
}

/* The method BTRS of Hormann (1993), which needs ten expected successes. */
static double binomial_by_rejection(Rng *rng, double trials, double chance) {
  const double sd = sqrt(trials * chance * (1 - chance));
  const double slope = 1.15 + 2.53 * sd;
  const double tail = -0.0873 + 0.0248 * slope + 0.01 * chance;
  const double mode = floor((trials + 1) * chance);
  for (;;) {
    const double place = rng_uniform(rng) - 0.5;
    const double height = rng_uniform(rng);
    const double edge = 0.5 - fabs(place);
    const double count =
        floor((2 * tail / edge + slope) * place + trials * chance + 0.5);
    if (count < 0 || count > trials) {
      continue;
    }
    if (edge >= 0.07 && height <= 0.92 - 4.2 / slope) {
      return count;
    }
    const double hat =
        (2.83 + 5.1 / slope) * sd / (tail / (edge * edge) + slope);
    if (log(height * hat) <=
        log_factorial(mode) + log_factorial(trials - mode) -
            log_factorial(count) - log_factorial(trials - count) +
            (count - mode) * log(chance / (1 - chance))) {
      return count;
    }
  }
}

double rng_binomial(Rng *rng, double trials, double chance) {
  const double rarer = smaller(chance, 1 - chance);
  double count = 0;
  if (rarer > 0) {
    count = trials * rarer < 10 ? binomial_by_inversion(rng, trials, rarer)
                                : binomial_by_rejection(rng, trials, rarer);
  }
  return chance > 0.5 ? trials - count : count;
}
