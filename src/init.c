#include "r-glue.h"
#include "r-store.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* The cast through void (*)(void) tells compilers that it is meant. */
#define ROUTINE(name, arguments)                                               \
  { #name, (DL_FUNC)(void (*)(void))goodarm_##name, arguments }

static const R_CallMethodDef ROUTINES[] = {
    ROUTINE(simulate, 3),     ROUTINE(run, 3),
    ROUTINE(replay, 2),       ROUTINE(find_id, 1),
    ROUTINE(secret_seed, 0),  ROUTINE(e_process, 2),
    ROUTINE(intervals, 2),    ROUTINE(bounds, 2),
    ROUTINE(result, 2),       ROUTINE(updates, 2),
    ROUTINE(cost, 2),         ROUTINE(boundaries, 2),
    ROUTINE(distribution, 2), ROUTINE(optimal_search, 1),
    ROUTINE(spend, 2),        ROUTINE(json_rows, 2),
    ROUTINE(json_numbers, 1), ROUTINE(split_json, 2),
    ROUTINE(lock_file, 1),    ROUTINE(unlock_file, 2),
    ROUTINE(replace_file, 4), ROUTINE(brownian, 1),
    ROUTINE(looks, 2),        ROUTINE(look_ends, 2),
    ROUTINE(log_rank, 1),     ROUTINE(cohort, 3),
    ROUTINE(standardise, 1),  ROUTINE(normal_replay, 2),
    ROUTINE(critical_z, 1),   ROUTINE(drive, 2),
    ROUTINE(carry_shares, 1), {NULL, NULL, 0}};

attribute_visible void R_init_goodarm(DllInfo *dll);

void R_init_goodarm(DllInfo *dll) {
  R_registerRoutines(dll, NULL, ROUTINES, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
