#include "block-run.h"

bool block_run_suits(const Design *design) {
  return design->control != NO_ARM && design->batch == 1 &&
         design->delay == 0 && !design->ask && !design->entry &&
         design->sites <= 1;
}

static inline void take_block(PlainRun *run) {
  Trial *trial = &run->trial;
  const int64_t row = trial->study.progress.assigned;
  const Block block = allocator_take_block(&trial->study.allocator, row);
  for (int i = 0; i < block.left; i++) {
    const int arm = block.place[i];
    trial->members[i] =
        (Member){plain_run_draw(run, arm).value, 1, row + i, arm, false};
  }
  trial_take_period(trial, block.left);
}

/* Streaks -------------------------------------------------------------------
 * Under an index most blocks are a pair: the leader, which the policy would
 * choose again, and the control. */

/* Whether the leader is sure to be chosen twice more in this state. As its
 * index wanes, only the second time is in doubt. */
static inline bool leads_twice(const Allocator *allocator, int64_t pulls,
                               double mean) {
  Terms spare;
  const Terms *terms =
      index_table_terms(allocator->table, pulls + 1, 1, &spare);
  return ranking_streak(&allocator->ranking, &mean, 0, terms, 2) == 2;
}

/* The leader's next scores, at most `most`, for as long as its blocks are sure
 * to be pairs. Returns how many. `sum` is as in a Stretch. */
static int foresee_pairs(const PlainRun *run, int arm, int64_t most,
                         double *score, double *sum) {
  const Allocator *allocator = &run->trial.study.allocator;
  const Design *design = allocator->design;
  const Tally *tally = &allocator->tally[arm];
  most = least(most,
               least(run->supply[arm].left, run->supply[design->control].left));
  double mean = tally->mean;
  int count = 0;
  sum[0] = tally->sum;
  while (count < most && leads_twice(allocator, tally->pulls + count, mean)) {
    score[count] =
        bounded_difference(plain_run_peek(run, arm, count),
                           plain_run_peek(run, design->control, count));
    sum[count + 1] = sum[count] + score[count];
    count++;
    mean = sum[count] / (tally->known + count) + design->policy.shift[arm];
  }
  return count;
}

/* Takes the pairs that come next, before row `end`, if nothing happens in them.
 */
static void take_streak(PlainRun *run, int64_t end) {
  Study *study = &run->trial.study;
  Allocator *allocator = &study->allocator;
  const int arm = ranking_leader(&allocator->ranking, allocator->pulls + 1);
  const int64_t most = least(
      least((end - study->progress.assigned) / 2, study_room(study, arm) - 1),
      allocator->ranking.horizon - allocator->pulls - 1);
  double score[BLOCK];
  double sum[BLOCK + 1];
  const int count = foresee_pairs(run, arm, most, score, sum);
  if (count > 0 &&
      trial_take_quiet_pairs(&run->trial, arm, score, sum, count)) {
    for (int i = 0; i < count; i++) {
      plain_run_draw(run, arm);
      plain_run_draw(run, study->design->control);
    }
  }
}

static bool has_streaks(const Design *design) {
  return design->policy.kind->wanes && design->min_prob == 0 &&
         design->scale.bounded && !design_controls_fdr(design) &&
         design_is_regular(design) &&
         weighing_kind(design)->weigh_if_below_bars;
}

/* A block that `max_n` might cut short is given out place by place. */
void block_run_advance(PlainRun *run, int64_t pulls) {
  Study *study = &run->trial.study;
  const bool streaks = has_streaks(study->design);
  const int64_t last_whole =
      study->design->max_n - block_capacity(study->design);
  const int64_t end = study->progress.assigned + pulls;
  while (study->progress.assigned < least(end, last_whole) &&
         !study_is_finished(study)) {
    if (streaks && allocator_ranks(&study->allocator)) {
      take_streak(run, last_whole);
    }
    take_block(run);
  }
  plain_run_advance(run, end - study->progress.assigned);
}
