/* The search for the boundaries that need the fewest binary outcomes on
 * average, among those that keep both errors and decide by a cap.
 *
 * Putting a price on each error makes the best boundaries a matter of backward
 * induction (optimal-guide). At the right prices (optimal-prices) they come
 * close to both errors, but counts are whole, so they miss by a little. A beam
 * search then finds the cheapest departures from them that close the gap
 * (optimal-beam). */
#ifndef GOODARM_OPTIMAL_SEARCH_H
#define GOODARM_OPTIMAL_SEARCH_H

#include "host.h"
#include "optimal-limits.h"

/* Fills in limits[1] to limits[cap] in canonical form. Returns false if it
 * finds no boundaries that keep the errors. */
bool optimal_search(const Setting *setting, Limits *limits, const Host *host);

#endif
