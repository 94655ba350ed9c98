/* What the rules that place one bet at a time have in common. */
#ifndef GOODARM_SINGLE_BET_H
#define GOODARM_SINGLE_BET_H

#include "rule.h"

/* Entries for a RuleKind. The second needs its `stake`. */
void single_bet_start(const Test *test, RuleState *state, double truth);
bool single_bet_absorb_group(const Test *test, RuleState *state, Totals before,
                             const Group *group);

/* An `absorb` that calls the kind's `stake` before each score. */
int single_bet_absorb(const Test *test, RuleState *state,
                      const Stretch *stretch);

/* What a stake on one score makes of one unit of wealth. */
double single_bet_factor(const Test *test, double stake, double score);

/* Multiplies the wealth by one factor per score; returns as `absorb`. */
int single_bet_compound(const Test *test, Wealth *wealth, const double *factor,
                        int count);

/* The base-two logarithm of what a stake makes of one unit of wealth. */
double single_bet_log2_gain(const Test *test, double stake, const Group *group);

#endif
