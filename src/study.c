#include "study.h"

Study study_allocate(const Design *design, double pulls, const Host *host) {
  return (Study){.design = design,
                 .arm =
                     host->allocate((size_t)design->arms, sizeof(ArmProgress)),
                 .labels = labels_allocate(design, host),
                 .allocator = allocator_allocate(design, pulls, host)};
}

/* The waiting arm that is first to open, or NO_ARM. */
static int next_to_enter(const Study *study) {
  const Design *design = study->design;
  int next = NO_ARM;
  for (int arm = 0; design->entry && arm < design->arms; arm++) {
    if (study->arm[arm].waiting &&
        (next == NO_ARM || design->entry[arm] < design->entry[next])) {
      next = arm;
    }
  }
  return next;
}

static void schedule_entry(Study *study) {
  const int next = next_to_enter(study);
  study->progress.next_entry =
      next == NO_ARM ? INT64_MAX : design_entry(study->design, next);
}

void study_start(Study *study, RunKey key) {
  const Design *design = study->design;
  int entered = 0;
  for (int arm = 0; arm < design->arms; arm++) {
    study->arm[arm] = (ArmProgress){.waiting = design_entry(design, arm) > 0};
    entered += arm != design->control && !study->arm[arm].waiting;
  }
  study->progress = (Progress){.next_look = design->batch,
                               .finished_at = INT64_MAX,
                               .period_from = NO_ROW,
                               .entered = entered,
                               .accruing = entered,
                               .regret = NOT_A_NUMBER};
  schedule_entry(study);
  labels_start(&study->labels);
  allocator_start(&study->allocator, key);
}

/* After the arm has gained its first free place. */
static void open_arm(Study *study, int arm) {
  if (study_is_open(study, arm) && study_room(study, arm) > 0) {
    study->progress.accruing++;
    if (!study->arm[arm].paused) {
      allocator_open(&study->allocator, arm);
    }
  }
}

void study_admit(Study *study) {
  const int arm = next_to_enter(study);
  study->arm[arm].waiting = false;
  study->progress.entered++;
  schedule_entry(study);
  open_arm(study, arm);
}

void study_pause(Study *study, int arm) {
  study->arm[arm].paused = true;
  allocator_close(&study->allocator, arm);
}

void study_replace(Study *study, int arm, int64_t count) {
  const bool was_full = study_room(study, arm) <= 0;
  study->arm[arm].replaced += count;
  allocator_count(&study->allocator, arm, -count);
  allocator_restore(&study->allocator);
  if (was_full) {
    open_arm(study, arm);
  }
}

void study_count_against_cap(Study *study, int arm, int64_t count) {
  const bool had_room = study_room(study, arm) > 0;
  study->arm[arm].replaced -= count;
  if (had_room && study_room(study, arm) <= 0) {
    study_reach_cap(study, arm);
  }
}

void study_move_cap(Study *study, int arm, int64_t places) {
  const bool was_full = study_room(study, arm) <= 0;
  study->allocator.moved[arm] += places;
  study_count_against_cap(study, arm, -places);
  if (was_full) {
    open_arm(study, arm);
  }
}

void study_finish(Study *study) {
  Progress *progress = &study->progress;
  progress->finished_at = least(progress->finished_at, progress->assigned);
}

static bool control_is_full(const Study *study) {
  const Design *design = study->design;
  return design->control != NO_ARM &&
         study->arm[design->control].assigned -
                 study->allocator.moved[design->control] >=
             design->control_cap;
}

static bool has_nothing_to_find(const Study *study) {
  const double *findable = study->design->findable;
  for (int arm = 0; findable && arm < study->design->arms; arm++) {
    if (findable[arm] != 0 && study_is_open(study, arm)) {
      return false;
    }
  }
  return findable != NULL;
}

/* With no one left to assign, a late arm opens early. And a study goes on until
 * its labels end it if an outcome may yet be replaced, or raise a cap. */
static void finish_if_done(Study *study) {
  const int *labelled = study->labels.count;
  Progress *progress = &study->progress;
  const bool between_periods = progress->period_from == NO_ROW;
  const bool all_labelled = labelled[GOOD] + labelled[BAD] == progress->entered;
  if (labelled[GOOD] >= study->design->n_good || has_nothing_to_find(study) ||
      (between_periods && control_is_full(study))) {
    study_finish(study);
  } else if (all_labelled || (between_periods && progress->accruing == 0)) {
    const bool may_reopen =
        (study->design->replaces || study->design->extends) && !all_labelled;
    progress->ran_out_at = progress->assigned;
    if (progress->next_entry != INT64_MAX) {
      study_admit(study);
    } else if (!may_reopen) {
      study_finish(study);
    }
  }
}

void study_reach_cap(Study *study, int arm) {
  study->progress.accruing -= study_is_open(study, arm);
  allocator_close(&study->allocator, arm);
  finish_if_done(study);
}

/* A period is one look, so data that ran on past a stop count to its end. */
void study_close_period(Study *study) {
  Progress *progress = &study->progress;
  if (study_is_finished(study) &&
      progress->finished_at > progress->period_from) {
    progress->finished_at = progress->assigned;
  }
  progress->period_from = NO_ROW;
  finish_if_done(study);
}

/* The expected shortfall, against the best arm, of the assignments so far. */
static double regret_so_far(const Study *study) {
  const double *truth = study->design->policy.truth;
  double best = -HUGE_VAL;
  for (int arm = 0; arm < study->design->arms; arm++) {
    best = fmax(best, truth[arm]);
  }
  double regret = 0;
  for (int arm = 0; arm < study->design->arms; arm++) {
    regret += (double)study->arm[arm].assigned * (best - truth[arm]);
  }
  return regret;
}

bool study_review(Study *study, int64_t row) {
  Labels *labels = &study->labels;
  Progress *progress = &study->progress;
  labels_review(labels);
  if (labels->fresh_count == 0) {
    return false;
  }
  while (labels->fresh_count > 0) {
    const int arm = labels->fresh[--labels->fresh_count];
    study->arm[arm].time = least(progress->assigned, progress->finished_at);
    study->arm[arm].earned_by = row + 1;
    progress->accruing -= study_room(study, arm) > 0;
    allocator_close(&study->allocator, arm);
  }
  if (labels->count[GOOD] > 0 && isnan(progress->regret) &&
      study->design->policy.truth) {
    progress->regret = regret_so_far(study);
  }
  finish_if_done(study);
  return true;
}
