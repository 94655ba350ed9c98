#include "portfolio.h"

#include <math.h>

enum { EFFECT = 0, STRIDE = 4 };

/* Saved trials replay with this grid, so it must not change. ?rules quotes it.
 */
static const double LARGEST_FRACTION = 0.99;
static const double SMALLEST_SIZE = 0.0005;
static const double LIKELIEST_SIZE = 0.125;
static const double RISE = 1.35;
static const double FALL = 0.5;
static const double LEAN_TO_ALL_IN = 0.4;

void portfolio_place(Test *test, const double *fraction, const double *weight) {
  double total = 0;
  double widest = 0;
  double highest = 0;
  for (int g = 0; g < BETS; g++) {
    total += weight[g];
  }
  for (int g = 0; g < BETS; g++) {
    test->stake[g] = test->sign * fraction[g] / test->reach;
    test->weight[g] = weight[g] / total;
    for (int outcome = 0; outcome < 2; outcome++) {
      const double gain =
          log2(1 + test->stake[g] * (outcome - test->threshold));
      test->log2_gain[outcome][g] = gain;
      widest = fmax(widest, fabs(gain));
      highest = fmax(highest, gain);
    }
  }
  test->stride_discount = 0.999 * exp2(-(STRIDE - 1) * highest);
  test->period = BLOCK;
  while (test->period > 1 && (double)test->period * widest > HEADROOM_BITS) {
    test->period /= 2;
  }
}

/* Moves the nearest bet to the fraction that suits an anticipated gap, and
 * gives it as much extra weight as all the bets had together. */
static void favour(double suited, double *fraction, double *weight) {
  int nearest = 0;
  double total = 0;
  for (int g = 0; g < BETS; g++) {
    total += weight[g];
    if (fabs(log(fraction[g] / suited)) <
        fabs(log(fraction[nearest] / suited))) {
      nearest = g;
    }
  }
  fraction[nearest] = suited;
  weight[nearest] += total;
}

/* A bet's size is its stake times the Bernoulli SD: the standardised gap that
 * it suits. Bets fall from nearly all-in to SMALLEST_SIZE in widening steps.
 * Weight per unit of log size rises as a power up to LIKELIEST_SIZE and falls
 * after it, but rises again near all-in, for arms that hardly ever fail. The
 * constants were tuned for a small mean sample size over many problems,
 * subject to never losing to the plug-in rule; see vignette("guarantees"). */
void portfolio_prepare(Test *test) {
  const double size_of_all_in = sqrt((1 - test->reach) / test->reach);
  const double smallest = smaller(SMALLEST_SIZE / size_of_all_in, 0.01);
  double fraction[BETS];
  double weight[BETS];
  for (int g = 0; g < BETS; g++) {
    const double along = g / (BETS - 1.0);
    const double depth = along * (0.55 + 0.45 * along);
    const double step = 0.55 + 0.9 * along;
    fraction[g] = LARGEST_FRACTION * pow(smallest / LARGEST_FRACTION, depth);
    const double size = fraction[g] * size_of_all_in / LIKELIEST_SIZE;
    weight[g] = step * pow(size, size < 1 ? RISE : -FALL) /
                pow(1.01 - fraction[g], LEAN_TO_ALL_IN);
  }
  if (test->parameter[EFFECT] > 0) {
    const double suited = test->parameter[EFFECT] / (1 - test->reach);
    favour(larger(smaller(suited, LARGEST_FRACTION), smallest), fraction,
           weight);
  }
  portfolio_place(test, fraction, weight);
}

void portfolio_start(const Test *test, Wealth *wealth, double truth) {
  (void)truth;
  wealth_start(wealth, test->weight, BETS, test->bar);
}

/* A macro, since passing wide vectors to a function depends on the processor.
 */
#define SETTLE_BETS(outcome)                                                   \
  do {                                                                         \
    const double excess = (outcome)-threshold;                                 \
    value[0] *= 1 + stake[0] * excess;                                         \
    value[1] *= 1 + stake[1] * excess;                                         \
    value[2] *= 1 + stake[2] * excess;                                         \
    value[3] *= 1 + stake[3] * excess;                                         \
  } while (0)

/* As portfolio_absorb(), for outcomes that fit within the headroom. Far from
 * the bar, the bets are added up only after every STRIDE outcomes. */
WIDE static int compound(const Test *test, Wealth *wealth,
                         const double *outcome, int count) {
  const Quad *placed = (const Quad *)test->stake;
  const Quad stake[] = {placed[0], placed[1], placed[2], placed[3]};
  Quad *stored = (Quad *)wealth->value;
  Quad value[] = {stored[0], stored[1], stored[2], stored[3]};
  const double threshold = test->threshold;
  const double target = wealth->target;
  const double far = target * test->stride_discount;
  double total = wealth->total;
  int taken = 0;
  do {
    if (total < far && taken + STRIDE <= count) {
      SETTLE_BETS(outcome[taken++]);
      SETTLE_BETS(outcome[taken++]);
      SETTLE_BETS(outcome[taken++]);
    }
    SETTLE_BETS(outcome[taken++]);
    const Quad sum = (value[0] + value[1]) + (value[2] + value[3]);
    total = (sum[0] + sum[2]) + (sum[1] + sum[3]);
  } while (total < target && taken < count);
  stored[0] = value[0];
  stored[1] = value[1];
  stored[2] = value[2];
  stored[3] = value[3];
  wealth->total = total;
  return total < target ? count : taken - 1;
}

int portfolio_absorb(const Test *test, Wealth *wealth, Stretch stretch) {
  int done = 0;
  while (done < stretch.count) {
    const int into_period = (int)((stretch.n + done) & (test->period - 1));
    if (into_period == 0) {
      wealth_rescale(wealth, BETS, test->bar);
    }
    const int room = (int)test->period - into_period;
    const int count = stretch.count - done < room ? stretch.count - done : room;
    const int reached = compound(test, wealth, stretch.outcome + done, count);
    if (reached < count) {
      return done + reached;
    }
    done += count;
  }
  return stretch.count;
}

bool portfolio_settle(const Test *test, Wealth *wealth, double n,
                      double successes) {
  double log2_worth[BETS];
  for (int g = 0; g < BETS; g++) {
    log2_worth[g] = log2(test->weight[g]) + successes * test->log2_gain[1][g] +
                    (n - successes) * test->log2_gain[0][g];
  }
  wealth_set(wealth, log2_worth, BETS, test->bar);
  return wealth->total >= wealth->target;
}
