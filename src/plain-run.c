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
  needs.strata = design->sites > 1 && !origin ? design->sites : 0;
  /* A site's block stays open for longer with a chance below e^-50. */
  needs.window +=
      least(needs.strata * (2 * (int64_t)block_capacity(design) + 100),
            design->max_n);
  needs.simulates = true;
  return (PlainRun){.instance = instance,
                    .origin = origin,
                    .trial = trial_allocate(design, needs, host),
                    .supply = host->allocate(arms, sizeof(Supply)),
                    .sum = host->allocate(arms, sizeof(double)),
                    .lost = host->allocate(arms, sizeof(double)),
                    .share = host->allocate(arms, sizeof(int64_t[2])),
                    .bookings = bookings_allocate(design->arms, host)};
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
  } else if (run->trial.needs.strata > 0) {
    bookings_start(&run->bookings, &run->trial);
    run->arrivals = rng_at(rng_stream(key, SITE_STREAM), 0);
    run->sites_seen = 0;
  }
}

bool plain_run_arrive(PlainRun *run) {
  Trial *trial = &run->trial;
  if (trial->needs.strata > 0) {
    const int site = rng_below(&run->arrivals, trial->needs.strata);
    bookings_enter(&run->bookings,
                   site < run->sites_seen ? site : run->sites_seen++);
  }
  if (allocator_has_choice(&trial->study.allocator)) {
    return true;
  }
  study_finish(&trial->study); /* as when every open arm is paused */
  trial_look(trial);
  trial_move_on(trial);
  return false;
}

Pull plain_run_pull(PlainRun *run, double *probability) {
  Trial *trial = &run->trial;
  const int64_t row = trial->study.progress.assigned;
  Pull pull = {.arm =
                   allocator_choose(&trial->study.allocator, row, probability)};
  pull.placing = trial->needs.strata > 0
                     ? bookings_assign(&run->bookings, pull.arm)
                     : trial_place(trial, pull.arm);
  pull.outcome = draw_outcome(run, pull.arm, row);
  trial_move_on(trial);
  return pull;
}

void plain_run_advance(PlainRun *run, int64_t pulls) {
  const Study *study = &run->trial.study;
  for (; pulls > 0 && !study_is_finished(study) && plain_run_arrive(run);
       pulls--) {
    plain_run_pull(run, NULL);
    run->bookings.made.count = 0;
  }
}
