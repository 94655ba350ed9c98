#include "summary.h"

#include "numeric.h"
#include "root.h"

/* Under the null, the arm's mean is `shift` plus `ratio` times the control's.
 * With no control that one's is zero, and has no error. */
typedef struct {
  Summary own;
  Summary control;
  double shift;
  double ratio;
} Pair;

static double excess(const Pair *pair) {
  return pair->own.mean - pair->shift - pair->ratio * pair->control.mean;
}

/* The normal deviate with the same tail as Student's t (Wallace 1959). */
static double t_as_z(double t, double freedom) {
  return copysign(sqrt(freedom * log1p(t * t / freedom)), t) *
         (8 * freedom + 1) / (8 * freedom + 3);
}

/* Welch's error is too small when a skewed outcome's smaller side has had no
 * large value, and the pooled one when that side varies more. So the test takes
 * whichever is larger. */
static double means_z(const Pair *pair, bool has_control) {
  const Summary own = pair->own;
  const Summary control = pair->control;
  const double first = own.variance / own.n;
  if (!has_control) {
    return t_as_z(excess(pair) / sqrt(first), own.freedom);
  }
  const double variance = pair->ratio * pair->ratio * control.variance;
  const double second = variance / control.n;
  const double freedom = own.freedom + control.freedom;
  const double pooled =
      (own.freedom * own.variance + control.freedom * variance) / freedom *
      (1 / own.n + 1 / control.n);
  if (pooled >= first + second) {
    return t_as_z(excess(pair) / sqrt(pooled), freedom);
  }
  const double share = first / (first + second);
  return t_as_z(excess(pair) / sqrt(first + second),
                1 / (share * share / own.freedom +
                     (1 - share) * (1 - share) / control.freedom));
}

static double rate_variance(double rate) {
  return larger(rate * (1 - rate), 0);
}

/* The likelihood's slope in the control's rate, times both rates' variances,
 * which keeps its sign and makes it nearly straight. */
static double likelihood_slope(void *context, double control) {
  const Pair *pair = context;
  const double own = pair->shift + pair->ratio * control;
  return pair->ratio * pair->own.n * (pair->own.mean - own) *
             rate_variance(control) +
         pair->control.n * (pair->control.mean - control) * rate_variance(own);
}

/* The score statistic, with the variance at the likeliest rates that fit the
 * null (Miettinen and Nurminen 1985). With no control it is Wilson's. */
static Standardised rates_test(Pair pair, bool has_control) {
  const double n = pair.own.n;
  if (!has_control) {
    const double variance = rate_variance(pair.shift);
    return (Standardised){excess(&pair) / sqrt(variance / n), 2 * n * variance};
  }
  const double total = n + pair.control.n;
  const double lowest = larger(-pair.shift, 0);
  const double highest = smaller((1 - pair.shift) / pair.ratio, 1);
  const double hair = 1e-13 * (highest - lowest);
  const Falling slope = {likelihood_slope, &pair,      lowest + hair,
                         highest - hair,   -total / 4, 8 * hair};
  const double control = root_from(&slope, pair.control.mean);
  const double own = pair.shift + pair.ratio * control;
  const double variance =
      (rate_variance(own) / n +
       pair.ratio * pair.ratio * rate_variance(control) / pair.control.n) *
      total / (total - 1);
  const double pooled = (n * own + pair.control.n * control) / total;
  return (Standardised){excess(&pair) / sqrt(variance),
                        2 * smaller(n, pair.control.n) * rate_variance(pooled)};
}

Standardised summaries_test(const Summaries *summaries, double null) {
  const bool has_control = summaries->has_control;
  const bool scales = has_control && summaries->as_ratio;
  const Pair pair = {summaries->own,
                     has_control ? summaries->control : (Summary){0},
                     scales ? 0 : null, scales ? null : 1};
  if (!(summaries_information(summaries) > 0)) {
    return (Standardised){NOT_A_NUMBER, 0};
  }
  if (summaries->are_rates) {
    return rates_test(pair, has_control);
  }
  const double freedom =
      smaller(pair.own.freedom, has_control ? pair.control.freedom : HUGE_VAL);
  return (Standardised){
      freedom > 0 ? means_z(&pair, has_control) : NOT_A_NUMBER, freedom + 1};
}
