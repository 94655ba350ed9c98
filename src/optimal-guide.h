/* The best boundaries when errors have a price in place of a limit. */
#ifndef GOODARM_OPTIMAL_GUIDE_H
#define GOODARM_OPTIMAL_GUIDE_H

#include "host.h"
#include "optimal-limits.h"

/* How many counts from the guide's limits the search may stray. */
enum { LEEWAY = 2 };

/* A chance below this share of an error is left out of the sums. */
static const double NEXT_TO_NONE = 1e-14;

/* Asks the guide to choose its own limit at the cap. */
enum { ANY_COUNT = -1 };

/* What lies ahead of an arm under each true mean. */
typedef struct {
  double error[TRUTHS];    /* the chance of the wrong label */
  double outcomes[TRUTHS]; /* the expected number still to come */
} Outlook;

/* The outlook on taking another outcome and then following the guide, for the
 * counts around a look's limits. Each array starts at the count LEEWAY below
 * the lowest count above the limit. */
typedef struct {
  Outlook near_good[2 * LEEWAY];
  Outlook near_bad[2 * LEEWAY];
} GoingOn;

typedef struct {
  const Setting *setting;
  double price[TRUTHS]; /* of each error, in outcomes */
  Limits *limits;       /* if not offered, the counts whose label is certain */
  GoingOn *going_on;    /* indexed by n */
  /* Indexed by n: the paths at the limit for good, over those among them that
   * have not met futility. 1 if that is binding. */
  double *crowding;
  Outlook start; /* before the first outcome */
  Outlook *row;  /* working space, indexed by the count */
  int lowest;    /* the lowest count that `row` holds */
} Guide;

static const Outlook STOP_GOOD = {.error = {[AT_THRESHOLD] = 1}};

/* Futility that is not binding takes nothing off the chance of good. */
static inline Outlook stop_bad(const Setting *setting,
                               const Outlook *going_on) {
  return (Outlook){
      .error = {[AT_THRESHOLD] =
                    setting->binding ? 0 : going_on->error[AT_THRESHOLD],
                [AT_TARGET] = 1}};
}

Guide guide_new(const Setting *setting, const Host *host);

/* Backward induction at the guide's prices. */
void guide_solve(Guide *guide, int good_at_cap);

/* Makes the guide a single test at the cap, which stops early only when its
 * label is certain. Errors have no price. */
void guide_curtail(Guide *guide, int good_at_cap);

/* Finds the prices at which the guide comes closest to both errors, with
 * `good_at_cap` as its last limit. Returns a floor under the mean size of all
 * such boundaries that keep the errors, and gives up once that passes
 * `to_beat`. */
double guide_fit(Guide *guide, int good_at_cap, double to_beat,
                 const Host *host);

/* An error's price, raised to a fair one if the guide has that error to spare
 * and so prices it at next to nothing. */
double price_at_least_fair(const Guide *guide, int truth);

/* What the search minimises. */
static inline double mean_size(const Setting *setting, const Outlook *outlook) {
  return setting->weight[AT_THRESHOLD] * outlook->outcomes[AT_THRESHOLD] +
         setting->weight[AT_TARGET] * outlook->outcomes[AT_TARGET];
}

/* The Lagrangian: the mean size, with a charge for each error's excess and a
 * refund for its shortfall. */
static inline double priced_size(const Guide *guide, const Outlook *outlook) {
  double size = mean_size(guide->setting, outlook);
  for (int truth = 0; truth < TRUTHS; truth++) {
    size += guide->price[truth] *
            (outlook->error[truth] - guide->setting->error[truth]);
  }
  return size;
}

#endif
