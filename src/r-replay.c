#include <limits.h>
#include <string.h>

#include "r-glue.h"

/* The fields of the result. */
enum {
  ARMS,
  FINISHED_AT,
  OPEN_FROM,
  ONE_LINE,
  CHECKPOINT,
  TRACE,
  PLACES,
  LOOKS_HELD,
  NEW_CAP_MOVES,
  NEXT_CAP_MOVES,
  NEW_ARM,
  NEW_PROBABILITY,
  NEW_OPENS,
  NEW_FILLS
};

static SEXP new_state(void) {
  const char *names[] = {"arms",           "finished_at", "open_from",
                         "one_line",       "checkpoint",  "trace",
                         "blocks",         "looks",       "new_cap_moves",
                         "next_cap_moves", "new_arm",     "new_probability",
                         "new_opens",      "new_fills",   ""};
  return Rf_mkNamed(VECSXP, names);
}

static SEXP pack_labels(const Trial *trial) {
  enum {
    LABEL,
    TIME,
    ROOM,
    WEIGHED,
    AWAITED,
    SUM,
    LOG_E = SUM + SIDES,
    PEAK = LOG_E + SIDES,
    COLUMNS = PEAK + SIDES
  };
  const char *names[] = {"label",     "time",      "room",     "weighed",
                         "awaited",   "sum_good",  "sum_bad",  "log_e_good",
                         "log_e_bad", "peak_good", "peak_bad", ""};
  const Study *study = &trial->study;
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *column[COLUMNS];
  for (int i = 0; i < COLUMNS; i++) {
    column[i] = new_numbers(out, i, study->design->arms);
  }
  for (int arm = 0; arm < study->design->arms; arm++) {
    const ArmEvidence *own = &trial->weighing.arm[arm];
    const int64_t awaited = trial_awaited(trial, arm);
    column[LABEL][arm] = arm == study->design->control
                             ? NA_REAL
                             : (double)study->labels.label[arm] + 1;
    column[TIME][arm] =
        study_is_open(study, arm) ? NA_REAL : (double)study->arm[arm].time;
    column[ROOM][arm] = (double)trial_room(trial, arm);
    column[WEIGHED][arm] = own->evidence[GOOD].totals.n;
    column[AWAITED][arm] = awaited == NO_ROW ? NA_REAL : (double)awaited + 1;
    for (int side = 0; side < SIDES; side++) {
      column[SUM + side][arm] = own->evidence[side].totals.sum;
      column[LOG_E + side][arm] = own->log_e[side];
      column[PEAK + side][arm] = own->peak_log_e[side];
    }
  }
  UNPROTECT(1);
  return out;
}

/* NO_ARM if there is none to be had. `given` is 0, or an arm counted from 1. */
static int next_arm(Trial *trial, int given, double *probability) {
  Study *study = &trial->study;
  *probability = NOT_A_NUMBER;
  if (given < 0 || given > study->design->arms) {
    fail_damaged("arm");
  }
  if (study_is_finished(study) || !allocator_has_choice(&study->allocator)) {
    return NO_ARM;
  }
  if (given > 0) {
    return study->allocator.tally[given - 1].available ? given - 1 : NO_ARM;
  }
  return allocator_choose(&study->allocator, study->progress.assigned,
                          probability);
}

/* Makes up to `wanted` assignments; a look on the way may end them early. */
static void assign_more(Trial *trial, R_xlen_t wanted, SEXP job_spec,
                        SEXP out) {
  enum { ASSIGNMENTS_PER_POLL = 256 };
  Allocator *allocator = &trial->study.allocator;
  const bool is_stratified = trial->needs.strata > 0;
  SEXP given = typed_field(job_spec, "given", INTSXP, ANY_LENGTH);
  SEXP strata =
      typed_field(job_spec, "given_strata", INTSXP, is_stratified ? wanted : 0);
  int *arm = new_integers(out, NEW_ARM, wanted);
  double *probability = new_numbers(out, NEW_PROBABILITY, wanted);
  int *opens = new_integers(out, NEW_OPENS, wanted);
  int *fills = new_integers(out, NEW_FILLS, wanted);
  Bookings bookings = {0};
  if (is_stratified) {
    bookings = bookings_allocate(trial->study.design->arms, &R_HOST);
    bookings_start(&bookings, trial);
  }
  R_xlen_t made = 0;
  for (; made < wanted; made++) {
    if (made % ASSIGNMENTS_PER_POLL == 0) {
      R_CheckUserInterrupt();
    }
    if (is_stratified) {
      const int stratum = INTEGER_ELT(strata, made);
      if (stratum < 1 || stratum > allocator->strata) {
        fail_damaged("stratum");
      }
      bookings_enter(&bookings, stratum - 1);
    }
    const int chosen =
        next_arm(trial, made < XLENGTH(given) ? INTEGER_ELT(given, made) : 0,
                 &probability[made]);
    if (chosen == NO_ARM) {
      break;
    }
    arm[made] = chosen + 1;
    probability[made] = or_missing(probability[made]);
    const Placing placing = is_stratified ? bookings_assign(&bookings, chosen)
                                          : trial_place(trial, chosen);
    opens[made] = placing.opens;
    fills[made] = placing.fills;
    trial_move_on(trial);
  }
  for (int i = NEW_ARM; i <= NEW_FILLS; i++) {
    SET_VECTOR_ELT(out, i, Rf_xlengthgets(VECTOR_ELT(out, i), made));
  }
  SET_VECTOR_ELT(out, NEW_CAP_MOVES, pack_cap_moves(bookings.made));
  if (is_stratified) {
    SET_VECTOR_ELT(out, NEXT_CAP_MOVES,
                   pack_cap_moves(bookings_cap_moves(&bookings)));
  }
}

