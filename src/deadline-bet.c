/* A test stakes the larger of two bets: Kelly's, which is the quickest when
 * there is time, and the one that is likeliest to reach the bar by the cap.
 * Together they mimic the slope of the conditional error of an optimal boundary
 * for Brownian motion. */
#include "deadline-bet.h"

#include <float.h>
#include <math.h>

#include "numeric.h"

/* These were tuned by simulation. Saved trials replay with them, so they must
 * not change. */
static const double LARGEST_FRACTION = 0.99;
static const double PSEUDO_OUTCOMES = 8;
static const double LARGEST_PRIOR_SHARE = 0.25; /* of the cap */
static const double MOST_CAUTION = 0.3;
static const double TIGHT_CAP = 1.5; /* times the fixed z-test's n */
static const double HASTE = 1.25;
static const double EASING = 0.6;
static const double LAST_LOOKS = 4;

/* The z that a standard normal exceeds with this chance, by bisection. */
static double upper_quantile(double chance) {
  double z = 0;
  for (int halvings = 0; halvings < DBL_MANT_DIG; halvings++) {
    const double step = ldexp(20, -halvings);
    z += erfc(z / sqrt(2)) / 2 > chance ? step : -step;
  }
  return z;
}

/* The largest variance that a score with this mean can have. */
static double room(double mean) {
  return positive_part(mean * (1 - mean));
}

void deadline_plan(DeadlinePlan *plan) {
  const double z = upper_quantile(plan->alpha) + upper_quantile(plan->beta);
  plan->log_bar = -log(plan->for_good ? plan->alpha : plan->beta);
  plan->largest_stake =
      plan->subgaussian ? DBL_MAX
                        : LARGEST_FRACTION / larger(plan->reach, DBL_EPSILON);
  plan->affordable = plan->cap / (z * z);

  /* Half of the pseudo-outcomes vary as guessed and half as much as they can,
   * so that neither a low guess nor a run of ties makes the bets reckless. */
  const double widest = room(plan->reach + (plan->for_good ? 0 : plan->effect));
  plan->prior_spread = PSEUDO_OUTCOMES * (plan->variance + widest) / 2;

  /* The cap is a guess of the variance too, and for rare events a far better
   * one. Where it is the lower, more pseudo-outcomes share the same spread. */
  const double implied = plan->affordable * plan->effect * plan->effect;
  const double count =
      smaller(plan->prior_spread / implied, LARGEST_PRIOR_SHARE * plan->cap);
  plan->prior_room = larger(count, PSEUDO_OUTCOMES) * widest;
}

/* What a test believes of its next score. */
typedef struct {
  double effect;
  double variance; /* at the null */
} Forecast;

static Forecast forecast(const DeadlinePlan *plan, DeadlinePast past) {
  if (plan->subgaussian) {
    return (Forecast){plan->effect, plan->variance};
  }
  const double mean = past.sum / larger(past.n, 1);
  const double spread = positive_part(past.squares - past.sum * mean);

  /* Scores are taken to fill the same share of their room at any mean. That is
   * exact for binary ones, whose runs say nothing of the variance. */
  const double filled = (plan->prior_spread + spread) /
                        (plan->prior_room + past.n * room(plan->reach + mean));
  Forecast next = {plan->effect, filled * room(plan->reach)};

  /* A shift moves a squashed score u in proportion to u (1 - u), whose mean is
   * the room that the variance leaves. */
  if (plan->squashed) {
    const double seen = (PSEUDO_OUTCOMES * plan->variance + spread) /
                        (PSEUDO_OUTCOMES + past.n);
    next.effect *= (room(0.5) - seen) / (room(0.5) - plan->variance);
  }
  return next;
}

/* Under a tight cap, stopping early costs power that cannot be made up. */
static double caution_for(const DeadlinePlan *plan, Forecast next) {
  const double needed =
      next.variance / (next.effect * next.effect * plan->affordable);
  const double tightness = smaller(TIGHT_CAP * needed, 1);
  return MOST_CAUTION * tightness * tightness;
}

/* Held fixed over outcomes of total variance V, the stake that is likeliest to
 * gain `gap` in log wealth is sqrt(2 gap / V). This is its numerator. A test
 * that can still change its stake does better to ease off near the bar. */
static double boldness(double gap, double easing) {
  return sqrt(2 * positive_part(gap) + easing * easing) - easing;
}

double deadline_stake(const DeadlinePlan *plan, DeadlinePast past,
                      DeadlineNext coming) {
  const double size = coming.size;
  const Forecast next = forecast(plan, past);
  const double caution = caution_for(plan, next);
  const double left = size + coming.later;
  double in_play = 1; /* the share of the wealth that is bet on */
  double bold;
  if (plan->for_good) {
    const double easing = EASING * positive_part(1 - LAST_LOOKS * size / left);
    bold = boldness(plan->log_bar - past.log_wealth, easing);
  } else {
    /* Wealth held back leaves some of beta for arms that end undecided. */
    const double wealth = exp(past.log_wealth);
    if (wealth <= caution) {
      return 0;
    }
    in_play = 1 - caution / wealth;
    bold = boldness(log((1 / plan->beta - caution) / (wealth - caution)), 0);
  }

  const double haste = plan->for_good ? HASTE : 1;
  const double kelly = (1 - caution) * next.effect / next.variance;
  const double by_cap = haste * bold / sqrt(left * next.variance);
  const double at_once = bold / sqrt(size * next.variance);
  const double stake = in_play * smaller(larger(kelly, by_cap), at_once);
  return smaller(larger(coming.worth * stake, 0), plan->largest_stake);
}
