/* Between R's objects and the core's. R has checked the user's input; the
 * checks here only make sure that a damaged object cannot crash the core. */
#ifndef GOODARM_R_GLUE_H
#define GOODARM_R_GLUE_H

#ifndef R_NO_REMAP
#define R_NO_REMAP
#endif
#ifndef STRICT_R_HEADERS
#define STRICT_R_HEADERS
#endif
#include <R.h>
#include <Rinternals.h>

#include "instance.h"
#include "replay.h"

/* r-values.c */

enum { ANY_LENGTH = -1 };

extern const Host R_HOST;

/* Signals the package's error for a damaged object. */
__attribute__((noreturn)) void fail_damaged(const char *part);

/* R_NilValue if the list has no such field. */
SEXP field(SEXP list, const char *name);
SEXP typed_field(SEXP list, const char *name, int type, R_xlen_t length);
const double *numbers_field(SEXP list, const char *name, R_xlen_t length);
const char *text_field(SEXP list, const char *name);
double number_field(SEXP list, const char *name);
bool flag_field(SEXP list, const char *name);
/* These give NULL, or `otherwise`, if the field is NULL or absent. */
const double *optional_numbers(SEXP list, const char *name, R_xlen_t length);
double optional_number(SEXP list, const char *name, double otherwise);
/* Inf becomes a count that is never reached. */
int64_t count_field(SEXP list, const char *name, double min, double max);

/* Allocates element `position` of a list, and returns its data. */
double *new_numbers(SEXP list, int position, R_xlen_t length);
int *new_integers(SEXP list, int position, R_xlen_t length);
/* A list of `rows` numbers under each name. Not protected. */
SEXP new_columns(const char **names, int count, R_xlen_t rows, double **column);

static inline double or_missing(double number) {
  return isnan(number) ? NA_REAL : number;
}

/* r-unpack.c. The results point into the R objects. */

Design unpack_design(SEXP spec);
Instance unpack_instance(SEXP spec, int arms);
RunKey unpack_key(SEXP spec);

/* r-callback.c */

int ask_policy(void *function, const void *trial, int seed);
void ask_rule(void *function, const Stretch *stretch, double *log_e);
void ask_instance(void *function, int arm, int seed, double *outcome);

/* r-log.c */

/* Ready for replay_run(), once any trace and room are set and it is checked. */
Replay unpack_replay(SEXP job_spec, const Design *design);
void check_replay(Replay *replay);

/* The places left in each stratum's block, as arms counted from 1. Not
 * protected. */
SEXP pack_blocks(const Allocator *allocator);

/* The time, the arm counted from 1 and the places of each in turn, as
 * job$cap_moves has them. Not protected. */
SEXP pack_cap_moves(CapMoves cap_moves);

/* r-looks.c */

/* A row for each planned look that an arm has had, or NULL if the rule keeps no
 * record of them. Not protected. */
SEXP pack_looks(const Weighing *weighing);

/* The routines that init.c registers, with those in r-store.h. */

SEXP goodarm_simulate(SEXP design_spec, SEXP instance_spec, SEXP job_spec);
SEXP goodarm_cost(SEXP design_spec, SEXP instance_spec);
SEXP goodarm_run(SEXP design_spec, SEXP instance_spec, SEXP job_spec);
SEXP goodarm_replay(SEXP design_spec, SEXP job_spec);
SEXP goodarm_drive(SEXP design_spec, SEXP job_spec);
SEXP goodarm_secret_seed(void);
SEXP goodarm_find_id(SEXP job_spec);
SEXP goodarm_e_process(SEXP design_spec, SEXP data);
SEXP goodarm_intervals(SEXP design_spec, SEXP job_spec);
SEXP goodarm_bounds(SEXP design_spec, SEXP job_spec);
SEXP goodarm_result(SEXP design_spec, SEXP job_spec);
SEXP goodarm_updates(SEXP design_spec, SEXP job_spec);
SEXP goodarm_boundaries(SEXP design_spec, SEXP job_spec);
SEXP goodarm_optimal_search(SEXP setting_spec);
SEXP goodarm_brownian(SEXP setting);
SEXP goodarm_look_ends(SEXP design_spec, SEXP data);
SEXP goodarm_looks(SEXP design_spec, SEXP job_spec);
SEXP goodarm_log_rank(SEXP job_spec);
SEXP goodarm_cohort(SEXP design_spec, SEXP plan_spec, SEXP job_spec);
SEXP goodarm_distribution(SEXP table_spec, SEXP job_spec);
SEXP goodarm_standardise(SEXP job);
SEXP goodarm_normal_replay(SEXP design_spec, SEXP table);
SEXP goodarm_critical_z(SEXP job);
SEXP goodarm_spend(SEXP table_spec, SEXP job_spec);
SEXP goodarm_carry_shares(SEXP job_spec);

#endif
