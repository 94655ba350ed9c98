/* The portfolio rule: the summed wealth of BETS constant bets. */
#ifndef GOODARM_RULE_PORTFOLIO_H
#define GOODARM_RULE_PORTFOLIO_H

#include "rule.h"

/* Each fraction, in (0, 1), is the share of a bet's wealth that the worst score
 * loses. The weights are positive, on any scale. */
typedef struct {
  double fraction[BETS];
  double weight[BETS];
} Bets;

/* The plan of a portfolio test. */
typedef struct {
  double stake[BETS];        /* negative on the bad side */
  double share[BETS];        /* of the starting wealth */
  double log2_gain[2][BETS]; /* after a score of 0, and of 1 */
  double stride_discount;    /* undoes the most that a few scores can gain */
  int64_t period;            /* scores between rescalings: a power of two */
  Bets bets;
} Portfolio;

/* The plan that places these bets against the test's threshold. */
Portfolio portfolio_place(const Test *test, const Bets *bets);

#endif
