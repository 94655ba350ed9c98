#include "normal-replay.h"

/* The portfolio goes on from a look at the cap, so it is stopped here. */
static bool is_due(const Design *design, const NormalRow *row,
                   const NormalArm *own, double looked) {
  return looked < (double)design->question[row->arm]->cap &&
         (row->is_held || row->look.is_last ||
          row->look.size >= normal_next_size(design, row->arm, own));
}

void normal_replay(const Design *design, const NormalRow *row, int64_t rows,
                   NormalRecord *record, const Host *host) {
  const size_t arms = (size_t)design->arms;
  NormalArm *state = host->allocate(arms, sizeof(NormalArm));
  double *looked = host->allocate(arms, sizeof(double));
  Curves curves = curves_allocate(1, host);
  Labels labels = labels_allocate(design, host);
  labels_start(&labels);
  for (int arm = 0; arm < design->arms; arm++) {
    state[arm] = normal_start(design, arm);
    looked[arm] = 0;
  }
  for (int64_t first = 0, end = 0; first < rows; first = end) {
    const bool goes_on = labels.count[GOOD] < design->n_good;
    for (; end < rows && row[end].round == row[first].round; end++) {
      const int arm = row[end].arm;
      const int before = state[arm].looks;
      Reading reading = {{BELOW_BAR, BELOW_BAR}};
      if (goes_on && labels.label[arm] == UNDECIDED &&
          is_due(design, &row[end], &state[arm], looked[arm])) {
        host->poll();
        reading =
            normal_weigh(design, arm, &state[arm], &row[end].look, &curves);
      }
      record[end] = (NormalRecord){state[arm].looks > before, state[arm], 0};
      if (record[end].was_look) {
        looked[arm] = row[end].look.size;
        labels_note(&labels, arm, reading);
      }
    }
    labels_review(&labels);
    for (int64_t i = first; i < end; i++) {
      record[i].label = labels.label[row[i].arm];
    }
  }
}
