/* The ways to depart from a guide at one look.
 *
 * A candidate has limits of its own up to some look, and the guide's from
 * there on. Its errors and sizes are thus exact at every step: a changed limit
 * adds the chance of reaching the counts concerned, times the change in their
 * outlook. */
#ifndef GOODARM_OPTIMAL_BRANCH_H
#define GOODARM_OPTIMAL_BRANCH_H

#include "optimal-guide.h"

enum { MOST_BRANCHES = (2 * LEEWAY + 1) * (2 * LEEWAY + 1) };

/* The last is at the threshold too, and counts every path that may yet be good:
 * those past a futility boundary as well, unless it is binding. */
enum { MAY_BE_GOOD = TRUTHS };

typedef struct {
  double at[TRUTHS + 1];
} Chance;

/* The paths that have not stopped after n outcomes. Their counts run from
 * `fewest` to `most`, and index `chances`. */
typedef struct {
  Chance *chances;
  int n;
  int fewest;
  int most;
} Paths;

/* A choice of limits at a look, and the whole design's outlook with it. */
typedef struct {
  Limits limits;
  Outlook total;
} Branch;

/* Adds outcomes to the paths until they have n, which is their next look.
 * Counts with a chance below `least` may be left out. */
void paths_advance(Paths *paths, const Setting *setting, int n, double least);

/* Copies the paths that go on under these limits into the room of `to`.
 * Returns whether they are likely enough to be worth following. */
bool paths_going_on(const Paths *from, Limits limits, const Setting *setting,
                    Paths *to);

/* Lists the limits worth trying at the paths' look, the guide's among them,
 * for a candidate whose outlook is `total`. Returns their number. */
int list_branches(const Guide *guide, const Paths *paths, Outlook total,
                  Branch branches[MOST_BRANCHES]);

#endif
