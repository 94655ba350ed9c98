/* Many pulls between two looks, by working out every index for each.
 *
 * While the means stand still, the indexes of the arms in the running draw
 * level and the lead changes at nearly every pull. A ranking then saves
 * nothing, and a scan with vector instructions is several times faster. */
#ifndef GOODARM_SCAN_H
#define GOODARM_SCAN_H

#include "allocator.h"

/* The available arms, side by side and padded to whole vectors. */
typedef struct {
  double *mean;
  double *scale;
  double *offset;
  double *index;
  int *given; /* the pulls that each got */
} Scan;

Scan scan_allocate(int arms, const Host *host);

/* Whether a scan would beat a ranking that looked at so many slots per pull. */
static inline bool scan_pays(int arms, double slots_per_pull) {
  return slots_per_pull > 0.5 + arms / 20.0;
}

/* Writes the arms that the ranking would name for the next pulls, and counts
 * none of them. `given` follows the order of allocator->available. */
void scan_choose(const Scan *scan, const Allocator *allocator, int pulls,
                 int *chosen);

#endif
