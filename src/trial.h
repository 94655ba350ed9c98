/* The engine: one experiment as a state machine. Simulations, replayed data
 * and live trials all drive it through trial_assign() and trial_record().
 *
 * Assignments are numbered from 0 and called rows. A row's outcome is first
 * recorded, then known (to the policy, once its look has come), then weighed
 * (by the rule, once the rows ahead of it in line have been). */
#ifndef GOODARM_TRIAL_H
#define GOODARM_TRIAL_H

#include "design.h"
#include "evidence.h"
#include "host.h"

enum { NO_ROW = -1 };

/* The structures below are saved as bytes, so they hold no pointer and are
 * have no hidden padding. */

typedef enum { PENDING, RECORDED, KNOWN } Status;

typedef struct {
  double outcome; /* NaN if lost */
  int64_t next;   /* the next row in this arm's line */
  int arm;
  Status status;
} Entry;

typedef struct {
  int64_t first_in_line;
  int64_t last_in_line;
  int64_t time;      /* assignments made when the label came */
  int64_t earned_by; /* the row whose outcome brought it, counted from 1 */
  double log_e[SIDES];
  double peak_log_e[SIDES];
  Evidence evidence;
  Label label;
  int padding;
} Arm;

typedef struct {
  int64_t assigned;
  int64_t due;           /* the look of every row before this has come */
  int64_t released;      /* rows before this are known, if recorded */
  int64_t first_in_line; /* when all arms share one line */
  int64_t restarted_at;  /* only rows from here on are weighed, */
  int64_t finished_at;   /* and only up to here; INT64_MAX until then */
  int64_t labelled[SIDES];
} Progress;

struct Trial {
  const Design *design;
  RunKey key;
  Progress progress;
  Tally *tally;
  Arm *arm;
  Entry *ledger; /* a ring of the latest rows */
  int64_t ledger_mask;
  /* Keep log_e and peak_log_e current, at the cost of logarithms. */
  bool audited;
  /* Optional, if audited: receives each weighed row's log_e. */
  double *trace[SIDES];
};

/* `window` bounds the rows from the oldest that is not known to the newest. */
Trial trial_allocate(const Design *design, int64_t window, const Host *host);
void trial_start(Trial *trial, RunKey key);

/* The arms that are open and not paused. */
int trial_count_available(const Trial *trial);

/* The arm for the next assignment; some arm must be available. `probability`
 * receives the chance it had, or NaN if that has no closed form. */
int trial_choose(const Trial *trial, double *probability);

/* Any arm may be assigned at any time, as replayed data require; a row that
 * the design would not have made is never weighed. */
void trial_assign(Trial *trial, int arm);

/* Once per row. The outcome is on the engine's scale, or NaN if lost. */
void trial_record(Trial *trial, int64_t row, double outcome);

/* A look at everything recorded, whatever the batch and delay. */
void trial_look(Trial *trial);

/* One row of a count table. Not to be mixed with trial_assign(). */
void trial_add_counts(Trial *trial, int64_t row, int arm, int64_t n,
                      double successes);

/* The row whose outcome an open arm's evidence is waiting for, or NO_ROW. */
int64_t trial_awaited(const Trial *trial, int arm);

static inline Entry *trial_entry(const Trial *trial, int64_t row) {
  return &trial->ledger[row & trial->ledger_mask];
}

static inline bool trial_is_finished(const Trial *trial) {
  return trial->progress.finished_at != INT64_MAX;
}

#endif
