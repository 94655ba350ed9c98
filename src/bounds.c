#include "bounds.h"

#include "rule-portfolio.h"
#include "single-bet.h"

/* Limits lie on a fixed grid of 2^-BISECTIONS and are rounded outwards, so that
 * more data can never widen an interval, even by a rounding error. */
enum { BISECTIONS = 32 };

/* A test with this bar takes all its data. */
static const Bar NO_BAR = {1, 1 << 30};

/* The test that is moved from candidate to candidate. */
typedef struct Probe Probe;
struct Probe {
  BoundData data;
  Claim claim;
  const Bets *bets;       /* for a portfolio */
  const double *fraction; /* for a single bet: one per comparison */
  const Probe *reserve;   /* for a single bet: see rejects_at_end() */
  double log_bar;         /* for rejects_at_end() */
};

/* Running a test ----------------------------------------------------------- */

/* How a test ends: at its bar, or with its last comparison. */
typedef struct {
  bool rejects;
  double log_e;
} Ending;

/* Runs of single pairs are weighed in stretches, which is several times faster.
 */
static Ending run_rule(BoundData data, const Claim *claim) {
  const Comparison *next = data.sample.comparison;
  const Comparison *end = next + data.sample.count;
  Evidence evidence;
  evidence_start(&evidence, &claim->test, NOT_A_NUMBER);
  bool rejects = false;
  while (next < end && !rejects) {
    double score[BLOCK];
    double sum[BLOCK + 1];
    sum[0] = evidence.totals.sum;
    int count = 0;
    for (; next < end && next->pairing == ONE_PAIR && count < BLOCK; count++) {
      score[count] = one_pair_score(&data.work->design->scale, claim, next++);
      sum[count + 1] = sum[count] + score[count];
    }
    rejects = count > 0 ? evidence_add_stretch(&evidence, &claim->test, score,
                                               sum, count)
                        : period_weigh(data.work, next++, claim, &evidence);
  }
  return (Ending){rejects, evidence_log(&evidence, &claim->test)};
}

static Ending run_fractions(BoundData data, const Claim *claim,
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
      const double factor = single_bet_factor(test, stake, score);
      single_bet_compound(test, &state.wealth, &factor, 1);
    } else {
      const Group group = period_scores(data.work, comparison, claim);
      const double gain = single_bet_log2_gain(test, stake, &group);
      wealth_grow(&state.wealth, &gain, 1, test->bar);
    }
  }
  return (Ending){wealth_reaches_bar(&state.wealth), wealth_log(&state.wealth)};
}

static Ending run_at(const Probe *probe, double candidate, Bar bar) {
  const Test *test = &probe->claim.test;
  Claim moved = claim_make(&probe->data.work->design->scale, test->kind,
                           test->side, candidate, bar);
  if (probe->fraction) {
    return run_fractions(probe->data, &moved, probe->fraction);
  }
  Portfolio plan;
  moved.test.plan = test->plan;
  if (probe->bets) {
    plan = portfolio_place(&moved.test, probe->bets);
    moved.test.plan = &plan;
  }
  return run_rule(probe->data, &moved);
}

static bool ever_rejects(const Probe *probe, double candidate) {
  return run_at(probe, candidate, probe->claim.test.bar).rejects;
}

/* A single bet stakes nothing on an arm that looks hopeless, and so would give
 * it no limit. But a bounded mean short of the null earns the label with at
 * most a share of the error, and a reserve of other bets may spend the rest.
 * vignette("guarantees") has the argument. */
static bool rejects_at_end(const Probe *probe, double candidate) {
  const Test *test = &probe->claim.test;
  const double reach = test->side == GOOD ? candidate : 1 - candidate;
  const double log_e = run_at(probe, candidate, NO_BAR).log_e;
  if (!probe->reserve || reach >= test->reach) {
    return log_e >= probe->log_bar;
  }
  const double share = 2 * reach / (reach + test->reach);
  return log_e >= probe->log_bar - log(share) ||
         run_at(probe->reserve, candidate, NO_BAR).log_e >=
             probe->log_bar - log1p(-share);
}

/* Whether the scores lie above a half on the whole, if squashed around the
 * candidate. A lost outcome scores 0 for one side and 1 for the other. */
