#include "wealth.h"

#include <math.h>

/* A bet that falls below FLOOR is raised by a step and owes it; one in debt
 * that rises above CEILING pays a step back. Even after using up the headroom,
 * a value stays above 2^-1022, and one in debt is lost in the total's rounding.
 */
enum { FLOOR_BITS = 790, STEP_BITS = HEADROOM_BITS, WIDEST_SHIFT = 4096 };
static const double FLOOR = 0x1p-790;
static const double CEILING = 0x1p-565;

static const double LOG_TWO = 0.693147180559945309417;

Bar bar_of(double multiplier, double delta) {
  int exponent = 0;
  const double mantissa = frexp(delta, &exponent);
  return (Bar){.mantissa = multiplier / mantissa, .exponent = -exponent};
}

double bar_log(Bar bar) {
  return log(bar.mantissa) + bar.exponent * LOG_TWO;
}

static void update_totals(Wealth *wealth, int bets, Bar bar) {
  const double shift = (double)(bar.exponent - wealth->scale);
  const int bounded = (int)fmax(-WIDEST_SHIFT, fmin(WIDEST_SHIFT, shift));
  wealth->target = ldexp(bar.mantissa, bounded);
  wealth->total = 0;
  for (int g = 0; g < bets; g++) {
    wealth->total += wealth->value[g];
  }
}

void wealth_start(Wealth *wealth, const double *weight, int bets, Bar bar) {
  *wealth = (Wealth){0};
  for (int g = 0; g < bets; g++) {
    wealth->value[g] = weight[g];
  }
  update_totals(wealth, bets, bar);
  wealth->total = 1; /* whatever the rounding in the weights */
}

/* On entry bet g is worth value[g] * 2^exponent[g], with value[g] near 1. */
static void align(Wealth *wealth, const int64_t *exponent, int bets, Bar bar) {
  wealth->scale = INT64_MIN;
  for (int g = 0; g < bets; g++) {
    wealth->scale = exponent[g] > wealth->scale ? exponent[g] : wealth->scale;
  }
  for (int g = 0; g < bets; g++) {
    const int64_t behind = wealth->scale - exponent[g];
    const int64_t steps =
        behind < FLOOR_BITS ? 0 : 1 + (behind - FLOOR_BITS) / STEP_BITS;
    wealth->debt[g] = steps * STEP_BITS;
    wealth->value[g] = ldexp(wealth->value[g], (int)(wealth->debt[g] - behind));
  }
  update_totals(wealth, bets, bar);
}

void wealth_set(Wealth *wealth, const double *log2_worth, int bets, Bar bar) {
  int64_t exponent[BETS];
  for (int g = 0; g < bets; g++) {
    exponent[g] = (int64_t)log2_worth[g];
    wealth->value[g] = exp2(log2_worth[g] - (double)exponent[g]);
  }
  align(wealth, exponent, bets, bar);
}

void wealth_grow(Wealth *wealth, const double *log2_gain, int bets, Bar bar) {
  double log2_worth[BETS];
  for (int g = 0; g < bets; g++) {
    log2_worth[g] = (double)(wealth->scale - wealth->debt[g]) +
                    log2(wealth->value[g]) + log2_gain[g];
  }
  wealth_set(wealth, log2_worth, bets, bar);
}

/* For a full set of bets; a single one is never behind. Comparisons give masks
 * of all ones, and adding to an exponent field multiplies by a power of two. */
WIDE static void settle_debts(Wealth *wealth) {
  enum { MANTISSA_BITS = 52 };
  for (int g = 0; g < BETS; g += LANES) {
    Quad *value = (Quad *)&wealth->value[g];
    QuadBits *debt = (QuadBits *)&wealth->debt[g];
    const QuadBits borrows = (QuadBits)(*value < FLOOR);
    const QuadBits repays =
        (QuadBits)(*value > CEILING) & (QuadBits)(*debt != 0);
    const QuadBits shift = (borrows & STEP_BITS) - (repays & STEP_BITS);
    *value = (Quad)((QuadBits)*value + (shift << MANTISSA_BITS));
    *debt += shift;
  }
}

void wealth_rescale(Wealth *wealth, int bets, Bar bar) {
  if (!wealth_has_drifted(wealth->total)) {
    settle_debts(wealth);
    return;
  }
  int64_t exponent[BETS];
  for (int g = 0; g < bets; g++) {
    int own = 0;
    wealth->value[g] = frexp(wealth->value[g], &own);
    exponent[g] = wealth->scale - wealth->debt[g] + own;
  }
  align(wealth, exponent, bets, bar);
}

double wealth_log(const Wealth *wealth) {
  return log(wealth->total) + (double)wealth->scale * LOG_TWO;
}