static void start_trace(Replay *replay, SEXP out) {
  const int64_t rows = replay->log.rows;
  double *trace = new_numbers(out, TRACE, SIDES * rows);
  for (int64_t i = 0; i < SIDES * rows; i++) {
    trace[i] = NA_REAL;
  }
  replay->takes_every_row = true;
  replay->trace[GOOD] = trace;
  replay->trace[BAD] = trace + rows;
}

static SEXP pack_checkpoint(Checkpoint checkpoint, SEXP old) {
  if (checkpoint.bytes == RAW(old)) {
    return old;
  }
  SEXP bytes = Rf_allocVector(RAWSXP, (R_xlen_t)checkpoint.size);
  memcpy(RAW(bytes), checkpoint.bytes, checkpoint.size);
  return bytes;
}

/* The state of a trial after its log and job$assign more assignments, to the
 * arms job$given if there are any. The checkpoint and the trace are for the log
 * alone. */
SEXP goodarm_replay(SEXP design_spec, SEXP job_spec) {
  const Design design = unpack_design(design_spec);
  Replay replay = unpack_replay(job_spec, &design);
  replay.room = count_field(job_spec, "assign", 0, INT_MAX);
  SEXP out = PROTECT(new_state());
  if (flag_field(job_spec, "trace")) {
    start_trace(&replay, out);
  }
  check_replay(&replay);
  Trial trial;
  replay_run(&replay, &trial, &R_HOST);
  SET_VECTOR_ELT(
      out, CHECKPOINT,
      pack_checkpoint(replay.checkpoint, field(job_spec, "checkpoint")));
  assign_more(&trial, replay.room, job_spec, out);
  SET_VECTOR_ELT(out, ARMS, pack_labels(&trial));
  SET_VECTOR_ELT(out, PLACES, pack_blocks(&trial.study.allocator));
  SET_VECTOR_ELT(out, LOOKS_HELD, pack_looks(&trial.weighing));
  const Progress progress = trial.study.progress;
  *new_numbers(out, FINISHED_AT, 1) =
      study_is_finished(&trial.study) ? (double)progress.finished_at : NA_REAL;
  *new_numbers(out, OPEN_FROM, 1) = progress.period_from == NO_ROW
                                        ? NA_REAL
                                        : (double)progress.period_from + 1;
  SET_VECTOR_ELT(out, ONE_LINE,
                 Rf_ScalarLogical(trial_shares_one_line(&trial)));
  UNPROTECT(1);
  return out;
}

/* Assigns the rest of a batch, but at most `most`, and records the outcomes
 * that job$step returns for them. False if it made no assignment, or got NULL.
 */
static bool take_step(Trial *trial, int64_t most, SEXP job_spec) {
  const Design *design = trial->study.design;
  const int64_t first = trial->study.progress.assigned;
  SEXP state = PROTECT(new_state());
  assign_more(trial, least(design->batch - first % design->batch, most),
              job_spec, state);
  SET_VECTOR_ELT(state, ARMS, pack_labels(trial));
  SET_VECTOR_ELT(state, PLACES, pack_blocks(&trial->study.allocator));
  const int64_t made = trial->study.progress.assigned - first;
  SEXP call = PROTECT(Rf_lang2(field(job_spec, "step"), state));
  SEXP outcomes = PROTECT(made > 0 ? Rf_eval(call, R_BaseEnv) : R_NilValue);
  const bool goes_on = TYPEOF(outcomes) == REALSXP && XLENGTH(outcomes) == made;
  for (int64_t i = 0; goes_on && i < made; i++) {
    trial_record(trial, first + i,
                 scale_value(&design->scale, REAL_ELT(outcomes, i)));
  }
  trial_move_on(trial);
  UNPROTECT(3);
  return goes_on;
}

/* Goes on from a log with no strata for up to job$assign assignments. It
 * returns nothing, since job$step sees them all. */
SEXP goodarm_drive(SEXP design_spec, SEXP job_spec) {
  const Design design = unpack_design(design_spec);
  Replay replay = unpack_replay(job_spec, &design);
  replay.room = count_field(job_spec, "assign", 0, INT_MAX);
  replay.records_more = true;
  check_replay(&replay);
  Trial trial;
  replay_run(&replay, &trial, &R_HOST);
  const int64_t end = trial.study.progress.assigned + replay.room;
  bool goes_on = true;
  while (goes_on) {
    goes_on = take_step(&trial, end - trial.study.progress.assigned, job_spec);
  }
  return R_NilValue;
}
