#include "optimal-guide.h"

#include <math.h>
#include <string.h>

/* Outlooks are conditional on the count, so they cannot underflow as a path's
 * probability does. The two truths meet only in this ratio, kept as a log. */
typedef struct {
  double per_success;
  double per_failure;
} LogRatio;

typedef struct {
  double good;
  double bad;
  double going_on;
} Costs;

/* The cost of each choice at a count, up to a common factor. */
static Costs costs_at(const Guide *guide, LogRatio ratio, int n, int count) {
  const double log_ratio =
      count * ratio.per_success + (n - count) * ratio.per_failure;
  double likelihood[TRUTHS] = {1, 1};
  likelihood[log_ratio > 0 ? AT_THRESHOLD : AT_TARGET] = exp(-fabs(log_ratio));
  const Outlook *ahead = &guide->row[count];
  const double price[TRUTHS] = {guide->price[AT_THRESHOLD] * guide->crowding[n],
                                guide->price[AT_TARGET]};
  Costs costs = {.good = likelihood[AT_THRESHOLD] * price[AT_THRESHOLD]};
  costs.bad = likelihood[AT_TARGET] * price[AT_TARGET] +
              costs.good * stop_bad(guide->setting, ahead).error[AT_THRESHOLD];
  for (int truth = 0; truth < TRUTHS; truth++) {
    costs.going_on += likelihood[truth] *
                      (guide->setting->weight[truth] * ahead->outcomes[truth] +
                       price[truth] * ahead->error[truth]);
  }
  return costs;
}

/* Going on is best on an interval of counts, so only its ends are examined. */
static Limits stop_where_cheaper(const Guide *guide, LogRatio ratio, int n,
                                 Limits limits) {
  const bool may_be_good = guide->setting->next_good[n] == n;
  const bool may_be_bad = guide->setting->next_bad[n] == n;
  for (; may_be_good && limits.good - limits.bad > 1; limits.good--) {
    const Costs costs = costs_at(guide, ratio, n, limits.good - 1);
    if (costs.good > costs.going_on || (may_be_bad && costs.good > costs.bad)) {
      break;
    }
  }
  for (; may_be_bad && limits.good - limits.bad > 1; limits.bad++) {
    const Costs costs = costs_at(guide, ratio, n, limits.bad + 1);
    if (costs.bad > costs.going_on) {
      break;
    }
  }
  return limits;
}

/* The lowest count at which good is the cheaper label at the cap. */
static int cheapest_at_cap(const Guide *guide, LogRatio ratio) {
  const double cap = guide->setting->cap;
  const double log_prices =
      log(guide->price[AT_THRESHOLD] * guide->crowding[guide->setting->cap] /
          guide->price[AT_TARGET]);
  const double count = (log_prices - cap * ratio.per_failure) /
                       (ratio.per_success - ratio.per_failure);
  return (int)fmin(fmax(ceil(count), 0), cap + 1);
}

/* Writes the outlooks of stopping at n into the row of those of going on. */
static void mark_stops(Guide *guide, int n) {
  const Setting *setting = guide->setting;
  const Limits limits = guide->limits[n];
  const double to_good = setting->next_good[n] - n;
  const double to_bad = setting->next_bad[n] - n;
  Outlook *row = guide->row;
  int first_with_hope = limits.bad + 1;
  while (first_with_hope > guide->lowest &&
         stop_bad(setting, &row[first_with_hope - 1]).error[AT_THRESHOLD] >
             NEXT_TO_NONE * setting->error[AT_THRESHOLD]) {
    first_with_hope--;
  }
  guide->lowest =
      greater(lesser(first_with_hope - 1, limits.bad - LEEWAY), -LEEWAY - 1);
  for (int count = guide->lowest; count <= limits.bad; count++) {
    const double hope =
        count < first_with_hope ? 0 : row[count].error[AT_THRESHOLD];
    row[count] = (Outlook){.error = {hope, 1}, .outcomes = {to_bad, to_bad}};
  }
  for (int count = limits.good; count <= limits.good + LEEWAY; count++) {
    row[count] = (Outlook){.error = {1, 0}, .outcomes = {to_good, to_good}};
  }
}

