/* The wealth of a set of bets, kept so that products of any length neither
 * overflow nor sink into denormals, and no bet is ever written off. */
#ifndef GOODARM_WEALTH_H
#define GOODARM_WEALTH_H

#include "numeric.h"
#include <stdbool.h>

enum { BETS = 16 };

/* A number as mantissa * 2^exponent, since delta may be close to underflow. */
typedef struct {
  double mantissa;
  int exponent;
} Bar;

/* Bet g is worth value[g] * 2^(scale - debt[g]). A bet far behind the best is
 * parked at a value too small to show in any sum, and its debt holds the rest.
 * Only powers of two are moved, so rescaling loses no precision. */
typedef struct {
  double total;  /* of the values */
  double target; /* the bar, on the scale of the values */
  int64_t scale;
  double value[BETS];
  int64_t debt[BETS];
} Wealth;

/* Between rescalings a value may grow or shrink by this many binary digits. */
enum { HEADROOM_BITS = 224 };

static inline bool wealth_has_drifted(double total) {
  return total < 0x1p-64 || total > 0x1p64;
}

static inline bool wealth_reaches_bar(const Wealth *wealth) {
  return wealth->total >= wealth->target;
}

Bar bar_of(double multiplier, double delta);
double bar_log(Bar bar);

void wealth_start(Wealth *wealth, const double *weight, int bets, Bar bar);

/* Sets each bet's worth from its base-two logarithm. */
void wealth_set(Wealth *wealth, const double *log2_worth, int bets, Bar bar);

/* Multiplies each bet's worth by two to the power of its `log2_gain`. */
void wealth_grow(Wealth *wealth, const double *log2_gain, int bets, Bar bar);

/* Restores the headroom. A single bet may be passed only once it has drifted.
 */
void wealth_rescale(Wealth *wealth, int bets, Bar bar);

double wealth_log(const Wealth *wealth);

#endif
