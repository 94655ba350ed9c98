#include "block-run.h"

bool block_run_suits(const Design *design) {
  return design->control != NO_ARM && design->batch == 1 &&
         design->delay == 0 && !design->ask;
}

static inline void take_block(PlainRun *run) {
  Trial *trial = &run->trial;
  const int64_t row = trial->study.progress.assigned;
  const Block block = allocator_take_block(&trial->study.allocator, row);
  for (int i = 0; i < block.left; i++) {
    const int arm = block.place[i];
    trial->members[i] =
        (Member){plain_run_draw(run, arm).value, 1, row + i, arm};
  }
  trial_take_period(trial, block.left);
}

/* A block that `max_n` might cut short is given out place by place. */
void block_run_advance(PlainRun *run, int64_t pulls) {
  const Study *study = &run->trial.study;
  const int64_t last_whole =
      study->design->max_n - block_capacity(study->design);
  const int64_t end = study->progress.assigned + pulls;
  while (study->progress.assigned < least(end, last_whole) &&
         !study_is_finished(study)) {
    take_block(run);
  }
  plain_run_advance(run, end - study->progress.assigned);
}
