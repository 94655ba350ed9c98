/* A study fed one row at a time, whose outcomes may come late, out of order or
 * never. Live trials, replayed data and plain simulated runs all drive it.
 *
 * A row's outcome is first recorded, then known (once its look has come), then
 * weighed (once the rows ahead of it in line have been). */
#ifndef GOODARM_TRIAL_H
#define GOODARM_TRIAL_H

#include "forfeit.h"
#include "weighing.h"

/* The next three are saved as bytes, so they hold no pointer and no padding. */

typedef enum { PENDING, RECORDED, KNOWN } Status;

/* Where a row of a period is. Any other row is always DONE. A period that was
 * ended together with the next has ENDS_PART in its last row. */
typedef enum { DONE, IN_OPEN_PERIOD, IN_LINE, ENDS_PERIOD, ENDS_PART } Stage;

typedef struct {
  double value; /* NaN if lost */
  int64_t next; /* the next row in its line, or NO_ROW */
  int arm;
  int stratum;
  Status status;
  Stage stage;
} Entry;

typedef struct {
  int64_t first;
  int64_t last;
} Line;

typedef struct {
  int64_t released;      /* rows before this are known, if recorded */
  int64_t first_in_line; /* when all arms share one line, with no periods */
  Line periods;          /* those finished but not weighed, as they finished */
  int64_t checked;       /* no row of that line before this is awaited */
  int64_t open_periods;
  int64_t restarted_at; /* only rows from here on are weighed */
} Cursors;

/* What a trial must have room for. */
typedef struct {
  int64_t window;         /* rows from the oldest not weighed to the newest */
  int64_t largest_period; /* in members; 0 if only a control makes periods */
  bool weighted;          /* see period_work_allocate() */
  double pulls;           /* see allocator_allocate() */
  int strata;             /* 0 if there are none */
  Forfeits forfeits;
  bool simulates; /* its outcomes, after any in the history */
  History history;
} TrialNeeds;

typedef struct {
  Study study;
  Weighing weighing;
  RunKey key;
  Cursors at;
  Line *line;    /* each arm's own */
  Line *open;    /* each stratum's open period */
  Entry *ledger; /* a ring of the latest rows */
  int64_t ledger_mask;
  TrialNeeds needs;
  Member *members; /* twice a period's worth; NULL if there are no periods */
  /* Optional: receives the rows of the finished periods in their order, with
   * NO_ROW after each period. */
  int64_t *finished;
} Trial;

Trial trial_allocate(const Design *design, TrialNeeds needs, const Host *host);

/* The trial must stay where it is from here on. */
void trial_start(Trial *trial, RunKey key);

/* Any arm may be assigned at any time, as replayed data require; a row that
 * the design would not have made is never weighed. The row is in the stratum
 * that the allocator was last turned to. With strata, it counts against the
 * arm's cap only once its period has finished. */
void trial_assign(Trial *trial, int arm);

/* Where an assignment came in its block. */
typedef struct {
  bool opens;
  bool fills;
} Placing;

/* trial_assign() for the arm that the allocator has just chosen. */
static inline Placing trial_place(Trial *trial, int arm) {
  const Allocator *allocator = &trial->study.allocator;
  const Placing placing = {trial->open[allocator->stratum].first == NO_ROW,
                           allocator->block.left == 0};
  trial_assign(trial, arm);
  return placing;
}

/* Once per row. The value is NaN if the outcome is lost. */
void trial_record(Trial *trial, int64_t row, double value);

/* Finishes the stratum's open period, if it has one. Periods are weighed in the
 * order in which they finish, so that must not depend on their outcomes. */
void trial_close_period(Trial *trial, int stratum);

/* The same for every stratum, whose blocks give up the places left. If they
 * are ended `together`, no planned look falls among them. */
void trial_close_periods(Trial *trial, bool together);

/* Works out the open periods, after the entries of these rows were copied in.
 */
void trial_restore(Trial *trial, int64_t from, int64_t to);

/* Assigns and weighs at once the first `count` of `members`, as one period. The
 * allocator must have counted them, all must be wanted and due, and no earlier
 * row may be waiting. */
void trial_take_period(Trial *trial, int count);

/* The same for `count` periods of one arm and the control, which it counts. It
 * does nothing and returns false if weigh_if_below_bars() does. They must end
 * before any cap or `max_n`. */
bool trial_take_quiet_pairs(Trial *trial, int arm, const double *score,
                            const double *sum, int count);

/* A look at everything recorded, whatever the batch and delay. */
void trial_look(Trial *trial);

/* The row whose outcome an open arm's evidence is waiting for, or NO_ROW. */
int64_t trial_awaited(const Trial *trial, int arm);

/* The assignments that the arm's cap has left, those in open periods counted.
 * It is 1 at least while another stratum's block may yet take the arm. */
int64_t trial_room(const Trial *trial, int arm);

/* The first row from `from` on whose entry may still be needed. */
int64_t trial_oldest_needed(const Trial *trial, int64_t from);

static inline Entry *trial_entry(const Trial *trial, int64_t row) {
  return &trial->ledger[row & trial->ledger_mask];
}

/* An arm's outcomes are weighed in the order of assignment, because the order
 * of arrival may depend on their values. With FDR control or restarts one
 * arm's label acts on the others, and a period is one look at them all, so all
 * arms then share one line. */
static inline bool trial_shares_one_line(const Trial *trial) {
  const Design *design = trial->study.design;
  return trial->members || design_controls_fdr(design) || design->restart;
}

/* For a trial that makes its own assignments, before it makes the next: closes
 * the periods that it has nothing to add to, and opens the arms that are due.
 */
void trial_move_on(Trial *trial);

#endif