static bool scores_exceed(const Probe *probe, double candidate) {
  const BoundData data = probe->data;
  const Scale *scale = &data.work->design->scale;
  double excess = 0;
  for (Label side = GOOD; side <= BAD; side++) {
    const Claim claim =
        claim_make(scale, probe->claim.test.kind, side, candidate, NO_BAR);
    for (int64_t i = 0; i < data.sample.count; i++) {
      const Comparison *comparison = &data.sample.comparison[i];
      excess += comparison->pairing == ONE_PAIR
                    ? one_pair_score(scale, &claim, comparison)
                    : period_scores(data.work, comparison, &claim).totals.sum;
      excess -= comparison->lot.size / 2;
    }
  }
  return excess > 0;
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

static double bisect(const Probe *probe, bool (*rejects)(const Probe *, double),
                     double rejected, double kept) {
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

/* Limits ------------------------------------------------------------------- */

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
  Probe probe = {
      .data = data,
      .claim = claim_make(&design->scale, &PORTFOLIO_RULE, side, centre, bar),
      .bets = &bets,
      .log_bar = bar_log(bar)};
  Test *test = &probe.claim.test;
  if (test->subgaussian) { /* whose usual bets already suit any mean */
    probe.bets = NULL;
    test->plan = test->kind->prepare(test, data.host);
  }
  return bisect(&probe, at_end ? rejects_at_end : ever_rejects, side == BAD,
                side == GOOD);
}

static const double *staked_fractions(BoundData data, const Claim *claim) {
  const Test *test = &claim->test;
  double *fraction =
      data.host->allocate((size_t)data.sample.count, sizeof(double));
  Evidence evidence;
  evidence_start(&evidence, test, data.truth);
  for (int64_t i = 0; i < data.sample.count; i++) {
    const Comparison *comparison = &data.sample.comparison[i];
    fraction[i] =
        test->reach * test->kind->stake(test, &evidence.state, evidence.totals,
                                        comparison->lot);
    period_weigh(data.work, comparison, claim, &evidence);
  }
  return fraction;
}

/* With the bets that the claim's own test placed. */
static Probe probe_of(BoundData data, const Claim *claim) {
  const Test *test = &claim->test;
  Probe probe = {.data = data, .claim = *claim};
  if (test->kind->stake) {
    probe.fraction = staked_fractions(data, claim);
  } else if (test->kind == &PORTFOLIO_RULE) {
    probe.bets = &((const Portfolio *)test->plan)->bets;
  }
  return probe;
}

/* The claim's rule at its null, on either side. A portfolio stands in for a
 * single bet, whose stakes suit only the one side and null. */
static Probe probe_beside(BoundData data, const Claim *claim, Label side) {
  const Test *own = &claim->test;
  const RuleKind *kind = own->kind->stake ? &PORTFOLIO_RULE : own->kind;
  Claim other =
      claim_make(&data.work->design->scale, kind, side, claim->centre, NO_BAR);
  other.test.worth = own->worth;
  other.test.parameter = own->parameter;
  other.test.parameters = kind == own->kind ? own->parameters : 0;
  kind = other.test.kind;
  other.test.plan =
      kind->prepare ? kind->prepare(&other.test, data.host) : NULL;
  return probe_of(data, &other);
}

/* Searches the side of the null that the label says. */
static double limit_for(const Probe *probe,
                        bool (*rejects)(const Probe *, double),
                        bool is_labelled) {
  const Test *test = &probe->claim.test;
  const double worst = test->side == BAD;
  return is_labelled ? bisect(probe, rejects, test->threshold, 1 - worst)
                     : bisect(probe, rejects, worst, test->threshold);
}

double claim_bound(BoundData data, const Claim *claim, bool is_labelled) {
  const Probe probe = probe_of(data, claim);
  return limit_for(&probe, ever_rejects, is_labelled);
}

double final_bound(BoundData data, const Claim *claim, bool is_labelled,
                   double log_bar) {
  Probe probe = probe_of(data, claim);
  const Probe reserve = probe_beside(data, claim, claim->test.side);
  probe.log_bar = log_bar;
  if (probe.fraction && data.work->design->scale.bounded) {
    probe.reserve = &reserve;
  }
  return limit_for(&probe, rejects_at_end, is_labelled);
}

double mirrored_bound(BoundData data, const Claim *good, double log_bar) {
  Probe probe = probe_beside(data, good, BAD);
  probe.log_bar = log_bar;
  return bisect(&probe, rejects_at_end, 1, 0);
}

/* Estimates ---------------------------------------------------------------- */

double squashed_centre(BoundData data, const Claim *claim) {
  const Probe probe = {.data = data, .claim = *claim};
  return bisect(&probe, scores_exceed, 0, 1);
}

/* Stopping where the z statistic first reaches some value stretches the median
 * distance from the null by about 1 + 1 / z^2. The outcomes of the last look
 * had no chance to stop it, so their share of that is left out. */
double without_stopping_bias(BoundData data, const Claim *claim, double plain) {
  Totals excess = {0, 0};
  double squares = 0;
  double latest = 0;
  for (int64_t i = 0; i < data.sample.count; i++) {
    const Group group =
        period_scores(data.work, &data.sample.comparison[i], claim);
    for (int j = 0; j < group.count; j++) {
      const double own = test_excess(&claim->test, group.score[j]);
      excess.sum += group.weight[j] * own;
      squares += group.weight[j] * own * own;
    }
    latest = group.totals.n;
    excess.n += latest;
  }
  const double signal = excess.sum * excess.sum;
  const double noise = positive_part(squares - signal / excess.n);
  const double stretch = (1 - latest / excess.n) * noise;
  return signal > 0 ? claim->centre +
                          (plain - claim->centre) * signal / (signal + stretch)
                    : plain;
}
