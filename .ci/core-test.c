/* The core with no R around it: the generator against its published outputs,
 * and quick runs against plain ones in memory of exactly the right size. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "simulate.h"

enum { ARMS = 5, RUNS = 6, CELLS = ARMS * RUNS, MOST_BLOCKS = 256 };

static void *blocks[MOST_BLOCKS];
static int blocks_used;

static void *allocate(size_t count, size_t size) {
  return blocks[blocks_used++] = malloc(count * size);
}

typedef struct {
  double time[CELLS], earned_by[CELLS], n[CELLS], mean[CELLS], regret[RUNS];
  int label[CELLS];
} Output;

static void simulate(const char *policy, const char *rule, int batch,
                     bool plain, Output *out) {
  static const double mean[ARMS] = {0.1, 0.4, 0.4, 0.5, 0.7};
  static const double no_shift[ARMS] = {0};
  static const double parameter[] = {1, 1};
  static const double rule_parameter[] = {0.9, 0};
  const Host host = {.allocate = allocate};
  Shape shape[ARMS];
  Question question = {.cap = 6000};
  const Question *asked[ARMS];
  for (int arm = 0; arm < ARMS; arm++) {
    shape[arm] = (Shape){&mean[arm], 1};
    asked[arm] = &question;
  }
  const Instance instance = {.kind = instance_find("shifting"), .shape = shape};
  Design design = {.arms = ARMS,
                   .control = NO_ARM,
                   .question = asked,
                   .scale = {.span = 1, .highest = 1, .bounded = true},
                   .policy = {.kind = policy_find(policy),
                              .parameter = parameter,
                              .parameters = 1,
                              .compared = ARMS,
                              .threshold = 0.5,
                              .shift = no_shift,
                              .truth = mean},
                   .n_good = ARMS,
                   .max_n = 20000,
                   .batch = batch,
                   .delay = batch / 3};
  for (Label side = GOOD; side <= BAD; side++) {
    question.claim[side] = claim_make(&design.scale, rule_find(rule), side, 0.5,
                                      bar_of(ARMS, 0.05));
    Test *test = &question.claim[side].test;
    test->parameter = rule_parameter;
    test->plan = test->kind->prepare ? test->kind->prepare(test, &host) : NULL;
  }
  if (design.policy.kind->prepare) {
    const Course course = {
        {&question.claim[GOOD].test, &question.claim[BAD].test},
        (double)question.cap};
    design.policy.plan =
        design.policy.kind->prepare(&design.policy, &course, &host);
  }
  const Job job = {.design = &design,
                   .instance = &instance,
                   .runs = RUNS,
                   .threads = 2,
                   .plain = plain,
                   .results = {out->label, out->time, out->earned_by, out->n,
                               out->mean, out->regret, -1}};
  Simulation *simulation = simulation_start(&job, &host);
  while (simulation_advance(simulation) < RUNS) {
  }
  while (blocks_used > 0) {
    free(blocks[--blocks_used]);
  }
}

static bool generator_is_right(void) {
  Rng rng = {{1, 2, 3, 4}};
  return rng_bits(&rng) == 41943041 && rng_bits(&rng) == 58720359 &&
         rng_bits(&rng) == UINT64_C(3588806011781223) &&
         rng_bits(&rng) == UINT64_C(3591011842654386) &&
         scramble(UINT64_C(0x9e3779b97f4a7c15)) == UINT64_C(0xe220a8397b1dcdaf);
}

int main(void) {
  const char *policies[] = {"moss",   "hdoc",     "apt_g",  "oracle",
                            "blocks", "thompson", "gittins"};
  const char *rules[] = {"plugin", "oracle", "hoeffding", "portfolio"};
  int failures = !generator_is_right();
  for (size_t p = 0; p < sizeof policies / sizeof *policies; p++) {
    for (size_t r = 0; r < sizeof rules / sizeof *rules; r++) {
      for (int batch = 1; batch < 1000; batch *= 20) {
        Output quick;
        Output plain;
        simulate(policies[p], rules[r], batch, false, &quick);
        simulate(policies[p], rules[r], batch, true, &plain);
        if (memcmp(&quick, &plain, sizeof quick) != 0) {
          printf("The runs differ for %s with %s.\n", policies[p], rules[r]);
          failures++;
        }
      }
    }
  }
  return failures > 0;
}
