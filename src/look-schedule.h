/* When looks fall. An arm heads for one of its planned sizes, and the first to
 * get there brings on a look at them all.
 *
 * A rule that extends may put off the last look. The places that are then left
 * are shared among the looks to come as the planned ones were. */
#ifndef GOODARM_LOOK_SCHEDULE_H
#define GOODARM_LOOK_SCHEDULE_H

#include "look.h"

/* Where an arm stood at its latest look. It is saved as bytes. */
typedef struct {
  double places;
  double size;  /* the same, as the plan counts them */
  double end;   /* the places at which its last look is to fall */
  int64_t next; /* the planned look that it is heading for */
} Heading;

static inline Heading heading_start(const Motion *motion) {
  return (Heading){.end = motion_cap(motion)};
}

/* How many of its next places the plan counts as one. */
static inline double heading_pace(const Heading *heading,
                                  const Motion *motion) {
  return (heading->end - heading->places) /
         (motion_cap(motion) - heading->size);
}

/* The places at which its next look is due; infinite if it has had its last. */
double heading_aim(const Heading *heading, const Motion *motion);

/* It has a look at so many places. */
void heading_pass(Heading *heading, const Motion *motion, double places,
                  bool is_last);

/* After an interim look that puts the variance at this multiple of the guess.
 */
void heading_extend(Heading *heading, const LookPlan *plan, double variance);

/* Data with no periods, in which each look's rows are to be one. */
typedef struct {
  int64_t rows;
  const int *arm;         /* counted from 1 */
  const double *turn;     /* when each row came; it rises within each arm */
  const double *labelled; /* for each arm, the look that closed it, or Inf */
  const double *variance; /* after each of the first looks, over the guess */
  int64_t variances;
  bool is_final; /* the look at the cap takes all the rest */
} Arrivals;

/* The turns at which looks fall; returns how many. The memory is the host's. */
int64_t schedule_ends(const Design *design, Arrivals arrivals,
                      const double **ends, const Host *host);

#endif
