#include "rule.h"

#include <math.h>
#include <string.h>

#include "portfolio.h"

/* Betting rules ------------------------------------------------------------ */

enum { TRUNCATION = 0, PRIOR_N = 1 };

static double log_wealth(const Test *test, const Wealth *wealth, double n,
                         double sum) {
  (void)test, (void)n, (void)sum;
  return wealth_log(wealth);
}

static void start_one_bet(const Test *test, Wealth *wealth, double truth) {
  (void)truth;
  const double everything = 1;
  wealth_start(wealth, &everything, 1, test->bar);
}

static double bernoulli_variance(const Test *test) {
  return test->threshold * (1 - test->threshold);
}

static double largest_stake(const Test *test) {
  return test->parameter[TRUNCATION] / test->reach;
}

static inline bool is_eventful(const Wealth *wealth, double value) {
  return value >= wealth->target || wealth_has_drifted(value);
}

/* Stores the value of a single bet, and says whether it reaches the bar. */
static bool bank(const Test *test, Wealth *wealth, double value) {
  wealth->total = wealth->value[0] = value;
  if (wealth_has_drifted(value)) {
    wealth_rescale(wealth, 1, test->bar);
  }
  return wealth->total >= wealth->target;
}

/* Multiplies a single bet by one factor per outcome; returns as `absorb`. */
static int compound(const Test *test, Wealth *wealth, const double *factor,
                    int count) {
  for (int i = 0; i < count; i++) {
    double value = wealth->total * factor[i];
    while (!is_eventful(wealth, value) && i + 1 < count) {
      value *= factor[++i];
    }
    if (bank(test, wealth, value)) {
      return i;
    }
  }
  return count;
}

/* The best bet for a Bernoulli arm whose mean is the estimate so far. */
WIDE static int absorb_plugin(const Test *test, Wealth *wealth,
                              Stretch stretch) {
  int idle = 0;
  while (idle < stretch.count) {
    const double excess =
        test_total_excess(test, (double)(stretch.n + idle), stretch.sum[idle]);
    if (excess > 0) {
      break;
    }
    idle += 1 + test_outcomes_within(test, -excess, stretch.count);
  }
  if (idle >= stretch.count) {
    return stretch.count;
  }
  const double variance = bernoulli_variance(test);
  const double largest = largest_stake(test);
  const double first = (double)stretch.n;
  double factor[BLOCK];
  VECTORISE
  for (int i = idle; i < stretch.count; i++) {
    const double n = first + i;
    const double count = test->parameter[PRIOR_N] + n;
    const double stake =
        test_total_excess(test, n, stretch.sum[i]) / (count * variance);
    factor[i] = 1 + smaller(larger(stake, 0), largest) *
                        test_excess(test, stretch.outcome[i]);
  }
  return idle + compound(test, wealth, factor + idle, stretch.count - idle);
}

static void start_oracle(const Test *test, Wealth *wealth, double truth) {
  start_one_bet(test, wealth, truth);
  const double stake = test_excess(test, truth) / bernoulli_variance(test);
  wealth->stake = smaller(larger(stake, 0), largest_stake(test));
}

WIDE static int absorb_oracle(const Test *test, Wealth *wealth,
                              Stretch stretch) {
  if (wealth->stake == 0) {
    return stretch.count;
  }
  double factor[BLOCK];
  VECTORISE
  for (int i = 0; i < stretch.count; i++) {
    factor[i] = 1 + wealth->stake * test_excess(test, stretch.outcome[i]);
  }
  return compound(test, wealth, factor, stretch.count);
}

static bool settle_oracle(const Test *test, Wealth *wealth, double n,
                          double successes) {
  const double log2_worth =
      successes * log2(1 + wealth->stake * test_excess(test, 1)) +
      (n - successes) * log2(1 + wealth->stake * test_excess(test, 0));
  wealth_set(wealth, &log2_worth, 1, test->bar);
  return wealth->total >= wealth->target;
}

/* Hoeffding ---------------------------------------------------------------- */

/* The total excess that earns a label grows with n. `target` holds its value
 * at some earlier n, so the logarithm is taken only when that is passed. */
static void start_hoeffding(const Test *test, Wealth *wealth, double truth) {
  (void)test, (void)truth;
  *wealth = (Wealth){0};
}

static bool settle_hoeffding(const Test *test, Wealth *wealth, double n,
                             double sum) {
  wealth->target = sqrt(n * (log(4 * n * n) + test->log_bar) / 2);
  return test_total_excess(test, n, sum) >= wealth->target;
}

static int absorb_hoeffding(const Test *test, Wealth *wealth, Stretch stretch) {
  for (int i = 0; i < stretch.count; i++) {
    const double n = (double)(stretch.n + i + 1);
    const double sum = stretch.sum[i + 1];
    const double excess = test_total_excess(test, n, sum);
    if (excess >= wealth->target && settle_hoeffding(test, wealth, n, sum)) {
      return i;
    }
    i += test_outcomes_within(test, wealth->target - excess, stretch.count);
  }
  return stretch.count;
}

/* The rule rearranged so that it, too, compares a score with log_bar. */
static double score_hoeffding(const Test *test, const Wealth *wealth, double n,
                              double sum) {
  (void)wealth;
  const double excess = fmax(test_total_excess(test, n, sum), 0);
  return n > 0 ? 2 * excess * excess / n - log(4 * n * n) : 0;
}

/* The table ---------------------------------------------------------------- */

static const RuleKind KINDS[] = {
    {.name = "plugin",
     .start = start_one_bet,
     .absorb = absorb_plugin,
     .log_evidence = log_wealth},
    {.name = "oracle",
     .start = start_oracle,
     .absorb = absorb_oracle,
     .settle = settle_oracle,
     .log_evidence = log_wealth},
    {.name = "hoeffding",
     .start = start_hoeffding,
     .absorb = absorb_hoeffding,
     .settle = settle_hoeffding,
     .log_evidence = score_hoeffding},
    {.name = "portfolio",
     .prepare = portfolio_prepare,
     .start = portfolio_start,
     .absorb = portfolio_absorb,
     .settle = portfolio_settle,
     .log_evidence = log_wealth},
};

const RuleKind *rule_find(const char *name) {
  for (size_t i = 0; i < sizeof KINDS / sizeof KINDS[0]; i++) {
    if (strcmp(KINDS[i].name, name) == 0) {
      return &KINDS[i];
    }
  }
  return NULL;
}

Test test_make(const RuleKind *kind, const double *parameter, Label side,
               double threshold, Bar bar) {
  Test test = {.kind = kind,
               .sign = side == GOOD ? 1 : -1,
               .threshold = threshold,
               .reach = side == GOOD ? threshold : 1 - threshold,
               .bar = bar,
               .log_bar = bar_log(bar)};
  test.pace = 0.99 / (1 - test.reach);
  for (int i = 0; i < MOST_PARAMETERS; i++) {
    test.parameter[i] = parameter[i];
  }
  if (kind->prepare) {
    kind->prepare(&test);
  }
  return test;
}
