#include "root.h"

#include <stdbool.h>

#include "numeric.h"

enum { MOST_STEPS = 100 };

typedef struct {
  double x;
  double value;
} Point;

static Point point_at(const Falling *function, double x) {
  x = smaller(larger(x, function->lowest), function->highest);
  return (Point){x, function->value(function->context, x)};
}

/* False position, with the Illinois rule against an end that stays put. No
 * trial point is very near an end, so the bracket closes from both sides. */
static double narrow(const Falling *function, Point left, Point right) {
  const double margin = 0.45 * function->tolerance;
  const Point *last = 0;
  for (int step = 0;
       step < MOST_STEPS && right.x - left.x > function->tolerance; step++) {
    const double x =
        left.x + (right.x - left.x) * left.value / (left.value - right.value);
    const Point point = point_at(
        function, smaller(larger(x, left.x + margin), right.x - margin));
    Point *moved = point.value >= 0 ? &left : &right;
    Point *kept = point.value >= 0 ? &right : &left;
    kept->value /= moved == last ? 2 : 1;
    *moved = point;
    last = moved;
  }
  return left.x;
}

double root_from(const Falling *function, double start) {
  Point near = point_at(function, start);
  const bool rises = near.value >= 0;
  const double end = rises ? function->highest : function->lowest;
  double stride = fabs(near.value / function->slope) + function->tolerance / 2;
  while (near.x != end) {
    const Point far = point_at(function, near.x + (rises ? stride : -stride));
    if ((far.value >= 0) != rises) {
      return rises ? narrow(function, near, far) : narrow(function, far, near);
    }
    near = far;
    stride *= 2;
  }
  return end;
}
