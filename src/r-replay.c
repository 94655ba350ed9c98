#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "r-glue.h"
#include "replay.h"

/* The fields of the result. */
enum { ARMS, FINISHED_AT, CHECKPOINT, TRACE, NEW_ARM, NEW_PROBABILITY };

static Page unpack_page(SEXP spec, R_xlen_t rows, bool counts) {
  SEXP recorded_at = typed_field(spec, "recorded_at", INTSXP, rows);
  return (Page){.arm = INTEGER_RO(typed_field(spec, "arm", INTSXP, rows)),
                .outcome = numbers_field(spec, "outcome", rows),
                .recorded_at = INTEGER_RO(recorded_at),
                .size = counts ? numbers_field(spec, "n", rows) : NULL,
                .successes =
                    counts ? numbers_field(spec, "successes", rows) : NULL};
}

static Log unpack_log(SEXP job_spec, const Design *design) {
  Log log = {.rows = count_field(job_spec, "rows", 0, INT_MAX),
             .imported = count_field(job_spec, "imported", 0, INT_MAX)};
  const R_xlen_t count = log.rows / PAGE_ROWS + 1;
  SEXP pages = typed_field(job_spec, "pages", VECSXP, count);
  const bool counts = field(VECTOR_ELT(pages, 0), "n") != R_NilValue;
  if (counts && !design->test->kind->settle) {
    fail_damaged("rule");
  }
  Page *page = R_HOST.allocate((size_t)count, sizeof(Page));
  for (R_xlen_t i = 0; i < count; i++) {
    const R_xlen_t rows = least(PAGE_ROWS, log.rows - i * PAGE_ROWS);
    page[i] = unpack_page(VECTOR_ELT(pages, i), rows, counts);
  }
  log.page = page;
  return log;
}

static void prepare(Replay *replay) {
  const int64_t damaged = replay_prepare(replay);
  if (damaged > 0) {
    char part[64];
    (void)snprintf(part, sizeof part, "log, row %.0f", (double)damaged);
    fail_damaged(part);
  }
}

static uint64_t hash_text(const char *text) {
  uint64_t hash = 0;
  for (; *text; text++) {
    hash = scramble(hash + (unsigned char)*text);
  }
  return hash;
}

static SEXP pack_labels(const Trial *trial) {
  enum {
    LABEL,
    TIME,
    WEIGHED,
    AWAITED,
    LOG_E,
    PEAK = LOG_E + SIDES,
    COLUMNS = PEAK + SIDES
  };
  const char *names[] = {"label",     "time",       "weighed",
                         "awaited",   "log_e_good", "log_e_bad",
                         "peak_good", "peak_bad",   ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *column[COLUMNS];
  for (int i = 0; i < COLUMNS; i++) {
    column[i] = new_numbers(out, i, trial->design->arms);
  }
  for (int arm = 0; arm < trial->design->arms; arm++) {
    const Arm *own = &trial->arm[arm];
    const int64_t awaited = trial_awaited(trial, arm);
    column[LABEL][arm] = (double)own->label + 1;
    column[TIME][arm] = own->label == UNDECIDED ? NA_REAL : (double)own->time;
    column[WEIGHED][arm] = (double)own->evidence.n;
    column[AWAITED][arm] = awaited == NO_ROW ? NA_REAL : (double)awaited + 1;
    for (int side = 0; side < SIDES; side++) {
      column[LOG_E + side][arm] = own->log_e[side];
      column[PEAK + side][arm] = own->peak_log_e[side];
    }
  }
  UNPROTECT(1);
  return out;
}

/* Makes up to `wanted` assignments; a look on the way may end them early. */
static void assign_more(Trial *trial, R_xlen_t wanted, SEXP paused, SEXP out) {
  enum { ASSIGNMENTS_PER_POLL = 256 };
  for (int arm = 0; arm < trial->design->arms; arm++) {
    trial->tally[arm].available &= !LOGICAL_ELT(paused, arm);
  }
  int *arm = new_integers(out, NEW_ARM, wanted);
  double *probability = new_numbers(out, NEW_PROBABILITY, wanted);
  R_xlen_t made = 0;
  for (; made < wanted && !trial_is_finished(trial) &&
         trial_count_available(trial) > 0;
       made++) {
    if (made % ASSIGNMENTS_PER_POLL == 0) {
      R_CheckUserInterrupt();
    }
    const int chosen = trial_choose(trial, &probability[made]);
    trial_assign(trial, chosen);
    arm[made] = chosen + 1;
    probability[made] = or_missing(probability[made]);
  }
  for (int i = NEW_ARM; i <= NEW_PROBABILITY; i++) {
    SET_VECTOR_ELT(out, i, Rf_xlengthgets(VECTOR_ELT(out, i), made));
  }
}

static void start_trace(Replay *replay, SEXP out) {
  const int64_t rows = replay->log.rows;
  double *trace = new_numbers(out, TRACE, SIDES * rows);
  for (int64_t i = 0; i < SIDES * rows; i++) {
    trace[i] = NA_REAL;
  }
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

/* The state of a trial after its log and job$assign more assignments. The
 * checkpoint and the trace are for the log alone. */
SEXP goodarm_replay(SEXP design_spec, SEXP job_spec) {
  const Design design = unpack_design(design_spec);
  SEXP checkpoint = typed_field(job_spec, "checkpoint", RAWSXP, ANY_LENGTH);
  Replay replay = {.design = &design,
                   .key = unpack_key(job_spec),
                   .log = unpack_log(job_spec, &design),
                   .salt = hash_text(text_field(job_spec, "salt")),
                   .checkpoint = {RAW(checkpoint), (size_t)XLENGTH(checkpoint)},
                   .room = count_field(job_spec, "assign", 0, INT_MAX)};

  const char *names[] = {"arms",  "finished_at", "checkpoint",
                         "trace", "new_arm",     "new_probability",
                         ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  if (flag_field(job_spec, "trace")) {
    start_trace(&replay, out);
  }
  prepare(&replay);
  Trial trial = replay_run(&replay, &R_HOST);
  trial.trace[GOOD] = trial.trace[BAD] = NULL;
  SET_VECTOR_ELT(out, CHECKPOINT,
                 pack_checkpoint(replay.checkpoint, checkpoint));
  assign_more(&trial, replay.room,
              typed_field(job_spec, "paused", LGLSXP, design.arms), out);
  SET_VECTOR_ELT(out, ARMS, pack_labels(&trial));
  *new_numbers(out, FINISHED_AT, 1) =
      trial_is_finished(&trial) ? (double)trial.progress.finished_at : NA_REAL;
  UNPROTECT(1);
  return out;
}
