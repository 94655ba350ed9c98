#include "mixture.h"

/* Saved trials replay with this grid, so it must not change. Sizes fall from
 * the largest by the root of two. Their weights follow the same curve as those
 * of the portfolio for bounded scores. */
static const double LARGEST_SIZE = 4;
static const double LIKELIEST_SIZE = 0.125;
static const double RISE = 1.35;
static const double FALL = 0.5;

Mixture mixture_place(double favoured) {
  Mixture mixture;
  double weight[SIZES];
  double total = 0;
  for (int g = 0; g < SIZES; g++) {
    mixture.size[g] = ldexp(LARGEST_SIZE, -g / 2) * (g % 2 ? sqrt(0.5) : 1);
    const double relative = mixture.size[g] / LIKELIEST_SIZE;
    weight[g] = pow(relative, relative < 1 ? RISE : -FALL);
    total += weight[g];
  }
  if (favoured > 0) {
    const double steps = round(2 * log2(LARGEST_SIZE / favoured));
    const int nearest = (int)smaller(larger(steps, 0), SIZES - 1);
    mixture.size[nearest] = smaller(larger(favoured, 0x1p-30), 0x1p10);
    weight[nearest] += total;
    total *= 2;
  }
  for (int g = 0; g < SIZES; g++) {
    mixture.log_weight[g] = log(weight[g] / total);
  }
  return mixture;
}

/* The log wealth, and its derivative in the score. */
typedef struct {
  double log_wealth;
  double slope;
} Tangent;

static Tangent tangent_at(const Mixture *mixture, double score,
                          double information) {
  const double lost_in_rounding = -40;
  double log_worth[SIZES];
  double best = -HUGE_VAL;
  for (int g = 0; g < SIZES; g++) {
    const double size = mixture->size[g];
    log_worth[g] =
        mixture->log_weight[g] + size * (score - size * information / 2);
    best = larger(log_worth[g], best);
  }
  double total = 0;
  double staked = 0;
  for (int g = 0; g < SIZES; g++) {
    if (log_worth[g] - best > lost_in_rounding) {
      const double worth = exp(log_worth[g] - best);
      total += worth;
      staked += worth * mixture->size[g];
    }
  }
  return (Tangent){best + log(total), staked / total};
}

double mixture_log_wealth(const Mixture *mixture, double score,
                          double information) {
  return information > 0 ? tangent_at(mixture, score, information).log_wealth
                         : 0;
}

/* Newton's method, from the score at which one bet alone is at the bar. The log
 * wealth is convex, so no step overshoots. */
double mixture_boundary(const Mixture *mixture, double information,
                        double log_bar) {
  double score = HUGE_VAL;
  for (int g = 0; g < SIZES; g++) {
    const double size = mixture->size[g];
    score = smaller(score, (log_bar - mixture->log_weight[g]) / size +
                               size * information / 2);
  }
  for (;;) {
    const Tangent tangent = tangent_at(mixture, score, information);
    const double step = (tangent.log_wealth - log_bar) / tangent.slope;
    score -= step;
    if (!(step > 1e-9 * (fabs(score) + 1))) {
      return score;
    }
  }
}
