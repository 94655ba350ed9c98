#include "exact.h"

enum { ROWS_PER_POLL = 256 };

/* Boundaries --------------------------------------------------------------- */

typedef struct {
  const Design *design;
  const Claim *claim;
  Evidence fresh[SIDES];
  int64_t n;
  Label side;
} Search;

/* As successes rise the label goes from bad through undecided to good. Says
 * whether this many is above the search's boundary. */
static bool is_above(const Search *search, int64_t successes) {
  if (successes < 0 || successes > search->n) {
    return successes > search->n;
  }
  const Totals counts = {(double)search->n, (double)successes};
  Reading reading;
  for (int side = 0; side < SIDES; side++) {
    const Test *test = &search->claim[side].test;
    Evidence evidence = search->fresh[side];
    const bool reached = evidence_add_counts(&evidence, test, counts);
    reading.log_e[side] = evidence_read(&evidence, test, reached);
  }
  const Label label = label_earned(search->design, reading);
  return search->side == GOOD ? label == GOOD : label != BAD;
}

/* The first count above the boundary: gallops from a guess, then bisects. */
static int64_t first_above(const Search *search, int64_t guess) {
  int64_t below = guess - 1;
  int64_t above = guess;
  for (int64_t step = 1; !is_above(search, above); step *= 2) {
    below = above;
    above += step;
  }
  if (above == guess) {
    for (int64_t step = 1; is_above(search, below); step *= 2) {
      above = below;
      below -= step;
    }
  }
  while (above - below > 1) {
    const int64_t middle = below + (above - below) / 2;
    *(is_above(search, middle) ? &above : &below) = middle;
  }
  return above;
}

void exact_boundaries(const Design *design, int arm, double truth,
                      Boundaries *table, const Host *host) {
  Search search = {.design = design, .claim = design->question[arm]->claim};
  for (int side = 0; side < SIDES; side++) {
    evidence_start(&search.fresh[side], &search.claim[side].test, truth);
  }
  int64_t first[SIDES] = {0, 0};
  for (int64_t row = 0; row < table->rows; row++) {
    if (row % ROWS_PER_POLL == 0) {
      host->poll();
    }
    search.n = (int64_t)table->n[row];
    for (search.side = GOOD; search.side <= BAD; search.side++) {
      first[search.side] = first_above(&search, first[search.side]);
    }
    table->good_at_least[row] = (double)first[GOOD];
    table->bad_at_most[row] = (double)(first[BAD] - 1);
  }
}

/* The forward recursion ---------------------------------------------------- */

/* Counts less likely than this are cut off, which keeps the band narrow. */
static const double NEGLIGIBLE = 1e-25;

/* mass[s] is the chance of s successes and no label yet, for low <= s <= high.
 */
typedef struct {
  double *mass;
  double *spare;
  int64_t low;
  int64_t high;
} Band;

static Band band_new(int64_t rows, const Host *host) {
  const size_t size = (size_t)rows + 2;
  const Band band = {.mass = (double *)host->allocate(size, sizeof(double)) + 1,
                     .spare =
                         (double *)host->allocate(size, sizeof(double)) + 1};
  band.mass[0] = 1;
  return band;
}

/* Adds one outcome. The arrays have room for one entry beyond each end. */
static void spread(Band *band, double success) {
  double *restrict from = band->mass;
  double *restrict to = band->spare;
  from[band->low - 1] = from[++band->high] = 0;
  VECTORISE
  for (int64_t s = band->low; s <= band->high; s++) {
    to[s] = from[s] * (1 - success) + from[s - 1] * success;
  }
  band->spare = band->mass;
  band->mass = to;
}

static double remove_from_top(Band *band, double at_least,
                              double smaller_than) {
  double removed = 0;
  while (band->low <= band->high && ((double)band->high >= at_least ||
                                     band->mass[band->high] < smaller_than)) {
    removed += band->mass[band->high--];
  }
  return removed;
}

static double remove_from_bottom(Band *band, double at_most,
                                 double smaller_than) {
  double removed = 0;
  while (band->low <= band->high && ((double)band->low <= at_most ||
                                     band->mass[band->low] < smaller_than)) {
    removed += band->mass[band->low++];
  }
  return removed;
}

