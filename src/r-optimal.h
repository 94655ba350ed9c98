/* The routines for the optimal rule's search, as init.c registers them. */
#ifndef GOODARM_R_OPTIMAL_H
#define GOODARM_R_OPTIMAL_H

#include "r-glue.h"

#define OPTIMAL_ROUTINES

#endif
