/* The best way to stop Brownian motion at a few looks, which the optimal rule
 * aims by when there is a control. No guarantee rests on this file.
 *
 * Time runs from 0 to 1. A position is the motion less half the target's drift,
 * so that the log likelihood ratio is the drift times the position.
 *
 * Only the four basic operations and sqrt() are used, so the same prices give
 * the same table, to the last bit, on any machine. */
#ifndef GOODARM_BROWNIAN_H
#define GOODARM_BROWNIAN_H

#include "rule.h"

/* Positions from -8 to 6. */
enum { NODES = 448, NODES_PER_UNIT = 32, ZERO_NODE = 256 };

typedef struct {
  double drift; /* at the target */
  double null_weight;
  double log_price[SIDES]; /* of a wrong label, in units of time */
  bool binding;
  const double *size;         /* of each planned look, rising to the cap */
  const double *stops[SIDES]; /* whether each may give the label: 0 or 1 */
  int looks;
} Motion;

/* When to stop at one look, and the chance under no effect of ending good if
 * the motion goes on from each node. A boundary that it lacks is off the nodes.
 */
typedef struct {
  bool stops[SIDES];
  double futility;
  double efficacy;
  double good[NODES];
} Curve;

/* The same, with what else the motion can expect if it goes on. */
typedef struct {
  Curve curve;
  double missed[NODES];           /* the chance of bad at the target */
  double time_left[SIDES][NODES]; /* with no effect, and at the target */
} Outlook;

typedef struct {
  Motion motion;
  double ratio[NODES]; /* the likelihood ratio */
  Outlook *outlook;    /* one per planned look */
} Brownian;

Brownian brownian_solve(Motion motion, const Host *host);

/* The prices at which the two errors are `error`, or as near as they can be. */
Brownian brownian_search(Motion motion, const double error[SIDES],
                         const Host *host);

/* The outlook for a look at any size below that of planned look `next`, which
 * is to follow it. It may stop for what the planned look before that may, or
 * the first. At size 0 its zero node describes the whole design. */
void brownian_outlook(const Brownian *table, double size, int next,
                      Outlook *outlook);

static inline double motion_cap(const Motion *motion) {
  return motion->size[motion->looks - 1];
}

static inline double brownian_time(const Brownian *table, double size) {
  return size / motion_cap(&table->motion);
}

/* Interpolates between the nodes, and is constant beyond them. */
static inline double brownian_read(const double *value, double position) {
  const double place =
      smaller(larger(position * NODES_PER_UNIT + ZERO_NODE, 0), NODES - 1.001);
  const int node = (int)place;
  return value[node] + (place - node) * (value[node + 1] - value[node]);
}

/* The position from which the curve's chance of good is `allowance`. */
double brownian_position(const Curve *curve, double allowance);

#endif
