#include "policy.h"

void tally_clear(const Policy *policy, Tally *tally) {
  *tally = (Tally){.mean = policy->threshold,
                   .rank = tally->rank,
                   .available = tally->available};
}

void policy_start(const Policy *policy, Tally *tally, RunKey key) {
  Rng rng = rng_start(key, POLICY_STREAM, 0);
  for (int arm = 0; arm < policy->arms; arm++) {
    /* Fisher and Yates's shuffle, inside out. */
    const int other = rng_below(&rng, arm + 1);
    tally[arm].rank = tally[other].rank;
    tally[other].rank = arm;
    tally[arm].available = true;
    tally_clear(policy, &tally[arm]);
  }
}

int policy_open(const Policy *policy, const Tally *tally) {
  int first = NO_ARM;
  if (policy->kind->choice == BY_PRIORITY) {
    return first;
  }
  for (int arm = 0; arm < policy->arms; arm++) {
    if (tally[arm].pulls == 0 && tally[arm].available &&
        (first == NO_ARM || tally[arm].rank < tally[first].rank)) {
      first = arm;
    }
  }
  return first;
}

static double score(const Policy *policy, const Tally *tally, int arm,
                    double clock, Rng *rng) {
  const PolicyKind *kind = policy->kind;
  switch (kind->choice) {
  case BY_INDEX:
    return kind->index(tally[arm].mean, tally[arm].terms, clock);
  case BY_PRIORITY:
    return kind->priority(policy, arm);
  default:
    return kind->draw(&tally[arm], rng);
  }
}

int policy_pick(const Policy *policy, const Tally *tally, int64_t t, Rng *rng) {
  const double clock = policy_clock(policy, t);
  int best = NO_ARM;
  double best_score = 0;
  for (int arm = 0; arm < policy->arms; arm++) {
    if (!tally[arm].available) {
      continue;
    }
    const double own = score(policy, tally, arm, clock, rng);
    if (best == NO_ARM ||
        tally_beats(&tally[arm], own, &tally[best], best_score)) {
      best = arm;
      best_score = own;
    }
  }
  return best;
}
