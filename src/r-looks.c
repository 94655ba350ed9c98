/* The optimal rule against a control: its table, and a trial's looks. */
#include "looks-review.h"
#include "r-glue.h"

/* A position as the motion's own z statistic. */
static double z_of(const Brownian *table, double size, double position) {
  const double time = smaller(brownian_time(table, size), 1);
  return (position + table->motion.drift * time / 2) / sqrt(time);
}

/* Infinite if the look does not stop with that label. */
static double boundary_z(const Brownian *table, double size, const Curve *curve,
                         Label label) {
  if (!curve->stops[label]) {
    return label == GOOD ? HUGE_VAL : -HUGE_VAL;
  }
  return z_of(table, size, label == GOOD ? curve->efficacy : curve->futility);
}

static SEXP pack_table(const Brownian *table) {
  enum { LOG_PRICE, ERRORS, TIMES, EFFICACY, FUTILITY };
  const char *names[] = {"log_price", "errors",   "times",
                         "efficacy",  "futility", ""};
  const Motion *motion = &table->motion;
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  Outlook start;
  brownian_outlook(table, 0, 0, &start);
  double *log_price = new_numbers(out, LOG_PRICE, SIDES);
  double *error = new_numbers(out, ERRORS, SIDES);
  double *time = new_numbers(out, TIMES, SIDES);
  for (int side = 0; side < SIDES; side++) {
    log_price[side] = motion->log_price[side];
    error[side] = (side == GOOD ? start.curve.good : start.missed)[ZERO_NODE];
    time[side] = start.time_left[side][ZERO_NODE];
  }
  double *efficacy = new_numbers(out, EFFICACY, motion->looks);
  double *futility = new_numbers(out, FUTILITY, motion->looks);
  for (int i = 0; i < motion->looks; i++) {
    const Curve *curve = &table->outlook[i].curve;
    efficacy[i] = boundary_z(table, motion->size[i], curve, GOOD);
    futility[i] = boundary_z(table, motion->size[i], curve, BAD);
  }
  UNPROTECT(1);
  return out;
}

/* The table at setting$log_price, or else at the prices that give
 * setting$errors. Returns those, the errors and the mean times with no effect
 * and at the target, and the boundaries. */
SEXP goodarm_brownian(SEXP setting) {
  SEXP size = typed_field(setting, "size", REALSXP, ANY_LENGTH);
  Motion motion = {.drift = number_field(setting, "drift"),
                   .null_weight = number_field(setting, "null_weight"),
                   .binding = flag_field(setting, "binding"),
                   .size = REAL_RO(size),
                   .stops = {numbers_field(setting, "good", LENGTH(size)),
                             numbers_field(setting, "bad", LENGTH(size))},
                   .looks = LENGTH(size)};
  if (motion.looks == 0 || !(motion.drift > 0)) {
    fail_damaged("rule");
  }
  const double *log_price = optional_numbers(setting, "log_price", SIDES);
  for (int side = 0; log_price && side < SIDES; side++) {
    motion.log_price[side] = log_price[side];
  }
  const Brownian table =
      log_price ? brownian_solve(motion, &R_HOST)
                : brownian_search(
                      motion, numbers_field(setting, "errors", SIDES), &R_HOST);
  return pack_table(&table);
}

/* The chance of good at the target if the arm goes on, and the boundaries. */
static void look_ahead(const LookPlan *plan, const LookRecord *record,
                       double *power, double *efficacy, double *futility) {
  const Brownian *table = &plan->table;
  const Look *look = &record->look;
  Outlook own;
  const Outlook *outlook = planned_outlook(plan, look);
  if (!outlook) {
    brownian_outlook(table, look->size, look->next, &own);
    outlook = &own;
  }
  const Curve *curve = &outlook->curve;
  *power = record->allowance > 0 && record->allowance < 1
               ? 1 - brownian_read(outlook->missed,
                                   brownian_position(curve, record->allowance))
               : NA_REAL;
  *efficacy = boundary_z(table, look->size, curve, GOOD);
  *futility = boundary_z(table, look->size, curve, BAD);
}

