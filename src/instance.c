#include "instance.h"

#include <math.h>
#include <string.h>

/* Most kinds fill `outcome` with levels, and turn each into its quantile. */
static void draw_levels(Stream *stream, double *outcome) {
  block_rng_fill(&stream->levels, stream->instance->mirrored, outcome);
}

/* Numbers: the mean. */
WIDE static void draw_bernoulli(Stream *stream, double *restrict outcome) {
  const double failure = 1 - stream->shape.number[0];
  draw_levels(stream, outcome);
  VECTORISE
  for (int i = 0; i < BLOCK; i++) {
    outcome[i] = outcome[i] > failure ? 1 : 0;
  }
}

/* Numbers: the mean. The quantile function rises from 0 to 1 with slope 2. */
WIDE static void draw_mixture(Stream *stream, double *restrict outcome) {
  const double mass_at_zero = 0.75 - stream->shape.number[0];
  draw_levels(stream, outcome);
  VECTORISE
  for (int i = 0; i < BLOCK; i++) {
    outcome[i] = smaller(larger(2 * (outcome[i] - mass_at_zero), 0), 1);
  }
}

/* Numbers: the two shapes, and optionally the ends to stretch 0 and 1 to. */
static void draw_beta(Stream *stream, double *outcome) {
  const double *shape = stream->shape.number;
  const bool mirrored = stream->instance->mirrored;
  for (int i = 0; i < BLOCK; i++) {
    outcome[i] = mirrored ? 1 - rng_beta(&stream->rng, shape[1], shape[0])
                          : rng_beta(&stream->rng, shape[0], shape[1]);
  }
  for (int i = 0; i < BLOCK && stream->shape.count >= 4; i++) {
    outcome[i] =
        smaller(shape[2] + outcome[i] * (shape[3] - shape[2]), shape[3]);
  }
}

/* Numbers: the values in rising order, then their cumulative probabilities. */
static void draw_categorical(Stream *stream, double *restrict outcome) {
  draw_levels(stream, outcome);
  const int values = stream->shape.count / 2;
  const double *cumulative = stream->shape.number + values;
  for (int i = 0; i < BLOCK; i++) {
    const double level = outcome[i];
    int first = 0;
    for (int left = values; left > 1; left -= left / 2) {
      first += (level > cumulative[first + left / 2 - 1]) * (left / 2);
    }
    outcome[i] = stream->shape.number[first];
  }
}

/* Numbers: the pilot outcomes in rising order. */
static void draw_empirical(Stream *stream, double *restrict outcome) {
  draw_levels(stream, outcome);
  const Shape pilot = stream->shape;
  for (int i = 0; i < BLOCK; i++) {
    outcome[i] = pilot.number[(int)(outcome[i] * pilot.count)];
  }
}

/* Numbers: the mean. Three shapes with that mean take turns of PHASE outcomes,
 * and an outcome far from the mean brings the next shape forward. */
static void draw_shifting(Stream *stream, double *restrict outcome) {
  enum { PHASE = 25, SHAPES = 3 };
  draw_levels(stream, outcome);
  const double mean = stream->shape.number[0];
  const double room = fmin(mean, 1 - mean);
  for (int i = 0; i < BLOCK; i++) {
    const double level = outcome[i];
    const double choice[SHAPES] = {level > 1 - mean,
                                   mean + room * (2 * level - 1),
                                   mean + copysign(room / 4, level - 0.5)};
    const int64_t phase = (stream->drawn + i) / PHASE;
    const bool surprised = fabs(stream->last - mean) > room / 2;
    outcome[i] = stream->last = choice[(phase + surprised) % SHAPES];
  }
}

/* Numbers: the mean and the standard deviation. */
static void draw_normal(Stream *stream, double *outcome) {
  const double *shape = stream->shape.number;
  const double sd = stream->instance->mirrored ? -shape[1] : shape[1];
  for (int i = 0; i < BLOCK; i += 2) {
    rng_normals(&stream->rng, outcome + i);
  }
  for (int i = 0; i < BLOCK; i++) {
    outcome[i] = shape[0] + sd * outcome[i];
  }
}

static void draw_custom(Stream *stream, double *outcome) {
  const Instance *instance = stream->instance;
  const int seed = rng_seed_for_host(&stream->rng);
  instance->ask(instance->context, stream->arm, seed, outcome);
}

static const InstanceKind KINDS[] = {
    {.name = "bernoulli", .least_numbers = 1, .draw = draw_bernoulli},
    {.name = "mixture", .least_numbers = 1, .draw = draw_mixture},
    {.name = "beta", .least_numbers = 2, .draw = draw_beta},
    {.name = "categorical", .least_numbers = 2, .draw = draw_categorical},
    {.name = "empirical", .least_numbers = 1, .draw = draw_empirical},
    {.name = "shifting", .least_numbers = 1, .draw = draw_shifting},
    {.name = "normal", .least_numbers = 2, .draw = draw_normal},
    {.name = "custom", .least_numbers = 0, .draw = draw_custom},
};

const InstanceKind *instance_find(const char *name) {
  for (size_t i = 0; i < sizeof KINDS / sizeof KINDS[0]; i++) {
    if (strcmp(KINDS[i].name, name) == 0) {
      return &KINDS[i];
    }
  }
  return NULL;
}

Stream stream_start(const Instance *instance, RunKey key, int arm) {
  const RngStream source = rng_stream(key, arm);
  const int64_t world = instance->worlds > 1 ? key.run % instance->worlds : 0;
  Stream stream = {.rng = rng_at(source, 0),
                   .instance = instance,
                   .shape = instance->shape[world * instance->arms + arm],
                   .arm = arm,
                   .last = NOT_A_NUMBER};
  block_rng_start(&stream.levels, source);
  return stream;
}

void stream_draw(Stream *stream, double *outcome) {
  stream->instance->kind->draw(stream, outcome);
  stream->drawn += BLOCK;
}
