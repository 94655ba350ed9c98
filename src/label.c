#include "label.h"

void label_reset_arm(Trial *trial, int arm) {
  Arm *own = &trial->arm[arm];
  own->first_in_line = own->last_in_line = NO_ROW;
  own->log_e[GOOD] = own->log_e[BAD] = 0;
  evidence_start(&own->evidence, trial->design->test,
                 design_truth(trial->design, arm));
}

void label_finish(Trial *trial) {
  Progress *progress = &trial->progress;
  progress->finished_at = least(progress->finished_at, progress->assigned);
}

/* Outcomes still pending are dropped too: being late may depend on them. */
static void restart(Trial *trial) {
  trial->progress.restarted_at = trial->progress.assigned;
  for (int arm = 0; arm < trial->design->arms; arm++) {
    if (trial->arm[arm].label == UNDECIDED) {
      label_reset_arm(trial, arm);
      tally_clear(&trial->design->policy, &trial->tally[arm]);
    }
  }
}

static void give(Trial *trial, int arm, Label label, int64_t row) {
  Progress *progress = &trial->progress;
  trial->arm[arm].label = label;
  trial->arm[arm].time = least(progress->assigned, progress->finished_at);
  trial->arm[arm].earned_by = row + 1;
  trial->tally[arm].available = false;
  progress->labelled[label]++;
  if (label_goal_met(trial->design, progress->labelled)) {
    label_finish(trial);
  }
}

/* The bar for `size` more labels of one side under FDR control. */
static double shared_log_bar(const Trial *trial, Label side, int64_t size) {
  const int64_t labels = trial->progress.labelled[side] + size;
  return trial->design->test[side].log_bar - log((double)labels);
}

static bool clears(const Arm *arm, Label side, double log_bar) {
  return arm->label == UNDECIDED && arm->log_e[side] >= log_bar;
}

/* The e-BH procedure on current values. Shrinking the set to the arms that
 * clear its bar ends at the largest set that clears its own. Only `changed`
 * has moved since the last call, so no set without it can. */
static void give_by_fdr(Trial *trial, int changed, Label side, int64_t row) {
  const int arms = trial->design->arms;
  const int64_t *labelled = trial->progress.labelled;
  int64_t clearing = arms - labelled[GOOD] - labelled[BAD];
  int64_t size = 0;
  double log_bar = 0;
  do {
    size = clearing;
    log_bar = shared_log_bar(trial, side, size);
    if (!clears(&trial->arm[changed], side, log_bar)) {
      return;
    }
    clearing = 0;
    for (int arm = 0; arm < arms; arm++) {
      clearing += clears(&trial->arm[arm], side, log_bar);
    }
  } while (clearing < size);
  for (int arm = 0; arm < arms; arm++) {
    if (clears(&trial->arm[arm], side, log_bar)) {
      give(trial, arm, side, row);
    }
  }
}

static void audit(Trial *trial, Arm *arm, int64_t row) {
  for (Label side = GOOD; side <= BAD; side++) {
    const double log_e =
        evidence_log(&arm->evidence, trial->design->test, side);
    arm->log_e[side] = log_e;
    arm->peak_log_e[side] = fmax(arm->peak_log_e[side], log_e);
    if (trial->trace[side]) {
      trial->trace[side][row] = log_e;
    }
  }
}

void label_update(Trial *trial, int arm, Label reached, int64_t row) {
  Arm *own = &trial->arm[arm];
  if (trial->audited) {
    audit(trial, own, row);
  }
  if (trial->design->fdr) {
    const Label larger = own->log_e[GOOD] > own->log_e[BAD] ? GOOD : BAD;
    give_by_fdr(trial, arm, larger, row);
    give_by_fdr(trial, arm, larger == GOOD ? BAD : GOOD, row);
  } else if (reached != UNDECIDED) {
    give(trial, arm, reached, row);
    if (trial->design->restart) {
      restart(trial);
    }
  }
}
