/* What a trial's log says of the arms' mean contrasts, under a rule that bets.
 */
#include "bounds.h"
#include "r-glue.h"

typedef struct {
  Design design;
  Trial trial;
  PeriodWork work;
  const Sample *sample;
} Replayed;

/* samples_of() or weighed_samples(). */
typedef const Sample *Sampler(const Replay *replay, const Trial *trial,
                              const PeriodWork *work, const Host *host);

static void replay_samples(SEXP design_spec, SEXP job_spec, Sampler *sampler,
                           Replayed *data) {
  data->design = unpack_design(design_spec);
  Replay replay = unpack_replay(job_spec, &data->design);
  if (replay.log.strata > 0) {
    replay.takes_every_row = true;
    replay.finished =
        R_HOST.allocate((size_t)replay.log.rows, sizeof(int64_t[2]));
  }
  check_replay(&replay);
  replay_run(&replay, &data->trial, &R_HOST);
  const WeighingNeeds needs = data->trial.weighing.needs;
  data->work = period_work_allocate(&data->design, greatest(needs.members, 1),
                                    needs.weighted, &R_HOST);
  data->sample = sampler(&replay, &data->trial, &data->work, &R_HOST);
}

static BoundData arm_data(const Replayed *data, int arm) {
  return (BoundData){&data->work, data->sample[arm],
                     design_truth(&data->design, arm), &R_HOST};
}

/* A matrix of NA, which is not protected. */
static SEXP new_matrix(int rows, int columns) {
  SEXP matrix = Rf_allocMatrix(REALSXP, rows, columns);
  for (R_xlen_t i = 0; i < XLENGTH(matrix); i++) {
    REAL(matrix)[i] = NA_REAL;
  }
  return matrix;
}

static void set_cell(SEXP matrix, int row, int column, double value) {
  REAL(matrix)[(R_xlen_t)column * Rf_nrows(matrix) + row] = or_missing(value);
}

/* Confidence sequences for the arms where job$shown is true, each end of which
 * misses with chance job$miss over job$multiplier. A column for each side.
 * interval_end() explains job$at_end. */
SEXP goodarm_intervals(SEXP design_spec, SEXP job_spec) {
  Replayed data;
  replay_samples(design_spec, job_spec, samples_of, &data);
  const int arms = data.design.arms;
  const int *shown = LOGICAL_RO(typed_field(job_spec, "shown", LGLSXP, arms));
  const Bar bar = bar_of(number_field(job_spec, "multiplier"),
                         number_field(job_spec, "miss"));
  const bool at_end = optional_number(job_spec, "at_end", 0) != 0;
  SEXP limits = PROTECT(new_matrix(arms, SIDES));
  for (int arm = 0; arm < arms; arm++) {
    for (Label side = GOOD; side <= BAD && shown[arm]; side++) {
      set_cell(limits, arm, (int)side,
               interval_end(arm_data(&data, arm), side, bar, at_end));
    }
  }
  UNPROTECT(1);
  return limits;
}

/* Likewise, the bounds from the design's own tests. */
SEXP goodarm_bounds(SEXP design_spec, SEXP job_spec) {
  Replayed data;
  replay_samples(design_spec, job_spec, weighed_samples, &data);
  const int arms = data.design.arms;
  const int *shown = LOGICAL_RO(typed_field(job_spec, "shown", LGLSXP, arms));
  SEXP limits = PROTECT(new_matrix(arms, SIDES));
  for (int arm = 0; arm < arms; arm++) {
    for (Label side = GOOD; side <= BAD && shown[arm]; side++) {
      set_cell(limits, arm, (int)side,
               claim_bound(arm_data(&data, arm),
                           &data.design.question[arm]->claim[side],
                           data.trial.study.labels.label[arm] == side));
    }
  }
  UNPROTECT(1);
  return limits;
}

/* A row per arm: the limits at which the final evidence reaches the arm's
 * job$log_bar, the plain estimate and the adjusted one, and the mean value of
 * the controls beside it. The row is NA if the arm has no data. */
SEXP goodarm_result(SEXP design_spec, SEXP job_spec) {
  enum { PLAIN = SIDES, ESTIMATE, CONTROL, COLUMNS };
  Replayed data;
  replay_samples(design_spec, job_spec, weighed_samples, &data);
  const Design *design = &data.design;
  const double *log_bar = numbers_field(job_spec, "log_bar", design->arms);
  SEXP out = PROTECT(new_matrix(design->arms, COLUMNS));
  for (int arm = 0; arm < design->arms; arm++) {
    const BoundData own = arm_data(&data, arm);
    const Means means = sample_means(own.sample, &design->scale);
    if (isnan(means.own)) {
      continue;
    }
    const Claim *claim = design->question[arm]->claim;
    const Label label = data.trial.study.labels.label[arm];
    set_cell(out, arm, GOOD,
             final_bound(own, &claim[GOOD], label == GOOD, log_bar[arm]));
    set_cell(out, arm, BAD,
             design->has_target
                 ? mirrored_bound(own, &claim[GOOD], log_bar[arm])
                 : final_bound(own, &claim[BAD], label == BAD, log_bar[arm]));
    const double mean = design->scale.paired
                            ? bounded_difference(means.own, means.control)
                            : means.own;
    const double plain =
        design->scale.bounded ? mean : squashed_centre(own, claim);
    set_cell(out, arm, PLAIN, plain);
    set_cell(out, arm, ESTIMATE,
             label == UNDECIDED
                 ? plain
                 : without_stopping_bias(own, &claim[label], plain));
    set_cell(out, arm, CONTROL, means.control);
  }
  UNPROTECT(1);
  return out;
}

/* Each arm's evidence after each comparison that lies behind its label, with
 * the arm's last row there and its outcomes or pairs so far. */
SEXP goodarm_updates(SEXP design_spec, SEXP job_spec) {
  enum { ARM, ROW, SIZE, LOG_E, COLUMNS = LOG_E + SIDES };
  Replayed data;
  replay_samples(design_spec, job_spec, weighed_samples, &data);
  R_xlen_t updates = 0;
  for (int arm = 0; arm < data.design.arms; arm++) {
    updates += data.sample[arm].count;
  }
  const char *names[] = {"arm", "row", "n", "log_e_good", "log_e_bad", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *column[COLUMNS];
  for (int i = 0; i < COLUMNS; i++) {
    column[i] = new_numbers(out, i, updates);
  }
  for (int arm = 0; arm < data.design.arms; arm++) {
    const Claim *claim = data.design.question[arm]->claim;
    Evidence evidence[SIDES];
    for (int side = 0; side < SIDES; side++) {
      evidence_start(&evidence[side], &claim[side].test,
                     design_truth(&data.design, arm));
    }
    for (int64_t i = 0; i < data.sample[arm].count; i++) {
      const Comparison *comparison = &data.sample[arm].comparison[i];
      for (int side = 0; side < SIDES; side++) {
        period_weigh(&data.work, comparison, &claim[side], &evidence[side]);
        *column[LOG_E + side]++ =
            evidence_log(&evidence[side], &claim[side].test);
      }
      *column[ARM]++ = arm + 1;
      *column[ROW]++ = (double)comparison->row + 1;
      *column[SIZE]++ = evidence[GOOD].totals.n;
    }
  }
  UNPROTECT(1);
  return out;
}
