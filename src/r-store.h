/* The routines for reading and writing saved trials, as init.c registers them. */
#ifndef GOODARM_R_STORE_H
#define GOODARM_R_STORE_H

#include "r-glue.h"

#define STORE_ROUTINES

#endif
