/* The optimal rule against a control. It bets on no scores: looks.c gives it
 * whole periods, and its test for good gives both labels. */
#include "look.h"

/* The parameters. The sizes of the looks follow them. */
enum {
  ALPHA,
  UNIT,
  THRESHOLD,
  SD,
  CORRELATION,
  OVERRULED,
  COVARIATES,
  BINARY,
  DRIFT,
  NULL_WEIGHT,
  BINDING,
  LOG_PRICE,
  SIZES = LOG_PRICE + SIDES
};

static const void *prepare(const Test *test, const Host *host) {
  if (test->side == BAD) {
    return NULL;
  }
  const double *given = test->parameter;
  const Motion motion = {.drift = given[DRIFT],
                         .null_weight = given[NULL_WEIGHT],
                         .log_price = {given[LOG_PRICE], given[LOG_PRICE + 1]},
                         .binding = given[BINDING] != 0,
                         .size = given + SIZES,
                         .looks = test->parameters - SIZES};
  LookPlan *plan = host->allocate(1, sizeof(LookPlan));
  *plan = (LookPlan){
      .source = &RELABELLING,
      .table = brownian_solve(motion, host),
      .alpha = given[ALPHA],
      .unit = given[UNIT],
      .threshold = given[THRESHOLD],
      .sd = given[SD],
      .correlation = given[CORRELATION],
      .overruled = given[OVERRULED],
      .covariates = (int)smaller(larger(given[COVARIATES], 0), MOST_COVARIATES),
      .binary = given[BINARY] != 0};
  return plan;
}

static void start(const Test *test, RuleState *state, double truth) {
  (void)test, (void)truth;
  *state = (RuleState){0};
}

const RuleKind RELABEL_RULE = {.name = "relabel",
                               .least_parameters = SIZES + 1,
                               .family = LOOKS,
                               .prepare = prepare,
                               .start = start};

/* The same table, for normal-test.c. */
const RuleKind NORMAL_OPTIMAL_RULE = {.name = "normal_optimal",
                                      .least_parameters = SIZES + 1,
                                      .family = NORMAL,
                                      .prepare = prepare,
                                      .start = start};
