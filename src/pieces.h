/* An unequal period, cut into pieces: each has one outcome of the smaller side
 * and a few of the larger, and its score is the mean of its pairs' scores.
 * vignette("guarantees") has the argument. */
#ifndef GOODARM_PIECES_H
#define GOODARM_PIECES_H

#include "comparison.h"

/* The most scores, and the most outcomes to shuffle, for a period of up to so
 * many members. */
int64_t pieces_most_scores(int64_t members, bool weighted);
int64_t pieces_most_dealt(int64_t members, bool weighted);

/* For a comparison whose sides are merged and of unequal size, and came from so
 * many members: ALL_PIECES, ONE_CUT or, if both are too much work, ALL_PAIRS.
 */
Pairing pieces_pairing(const Comparison *comparison, int64_t members);

/* Fills the work's scores and weights, and returns how many there are. */
int pieces_score(const PeriodWork *work, const Comparison *comparison,
                 const Claim *claim);

#endif
