/* The optimal rule: follows a pair of boundaries that were searched for. The
 * parameters are good_at_least for n = 1 to the cap, and then bad_at_most.
 *
 * Each side follows its own path, which differs from the other's once an
 * outcome is lost. The memo is the Label of the boundary that the path has met.
 */
#include "rule.h"

/* The counts of successes that go on after n outcomes, and for each the chance
 * under the test's null that the path ends with the test's label. */
typedef struct {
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

static double chance_at(const Test *test, const Row *row, int n,
                        int successes) {
  if (successes >= row[n].low && successes <= row[n].high) {
    return row[n].chance[successes - row[n].low];
  }
  return boundary_met(test, (Totals){n, successes}) == test->side;
}

static void mark_rows(const Test *test, Row *row, const Host *host) {
  for (int n = 0; n <= cap_of(test); n++) {
    int low = n > 0 ? row[n - 1].low : 0;
    int high = n > 0 ? row[n - 1].high + 1 : 0;
    while (low <= high && boundary_met(test, (Totals){n, low}) == BAD) {
      low++;
    }
    while (low <= high && boundary_met(test, (Totals){n, high}) == GOOD) {
      high--;
    }
    const int width = high - low + 1;
    row[n] = (Row){low, high, host->allocate((size_t)width, sizeof(double))};
  }
}

static const void *prepare(const Test *test, const Host *host) {
  const int cap = cap_of(test);
  Row *row = host->allocate((size_t)cap + 1, sizeof(Row));
  mark_rows(test, row, host);
  for (int n = cap; n >= 0; n--) {
    for (int s = row[n].low; s <= row[n].high; s++) {
      row[n].chance[s - row[n].low] =
          n == cap ? 0
                   : test->threshold * chance_at(test, row, n + 1, s + 1) +
                         (1 - test->threshold) * chance_at(test, row, n + 1, s);
    }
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
    if (boundary_met(test, (Totals){n, 0}) == BAD ||
        boundary_met(test, (Totals){n, n}) == GOOD) {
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
    chance = chance_at(test, test->plan, (int)totals.n, (int)totals.sum);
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
