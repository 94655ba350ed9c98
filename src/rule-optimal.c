/* The optimal rule: follows a pair of boundaries that were searched for. The
 * parameters are good_at_least for n = 1 to the cap, and then bad_at_most.
 *
 * Each side follows its own path, which differs from the other's once an
 * outcome is lost. The memo is the Label of the boundary that the path has met.
 */
#include "rule.h"

#include "binomial.h"

/* A group's counts that are less likely than this are left out. */
static const double UNDERFLOW_NEAR = 1e-300;

/* At the look after n outcomes, the chance under the test's null that a path
 * ends with the test's label, for the counts from `low` to `high`. Lower counts
 * end bad, and higher ones good. */
typedef struct {
  int n;
  int low;
  int high;
  double *chance;
} Row;

static int cap_of(const Test *test) {
  return test->parameters / 2;
}

static Label path_end(const RuleState *state) {
  return (Label)state->memo;
}

static Label boundary_met(const Test *test, Totals totals) {
  if (totals.n < 1 || totals.n > cap_of(test)) {
    return UNDECIDED;
  }
  const double *limit = test->parameter + (int)totals.n - 1;
  if (totals.sum >= limit[0]) {
    return GOOD;
  }
  return totals.sum <= limit[cap_of(test)] ? BAD : UNDECIDED;
}

static bool can_stop(const Test *test, int n) {
  return boundary_met(test, (Totals){n, 0}) == BAD ||
         boundary_met(test, (Totals){n, n}) == GOOD;
}

static double chance_at(const Test *test, const Row *row, int count) {
  if (count < row->low || count > row->high) {
    return test->side == (count < row->low ? BAD : GOOD);
  }
  return row->chance[count - row->low];
}

/* The same chance for a path that has `count` successes in n, and goes on to
 * the `next` look. */
static double chance_before(const Test *test, const Row *next, int n,
                            int count) {
  const int size = next->n - n;
  const double success = test->threshold;
  if (size == 1) {
    return success * chance_at(test, next, count + 1) +
           (1 - success) * chance_at(test, next, count);
  }
  const int mode = binomial_mode(size, success);
  double total = 0;
  double sum = 0;
  double weight = 1;
  for (int k = mode; weight > UNDERFLOW_NEAR; k++) {
    total += weight;
    sum += weight * chance_at(test, next, count + k);
    weight *= binomial_rise(size, success, k);
  }
  weight = binomial_fall(size, success, mode);
  for (int k = mode - 1; weight > UNDERFLOW_NEAR; k--) {
    total += weight;
    sum += weight * chance_at(test, next, count + k);
    weight *= binomial_fall(size, success, k);
  }
  return sum / total;
}

/* A path that the cap leaves between the boundaries gets no label. */
static Row row_before(const Test *test, const Row *next, int n,
                      const Host *host) {
  const double *limit = test->parameter + n - 1;
  double from = smaller(larger(limit[cap_of(test)] + 1, 0), n + 1);
  double to = smaller(larger(limit[0], from), n + 1);
  if (next) {
    /* By Bernstein's inequality, no count further from the mean is left in. */
    const double size = next->n - n;
    const double mean = size * test->threshold;
    const double reach = 470 + sqrt(1410 * mean * (1 - test->threshold));
    const double most = smaller(ceil(mean + reach), size);
    const double fewest = larger(floor(mean - reach), 0);
    from = smaller(larger(next->low - most, from), to);
    to = smaller(larger(next->high + 1 - fewest, from), to);
  }
  const Row row = {n, (int)from, (int)to - 1,
                   host->allocate((size_t)(to - from), sizeof(double))};
  for (int count = row.low; count <= row.high; count++) {
    row.chance[count - row.low] =
        next ? chance_before(test, next, n, count) : 0;
  }
  return row;
}

/* For each n, the row of the first look at or after it. */
static const void *prepare(const Test *test, const Host *host) {
  const int cap = cap_of(test);
  Row *row = host->allocate((size_t)cap + 1, sizeof(Row));
  row[cap] = row_before(test, NULL, cap, host);
  for (int n = cap - 1; n >= 0; n--) {
    row[n] =
        can_stop(test, n) ? row_before(test, &row[n + 1], n, host) : row[n + 1];
  }
  return row;
}

static void start(const Test *test, RuleState *state, double truth) {
  (void)test, (void)truth;
  *state = (RuleState){.memo = UNDECIDED};
}

static bool arrive(const Test *test, RuleState *state, Totals totals) {
  if (path_end(state) == UNDECIDED) {
    state->memo = boundary_met(test, totals);
  }
  return path_end(state) == test->side;
}

static int absorb(const Test *test, RuleState *state, const Stretch *stretch) {
  for (int i = 0; i < stretch->count; i++) {
    const Totals totals = {(double)(stretch->n + i + 1), stretch->sum[i + 1]};
    if (arrive(test, state, totals)) {
      return i;
    }
  }
  return stretch->count;
}

/* A path that steps over a look might have stopped there, so it is out. */
static bool absorb_group(const Test *test, RuleState *state, Totals before,
                         const Group *group) {
  const Totals after = totals_plus(before, group->totals);
  const int end = (int)smaller(after.n, cap_of(test) + 1);
  for (int n = (int)before.n + 1; n < end && path_end(state) == UNDECIDED;
       n++) {
    if (can_stop(test, n)) {
      state->memo = test->side == GOOD ? BAD : GOOD;
    }
  }
  return arrive(test, state, after);
}

/* No path ends less in the test's favour than that of the worst scores. */
static bool is_certain(const Test *test, RuleState state, Totals totals) {
  while (path_end(&state) == UNDECIDED && totals.n < cap_of(test)) {
    totals = totals_plus(totals, (Totals){1, test->side == BAD});
    arrive(test, &state, totals);
  }
  return path_end(&state) == test->side;
}

/* That chance times the bar: a martingale that starts at 1 or just under. */
static double log_evidence(const Test *test, const RuleState *state,
                           Totals totals) {
  double chance = path_end(state) == test->side;
  if (path_end(state) == UNDECIDED && totals.n <= cap_of(test)) {
    const int n = (int)totals.n;
    const Row *row = (const Row *)test->plan + n;
    chance = row->n == n ? chance_at(test, row, (int)totals.sum)
                         : chance_before(test, row, n, (int)totals.sum);
  }
  return log(chance) + test->log_bar;
}

const RuleKind OPTIMAL_RULE = {.name = "optimal",
                               .least_parameters = 2,
                               .prepare = prepare,
                               .start = start,
                               .absorb = absorb,
                               .absorb_group = absorb_group,
                               .is_certain = is_certain,
                               .log_evidence = log_evidence};