SEXP pack_looks(const Weighing *weighing) {
  if (weighing->kind != &LOOKS_WEIGHING) {
    return R_NilValue;
  }
  const Looks *looks = weighing->state;
  const char *names[] = {
      "arm",       "round",       "time",     "row",      "size",      "n",
      "n_control", "information", "effect",   "sd",       "allowance", "futile",
      "label",     "last",        "gave_up",  "planned",  "aim",       "end",
      "variance",  "power",       "efficacy", "futility", ""};
  enum { RECORDED_COLUMNS = 19, COLUMNS = 22 };
  double *column[COLUMNS];
  SEXP out = PROTECT(new_columns(names, COLUMNS, looks->records, column));
  for (int64_t i = 0; i < looks->records; i++) {
    const LookRecord *record = &looks->record[i];
    const LookPlan *plan = plan_of(looks->design, record->arm);
    const double value[RECORDED_COLUMNS] = {
        record->arm + 1,
        record->round,
        (double)record->time,
        (double)record->row + 1,
        record->places,
        record->kept[0],
        record->kept[1],
        record->estimate.information,
        record->estimate.fit.effect,
        record->estimate.fit.freedom > 0
            ? sqrt(record->estimate.fit.squares / record->estimate.fit.freedom)
            : NOT_A_NUMBER,
        record->allowance,
        record->futile,
        (double)record->label + 1,
        look_is_last(plan, &record->look),
        record->gave_up,
        record->look.size,
        record->aim,
        record->end,
        record->variance};
    for (int j = 0; j < RECORDED_COLUMNS; j++) {
      column[j][i] = or_missing(value[j]);
    }
    double **ahead = column + RECORDED_COLUMNS;
    look_ahead(plan, record, ahead[0] + i, ahead[1] + i, ahead[2] + i);
  }
  UNPROTECT(1);
  return out;
}

static SEXP pack_inference(Looks *looks, bool bounds) {
  enum { P_VALUE, FREEDOM, NEXT, CONTROL, LOST, BOUND = LOST + 2 };
  const char *names[] = {"p_value",      "freedom", "passed", "control", "lost",
                         "lost_control", "good",    "bad",    ""};
  const Design *design = looks->design;
  double *column[BOUND + SIDES];
  SEXP out = PROTECT(new_columns(names, BOUND + SIDES, design->arms, column));
  for (int arm = 0; arm < design->arms; arm++) {
    Rerun rerun = rerun_of(looks, arm, &R_HOST);
    const LookRecord *latest = rerun.latest;
    const CellMeans means = review_means(&rerun);
    const bool is_tested = arm != design->control;
    column[P_VALUE][arm] = is_tested ? rerun_p_value(&rerun) : NA_REAL;
    column[FREEDOM][arm] = latest ? latest->estimate.fit.freedom : NA_REAL;
    column[NEXT][arm] = latest ? latest->look.next : NA_REAL;
    column[CONTROL][arm] = or_missing(means.control);
    for (int side = 0; side < SIDES; side++) {
      column[LOST + side][arm] = or_missing(means.lost[side]);
      column[BOUND + side][arm] =
          is_tested && bounds ? rerun_bound(&rerun, (Label)side) : NA_REAL;
    }
  }
  UNPROTECT(1);
  return out;
}

/* In the order of pack_looks(), and on the scale of its boundaries. */
static SEXP pack_heights(Looks *looks, int redraws) {
  enum { Z, HEIGHT, NOISE, COLUMNS };
  const char *names[] = {"z", "height", "noise", ""};
  double *column[COLUMNS];
  SEXP out = PROTECT(new_columns(names, COLUMNS, looks->records, column));
  for (int arm = 0; arm < looks->design->arms; arm++) {
    Rerun rerun = rerun_of(looks, arm, &R_HOST);
    const Brownian *table = &rerun.plan->table;
    const Height *height = review_heights(&rerun, redraws);
    for (int64_t i = 0; i < looks->records; i++) {
      if (looks->record[i].arm == arm) {
        const Look *look = &looks->record[i].look;
        const Curve *curve = look_curve(rerun.plan, look, &looks->curves);
        const double sd = sqrt(smaller(brownian_time(table, look->size), 1));
        column[Z][i] = z_of(table, look->size, curve->efficacy + height->above);
        column[HEIGHT][i] = height->above / sd;
        column[NOISE][i] = height++->noise / sd;
      }
    }
  }
  UNPROTECT(1);
  return out;
}

static Design unpack_looks_design(SEXP spec) {
  const Design design = unpack_design(spec);
  if (weighing_kind(&design) != &LOOKS_WEIGHING || design.control == NO_ARM) {
    fail_damaged("rule");
  }
  return design;
}

