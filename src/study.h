/* The engine's rules: when looks come, what labels and caps do to the arms, and
 * when a study ends. It sees counts and readings, never outcomes; trial.c and
 * quick-run.c are two ways of supplying them.
 *
 * Assignments are numbered from 0 and called rows. */
#ifndef GOODARM_STUDY_H
#define GOODARM_STUDY_H

#include "allocator.h"
#include "label.h"

/* These two are saved as bytes, so they hold no pointer and no padding. */

typedef struct {
  int64_t assigned;
  int64_t next_look;
  int64_t due;         /* the look of every row before this has come */
  int64_t ran_out_at;  /* when there was last no one left to assign */
  int64_t finished_at; /* INT64_MAX until then */
  int64_t period_from; /* some period has been open since this row, or NO_ROW */
  int64_t entered;     /* the arms that have opened, less any control */
  int64_t next_entry;  /* when another is to, or INT64_MAX */
  int64_t accruing;    /* those with no label that are under their caps */
  double regret;       /* up to the first good label; NaN until then */
} Progress;

typedef struct {
  int64_t assigned;
  int64_t time;      /* assignments made when the label came */
  int64_t earned_by; /* the row whose look brought it, counted from 1 */
  int64_t replaced;  /* assignments that its cap does not count */
  int waiting;       /* it has yet to open */
  int paused;
} ArmProgress;

enum { NO_ROW = -1 };

typedef struct {
  const Design *design;
  Progress progress;
  ArmProgress *arm;
  Labels labels;
  Allocator allocator;
} Study;

/* `pulls` is as for allocator_allocate(). */
Study study_allocate(const Design *design, double pulls, const Host *host);
void study_start(Study *study, RunKey key);

static inline bool study_is_finished(const Study *study) {
  return study->progress.finished_at != INT64_MAX;
}

/* Whether it has another row to assign before `end`. */
static inline bool study_goes_on(const Study *study, int64_t end) {
  return study->progress.assigned < end && !study_is_finished(study);
}

static inline bool study_is_open(const Study *study, int arm) {
  return study->labels.label[arm] == UNDECIDED;
}

/* The assignments that the arm's cap has left. */
static inline int64_t study_room(const Study *study, int arm) {
  return study->design->question[arm]->cap - study->arm[arm].assigned +
         study->arm[arm].replaced;
}

/* The outcomes that the arm's evidence may take. */
static inline double study_cap(const Study *study, int arm) {
  return (double)study->design->question[arm]->cap +
         (double)study->allocator.moved[arm];
}

/* Rows before this may be looked at. A study with no one left to assign waits
 * for no look, so pending outcomes are followed up. */
static inline int64_t study_due(const Study *study) {
  const Progress *progress = &study->progress;
  return study_is_finished(study)
             ? progress->assigned
             : greatest(progress->due, progress->ran_out_at);
}

/* Ends the assignments, unless they have ended. */
void study_finish(Study *study);

void study_reach_cap(Study *study, int arm);

/* The arm gets no more assignments, whatever room it has. */
void study_pause(Study *study, int arm);

/* Gives back the places of so many dropped participants. */
void study_replace(Study *study, int arm, int64_t count);

/* Counts so many of the arm's `replaced` assignments after all. */
void study_count_against_cap(Study *study, int arm, int64_t count);

/* Adds places under the arm's cap, or takes them off it. */
void study_move_cap(Study *study, int arm, int64_t places);

/* Opens the late arm whose turn is next. */
void study_admit(Study *study);

/* Before an assignment: opens the late arms whose time has come. */
static inline void study_admit_due(Study *study) {
  while (study->progress.assigned >= study->progress.next_entry) {
    study_admit(study);
  }
}

/* Uses up places under the arm's cap. */
static inline void study_use_places(Study *study, int arm, int64_t count) {
  const int64_t room = study_room(study, arm);
  study->arm[arm].assigned += count;
  if (room > 0 && count >= room) {
    study_reach_cap(study, arm);
  }
}

/* Any arm may be assigned at any time, as replayed data require. The caller
 * tells the allocator. */
static inline void study_assign(Study *study, int arm, int64_t count) {
  const Design *design = study->design;
  Progress *progress = &study->progress;
  progress->assigned += count;
  study_use_places(study, arm, count);
  if (progress->assigned >= design->max_n) {
    study_finish(study);
  }
  if (progress->assigned >= progress->next_look) {
    const bool on_time =
        design->batch == 1 || progress->assigned == progress->next_look;
    const int64_t look =
        progress->assigned - (on_time ? 0 : progress->assigned % design->batch);
    progress->due = look - design->delay;
    progress->next_look = look + design->batch;
  }
}

/* The next assignments belong to one period, and caps end no study inside it.
 */
static inline void study_open_period(Study *study) {
  if (study->progress.period_from == NO_ROW) {
    study->progress.period_from = study->progress.assigned;
  }
}

/* With no strata: whether the study has nothing to add to an open period. */
static inline bool study_period_is_full(const Study *study) {
  return study->progress.period_from != NO_ROW &&
         (study->design->control == NO_ARM ||
          study->allocator.block.left == 0 || study_is_finished(study));
}

/* When no period is open any more. */
void study_close_period(Study *study);

/* Ends a look at `row`, after its labels_note() calls. Says whether it brought
 * any label. */
bool study_review(Study *study, int64_t row);

#endif
