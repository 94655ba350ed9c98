/* The portfolio for normal scores: the summed wealth of constant bets on a
 * score S that has the information I,
 *
 *   the sum of weight * exp(size * S - size^2 * I / 2).
 *
 * That is a supermartingale if S is a sum of sub-Gaussian terms, whose means
 * are at most 0 and whose squared scales add up to I. One outcome should bring
 * an information of about 1: a bet's size is then the gap, in SDs, that it
 * suits. */
#ifndef GOODARM_MIXTURE_H
#define GOODARM_MIXTURE_H

#include "numeric.h"

enum { SIZES = 32 };

typedef struct {
  double size[SIZES];
  double log_weight[SIZES];
} Mixture;

/* Half of the wealth goes to a bet of the `favoured` size, unless that is 0. */
Mixture mixture_place(double favoured);

double mixture_log_wealth(const Mixture *mixture, double score,
                          double information);

/* The score at which the log wealth is `log_bar`. If that is positive, the
 * boundary rises with the information, and is concave in it. */
double mixture_boundary(const Mixture *mixture, double information,
                        double log_bar);

#endif
