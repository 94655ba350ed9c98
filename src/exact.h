/* Exact planning for one arm with binary outcomes, under a rule that ignores
 * their order. */
#ifndef GOODARM_EXACT_H
#define GOODARM_EXACT_H

#include "label.h"

/* After n[i] outcomes, good_at_least[i] successes or more reach the bar for
 * good (n[i] + 1 if no count does), and bad_at_most[i] or fewer the bar for bad
 * (-1 if none does). */
typedef struct {
  int64_t rows;
  const double *n;
  double *good_at_least;
  double *bad_at_most;
} Boundaries;

/* Fills in the arm's two limits. Fastest when n rises in small steps. */
void exact_boundaries(const Design *design, int arm, double truth,
                      Boundaries *table, const Host *host);

/* The arm's distribution of label and sample size. The table's rows must be
 * n = 1, 2, ...; chance[side][n - 1] receives the probability of that label at
 * exactly n. Stops once at most `tolerance` is undecided, and returns the last
 * n reached; `cut_off` receives all the probability not accounted for. */
int64_t exact_distribution(const Boundaries *table, double success,
                           double tolerance, double *const chance[SIDES],
                           double *cut_off, const Host *host);

/* For each label, the mean at which it is wrong, and for each row of a table
 * the most that its chance may have reached by then. */
typedef struct {
  double null[SIDES];
  const double *allowed[SIDES];
  bool binding; /* if not, the chance of good is summed with futility ignored */
} Spending;

/* The table's rows must be n = 1, 2, ... Where good_at_least is NaN, fills in
 * the widest limits that the spending allows, given all the rows before. */
void exact_spend(Boundaries *table, const Spending *spending, const Host *host);

/* Of the paths to each of the `counts` counts from `lowest` up, after `from`
 * outcomes, a share has not stopped. Carries those on to `to` outcomes, in an
 * array that has a zero for each outcome added. No true mean is involved. */
void exact_carry_shares(double *share, int64_t counts, int64_t lowest,
                        int64_t from, int64_t to, const Host *host);

#endif