/* Turns the row of outlooks at n + 1 into that of going on at n. */
static void step_back(Guide *guide, int n) {
  const Setting setting = *guide->setting;
  const int end = guide->limits[n + 1].good + LEEWAY;
  Outlook *row = guide->row;
  mark_stops(guide, n + 1);
  for (int count = guide->lowest; count < end; count++) {
    Outlook *here = &row[count];
    const Outlook *above = here + 1;
    for (int truth = 0; truth < TRUTHS; truth++) {
      const double success = setting.mean[truth];
      here->error[truth] =
          (1 - success) * here->error[truth] + success * above->error[truth];
      here->outcomes[truth] = 1 + (1 - success) * here->outcomes[truth] +
                              success * above->outcomes[truth];
    }
  }
}

/* Does the work of step_back() for the whole stride that ends at this look. */
static void stride_back(Guide *guide, int look) {
  const Stride *stride = guide->setting->stride[look];
  const int good = guide->limits[look].good;
  Outlook *row = guide->row;
  mark_stops(guide, look);
  const int hopeless = guide->lowest;
  guide->lowest = greater(hopeless - stride->size, -LEEWAY - 1);
  for (int count = guide->lowest; count < hopeless; count++) {
    row[count] = row[hopeless];
  }
  for (int truth = 0; truth < TRUTHS; truth++) {
    const Binomial added = stride->successes[truth];
    for (int count = guide->lowest; count < good + LEEWAY; count++) {
      double error = 0;
      double outcomes = 0;
      if (count + added.fewest >= good) {
        error = STOP_GOOD.error[truth];
        outcomes = guide->setting->next_good[look] - look;
      } else if (count + added.most < hopeless) {
        error = row[count].error[truth];
        outcomes = guide->setting->next_bad[look] - look;
      } else {
        for (int k = added.fewest; k <= added.most; k++) {
          const Outlook *ahead = &row[lesser(count + k, good)];
          error += added.chance[k] * ahead->error[truth];
          outcomes += added.chance[k] * ahead->outcomes[truth];
        }
      }
      row[count].error[truth] = error;
      row[count].outcomes[truth] = stride->size + outcomes;
    }
  }
}

static void work_back(Guide *guide, int good_at_cap, bool takes_risks) {
  const Setting *setting = guide->setting;
  const double *mean = setting->mean;
  const LogRatio ratio = {
      .per_success = log(mean[AT_TARGET] / mean[AT_THRESHOLD]),
      .per_failure = log1p(-mean[AT_TARGET]) - log1p(-mean[AT_THRESHOLD])};
  if (good_at_cap == ANY_COUNT) {
    good_at_cap = cheapest_at_cap(guide, ratio);
  }
  guide->limits[setting->cap] =
      (Limits){.good = good_at_cap, .bad = good_at_cap - 1};
  guide->lowest = good_at_cap;
  for (int n = setting->cap - 1; n >= 0; n--) {
    if (!setting->stride) {
      step_back(guide, n);
    } else if (is_look(setting, n + 1)) {
      stride_back(guide, n + 1);
    }
    Limits limits = certain_before(guide->limits[n + 1], n);
    if (is_look(setting, n)) {
      if (takes_risks) {
        limits = stop_where_cheaper(guide, ratio, n, limits);
      }
      GoingOn *kept = &guide->going_on[n];
      memcpy(kept->near_good, &guide->row[limits.good - LEEWAY],
             sizeof kept->near_good);
      memcpy(kept->near_bad, &guide->row[limits.bad + 1 - LEEWAY],
             sizeof kept->near_bad);
    }
    guide->limits[n] = limits;
  }
  guide->start = guide->row[0];
}

void guide_solve(Guide *guide, int good_at_cap) {
  work_back(guide, good_at_cap, true);
}

void guide_curtail(Guide *guide, int good_at_cap) {
  guide->price[AT_THRESHOLD] = guide->price[AT_TARGET] = 0;
  work_back(guide, good_at_cap, false);
}

Guide guide_new(const Setting *setting, const Host *host) {
  const size_t rows = (size_t)setting->cap + 1;
  const size_t margin = LEEWAY + 1;
  Outlook *row = host->allocate(rows + 2 * margin, sizeof(Outlook));
  double *crowding = host->allocate(rows, sizeof(double));
  for (size_t n = 0; n < rows; n++) {
    crowding[n] = 1;
  }
  return (Guide){.setting = setting,
                 .crowding = crowding,
                 .limits = host->allocate(rows, sizeof(Limits)),
                 .going_on = host->allocate(rows, sizeof(GoingOn)),
                 .row = row + margin};
}
