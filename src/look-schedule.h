/* When looks fall. An arm heads for one of its planned sizes, and the first to
 * get there brings on a look at them all. */
#ifndef GOODARM_LOOK_SCHEDULE_H
#define GOODARM_LOOK_SCHEDULE_H

#include "look.h"

/* The places that an arm has left before the look that it is heading for, which
 * is `next`. INT64_MAX if it has had its last. */
static inline int64_t schedule_room(const Motion *motion, int next,
                                    double places) {
  return next >= motion->looks ? INT64_MAX
                               : (int64_t)(motion->size[next] - places);
}

/* The look that it heads for after one is held at so many places. */
int schedule_next(const Motion *motion, int next, double places);

/* Data with no periods, in which each look's rows are to be one. */
typedef struct {
  int64_t rows;
  const int *arm;         /* counted from 1 */
  const double *turn;     /* when each row came; it rises within each arm */
  const double *labelled; /* for each arm, the look that closed it, or Inf */
  bool is_final;          /* the look at the cap takes all the rest */
} Arrivals;

/* The turns at which looks fall; returns how many. The memory is the host's. */
int64_t schedule_ends(const Design *design, Arrivals arrivals,
                      const double **ends, const Host *host);

#endif
