#include "looks-inference.h"

#include "root.h"

Rerun rerun_of(Looks *looks, int arm, const Host *host) {
  const size_t count = (size_t)looks->arm[arm].looks;
  const LookPlan *plan = plan_of(looks->design, arm);
  Rerun rerun = {.looks = looks,
                 .plan = plan,
                 .host = host,
                 .look = host->allocate(count, sizeof(Look)),
                 .scoring = host->allocate(count, sizeof(Scoring))};
  looks_choose(looks, arm, 0);
  const Cell *cell = looks->chosen;
  for (int64_t i = 0; i < looks->records; i++) {
    const LookRecord *record = &looks->record[i];
    if (record->arm == arm) {
      rerun.latest = record;
      rerun.look[rerun.count] = record->look;
      rerun.look[rerun.count++].cell = cell;
      cell += record->look.cells;
    }
  }
  return rerun;
}

/* No scoring depends on the allowance, so the looks can be run backwards. */
static double least_allowance(Rerun *rerun, Null null, double negligible) {
  const LookPlan *plan = rerun->plan;
  Looks *looks = rerun->looks;
  const int spare = looks_spare(looks);
  for (int i = 0; i < rerun->count; i++) {
    rerun->scoring[i] =
        looks->source->score(looks->work, spare, plan, null, &rerun->look[i]);
  }
  double allowance = 1;
  for (int i = rerun->count - 1; i >= 0; i--) {
    const Look *look = &rerun->look[i];
    rerun->host->poll();
    if (plan->table.motion.binding) {
      allowance = larger(
          allowance,
          futile_allowance(plan, look, look_curve(plan, look, &looks->curves)));
    }
    if (look->cells > 0) {
      const Step step = looks->source->step(looks->work, plan, null, look,
                                            &rerun->scoring[i], negligible);
      const Slide slide = look_slide(plan, look, step, &looks->curves);
      allowance = slide_back(&slide, allowance);
    }
  }
  return allowance;
}

double rerun_p_value(Rerun *rerun) {
  const double finer = 0x1p-32;
  return least_allowance(rerun, plan_null(rerun->plan),
                         finer * plan_negligible(rerun->plan));
}

/* Bounds ------------------------------------------------------------------- */

typedef struct {
  Rerun *rerun;
  double sign;
} Inversion;

/* Near enough to the normal quantile for a search to go almost straight. */
static double rough_quantile(double tail) {
  return sqrt(-2 * log(larger(tail, 1e-300)));
}

static double surplus(void *context, double effect) {
  const Inversion *inversion = context;
  const LookPlan *plan = inversion->rerun->plan;
  const Null null = {inversion->sign, effect};
  return rough_quantile(
             least_allowance(inversion->rerun, null, plan_negligible(plan))) -
         rough_quantile(plan->alpha);
}

static void flip_lost(Looks *looks) {
  for (int64_t i = 0; i < looks->members; i++) {
    Member *member = &looks->member[i];
    member->value = member->forfeited ? 1 - member->value : member->value;
  }
}

double rerun_bound(Rerun *rerun, Label side) {
  const LookPlan *plan = rerun->plan;
  const LookRecord *latest = rerun->latest;
  const double sign = side == GOOD ? 1 : -1;
  if (!latest || latest->estimate.information <= 0) {
    return -sign * HUGE_VAL;
  }
  const Fit fit = latest->estimate.fit;
  const double variance =
      (fit.squares + plan->sd * plan->sd) / (fit.freedom + 1);
  const double error = sqrt(variance / latest->estimate.information);
  const double estimate = sign * (fit.effect + plan->threshold);
  if (!isfinite(estimate + error)) {
    return -sign * HUGE_VAL;
  }
  const double reach = 64 * sqrt(variance);
  /* A shift moves the p-value in steps, which no finer search would smooth. */
  const double tolerance = error * 1e-2;
  Inversion inversion = {rerun, sign};
  const Falling function = {surplus,          &inversion,   estimate - reach,
                            estimate + reach, -0.8 / error, tolerance};
  if (side == BAD) {
    flip_lost(rerun->looks);
  }
  const double bound = root_from(
      &function, estimate - (rough_quantile(plan->alpha) - 0.7) * error);
  if (side == BAD) {
    flip_lost(rerun->looks);
  }
  return sign * (bound == function.lowest ? -HUGE_VAL : bound);
}
