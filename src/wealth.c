#include "wealth.h"

#include <math.h>

/* A bet is parked once it is PARKED_BITS behind, give or take a step; its debt
 * is a whole number of steps. Even after using up the headroom it stays above
 * 2^-1022, and far more than 2^53 times smaller than the total. */
enum { PARKED_BITS = 700, STEP_BITS = 64, WIDEST_SHIFT = 4096 };
static const double PARKED = 0x1p-700;
static const double STEP = 0x1p64;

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
    const int64_t hidden = behind > PARKED_BITS ? behind - PARKED_BITS : 0;
    wealth->debt[g] = hidden / STEP_BITS * STEP_BITS;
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

/* Moves bets that have strayed from the parking place back towards it. */
static void repark(Wealth *wealth, int bets) {
  for (int g = 0; g < bets; g++) {
    while (wealth->value[g] < PARKED / STEP) {
      wealth->value[g] *= STEP;
      wealth->debt[g] += STEP_BITS;
    }
    while (wealth->debt[g] > 0 && wealth->value[g] > PARKED * STEP) {
      wealth->value[g] /= STEP;
      wealth->debt[g] -= STEP_BITS;
    }
  }
}

void wealth_rescale(Wealth *wealth, int bets, Bar bar) {
  if (!wealth_has_drifted(wealth->total)) {
    repark(wealth, bets);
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
