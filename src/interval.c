#include "interval.h"

#include "portfolio.h"

/* Ends lie on a fixed grid of 2^-BISECTIONS and are rounded outwards, so that
 * more data can never widen an interval, even by a rounding error. */
enum { BISECTIONS = 32 };

/* The same fractions at every mean, which makes the wealth monotone in it. */
static Test test_against(double mean, Label side, Bar bar) {
  const double largest = 0.95;
  const double smallest = 0.0005;
  const double full_weight_from = 0.02;
  double fraction[BETS];
  double weight[BETS];
  for (int g = 0; g < BETS; g++) {
    fraction[g] = largest * pow(smallest / largest, g / (BETS - 1.0));
    weight[g] = smaller(1, fraction[g] / full_weight_from);
  }
  const double no_parameters[MOST_PARAMETERS] = {0};
  Test test = test_make(rule_find("portfolio"), no_parameters, side, mean, bar);
  portfolio_place(&test, fraction, weight);
  return test;
}

static bool outcomes_reject(Sample sample, const Test *test, Wealth *wealth) {
  const double worst = test->sign > 0 ? 0 : 1;
  double outcome[BLOCK];
  for (int64_t n = 0; n < sample.rows; n += BLOCK) {
    /* The portfolio has no use for the running totals. */
    const Stretch stretch = {outcome, NULL, n,
                             (int)least(BLOCK, sample.rows - n)};
    for (int i = 0; i < stretch.count; i++) {
      outcome[i] = isnan(sample.value[n + i]) ? worst : sample.value[n + i];
    }
    if (portfolio_absorb(test, wealth, stretch) < stretch.count) {
      return true;
    }
  }
  return false;
}

static bool counts_reject(Sample sample, const Test *test, Wealth *wealth) {
  double n = 0;
  double successes = 0;
  for (int64_t row = 0; row < sample.rows; row++) {
    n += sample.size[row];
    successes += sample.value[row];
    if (portfolio_settle(test, wealth, n, successes)) {
      return true;
    }
  }
  return false;
}

double interval_end(Sample sample, Label side, Bar bar, const Host *host) {
  double rejected = side == GOOD ? 0 : 1;
  double kept = 1 - rejected;
  for (int step = 0; step < BISECTIONS; step++) {
    host->poll();
    const double mean = (rejected + kept) / 2;
    const Test test = test_against(mean, side, bar);
    Wealth wealth;
    portfolio_start(&test, &wealth, NOT_A_NUMBER);
    const bool rejects = sample.size ? counts_reject(sample, &test, &wealth)
                                     : outcomes_reject(sample, &test, &wealth);
    *(rejects ? &rejected : &kept) = mean;
  }
  return rejected;
}
