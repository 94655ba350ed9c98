#include "slide.h"

/* Means are raised by this factor, which is far more than their rounding. */
#define SAFETY (1 + 0x1p-32)

/* The most allowance short of a label. */
#define ALMOST_ALL (1 - 0x1p-53)

enum { NOTCHES_PER_UNIT = 32, MOST_NOTCHES = 1 << 24 };

Slide slide_make(const Curve *curve, bool binding, Changes changes,
                 double unit) {
  const double step = smaller(larger(unit * changes.step, 0x1p-19), 16);
  const int notches = (int)(step * NOTCHES_PER_UNIT) + 1;
  const double lowest = -(double)ZERO_NODE / NODES_PER_UNIT;
  return (Slide){curve, binding ? curve->futility : lowest, changes,
                 step / notches, notches};
}

/* A depth is a number of notches below the boundary for good. From this one on
 * the curve is zero. */
static int zero_depth(const Slide *slide) {
  const double span = (slide->curve->efficacy - slide->floor) / slide->notch;
  return (int)smaller(larger(span, 0), MOST_NOTCHES) + 1;
}

static inline double on_curve(const Slide *slide, int depth) {
  return brownian_read(slide->curve->good,
                       slide->curve->efficacy - depth * slide->notch);
}

static double payoff(const Slide *slide, int depth) {
  if (depth <= 0) {
    return 1;
  }
  return depth < zero_depth(slide) ? on_curve(slide, depth) : 0;
}

/* The mean payoff if the true labels are at this depth. */
static double price(const Slide *slide, int depth) {
  const Changes *changes = &slide->changes;
  const int stride = slide->notches_per_step;
  const int zero = zero_depth(slide);
  int i = changes->width - 1;
  depth -= (changes->low + i) * stride;
  double mean = changes->escaped;
  for (; i >= 0 && depth <= 0; i--, depth += stride) {
    mean += changes->chance[i];
  }
  for (; i >= 0 && depth < zero; i--, depth += stride) {
    mean += changes->chance[i] * on_curve(slide, depth);
  }
  return mean * SAFETY;
}

/* Two depths, and the prices there. */
typedef struct {
  int depth[2];
  double price[2];
} Bracket;

/* A first guess: where the allowance would stand if the look moved nothing,
 * less the mean change. */
static double guess_depth(const Slide *slide, double allowance) {
  const Changes *changes = &slide->changes;
  const double position = brownian_position(slide->curve, allowance);
  return (slide->curve->efficacy - position) / slide->notch +
         (changes->low + changes->width / 2.0) * slide->notches_per_step;
}

/* The neighbouring depths whose prices are above the allowance and within it;
 * -1 and zero_depth() + 1 stand for none. Prices fall with depth about as a
 * normal tail does, so secants on their logarithm find them in a few tries. The
 * answer does not depend on the tries. */
static Bracket find_bracket(const Slide *slide, double allowance) {
  enum { MOST_SECANTS = 8 };
  Bracket bracket = {{-1, zero_depth(slide) + 1}, {1, 0}};
  double guess = guess_depth(slide, allowance);
  double slope = -2 * slide->notch;
  double last_depth = 0;
  double last_excess = 0;
  for (int tries = 0; bracket.depth[1] - bracket.depth[0] > 1; tries++) {
    if (tries >= MOST_SECANTS || !isfinite(guess)) {
      guess = (bracket.depth[0] + bracket.depth[1]) / 2.0;
    }
    const int depth = (int)smaller(larger(guess + 0.5, bracket.depth[0] + 1),
                                   bracket.depth[1] - 1);
    const double mean = price(slide, depth);
    bracket.depth[mean <= allowance] = depth;
    bracket.price[mean <= allowance] = mean;
    const double excess = log(mean / allowance);
    slope = tries > 0 ? (excess - last_excess) / (depth - last_depth) : slope;
    guess = depth - excess / slope;
    last_depth = depth;
    last_excess = excess;
  }
  return bracket;
}

double slide_forward(const Slide *slide, double allowance) {
  if (allowance <= 0) {
    return 0;
  }
  const Bracket bracket = find_bracket(slide, allowance);
  const double lower = payoff(slide, bracket.depth[1]);
  const double upper = payoff(slide, bracket.depth[0]);
  if (bracket.depth[0] < 0) {
    return slide->curve->stops[GOOD] ? 1 : ALMOST_ALL;
  }
  const double share =
      (allowance - bracket.price[1]) / (bracket.price[0] - bracket.price[1]);
  return smaller(lower + share * (upper - lower), ALMOST_ALL);
}

double slide_height(const Slide *slide, double allowance) {
  const Changes *changes = &slide->changes;
  const int stride = slide->notches_per_step;
  int upper = changes->low * stride;
  int lower = zero_depth(slide) + (changes->low + changes->width) * stride;
  while (lower - upper > 1) {
    const int middle = upper + (lower - upper) / 2;
    *(price(slide, middle) > allowance ? &upper : &lower) = middle;
  }
  const double above = price(slide, upper);
  const double fall = above - price(slide, lower);
  const double share = fall > 0 ? smaller((above - allowance) / fall, 1) : 1;
  return -(upper + share) * slide->notch;
}

double slide_back(const Slide *slide, double allowance) {
  if (allowance >= 1 && !slide->curve->stops[GOOD]) {
    return 1;
  }
  int upper = 0;
  int lower = zero_depth(slide);
  while (lower - upper > 1) {
    const int middle = (upper + lower) / 2;
    *(payoff(slide, middle) >= allowance ? &upper : &lower) = middle;
  }
  const double share = (allowance - payoff(slide, lower)) /
                       (payoff(slide, upper) - payoff(slide, lower));
  return smaller(
      share * price(slide, upper) + (1 - share) * price(slide, lower), 1);
}
