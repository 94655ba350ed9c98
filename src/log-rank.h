/* The log-rank score of an arm against a control, at any hazard ratio. */
#ifndef GOODARM_LOG_RANK_H
#define GOODARM_LOG_RANK_H

#include <stdbool.h>

#include "numeric.h"

/* One patient's time at risk, which ends in the event or is censored. */
typedef struct {
  double time;
  bool event;
  bool on_arm; /* or else on the control */
} Spell;

/* The arm's events less those that the ratio expects, and the variance. */
typedef struct {
  double score;
  double variance;
} LogRank;

/* Adds one stratum, whose spells are in order of time. One that is censored at
 * the time of an event was at risk of it. */
void log_rank_add(LogRank *total, const Spell *spell, int count, double ratio);

#endif
