/* Limits on the arms' mean contrasts. Each routine returns those of the test
 * for good, then those of the test for bad, for the arms where job$shown is
 * true. */
#include "bounds.h"
#include "r-glue.h"

typedef struct {
  Design design;
  Trial trial;
  PeriodWork work;
  const Sample *sample;
  const int *shown;
} Replayed;

/* The result is not protected, and is all NA. */
static SEXP replay_for_bounds(SEXP design_spec, SEXP job_spec, Replayed *data) {
  data->design = unpack_design(design_spec);
  const int arms = data->design.arms;
  Replay replay = unpack_replay(job_spec, &data->design);
  if (replay.log.strata > 0) {
    replay.finished =
        R_HOST.allocate((size_t)replay.log.rows, sizeof(int64_t[2]));
  }
  check_replay(&replay);
  replay_run(&replay, &data->trial, &R_HOST);
  data->work = data->trial.members
                   ? data->trial.weighing.work
                   : period_work_allocate(&data->design, 1, false, &R_HOST);
  data->sample = samples_of(&replay, &data->trial, &data->work, &R_HOST);
  data->shown = LOGICAL_RO(typed_field(job_spec, "shown", LGLSXP, arms));
  SEXP limits = Rf_allocMatrix(REALSXP, arms, SIDES);
  for (int i = 0; i < SIDES * arms; i++) {
    REAL(limits)[i] = NA_REAL;
  }
  return limits;
}

/* Confidence sequences, each end of which misses with chance job$miss over
 * job$multiplier. interval_end() explains job$at_end. */
SEXP goodarm_intervals(SEXP design_spec, SEXP job_spec) {
  Replayed data;
  SEXP limits = PROTECT(replay_for_bounds(design_spec, job_spec, &data));
  const Bar bar = bar_of(number_field(job_spec, "multiplier"),
                         number_field(job_spec, "miss"));
  const bool at_end = optional_number(job_spec, "at_end", 0) != 0;
  for (int arm = 0; arm < data.design.arms; arm++) {
    const BoundData own = {&data.work, data.sample[arm], &R_HOST};
    for (Label side = GOOD; side <= BAD && data.shown[arm]; side++) {
      REAL(limits)
      [(int)side * data.design.arms + arm] =
          interval_end(own, side, bar, at_end);
    }
  }
  UNPROTECT(1);
  return limits;
}

/* The bounds from the design's own tests, on the outcomes that they weighed. */
SEXP goodarm_bounds(SEXP design_spec, SEXP job_spec) {
  Replayed data;
  SEXP limits = PROTECT(replay_for_bounds(design_spec, job_spec, &data));
  for (int arm = 0; arm < data.design.arms; arm++) {
    const double weighed = data.trial.weighing.arm[arm].evidence[GOOD].totals.n;
    const BoundData own = {&data.work, sample_head(data.sample[arm], weighed),
                           &R_HOST};
    double *fraction =
        R_HOST.allocate((size_t)own.sample.count, sizeof(double));
    for (Label side = GOOD; side <= BAD && data.shown[arm]; side++) {
      REAL(limits)
      [(int)side * data.design.arms + arm] =
          or_missing(claim_bound(own, &data.design.question[arm]->claim[side],
                                 data.trial.study.labels.label[arm] == side,
                                 design_truth(&data.design, arm), fraction));
    }
  }
  UNPROTECT(1);
  return limits;
}
