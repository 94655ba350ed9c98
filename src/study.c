#include "study.h"

Study study_allocate(const Design *design, double pulls, const Host *host) {
  return (Study){.design = design,
                 .arm =
                     host->allocate((size_t)design->arms, sizeof(ArmProgress)),
                 .labels = labels_allocate(design, host),
                 .allocator = allocator_allocate(design, pulls, host)};
}

void study_start(Study *study, RunKey key) {
  const Design *design = study->design;
  study->progress = (Progress){.next_look = design->batch,
                               .finished_at = INT64_MAX,
                               .period_from = NO_ROW,
                               .accruing = design->policy.compared,
                               .regret = NOT_A_NUMBER};
  for (int arm = 0; arm < design->arms; arm++) {
    study->arm[arm] = (ArmProgress){0};
  }
  labels_start(&study->labels);
  allocator_start(&study->allocator, key);
}

void study_finish(Study *study) {
  Progress *progress = &study->progress;
  progress->finished_at = least(progress->finished_at, progress->assigned);
}

static void finish_if_done(Study *study) {
  const int *labelled = study->labels.count;
  const Progress *progress = &study->progress;
  if (labelled[GOOD] >= study->design->n_good ||
      labelled[GOOD] + labelled[BAD] == study->design->policy.compared ||
      (progress->accruing == 0 && progress->period_from == NO_ROW)) {
    study_finish(study);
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
