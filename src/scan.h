/* Many pulls between two looks, by working out a list of indexes for each.
 *
 * While the means stand still, the indexes of the arms in the running draw
 * level and the lead changes at nearly every pull. A ranking then saves
 * nothing, and a scan with vector instructions is several times faster. */
#ifndef GOODARM_SCAN_H
#define GOODARM_SCAN_H

#include "allocator.h"

/* Some arms side by side, padded to whole vectors. */
typedef struct {
  int count;
  int *arm;
  double *mean;
  double *scale;
  double *offset;
  double *index;
} Lanes;

typedef struct {
  Lanes all;
  Lanes shortlist;
  int *given; /* the pulls that each available arm got, by its number */
} Scan;

Scan scan_allocate(int arms, const Host *host);

/* Whether a scan would beat a ranking that looked at so many slots per pull. */
static inline bool scan_pays(int arms, double slots_per_pull) {
  return slots_per_pull > 0.5 + arms / 100.0;
}

/* Writes the arms that the ranking would name for the next pulls, and counts
 * none of them. The policy must have `indexes`. */
void scan_choose(Scan *scan, const Allocator *allocator, int pulls,
                 int *chosen);

#endif
