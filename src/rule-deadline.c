/* The deadline rule: one bet, aimed at reaching the bar by the cap. The memo is
 * the total of the squared excesses, as single pairs would have had them. */
#include "deadline-bet.h"
#include "single-bet.h"

enum { CAP, ALPHA, BETA, EFFECT, VARIANCE, SQUASHED, PARAMETERS };

static const void *prepare(const Test *test, const Host *host) {
  DeadlinePlan *plan = host->allocate(1, sizeof(DeadlinePlan));
  *plan = (DeadlinePlan){.cap = test->parameter[CAP] * test->yield,
                         .alpha = test->parameter[ALPHA],
                         .beta = test->parameter[BETA],
                         .effect = test->parameter[EFFECT],
                         .variance = test->parameter[VARIANCE],
                         .reach = test->reach,
                         .squashed = test->parameter[SQUASHED] != 0,
                         .subgaussian = test->subgaussian,
                         .for_good = test->side == GOOD};
  deadline_plan(plan);
  return plan;
}

static double stake(const Test *test, const RuleState *state, Totals before,
                    Lot lot) {
  /* The first stake ignores the size. So one row of totals, analysed afresh as
   * it grows, is one constant bet and not a new test each time. */
  if (before.n == 0) {
    lot.size = lot.places = 1;
  }
  const double places_after =
      test->parameter[CAP] - before.n - state->idle - lot.places;
  const DeadlinePast past = {.n = before.n,
                             .sum =
                                 test_total_excess(test, before.n, before.sum),
                             .squares = state->memo,
                             .log_wealth = wealth_log(&state->wealth)};
  const DeadlineNext next = {.size = lot.size * lot.worth,
                             .worth = lot.worth,
                             .later =
                                 positive_part(places_after) * test->yield};
  return deadline_stake(test->plan, past, next);
}

static int absorb(const Test *test, RuleState *state, const Stretch *stretch) {
  for (int i = 0; i < stretch->count; i++) {
    const Totals before = {(double)(stretch->n + i), stretch->sum[i]};
    const double excess = test_excess(test, stretch->score[i]);
    const double factor = single_bet_factor(
        test, stake(test, state, before, ONE_SCORE), stretch->score[i]);
    state->memo += excess * excess;
    if (single_bet_compound(test, &state->wealth, &factor, 1) == 0) {
      return i;
    }
  }
  return stretch->count;
}

static bool absorb_group(const Test *test, RuleState *state, Totals before,
                         const Group *group) {
  const bool reached = single_bet_absorb_group(test, state, before, group);
  const Totals after = totals_plus(before, group->totals);
  for (int i = 0; i < group->count; i++) {
    const double excess = test_excess(test, group->score[i]);
    const double deviation = group->score[i] - after.sum / after.n;
    state->memo +=
        group->weight[i] * excess * excess +
        group->weight[i] * (group->lot.worth - 1) * deviation * deviation;
  }
  return reached;
}

const RuleKind DEADLINE_RULE = {.name = "deadline",
                                .least_parameters = PARAMETERS,
                                .prepare = prepare,
                                .start = single_bet_start,
                                .absorb = absorb,
                                .absorb_group = absorb_group,
                                .stake = stake,
                                .log_evidence = rule_log_wealth};
