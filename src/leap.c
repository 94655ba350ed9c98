#include "leap.h"

#include <string.h>

Leap leap_allocate(IndexTable *table, int arms, const Host *host) {
  return (Leap){.table = table,
                .arms = arms,
                .tally = host->allocate((size_t)arms, sizeof(Tally)),
                .given = host->allocate((size_t)arms, sizeof(int)),
                .doubtful = host->allocate((size_t)arms, sizeof(int))};
}

/* Bids --------------------------------------------------------------------- */

typedef struct {
  double index;
  int64_t pulls;
  int arm;
} Bid;

/* At the leap's n-th row, counted from 1. */
static inline double clock_at(const Leap *leap, int64_t n) {
  return index_table_clock(leap->table, leap->row + n);
}

/* The arm's bid once it has had `more` pulls in the leap. */
static inline Bid bid_after(const Leap *leap, int arm, int64_t more,
                            double clock) {
  const Tally *tally = &leap->tally[arm];
  const int64_t pulls = tally->pulls + more;
  Terms spare;
  const Terms *terms = index_table_terms(leap->table, pulls, 1, &spare);
  const Policy *policy = leap->table->policy;
  return (Bid){policy->kind->index(policy, tally->mean, *terms, clock), pulls,
               arm};
}

static inline bool outbids(const Leap *leap, Bid bid, Bid rival) {
  const Tally own = {.pulls = bid.pulls, .rank = leap->tally[bid.arm].rank};
  const Tally other = {.pulls = rival.pulls,
                       .rank = leap->tally[rival.arm].rank};
  return tally_beats(&own, bid.index, &other, rival.index);
}

/* The best of the arms' bids after those given and `skipped` more. */
static Bid best_bid(const Leap *leap, int64_t skipped, double clock) {
  Bid best = {.index = -HUGE_VAL};
  for (int arm = 0; arm < leap->arms; arm++) {
    if (leap->tally[arm].available) {
      const Bid bid = bid_after(leap, arm, leap->given[arm] + skipped, clock);
      best = outbids(leap, bid, best) ? bid : best;
    }
  }
  return best;
}

/* The guess and its proof -------------------------------------------------- */

/* If an arm's k-th bid is the best of the arms' k-th bids, at most k - 1 of
 * each arm's beat it. So k is taken as large as keeps that within `left`. */
static void guess(Leap *leap, int64_t rows) {
  const double clock = clock_at(leap, rows);
  memset(leap->given, 0, (size_t)leap->arms * sizeof(int));
  for (int64_t left = rows; left > 0;) {
    const int64_t skipped = (left - 1) / leap->arms;
    leap->given[best_bid(leap, skipped, clock).arm] += (int)skipped + 1;
    left -= skipped + 1;
  }
}

/* Whether at most `most` of the guessed bids fail to beat the rival. They are
 * the last of each arm's, and the arms are bisected side by side. */
static bool few_are_doubtful(Leap *leap, Bid rival, double clock,
                             int64_t most) {
  int64_t total = 0;
  memset(leap->doubtful, 0, (size_t)leap->arms * sizeof(int));
  for (int64_t step = power_of_two_from(most + 2) / 2;
       step > 0 && total <= most; step /= 2) {
    for (int arm = 0; arm < leap->arms; arm++) {
      const int64_t more = leap->given[arm] - leap->doubtful[arm] - step;
      if (more >= 0) {
        const int64_t found =
            step * !outbids(leap, bid_after(leap, arm, more, clock), rival);
        leap->doubtful[arm] += (int)found;
        total += found;
      }
    }
  }
  return total <= most;
}

/* A row goes to a guessed bid if one of those left beats all that were not
 * guessed, as one must if fewer are doubtful than are left. One count settles a
 * window of rows, with the guessed bids at its start and the others at its end.
 */
static bool prove(Leap *leap, int64_t rows) {
  int64_t width = 1;
  for (int64_t last = rows; last > 0 && width > 0;) {
    width = least(width, last);
    const Bid rival = best_bid(leap, 0, clock_at(leap, last));
    if (few_are_doubtful(leap, rival, clock_at(leap, last - width + 1),
                         rows - last)) {
      last -= width;
      width += width / 2 + 1;
    } else {
      width /= 2;
    }
  }
  return width > 0;
}

/* A proof fails where bids cross near the last row, so the end is moved back.
 */
static int64_t share(Leap *leap, int64_t rows) {
  for (int64_t back = 1;; back *= 2) {
    guess(leap, rows);
    if (rows == 1 || prove(leap, rows)) {
      return rows;
    }
    rows = greatest(rows - back, 1);
  }
}

static void stand_at(Leap *leap, const Tally *tally, int64_t row) {
  memcpy(leap->tally, tally, (size_t)leap->arms * sizeof(Tally));
  leap->row = row;
}

int64_t leap_share(Leap *leap, const Tally *tally, int64_t row, int64_t rows) {
  stand_at(leap, tally, row);
  return share(leap, rows);
}

/* Bisects the rows, with a leap over the first half each time. */
int64_t leap_find_row(Leap *leap, const Tally *tally, int64_t row, int64_t rows,
                      int arm, int64_t n) {
  stand_at(leap, tally, row);
  while (rows > 1) {
    const int64_t passed = share(leap, rows / 2);
    if (leap->given[arm] >= n) {
      rows = passed;
      continue;
    }
    for (int each = 0; each < leap->arms; each++) {
      leap->tally[each].pulls += leap->given[each];
    }
    n -= leap->given[arm];
    leap->row += passed;
    rows -= passed;
  }
  return leap->row;
}
