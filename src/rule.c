/* The table of rules. ?rules describes each. */
#include "rule.h"

#include <string.h>

static const RuleKind *const KINDS[] = {
    &PLUGIN_RULE,         &ORACLE_RULE,  &HOEFFDING_RULE,
    &PORTFOLIO_RULE,      &OPTIMAL_RULE, &DEADLINE_RULE,
    &CUSTOM_RULE,         &RELABEL_RULE, &NORMAL_PORTFOLIO_RULE,
    &NORMAL_OPTIMAL_RULE, NULL};

const RuleKind *rule_find(const char *name) {
  const RuleKind *const *kind = KINDS;
  while (*kind && strcmp((*kind)->name, name) != 0) {
    kind++;
  }
  return *kind;
}

Test test_make(const RuleKind *kind, Label side, double threshold, Bar bar) {
  const double reach = side == GOOD ? threshold : 1 - threshold;
  return (Test){.kind = kind,
                .side = side,
                .sign = side == GOOD ? 1 : -1,
                .threshold = threshold,
                .reach = reach,
                .pace = 0.99 / (1 - reach),
                .bar = bar,
                .log_bar = bar_log(bar),
                .worth = 1,
                .yield = 1};
}

Test test_make_subgaussian(const RuleKind *kind, Label side, Bar bar) {
  Test test =
      test_make(kind == &PORTFOLIO_RULE ? &MIXTURE_RULE : kind, side, 0.5, bar);
  test.subgaussian = true;
  test.pace = 0;
  return test;
}

double rule_log_wealth(const Test *test, const RuleState *state,
                       Totals totals) {
  (void)test, (void)totals;
  return wealth_log(&state->wealth);
}
