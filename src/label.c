#include "label.h"

Labels labels_allocate(const Design *design, const Host *host) {
  const size_t arms = (size_t)design->arms;
  Labels labels = {.design = design,
                   .label = host->allocate(arms, sizeof(Label)),
                   .fresh = host->allocate(arms, sizeof(int))};
  for (int side = 0; side < SIDES; side++) {
    labels.log_e[side] = host->allocate(arms, sizeof(double));
    labels.candidate[side] = host->allocate(arms, sizeof(int));
  }
  return labels;
}

void labels_start(Labels *labels) {
  for (int arm = 0; arm < labels->design->arms; arm++) {
    labels->label[arm] = UNDECIDED;
    labels->log_e[GOOD][arm] = labels->log_e[BAD][arm] = BELOW_BAR;
  }
  labels_restore(labels);
}

void labels_restore(Labels *labels) {
  labels->fresh_count = 0;
  for (Label side = GOOD; side <= BAD; side++) {
    labels->count[side] = labels->candidates[side] = 0;
    labels->risen[side] = BELOW_BAR;
    for (int arm = 0; arm < labels->design->arms; arm++) {
      labels->count[side] += labels->label[arm] == side;
      if (labels->log_e[side][arm] != BELOW_BAR) {
        labels->candidate[side][labels->candidates[side]++] = arm;
      }
    }
  }
}

static void keep_reading(Labels *labels, int arm, Label side, double log_e) {
  const double before = labels->log_e[side][arm];
  int *candidate = labels->candidate[side];
  labels->log_e[side][arm] = log_e;
  labels->risen[side] =
      larger(labels->risen[side], log_e > before ? log_e : BELOW_BAR);
  if (before == BELOW_BAR && log_e != BELOW_BAR) {
    candidate[labels->candidates[side]++] = arm;
  } else if (before != BELOW_BAR && log_e == BELOW_BAR) {
    int position = 0;
    while (candidate[position] != arm) {
      position++;
    }
    candidate[position] = candidate[--labels->candidates[side]];
  }
}

static void give(Labels *labels, int arm, Label label) {
  labels->label[arm] = label;
  labels->count[label]++;
  labels->fresh[labels->fresh_count++] = arm;
  keep_reading(labels, arm, GOOD, BELOW_BAR);
  keep_reading(labels, arm, BAD, BELOW_BAR);
}

static bool earns(const Design *design, Reading reading, Label side) {
  return design->shared_log_bar[side]
             ? reading.log_e[side] >= design->log_bar[side]
             : reading.log_e[side] != BELOW_BAR;
}

/* Between the two nulls both sides can reach their bars at once. Then an arm
 * with a target is good, and otherwise the larger evidence wins. */
Label label_earned(const Design *design, Reading reading) {
  const bool bad = earns(design, reading, BAD);
  if (earns(design, reading, GOOD) &&
      (!bad || design->has_target ||
       reading.log_e[GOOD] > reading.log_e[BAD])) {
    return GOOD;
  }
  return bad ? BAD : UNDECIDED;
}

void labels_note(Labels *labels, int arm, Reading reading) {
  const Design *design = labels->design;
  const Label earned = label_earned(design, reading);
  if (earned != UNDECIDED && !design->shared_log_bar[earned]) {
    give(labels, arm, earned);
    return;
  }
  for (Label side = GOOD; side <= BAD; side++) {
    const bool counts = earned == UNDECIDED || earned == side;
    if (design->shared_log_bar[side]) {
      keep_reading(labels, arm, side, counts ? reading.log_e[side] : BELOW_BAR);
    }
  }
}

/* The e-BH procedure on current values. Shrinking the set to the arms that
 * clear its bar ends at the largest set that clears its own. There was no such
 * set at the last review, so one now must hold an arm that has risen. */
static void review_side(Labels *labels, Label side, double risen) {
  const double *log_e = labels->log_e[side];
  const int *candidate = labels->candidate[side];
  int clearing = labels->candidates[side];
  int size = 0;
  double log_bar = 0;
  do {
    size = clearing;
    log_bar = labels->design->shared_log_bar[side][labels->count[side] + size];
    if (size == 0 || risen < log_bar) {
      return;
    }
    clearing = 0;
    for (int i = 0; i < labels->candidates[side]; i++) {
      clearing += log_e[candidate[i]] >= log_bar;
    }
  } while (clearing < size);
  for (int i = labels->candidates[side] - 1; i >= 0; i--) {
    if (log_e[candidate[i]] >= log_bar) {
      give(labels, candidate[i], side);
    }
  }
}

void labels_review(Labels *labels) {
  const double risen[] = {labels->risen[GOOD], labels->risen[BAD]};
  labels->risen[GOOD] = labels->risen[BAD] = BELOW_BAR;
  Label side = risen[GOOD] > risen[BAD] ? GOOD : BAD;
  for (int turn = 0; turn < SIDES && risen[side] != BELOW_BAR; turn++) {
    review_side(labels, side, risen[side]);
    side = side == GOOD ? BAD : GOOD;
  }
}
