#include "deadline-bet.h"

#include <math.h>

#include "numeric.h"

static const double LARGEST_FRACTION = 0.99;
static const double GUESS_WEIGHT = 4;

void deadline_plan(DeadlinePlan *plan) {
  plan->log_bar =
      -log(plan->for_good ? plan->alpha : DEADLINE_BETA_SHARE * plan->beta);
}

double deadline_stake(const DeadlinePlan *plan, DeadlinePast past,
                      double size) {
  const double spread =
      positive_part(past.squares - past.sum * past.sum / larger(past.n, 1));
  const double variance =
      (GUESS_WEIGHT * plan->variance + spread) / (GUESS_WEIGHT + past.n);
  const double left = larger(plan->cap - past.n, size);
  const double stake =
      plan->for_good
          ? sqrt(2 * (plan->log_bar - past.log_wealth) / (left * variance))
          : plan->effect / (variance + plan->effect * plan->effect);
  return smaller(larger(stake, 0), LARGEST_FRACTION / plan->reach);
}
