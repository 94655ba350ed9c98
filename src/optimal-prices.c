#include "optimal-guide.h"

#include <math.h>

/* The guide's priced size is concave in the prices, and its slopes are the
 * errors' excesses. It has kinks and a narrow ridge, which do not trouble the
 * ellipsoid method. Prices are in units of the cap over the error allowed. */

enum { MOST_CUTS = 400 };
static const double FIRST_RADIUS = 1e4;
static const double PRECISION = 1e-7;

/* A fair price for the whole of an error, as a share of the mean size. */
static const double FAIR_SHARE = 0.1;

/* The points centre + axes u, for u in the unit disc. */
typedef struct {
  double centre[TRUTHS];
  double axes[TRUTHS][TRUTHS];
} Ellipse;

/* Shrinks to the smallest ellipse around the half that lies up the slope.
 * Returns the most that the slope could gain within the old one. */
static double keep_upper_half(Ellipse *ellipse, const double slope[TRUTHS]) {
  double up[TRUTHS];
  for (int axis = 0; axis < TRUTHS; axis++) {
    up[axis] =
        slope[0] * ellipse->axes[0][axis] + slope[1] * ellipse->axes[1][axis];
  }
  const double gain = hypot(up[0], up[1]);
  const double along = 2.0 / 3;
  const double across = 2 / sqrt(3);
  for (int truth = 0; truth < TRUTHS && gain > 0; truth++) {
    double *axes = ellipse->axes[truth];
    const double reach = (axes[0] * up[0] + axes[1] * up[1]) / gain;
    ellipse->centre[truth] += reach / 3;
    for (int axis = 0; axis < TRUTHS; axis++) {
      axes[axis] =
          across * axes[axis] + (along - across) * reach * up[axis] / gain;
    }
  }
  return gain;
}

double guide_fit(Guide *guide, int good_at_cap, double to_beat,
                 const Host *host) {
  const Setting *setting = guide->setting;
  Ellipse ellipse = {.centre = {1, 1},
                     .axes = {{FIRST_RADIUS, 0}, {0, FIRST_RADIUS}}};
  Guide best = *guide;
  double highest = -HUGE_VAL;
  for (int cut = 0; cut < MOST_CUTS && highest <= to_beat; cut++) {
    double slope[TRUTHS] = {ellipse.centre[0] <= 0, ellipse.centre[1] <= 0};
    if (slope[0] + slope[1] > 0) { /* prices must be positive */
      keep_upper_half(&ellipse, slope);
      continue;
    }
    host->poll();
    for (int truth = 0; truth < TRUTHS; truth++) {
      guide->price[truth] =
          ellipse.centre[truth] * setting->cap / setting->error[truth];
    }
    guide_solve(guide, good_at_cap);
    const double size = priced_size(guide, &guide->start);
    if (size > highest) {
      highest = size;
      best = *guide;
    }
    for (int truth = 0; truth < TRUTHS; truth++) {
      slope[truth] = guide->start.error[truth] / setting->error[truth] - 1;
    }
    if (setting->cap * keep_upper_half(&ellipse, slope) < PRECISION * highest) {
      break;
    }
  }
  *guide = best;
  guide_solve(guide, good_at_cap);
  return highest;
}

double price_at_least_fair(const Guide *guide, int truth) {
  const Setting *setting = guide->setting;
  const double fair = mean_size(setting, &guide->start) / setting->error[truth];
  return fmax(guide->price[truth], FAIR_SHARE * fair);
}
