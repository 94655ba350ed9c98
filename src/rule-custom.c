/* A rule whose evidence the host works out. Its plan is a HostRule, and the
 * memo is the latest log evidence. */
#include "rule.h"

static void start(const Test *test, RuleState *state, double truth) {
  (void)test, (void)truth;
  *state = (RuleState){0};
}

static int absorb(const Test *test, RuleState *state, const Stretch *stretch) {
  const HostRule *rule = test->plan;
  double log_e[BLOCK];
  rule->ask(rule->context, stretch, log_e);
  for (int i = 0; i < stretch->count; i++) {
    state->memo = log_e[i];
    if (log_e[i] >= test->log_bar) {
      return i;
    }
  }
  return stretch->count;
}

static double log_evidence(const Test *test, const RuleState *state,
                           Totals totals) {
  (void)test, (void)totals;
  return state->memo;
}

const RuleKind CUSTOM_RULE = {.name = "custom",
                              .start = start,
                              .absorb = absorb,
                              .log_evidence = log_evidence};
