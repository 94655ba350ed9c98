#include "plain-run.h"

PlainRun plain_run_allocate(const Design *design, const Instance *instance,
                            const Origin *origin, double pulls,
                            const Host *host) {
  const size_t arms = (size_t)design->arms;
  TrialNeeds needs = origin ? origin->needs : (TrialNeeds){0};
  if (design->totals) {
    needs.largest_period += (int64_t)MEMBERS_PER_TOTAL * design->arms;
    needs.weighted |= design->dropout > 0 && !design->drops;
  } else {
    needs.window += least(design->batch + design->delay, design->max_n);
  }
  needs.pulls = pulls;
  needs.strata = 0;
  needs.simulates = true;
  return (PlainRun){.instance = instance,
                    .origin = origin,
                    .trial = trial_allocate(design, needs, host),
                    .supply = host->allocate(arms, sizeof(Supply)),
                    .sum = host->allocate(arms, sizeof(double)),
                    .lost = host->allocate(arms, sizeof(double)),
                    .share = host->allocate(arms, sizeof(int64_t[2]))};
}

void plain_run_refill(PlainRun *run, int arm) {
  const double dropout = run->trial.study.design->dropout;
  Supply *supply = &run->supply[arm];
  stream_draw(&supply->stream, supply->outcome);
  supply->left = BLOCK;
  for (int i = 0; dropout > 0 && i < BLOCK; i++) {
    if (rng_uniform(&supply->losses) < dropout) {
      supply->outcome[i] = NOT_A_NUMBER;
    }
  }
}

/* Recording at once is safe: the trial holds an outcome until it is due. */
static inline double draw_outcome(PlainRun *run, int arm, int64_t row) {
  const Drawn drawn = plain_run_draw(run, arm);
  trial_record(&run->trial, row, drawn.value);
  return drawn.outcome;
}

static void go_on_from(PlainRun *run, const Origin *origin) {
  Trial *trial = &run->trial;
  const Window window = checkpoint_restore(origin->checkpoint, trial);
  for (int i = 0; i < origin->block.left; i++) {
    block_add(&trial->study.allocator.block, origin->block.place[i], 1);
  }
  for (int64_t row = window.from; row < window.to; row++) {
    if (trial_entry(trial, row)->status == PENDING) {
      draw_outcome(run, trial_entry(trial, row)->arm, row);
    }
  }
  trial_move_on(trial);
}

void plain_run_start(PlainRun *run, RunKey key) {
  run->trial.weighing.covariation = run->instance->covariation;
  trial_start(&run->trial, key);
  for (int arm = 0; arm < run->trial.study.design->arms; arm++) {
    run->supply[arm].stream = stream_start(run->instance, key, arm);
    run->supply[arm].losses = rng_at(rng_stream(key, LOSS_STREAMS - arm), 0);
    run->supply[arm].left = 0;
    run->sum[arm] = run->lost[arm] = 0;
  }
  if (run->origin) {
    go_on_from(run, run->origin);
  }
}

Pull plain_run_pull(PlainRun *run, double *probability) {
  Trial *trial = &run->trial;
  const int64_t row = trial->study.progress.assigned;
  const int arm = allocator_choose(&trial->study.allocator, row, probability);
  trial_assign(trial, arm);
  const Pull pull = {arm, draw_outcome(run, arm, row)};
  trial_move_on(trial);
  return pull;
}

void plain_run_advance(PlainRun *run, int64_t pulls) {
  Study *study = &run->trial.study;
  for (; pulls > 0 && !study_is_finished(study); pulls--) {
    if (allocator_has_choice(&study->allocator)) {
      plain_run_pull(run, NULL);
    } else {
      study_finish(study); /* every open arm of the origin is paused */
      trial_look(&run->trial);
    }
  }
}
