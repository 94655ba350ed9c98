/* Estimates that are normal in large samples: their z statistics, the replay of
 * a table of them, and the portfolio's boundary. */
#include "mixture.h"
#include "normal-replay.h"
#include "r-glue.h"
#include "summary.h"

static R_xlen_t count_rows(SEXP table, const char *column) {
  return XLENGTH(typed_field(table, column, REALSXP, ANY_LENGTH));
}

static Summary *unpack_summaries(SEXP table, R_xlen_t rows) {
  const double *n = numbers_field(table, "n", rows);
  const double *mean = numbers_field(table, "mean", rows);
  const double *variance = numbers_field(table, "variance", rows);
  const double *freedom = numbers_field(table, "freedom", rows);
  Summary *summary = R_HOST.allocate((size_t)rows, sizeof(Summary));
  for (R_xlen_t i = 0; i < rows; i++) {
    summary[i] = (Summary){n[i], mean[i], variance[i], freedom[i]};
  }
  return summary;
}

/* Each row of job$own, beside that of any job$control, at its job$null. */
SEXP goodarm_standardise(SEXP job) {
  enum { Z, SAMPLE, ENOUGH, INFORMATION, COLUMNS };
  const char *names[] = {"z", "sample", "enough", "information", ""};
  const R_xlen_t rows = count_rows(job, "null");
  const double *null = numbers_field(job, "null", rows);
  Summaries summaries = {.has_control = field(job, "control") != R_NilValue,
                         .are_rates = flag_field(job, "are_rates"),
                         .as_ratio = flag_field(job, "as_ratio")};
  const Summary *own = unpack_summaries(field(job, "own"), rows);
  const Summary *control = summaries.has_control
                               ? unpack_summaries(field(job, "control"), rows)
                               : own;
  double *column[COLUMNS];
  SEXP out = PROTECT(new_columns(names, COLUMNS, rows, column));
  for (R_xlen_t i = 0; i < rows; i++) {
    summaries.own = own[i];
    summaries.control = control[i];
    const Standardised test = summaries_test(&summaries, null[i]);
    column[Z][i] = or_missing(test.z);
    column[SAMPLE][i] = test.sample;
    column[ENOUGH][i] = test.sample >= LEAST_SAMPLE;
    column[INFORMATION][i] = or_missing(summaries_information(&summaries));
  }
  UNPROTECT(1);
  return out;
}

static NormalRow *unpack_rows(SEXP table, R_xlen_t rows, const Design *design) {
  enum { ARM, ROUND, SIZE, LAST, HELD, SCORE, INFORMATION = SCORE + SIDES };
  const char *names[] = {"arm",       "round",       "size",
                         "last",      "held",        "score",
                         "score_bad", "information", "information_bad"};
  const double *column[INFORMATION + SIDES];
  for (int j = 0; j < INFORMATION + SIDES; j++) {
    column[j] = numbers_field(table, names[j], rows);
  }
  NormalRow *row = R_HOST.allocate((size_t)rows, sizeof(NormalRow));
  for (R_xlen_t i = 0; i < rows; i++) {
    const double arm = column[ARM][i] - 1;
    if (!(arm >= 0 && arm < design->arms && column[SIZE][i] > 0) ||
        (int)arm == design->control || isnan(column[ROUND][i])) {
      fail_damaged("log");
    }
    row[i] = (NormalRow){
        .arm = (int)arm,
        .round = column[ROUND][i],
        .look = {.size = column[SIZE][i], .is_last = column[LAST][i] > 0},
        .is_held = column[HELD][i] > 0};
    for (int side = 0; side < SIDES; side++) {
      row[i].look.at[side] =
          (Statistic){column[SCORE + side][i], column[INFORMATION + side][i]};
    }
  }
  return row;
}

/* The chance of good at the target if the arm goes on. */
static double conditional_power(const Design *design, const NormalRow *row,
                                const NormalRecord *record) {
  if (!record->was_look || !normal_plans_looks(design)) {
    return NA_REAL;
  }
  const Brownian *table = &plan_of(design, row->arm)->table;
  if (record->after.next >= table->motion.looks) {
    return NA_REAL;
  }
  Outlook outlook;
  brownian_outlook(table, row->look.size, record->after.next, &outlook);
  return 1 - brownian_read(outlook.missed, record->after.position);
}

/* What came of each row of the table. */
SEXP goodarm_normal_replay(SEXP design_spec, SEXP table) {
  enum { COLUMNS = 8 };
  const char *names[] = {"was_look",  "label",    "log_e_good",
                         "log_e_bad", "efficacy", "futility",
                         "passed",    "power",    ""};
  const Design design = unpack_design(design_spec);
  if (weighing_kind(&design) != &NORMAL_WEIGHING) {
    fail_damaged("rule");
  }
  const R_xlen_t rows = count_rows(table, "arm");
  const NormalRow *row = unpack_rows(table, rows, &design);
  NormalRecord *record = R_HOST.allocate((size_t)rows, sizeof(NormalRecord));
  normal_replay(&design, row, rows, record, &R_HOST);
  double *column[COLUMNS];
  SEXP out = PROTECT(new_columns(names, COLUMNS, rows, column));
  for (R_xlen_t i = 0; i < rows; i++) {
    const NormalArm *after = &record[i].after;
    const double value[COLUMNS] = {
        record[i].was_look, (double)record[i].label + 1,
        after->log_e[GOOD], after->log_e[BAD],
        after->efficacy,    after->futility,
        after->next,        conditional_power(&design, &row[i], &record[i])};
    for (int j = 0; j < COLUMNS; j++) {
      column[j][i] = value[j];
    }
  }
  UNPROTECT(1);
  return out;
}

/* For each job$information, the z at which a portfolio that has favoured
 * job$gap reaches job$log_bar. */
SEXP goodarm_critical_z(SEXP job) {
  const R_xlen_t rows = count_rows(job, "information");
  const double *information = numbers_field(job, "information", rows);
  const double *gap = numbers_field(job, "gap", rows);
  const double *log_bar = numbers_field(job, "log_bar", rows);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, rows));
  double *z = REAL(out);
  Mixture mixture;
  for (R_xlen_t i = 0; i < rows; i++) {
    if (i == 0 || gap[i] != gap[i - 1]) {
      mixture = mixture_place(gap[i]);
    }
    z[i] = or_missing(mixture_boundary(&mixture, information[i], log_bar[i]) /
                      sqrt(information[i]));
  }
  UNPROTECT(1);
  return out;
}
