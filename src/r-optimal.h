/* The routines for the optimal rule's search, as init.c registers them. */
#ifndef GOODARM_R_OPTIMAL_H
#define GOODARM_R_OPTIMAL_H

#include "r-glue.h"

SEXP goodarm_optimal_search(SEXP setting_spec);

#define OPTIMAL_ROUTINES ROUTINE(optimal_search, 1),

#endif
