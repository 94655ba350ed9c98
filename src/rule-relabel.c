/* The optimal rule against a control. It bets on no scores: looks.c gives it
 * whole periods, and its test for good gives both labels. */
#include "look.h"

/* The parameters. Then come the looks' sizes, whether each may stop an arm as
 * good, and whether as bad. */
enum {
  ALPHA,
  UNIT,
  THRESHOLD,
  SD,
  CORRELATION,
  OVERRULED,
  COVARIATES,
  BINARY,
  EXTEND,
  OBSERVES,
  DRIFT,
  NULL_WEIGHT,
  BINDING,
  LOG_PRICE,
  SIZES = LOG_PRICE + SIDES
};

enum { MOST_EXTENSION = 10 };

static const void *prepare(const Test *test, const Host *host) {
  if (test->side == BAD) {
    return NULL;
  }
  const double *given = test->parameter;
  const ptrdiff_t looks = (test->parameters - SIZES) / 3;
  const Motion motion = {
      .drift = given[DRIFT],
      .null_weight = given[NULL_WEIGHT],
      .log_price = {given[LOG_PRICE], given[LOG_PRICE + 1]},
      .binding = given[BINDING] != 0,
      .size = given + SIZES,
      .stops = {given + SIZES + looks, given + SIZES + 2 * looks},
      .looks = (int)looks};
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
      .extend = smaller(larger(given[EXTEND], 1), MOST_EXTENSION),
      .observes = given[OBSERVES] != 0,
      .binary = given[BINARY] != 0};
  return plan;
}

static void start(const Test *test, RuleState *state, double truth) {
  (void)test, (void)truth;
  *state = (RuleState){0};
}

const RuleKind RELABEL_RULE = {.name = "relabel",
                               .least_parameters = SIZES + 3,
                               .family = LOOKS,
                               .prepare = prepare,
                               .start = start};

/* The same table, for normal-test.c. */
const RuleKind NORMAL_OPTIMAL_RULE = {.name = "normal_optimal",
                                      .least_parameters = SIZES + 1,
                                      .family = NORMAL,
                                      .prepare = prepare,
                                      .start = start};
