#include "rule-portfolio.h"

enum { EFFECT = 0, STRIDE = 4 };

/* Saved trials replay with this grid, so it must not change. ?rules quotes it.
 */
static const double LARGEST_FRACTION = 0.99;
static const double SMALLEST_SIZE = 0.0005;
static const double LIKELIEST_SIZE = 0.125;
static const double RISE = 1.35;
static const double FALL = 0.5;
static const double LEAN_TO_ALL_IN = 0.4;

Portfolio portfolio_place(const Test *test, const Bets *bets) {
  Portfolio plan = {.period = BLOCK, .bets = *bets};
  double total = 0;
  double widest = 0;
  double highest = 0;
  for (int g = 0; g < BETS; g++) {
    total += bets->weight[g];
  }
  for (int g = 0; g < BETS; g++) {
    plan.stake[g] = test->sign * bets->fraction[g] / test->reach;
    plan.share[g] = bets->weight[g] / total;
    for (int score = 0; score < 2; score++) {
      const double gain = log2(1 + plan.stake[g] * (score - test->threshold));
      plan.log2_gain[score][g] = gain;
      widest = fmax(widest, fabs(gain));
      highest = fmax(highest, gain);
    }
  }
  plan.stride_discount = 0.999 * exp2(-(STRIDE - 1) * highest);
  while (plan.period > 1 && (double)plan.period * widest > HEADROOM_BITS) {
    plan.period /= 2;
  }
  return plan;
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
 * subject to never losing to the plug-in rule; see vignette("choosing"). Scores
 * that vary less than a pair's call for bets that are as much larger. */
static const void *prepare(const Test *test, const Host *host) {
  const double size_of_all_in = sqrt((1 - test->reach) / test->reach);
  const double smallest = smaller(SMALLEST_SIZE / size_of_all_in, 0.01);
  const double likeliest = LIKELIEST_SIZE * test->worth;
  Bets bets;
  double *fraction = bets.fraction;
  double *weight = bets.weight;
  for (int g = 0; g < BETS; g++) {
    const double along = g / (BETS - 1.0);
    const double depth = along * (0.55 + 0.45 * along);
    const double step = 0.55 + 0.9 * along;
    fraction[g] = LARGEST_FRACTION * pow(smallest / LARGEST_FRACTION, depth);
    const double size = fraction[g] * size_of_all_in / likeliest;
    weight[g] = step * pow(size, size < 1 ? RISE : -FALL) /
                pow(1.01 - fraction[g], LEAN_TO_ALL_IN);
  }
  if (test->parameters > EFFECT) {
    const double suited =
        test->worth * test->parameter[EFFECT] / (1 - test->reach);
    favour(larger(smaller(suited, LARGEST_FRACTION), smallest), fraction,
           weight);
  }
  Portfolio *plan = host->allocate(1, sizeof(Portfolio));
  *plan = portfolio_place(test, &bets);
  return plan;
}

static void start(const Test *test, RuleState *state, double truth) {
  (void)truth;
  const Portfolio *plan = test->plan;
  state->memo = 0;
  wealth_start(&state->wealth, plan->share, BETS, test->bar);
}

/* A macro, since passing wide vectors to a function depends on the processor.
 */
#define SETTLE_BETS(score)                                                     \
  do {                                                                         \
    const double excess = (score)-threshold;                                   \
    value[0] *= 1 + stake[0] * excess;                                         \
    value[1] *= 1 + stake[1] * excess;                                         \
    value[2] *= 1 + stake[2] * excess;                                         \
    value[3] *= 1 + stake[3] * excess;                                         \
  } while (0)

/* As absorb(), for scores that fit within the headroom. Far from
 * the bar, the bets are added up only after every STRIDE scores. */
WIDE static int compound(const Test *test, Wealth *wealth, const double *score,
                         int count) {
  const Portfolio *plan = test->plan;
  const Quad *placed = (const Quad *)plan->stake;
  const Quad stake[] = {placed[0], placed[1], placed[2], placed[3]};
  Quad *stored = (Quad *)wealth->value;
  Quad value[] = {stored[0], stored[1], stored[2], stored[3]};
  const double threshold = test->threshold;
  const double target = wealth->target;
  const double far = target * plan->stride_discount;
  double total = wealth->total;
  int taken = 0;
  do {
    if (total < far && taken + STRIDE <= count) {
      SETTLE_BETS(score[taken++]);
      SETTLE_BETS(score[taken++]);
      SETTLE_BETS(score[taken++]);
    }
    SETTLE_BETS(score[taken++]);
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

static int absorb(const Test *test, RuleState *state, const Stretch *stretch) {
  const Portfolio *plan = test->plan;
  Wealth *wealth = &state->wealth;
  int done = 0;
  while (done < stretch->count) {
    const int into_period = (int)((stretch->n + done) & (plan->period - 1));
    if (into_period == 0) {
      wealth_rescale(wealth, BETS, test->bar);
    }
    const int room = (int)plan->period - into_period;
    const int count =
        stretch->count - done < room ? stretch->count - done : room;
    const int reached = compound(test, wealth, stretch->score + done, count);
    if (reached < count) {
      return done + reached;
    }
    done += count;
  }
  return stretch->count;
}

static bool is_in_halves(const Group *group) {
  bool halves = true;
  for (int i = 0; i < group->count; i++) {
    halves &= 2 * group->weight[i] == (int)(2 * group->weight[i]);
  }
  return halves;
}

/* For a small group whose weights are all halves, as in a block that holds each
 * arm twice: one root per bet takes the place of the logarithms. */
WIDE static void compound_halves(const Test *test, Wealth *wealth,
                                 const Group *group) {
  const Portfolio *plan = test->plan;
  Quad total = {0};
  for (int g = 0; g < BETS; g += LANES) {
    const Quad stake = *(const Quad *)&plan->stake[g];
    Quad gain = {1, 1, 1, 1};
    for (int i = 0; i < group->count; i++) {
      for (int half = (int)(2 * group->weight[i]); half > 0; half--) {
        gain *= 1 + stake * (group->score[i] - test->threshold);
      }
    }
    quad_sqrt(&gain);
    total += *(Quad *)&wealth->value[g] *= gain;
  }
  wealth->total = (total[0] + total[2]) + (total[1] + total[3]);
}

/* Scores of equal weight are multiplied up, to share one logarithm. */
static bool absorb_group(const Test *test, RuleState *state, Totals before,
                         const Group *group) {
  (void)before;
  const Portfolio *plan = test->plan;
  if (group->totals.n <= (double)plan->period && is_in_halves(group)) {
    wealth_rescale(&state->wealth, BETS, test->bar);
    compound_halves(test, &state->wealth, group);
    wealth_rescale(&state->wealth, BETS, test->bar);
    return wealth_reaches_bar(&state->wealth);
  }
  double log2_gain[BETS] = {0};
  for (int i = 0; i < group->count;) {
    const double weight = group->weight[i];
    const int64_t end = least(group->count, i + 4 * plan->period);
    double product[BETS];
    for (int g = 0; g < BETS; g++) {
      product[g] = 1;
    }
    for (; i < end && group->weight[i] == weight; i++) {
      VECTORISE
      for (int g = 0; g < BETS; g++) {
        product[g] *= 1 + plan->stake[g] * (group->score[i] - test->threshold);
      }
    }
    for (int g = 0; g < BETS; g++) {
      log2_gain[g] += weight * log2(product[g]);
    }
  }
  wealth_grow(&state->wealth, log2_gain, BETS, test->bar);
  return wealth_reaches_bar(&state->wealth);
}

static bool settle(const Test *test, RuleState *state, Totals totals) {
  const Portfolio *plan = test->plan;
  double log2_worth[BETS];
  for (int g = 0; g < BETS; g++) {
    log2_worth[g] = log2(plan->share[g]) + totals.sum * plan->log2_gain[1][g] +
                    (totals.n - totals.sum) * plan->log2_gain[0][g];
  }
  wealth_set(&state->wealth, log2_worth, BETS, test->bar);
  return wealth_reaches_bar(&state->wealth);
}

const RuleKind PORTFOLIO_RULE = {.name = "portfolio",
                                 .prepare = prepare,
                                 .start = start,
                                 .absorb = absorb,
                                 .absorb_group = absorb_group,
                                 .settle = settle,
                                 .log_evidence = rule_log_wealth};