int64_t exact_distribution(const Boundaries *table, double success,
                           double tolerance, double *const chance[SIDES],
                           double *cut_off, const Host *host) {
  Band band = band_new(table->rows, host);
  double undecided = 1;
  int64_t n = 0;
  *cut_off = 0;
  while (n < table->rows && undecided > tolerance && band.low <= band.high) {
    if (n % ROWS_PER_POLL == 0) {
      host->poll();
    }
    spread(&band, success);
    chance[GOOD][n] = remove_from_top(&band, table->good_at_least[n], 0);
    chance[BAD][n] = remove_from_bottom(&band, table->bad_at_most[n], 0);
    *cut_off += remove_from_top(&band, HUGE_VAL, NEGLIGIBLE);
    *cut_off += remove_from_bottom(&band, -HUGE_VAL, NEGLIGIBLE);
    undecided -= chance[GOOD][n] + chance[BAD][n];
    n++;
  }
  *cut_off += remove_from_top(&band, -HUGE_VAL, 0);
  return n;
}

/* Spending ----------------------------------------------------------------- */

/* The widest limit that stops no more than `allowed` of the band as good. */
static double lowest_good(const Band *band, double allowed, int64_t n) {
  if (allowed <= 0 || band->low > band->high) {
    return (double)n + 1;
  }
  int64_t count = band->high;
  for (; count >= band->low && band->mass[count] <= allowed; count--) {
    allowed -= band->mass[count];
  }
  return (double)count + 1;
}

/* Likewise for bad, among the counts below `good`. */
static double highest_bad(const Band *band, double allowed, double good) {
  if (allowed <= 0) {
    return -1;
  }
  int64_t count = band->low;
  for (; count <= band->high && band->mass[count] <= allowed; count++) {
    allowed -= band->mass[count];
  }
  return (count > band->high ? good : smaller((double)count, good)) - 1;
}

void exact_spend(Boundaries *table, const Spending *spending,
                 const Host *host) {
  Band band[SIDES] = {band_new(table->rows, host), band_new(table->rows, host)};
  double spent[SIDES] = {0, 0};
  for (int64_t row = 0; row < table->rows; row++) {
    if (row % ROWS_PER_POLL == 0) {
      host->poll();
    }
    for (int side = 0; side < SIDES; side++) {
      if (band[side].low <= band[side].high) {
        spread(&band[side], spending->null[side]);
      }
      /* What is cut off counts as an error, so that the sums err safely. */
      spent[side] += remove_from_top(&band[side], HUGE_VAL, NEGLIGIBLE);
      spent[side] += remove_from_bottom(&band[side], -HUGE_VAL, NEGLIGIBLE);
    }
    double *good = &table->good_at_least[row];
    double *bad = &table->bad_at_most[row];
    if (isnan(*good)) {
      *good = lowest_good(&band[GOOD],
                          spending->allowed[GOOD][row] - spent[GOOD], row + 1);
      *bad = highest_bad(&band[BAD], spending->allowed[BAD][row] - spent[BAD],
                         *good);
    }
    spent[GOOD] += remove_from_top(&band[GOOD], *good, 0);
    remove_from_top(&band[BAD], *good, 0);
    spent[BAD] += remove_from_bottom(&band[BAD], *bad, 0);
    if (spending->binding) {
      remove_from_bottom(&band[GOOD], *bad, 0);
    }
  }
}

/* Shares of paths ---------------------------------------------------------- */

/* Smaller shares are dropped, as sums near underflow are very slow. */
static const double LEAST_SHARE = 1e-290;

void exact_carry_shares(double *share, int64_t counts, int64_t lowest,
                        int64_t from, int64_t to, const Host *host) {
  int64_t low = 0;
  int64_t high = counts - 1;
  for (int64_t n = from + 1; n <= to && low <= high; n++) {
    if (n % ROWS_PER_POLL == 0) {
      host->poll();
    }
    /* Of the paths to a count, count / n end in a success. */
    const double each = 1 / (double)n;
    double below = 0;
    high++;
    for (int64_t i = low; i <= high; i++) {
      const double here = share[i];
      const double count = (double)(lowest + i);
      share[i] = (here * ((double)n - count) + below * count) * each;
      below = here;
    }
    while (low <= high && share[low] < LEAST_SHARE) {
      share[low++] = 0;
    }
    while (low <= high && share[high] < LEAST_SHARE) {
      share[high--] = 0;
    }
  }
}
