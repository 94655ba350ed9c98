/* The portfolio rule: the summed wealth of BETS constant bets. */
#ifndef GOODARM_PORTFOLIO_H
#define GOODARM_PORTFOLIO_H

#include "rule.h"

/* Gives the test these bets. Each fraction, in (0, 1), is the share of wealth
 * lost on the worst outcome. The weights are positive, on any scale. */
void portfolio_place(Test *test, const double *fraction, const double *weight);

/* The entries of its RuleKind. */
void portfolio_prepare(Test *test);
void portfolio_start(const Test *test, Wealth *wealth, double truth);
int portfolio_absorb(const Test *test, Wealth *wealth, Stretch stretch);
bool portfolio_settle(const Test *test, Wealth *wealth, double n,
                      double successes);

#endif
