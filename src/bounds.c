#include "bounds.h"

#include <limits.h>

#include "rule-portfolio.h"
#include "single-bet.h"

/* Limits lie on a fixed grid of 2^-BISECTIONS and are rounded outwards, so that
 * more data can never widen an interval, even by a rounding error. */
enum { BISECTIONS = 32 };

/* The test that is moved from candidate to candidate. */
typedef struct {
  BoundData data;
  Claim claim;
  const Bets *bets;       /* for a portfolio */
  const double *fraction; /* for a single bet: one per comparison */
  bool at_end;            /* is the evidence read only after all the data? */
} Probe;

/* Whether a test rejects -------------------------------------------------- */

/* Weighs the sample until the claim's bar is reached, and says whether it was.
 * Runs of single pairs go in stretches, which is several times faster. */
static bool weigh_sample(BoundData data, const Claim *claim,
                         Evidence *evidence) {
  const Comparison *next = data.sample.comparison;
  const Comparison *end = next + data.sample.count;
  evidence_start(evidence, &claim->test, NOT_A_NUMBER);
  bool rejects = false;
  while (next < end && !rejects) {
    double score[BLOCK];
    double sum[BLOCK + 1];
    sum[0] = evidence->totals.sum;
    int count = 0;
    for (; next < end && next->pairing == ONE_PAIR && count < BLOCK; count++) {
      score[count] = one_pair_score(&data.work->design->scale, claim, next++);
      sum[count + 1] = sum[count] + score[count];
    }
    rejects = count > 0 ? evidence_add_stretch(evidence, &claim->test, score,
                                               sum, count)
                        : period_weigh(data.work, next++, claim, evidence);
  }
  return rejects;
}

static bool fractions_reject(BoundData data, const Claim *claim,
                             const double *fraction) {
  const Test *test = &claim->test;
  RuleState state;
  single_bet_start(test, &state, NOT_A_NUMBER);
  for (int64_t i = 0;
       i < data.sample.count && !wealth_reaches_bar(&state.wealth); i++) {
    const Comparison *comparison = &data.sample.comparison[i];
    const double stake = fraction[i] / test->reach;
    if (comparison->pairing == ONE_PAIR) {
      const double score =
          one_pair_score(&data.work->design->scale, claim, comparison);
      const double factor = 1 + stake * test_excess(test, score);
      single_bet_compound(test, &state.wealth, &factor, 1);
    } else {
      const Group group = period_scores(data.work, comparison, claim);
      const double gain = single_bet_log2_gain(test, stake, &group);
      wealth_grow(&state.wealth, &gain, 1, test->bar);
    }
  }
  return wealth_reaches_bar(&state.wealth);
}

static bool rejects(const Probe *probe, double candidate) {
  const Test *test = &probe->claim.test;
  const Bar out_of_reach = {1, INT_MAX};
  Claim moved =
      claim_make(&probe->data.work->design->scale, test->kind, test->side,
                 candidate, probe->at_end ? out_of_reach : test->bar);
  if (probe->fraction) {
    return fractions_reject(probe->data, &moved, probe->fraction);
  }
  Portfolio plan;
  if (probe->bets) {
    plan = portfolio_place(&moved.test, probe->bets);
    moved.test.plan = &plan;
  }
  Evidence evidence;
  const bool reached = weigh_sample(probe->data, &moved, &evidence);
  return probe->at_end
             ? evidence_log(&evidence, &moved.test) >= bar_log(test->bar)
             : reached;
}

/* Bisection ---------------------------------------------------------------- */

/* Positions run from 0 to 1. With no bounds they cover the whole line, and the
 * middle is the claim's null. */
static double candidate_at(const Probe *probe, double position) {
  const double offset = 2 * position - 1;
  return probe->data.work->design->scale.bounded
             ? position
             : probe->claim.centre + offset / (1 - fabs(offset));
}

static double bisect(const Probe *probe, double rejected, double kept) {
  for (int step = 0; step < BISECTIONS; step++) {
    probe->data.host->poll();
    const double middle = (rejected + kept) / 2;
    if (middle == rejected || middle == kept) {
      break;
    }
    *(rejects(probe, candidate_at(probe, middle)) ? &rejected : &kept) = middle;
  }
  return candidate_at(probe, rejected);
}

double interval_end(BoundData data, Label side, Bar bar, bool at_end) {
  const double largest = 0.95;
  const double smallest = 0.0005;
  const double full_weight_from = 0.02;
  Bets bets;
  for (int g = 0; g < BETS; g++) {
    bets.fraction[g] = largest * pow(smallest / largest, g / (BETS - 1.0));
    bets.weight[g] = smaller(1, bets.fraction[g] / full_weight_from);
  }
  const Design *design = data.work->design;
  const double centre = design->question[0]->claim[GOOD].centre;
  const Probe probe = {
      data, claim_make(&design->scale, &PORTFOLIO_RULE, side, centre, bar),
      &bets, NULL, at_end};
  return bisect(&probe, side == BAD, side == GOOD);
}

static void record_fractions(BoundData data, const Claim *claim, double truth,
                             double *fraction) {
  const Test *test = &claim->test;
  Evidence evidence;
  evidence_start(&evidence, test, truth);
  for (int64_t i = 0; i < data.sample.count; i++) {
    const Comparison *comparison = &data.sample.comparison[i];
    fraction[i] =
        test->reach * test->kind->stake(test, &evidence.state, evidence.totals,
                                        comparison->lot);
    period_weigh(data.work, comparison, claim, &evidence);
  }
}

double claim_bound(BoundData data, const Claim *claim, bool is_labelled,
                   double truth, double *fraction) {
  const Test *test = &claim->test;
  Probe probe = {data, *claim, NULL, NULL, false};
  if (test->kind->stake) {
    record_fractions(data, claim, truth, fraction);
    probe.fraction = fraction;
  } else if (test->kind == &PORTFOLIO_RULE) {
    probe.bets = &((const Portfolio *)test->plan)->bets;
  } else if (test->plan) {
    return NOT_A_NUMBER;
  }
  const double worst = test->side == BAD;
  return is_labelled ? bisect(&probe, test->threshold, 1 - worst)
                     : bisect(&probe, worst, test->threshold);
}
