/* The table of policies. ?policies gives each index in full. */
#include <math.h>
#include <string.h>

#include "grades.h"

enum { ALPHA = 0 };

/* Defines index_<form> and streak_<form> from two expressions in `policy`,
 * `mean`, `terms` and `clock`: the index, and whether it is above `bound`. */
#define DEFINE_INDEX_AND_TEST(form, index, is_above)                           \
  static double index_##form(const Policy *policy, double mean, Terms terms,   \
                             double clock) {                                   \
    (void)policy, (void)clock;                                                 \
    return index;                                                              \
  }                                                                            \
  static int streak_##form(const Policy *policy, const double *means,          \
                           int step, const Terms *all_terms, int count,        \
                           double clock, double bound) {                       \
    (void)policy, (void)clock;                                                 \
    for (int i = 0; i < count; i++, means += step) {                           \
      const double mean = *means;                                              \
      const Terms terms = all_terms[i];                                        \
      if (!(is_above)) {                                                       \
        return i;                                                              \
      }                                                                        \
    }                                                                          \
    return count;                                                              \
  }
#define DEFINE_INDEX(form, index)                                              \
  DEFINE_INDEX_AND_TEST(form, index, (index) > bound)

/* MOSS-anytime ------------------------------------------------------------- */

static Terms terms_moss(const Policy *policy, double n) {
  return (Terms){.scale = (1 + policy->parameter[ALPHA]) / (2 * n),
                 .offset = log(policy->compared * n)};
}

static inline double squared_bonus(Terms terms, double clock) {
  return positive_part(clock - terms.offset) * terms.scale;
}

/* The test compares signed squares, to save the root. */
DEFINE_INDEX_AND_TEST(moss, mean + sqrt(squared_bonus(terms, clock)),
                      squared_bonus(terms, clock) >
                          (bound - mean) * fabs(bound - mean))

/* The mean plus a bonus: UCB, HDoC and LUCB-G ------------------------------ */

DEFINE_INDEX(bonus, mean + (terms.scale * clock + terms.offset))

static Terms terms_hoeffding(const Policy *policy, double n) {
  (void)policy;
  return (Terms){.scale = sqrt(1 / (2 * n))};
}

static double clock_ucb(double t) {
  return sqrt(log(1 + t * log(t) * log(t)));
}

static double clock_hdoc(double t) {
  return sqrt(log(t));
}

static Terms terms_lucb_g(const Policy *policy, double n) {
  const double log_level =
      log(4.0 * policy->compared * n * n) - log(policy->parameter[ALPHA]);
  return (Terms){.offset = sqrt(log_level / (2 * n))};
}

/* The standardised distance from the threshold: APT-G and APGAI ------------ */

static Terms terms_distance(const Policy *policy, double n) {
  return (Terms){.scale = sqrt(n), .offset = policy->threshold};
}

DEFINE_INDEX(apgai, (mean - terms.offset) * terms.scale)
DEFINE_INDEX(apt_g, -fabs((mean - terms.offset) * terms.scale))

/* The others --------------------------------------------------------------- */

DEFINE_INDEX(gittins, grades_index(policy->plan, mean, terms))

static double priority_oracle(const Policy *policy, int arm) {
  return policy->truth[arm] + policy->shift[arm];
}

static double priority_uniform(const Policy *policy, int arm) {
  (void)policy, (void)arm;
  return 0;
}

/* A normal mean's prior is worth one score at the threshold. */
static double draw_thompson(const Policy *policy, const Tally *tally,
                            Rng *rng) {
  if (policy->subgaussian) {
    const double n = tally->known + 1;
    double normal[2];
    rng_normals(rng, normal);
    return (tally->sum + policy->threshold) / n +
           normal[0] * SCORE_SD / sqrt(n);
  }
  return rng_beta(rng, 1 + tally->sum, 1 + (tally->known - tally->sum));
}

#define INDEX(form)                                                            \
  .choice = BY_INDEX, .index = index_##form, .streak = streak_##form
#define OPTIMISTIC(form) INDEX(form), .wanes = true

static const PolicyKind KINDS[] = {
    {.name = "moss", OPTIMISTIC(moss), .terms = terms_moss, .clock = log},
    {.name = "ucb",
     OPTIMISTIC(bonus),
     .terms = terms_hoeffding,
     .clock = clock_ucb},
    {.name = "hdoc",
     OPTIMISTIC(bonus),
     .terms = terms_hoeffding,
     .clock = clock_hdoc},
    {.name = "lucb_g", OPTIMISTIC(bonus), .terms = terms_lucb_g},
    {.name = "apt_g", INDEX(apt_g), .terms = terms_distance},
    {.name = "apgai", INDEX(apgai), .terms = terms_distance},
    {.name = "gittins",
     INDEX(gittins),
     .least_parameters = 2,
     .prepare = grades_prepare,
     .terms = grades_terms,
     .has_prior = true},
    {.name = "oracle", .choice = BY_PRIORITY, .priority = priority_oracle},
    {.name = "uniform", .choice = BY_PRIORITY, .priority = priority_uniform},
    {.name = "thompson", .choice = BY_DRAW, .draw = draw_thompson},
    {.name = "blocks", .choice = BY_BLOCK},
    {.name = "custom", .choice = BY_HOST},
};

const PolicyKind *policy_find(const char *name) {
  for (size_t i = 0; i < sizeof KINDS / sizeof KINDS[0]; i++) {
    if (strcmp(KINDS[i].name, name) == 0) {
      return &KINDS[i];
    }
  }
  return NULL;
}
