#include <limits.h>

#include "r-glue.h"
#include "simulate.h"

#ifdef _OPENMP
#include <omp.h>
#endif

static int usable_threads(const Job *job, int64_t wanted) {
#ifdef _OPENMP
  if (!job->design->ask && !design_has_host_rule(job->design) &&
      !job->instance->ask) {
    const int64_t most = least(omp_get_num_procs(), omp_get_thread_limit());
    return (int)least(least(wanted, most), job->runs);
  }
#endif
  (void)job, (void)wanted;
  return 1;
}

static void report_progress(SEXP tick, int64_t completed) {
  R_CheckUserInterrupt();
  if (tick != R_NilValue) {
    SEXP count = PROTECT(Rf_ScalarReal((double)completed));
    Rf_eval(PROTECT(Rf_lang2(tick, count)), R_BaseEnv);
    UNPROTECT(2);
  }
}

/* The trial in job$origin, if there is one. */
static const Origin *unpack_origin(SEXP job_spec, const Design *design) {
  if (field(job_spec, "origin") == R_NilValue) {
    return NULL;
  }
  Replay replay = unpack_replay(field(job_spec, "origin"), design);
  check_replay(&replay);
  Trial trial;
  replay_run(&replay, &trial, &R_HOST);
  if (replay.log.strata > 0) {
    Bookings bookings = bookings_allocate(design->arms, &R_HOST);
    bookings_start(&bookings, &trial);
    cap_moves_apply(bookings_cap_moves(&bookings), &trial);
    trial_close_periods(&trial, true);
  }
  Origin *origin = R_HOST.allocate(1, sizeof(Origin));
  *origin = (Origin){replay_checkpoint(&replay, &trial, &R_HOST),
                     trial.study.allocator.block, trial.needs};
  return origin;
}

/* Roughly the nanoseconds that one assignment takes. */
SEXP goodarm_cost(SEXP design_spec, SEXP instance_spec) {
  const Design design = unpack_design(design_spec);
  const Instance instance = unpack_instance(instance_spec, design.arms);
  const Job job = {.design = &design, .instance = &instance};
  return Rf_ScalarReal(simulation_cost(&job));
}

/* Runs job$runs runs from job$run on; returns the fields of Results. */
SEXP goodarm_simulate(SEXP design_spec, SEXP instance_spec, SEXP job_spec) {
  const Design design = unpack_design(design_spec);
  const Instance instance = unpack_instance(instance_spec, design.arms);
  Job job = {.design = &design,
             .instance = &instance,
             .origin = unpack_origin(job_spec, &design),
             .first = unpack_key(job_spec),
             .runs = count_field(job_spec, "runs", 1, INT_MAX),
             .plain = flag_field(job_spec, "plain")};
  job.threads =
      usable_threads(&job, count_field(job_spec, "threads", 1, HUGE_VAL));

  const char *names[] = {"label", "time",   "earned_by", "n",
                         "mean",  "regret", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  const R_xlen_t cells = job.runs * design.arms;
  job.results.label = new_integers(out, 0, cells);
  job.results.time = new_numbers(out, 1, cells);
  job.results.earned_by = new_numbers(out, 2, cells);
  job.results.n = new_numbers(out, 3, cells);
  job.results.mean = new_numbers(out, 4, cells);
  job.results.regret = new_numbers(out, 5, job.runs);
  job.results.missing = NA_REAL;

  Simulation *simulation = simulation_start(&job, &R_HOST);
  for (int64_t completed = 0; completed < job.runs;) {
    completed = simulation_advance(simulation);
    report_progress(field(job_spec, "tick"), completed);
  }
  UNPROTECT(1);
  return out;
}

/* The covariates that a run drew, row by row. */
static void redraw_covariates(const PlainRun *run, const int *arm,
                              const double *outcome, R_xlen_t rows, int count,
                              double *covariate) {
  const Design *design = run->trial.study.design;
  int64_t *drawn = R_HOST.allocate((size_t)design->arms, sizeof(int64_t));
  for (int i = 0; i < design->arms; i++) {
    drawn[i] = 0;
  }
  for (R_xlen_t row = 0; count > 0 && row < rows; row++) {
    covariates_draw(&run->instance->covariation, run->trial.key, arm[row] - 1,
                    design->sites > 1 ? row : drawn[arm[row] - 1]++,
                    scale_value(&design->scale, outcome[row]), count,
                    covariate + row * count);
  }
}

/* What goodarm_run() gives. Those before COVARIATES have a value a row. */
enum {
  ARM,
  OUTCOME,
  PROBABILITY,
  OPENS,
  FILLS,
  STRATUM,
  COVARIATES,
  CAP_MOVES
};

static void resize_columns(SEXP columns, R_xlen_t rows) {
  for (R_xlen_t i = 0; i < COVARIATES; i++) {
    SET_VECTOR_ELT(columns, i, Rf_xlengthgets(VECTOR_ELT(columns, i), rows));
  }
}

/* The pulls of one run, or NULL if it has more than job$most_rows. */
SEXP goodarm_run(SEXP design_spec, SEXP instance_spec, SEXP job_spec) {
  enum { FIRST_ROWS = 1024, PULLS_PER_POLL = 256 };
  const Design design = unpack_design(design_spec);
  const Instance instance = unpack_instance(instance_spec, design.arms);
  const int64_t most_rows = count_field(job_spec, "most_rows", 1, INT_MAX);
  PlainRun run = plain_run_allocate(&design, &instance, NULL,
                                    (double)design.max_n, &R_HOST);
  plain_run_start(&run, unpack_key(job_spec));
  const Study *study = &run.trial.study;

  const char *names[] = {"arm",        "outcome",   "probability",
                         "opens",      "fills",     "stratum",
                         "covariates", "cap_moves", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  new_integers(out, ARM, FIRST_ROWS);
  new_numbers(out, OUTCOME, FIRST_ROWS);
  new_numbers(out, PROBABILITY, FIRST_ROWS);
  for (int column = OPENS; column <= STRATUM; column++) {
    new_integers(out, column, FIRST_ROWS);
  }
  R_xlen_t row = 0;
  for (; !study_is_finished(study) && row < most_rows && plain_run_arrive(&run);
       row++) {
    if (row % PULLS_PER_POLL == 0) {
      R_CheckUserInterrupt();
    }
    if (row == XLENGTH(VECTOR_ELT(out, ARM))) {
      resize_columns(out, 2 * row);
    }
    double probability = 0;
    const Pull pull = plain_run_pull(&run, &probability);
    INTEGER(VECTOR_ELT(out, ARM))[row] = pull.arm + 1;
    REAL(VECTOR_ELT(out, OUTCOME))[row] = or_missing(pull.outcome);
    REAL(VECTOR_ELT(out, PROBABILITY))[row] = or_missing(probability);
    INTEGER(VECTOR_ELT(out, OPENS))[row] = pull.placing.opens;
    INTEGER(VECTOR_ELT(out, FILLS))[row] = pull.placing.fills;
    INTEGER(VECTOR_ELT(out, STRATUM))[row] = study->allocator.stratum + 1;
  }
  resize_columns(out, row);
  const int count = weighing_kind(&design)->covariates(&design);
  redraw_covariates(&run, INTEGER(VECTOR_ELT(out, ARM)),
                    REAL(VECTOR_ELT(out, OUTCOME)), row, count,
                    new_numbers(out, COVARIATES, row * count));
  SET_VECTOR_ELT(out, CAP_MOVES, pack_cap_moves(run.bookings.made));
  UNPROTECT(1);
  return study_is_finished(study) ? out : R_NilValue;
}