/* The turns at which looks fall, in data with no periods; see Arrivals. */
SEXP goodarm_look_ends(SEXP design_spec, SEXP data) {
  const Design design = unpack_looks_design(design_spec);
  SEXP arm = typed_field(data, "arm", INTSXP, ANY_LENGTH);
  SEXP variance = typed_field(data, "variance", REALSXP, ANY_LENGTH);
  const Arrivals arrivals = {.rows = XLENGTH(arm),
                             .arm = INTEGER_RO(arm),
                             .turn = numbers_field(data, "turn", XLENGTH(arm)),
                             .labelled =
                                 numbers_field(data, "labelled", design.arms),
                             .variance = REAL_RO(variance),
                             .variances = XLENGTH(variance),
                             .is_final = flag_field(data, "final")};
  for (int64_t row = 0; row < arrivals.rows; row++) {
    if (arrivals.arm[row] < 1 || arrivals.arm[row] > design.arms) {
      fail_damaged("arm");
    }
  }
  const double *ends = NULL;
  const int64_t count = schedule_ends(&design, arrivals, &ends, &R_HOST);
  SEXP out = Rf_allocVector(REALSXP, count);
  for (int64_t i = 0; i < count; i++) {
    REAL(out)[i] = ends[i];
  }
  return out;
}

/* An arm's looks take its cells in turn, so those used are its first. */
static SEXP pack_used_cells(const Looks *looks) {
  int64_t *left = R_HOST.allocate((size_t)looks->design->arms, sizeof(int64_t));
  for (int arm = 0; arm < looks->design->arms; arm++) {
    left[arm] = 0;
  }
  int64_t used = 0;
  for (int64_t i = 0; i < looks->records; i++) {
    left[looks->record[i].arm] += looks->record[i].look.cells;
    used += looks->record[i].look.cells;
  }
  enum { ARM, ROW, COLUMNS };
  const char *names[] = {"arm", "row", ""};
  double *column[COLUMNS];
  SEXP out = PROTECT(new_columns(names, COLUMNS, used, column));
  for (int64_t i = 0; i < looks->cells; i++) {
    const Cell *cell = &looks->cell[i];
    if (left[cell->arm]-- > 0) {
      *column[ARM]++ = cell->arm + 1;
      *column[ROW]++ = (double)cell->row + 1;
    }
  }
  UNPROTECT(1);
  return out;
}

/* Whether each row's period was taken before the latest look. `finished` is as
 * in a Trial. */
static SEXP pack_looked_rows(const Looks *looks, const int64_t *finished,
                             int64_t rows) {
  SEXP out = Rf_allocVector(LGLSXP, rows);
  for (int64_t row = 0; row < rows; row++) {
    LOGICAL(out)[row] = false;
  }
  for (bool goes_on = looks->records > 0; goes_on; finished++) {
    if (*finished != NO_ROW) {
      LOGICAL(out)[*finished] = true;
      goes_on = *finished != looks->record[looks->records - 1].row;
    }
  }
  return out;
}

/* With job$looked, for a trial with strata, the rows that the looks have
 * passed. With job$cells, the arm and the first row of each cell that a look
 * has used. With job$redraws, how far each look was above its boundary for
 * good. Otherwise, for each arm: its p-value, what its cells hold, the planned
 * looks that it has passed, and if job$bounds asks for them its bounds. */
SEXP goodarm_looks(SEXP design_spec, SEXP job_spec) {
  const Design design = unpack_looks_design(design_spec);
  Replay replay = unpack_replay(job_spec, &design);
  replay.takes_every_row = true;
  if (replay.log.strata > 0 && field(job_spec, "looked") != R_NilValue) {
    replay.finished =
        R_HOST.allocate((size_t)replay.log.rows, sizeof(int64_t[2]));
  }
  check_replay(&replay);
  Trial trial;
  replay_run(&replay, &trial, &R_HOST);
  Looks *looks = trial.weighing.state;
  if (replay.finished) {
    return pack_looked_rows(looks, replay.finished, replay.log.rows);
  }
  if (field(job_spec, "cells") != R_NilValue) {
    return pack_used_cells(looks);
  }
  return field(job_spec, "redraws") == R_NilValue
             ? pack_inference(looks, flag_field(job_spec, "bounds"))
             : pack_heights(looks,
                            (int)count_field(job_spec, "redraws", 0, 99));
}
