#include "quick-run.h"

#include "quick-batch.h"

/* A lookahead needs every open arm to meet the control once in every block. */
static bool pairs_in_step(const Design *design, const Instance *instance) {
  const Policy *policy = &design->policy;
  bool in_step = policy->kind->choice == BY_PRIORITY && design->min_prob == 0 &&
                 !design_controls_fdr(design) && !instance->ask;
  for (int arm = 1; in_step && arm < design->arms; arm++) {
    in_step = policy->kind->priority(policy, arm) ==
              policy->kind->priority(policy, 0);
  }
  return in_step;
}

bool quick_run_suits(const Design *design, const Instance *instance) {
  return design->scale.bounded && !design->restart && !design->ask &&
         (design->control == NO_ARM || pairs_in_step(design, instance));
}

QuickRun quick_run_allocate(const Design *design, const Instance *instance,
                            double pulls, const Host *host) {
  const size_t arms = (size_t)design->arms;
  const int64_t capacity = power_of_two_from(
      least(design->batch + design->delay, design->max_n) + design->arms);
  QuickRun run = {.study = study_allocate(design, pulls, host),
                  .instance = instance,
                  .is_instant = design->batch == 1 && design->delay == 0,
                  .ahead = host->allocate(arms, sizeof(Lookahead)),
                  .queue = host->allocate((size_t)capacity, sizeof(Awaited)),
                  .queue_mask = capacity - 1,
                  .scan = scan_allocate(design->arms, host),
                  .chosen = host->allocate((size_t)capacity, sizeof(int)),
                  .gathered = host->allocate(arms, sizeof(int)),
                  .sum = host->allocate(arms, sizeof(double))};
  run.leap = leap_allocate(run.study.allocator.table, design->arms, host);
  run.take_off = host->allocate(
      (size_t)(capacity / leap_rows_per_arm(design->arms)) + arms,
      sizeof(Tally));
  if (run.is_instant && design->policy.kind->choice == BY_INDEX) {
    run.table = run.study.allocator.table;
  }
  return run;
}

void quick_run_start(QuickRun *run, RunKey key) {
  const Design *design = run->study.design;
  study_start(&run->study, key);
  run->queued = run->served = run->gathered_count = 0;
  for (int arm = 0; arm < design->arms; arm++) {
    lookahead_start(&run->ahead[arm], design, run->instance, key, arm);
  }
}

/* Looking ------------------------------------------------------------------ */

/* The arm's lookahead, with at least one outcome left before its stop. */
static inline Lookahead *ready(QuickRun *run, int arm) {
  Lookahead *ahead = &run->ahead[arm];
  if (ahead->used == BLOCK) {
    lookahead_extend(ahead, run->table);
  }
  return ahead;
}

static void read_evidence(QuickRun *run, int arm, int64_t row) {
  Study *study = &run->study;
  Lookahead *ahead = &run->ahead[arm];
  if (study_is_open(study, arm)) {
    labels_note(&study->labels, arm, lookahead_read(ahead));
    study_review(study, row);
  }
  if (study_is_open(study, arm)) {
    lookahead_find_alert(ahead);
  } else {
    lookahead_stop_weighing(ahead);
  }
}

/* The row whose look takes the n-th of the outcomes. */
static int64_t row_of(QuickRun *run, Awaited outcomes, int n) {
  return outcomes.stride < 0
             ? quick_batch_row(run, outcomes, n)
             : outcomes.row + (int64_t)(n - 1) * outcomes.stride;
}

static inline void look_at(QuickRun *run, Awaited outcomes) {
  Lookahead *ahead = &run->ahead[outcomes.arm];
  if (outcomes.stride == UNWEIGHED) {
    lookahead_stop_weighing(ahead);
  }
  for (int taken = 0; taken < outcomes.count;) {
    ready(run, outcomes.arm);
    const int step =
        (int)least(outcomes.count - taken, ahead->stop - ahead->used);
    ahead->used += step;
    taken += step;
    if (ahead->used == ahead->stop && ahead->alerts) {
      read_evidence(run, outcomes.arm, row_of(run, outcomes, taken));
    }
  }
  allocator_learn(&run->study.allocator, outcomes.arm, lookahead_totals(ahead));
}

/* Only outcomes with a stride of 1 can be due in part. */
static inline void look_at_due(QuickRun *run) {
  while (run->served < run->queued) {
    Awaited *first = &run->queue[run->served & run->queue_mask];
    const int64_t due = study_due(&run->study) - first->row;
    if (due <= 0) {
      return;
    }
    Awaited part = *first;
    part.count = (int)least(due, first->count);
    first->row += part.count;
    first->count -= part.count;
    run->served += first->count == 0;
    look_at(run, part);
  }
}

static void close_period(QuickRun *run) {
  Study *study = &run->study;
  bool has_control = false;
  for (int i = 0; i < run->gathered_count; i++) {
    has_control |= run->gathered[i] == study->design->control;
  }
  for (int i = 0; i < run->gathered_count; i++) {
    quick_run_await(run,
                    (Awaited){study->progress.assigned - 1, run->gathered[i], 1,
                              has_control ? 1 : UNWEIGHED});
  }
  run->gathered_count = 0;
  study_close_period(study);
}

/* Assigning ---------------------------------------------------------------- */

static inline void assign_one(QuickRun *run) {
  Study *study = &run->study;
  const int64_t row = study->progress.assigned;
  const int arm = allocator_choose(&study->allocator, row, NULL);
  if (study->design->control == NO_ARM) {
    quick_run_await(run, (Awaited){row, arm, 1, 1});
  } else {
    study_open_period(study);
    run->gathered[run->gathered_count++] = arm;
  }
  allocator_count(&study->allocator, arm, 1);
  study_assign(study, arm, 1);
}

/* The leader pulls until it may be caught, seeing each outcome as it comes. */
static void follow_leaders(QuickRun *run, int64_t end) {
  Study *study = &run->study;
  Allocator *allocator = &study->allocator;
  Ranking *ranking = &allocator->ranking;
  while (study_goes_on(study, end)) {
    const int64_t row = study->progress.assigned;
    const int arm = ranking_leader(ranking, row + 1);
    Lookahead *ahead = ready(run, arm);
    const int64_t most =
        least(least(end, ranking->horizon) - row,
              least(ahead->stop - ahead->used, study_room(study, arm)));
    const int count = ranking_streak(ranking, ahead->mean + ahead->used + 1, 1,
                                     ahead->terms + ahead->used + 1, (int)most);
    ahead->used += count;
    allocator_count_leader(allocator, count, ahead->terms[ahead->used]);
    allocator_teach_leader(allocator, lookahead_totals(ahead),
                           ahead->mean[ahead->used]);
    study_assign(study, arm, count);
    if (ahead->used == ahead->stop && ahead->alerts) {
      read_evidence(run, arm, row + count - 1);
    }
  }
}

/* The whole laps that fit before `end` and can be looked at in any order. With
 * no batch or delay, those are the laps before any alert. */
static int count_laps(QuickRun *run, int64_t end, int places) {
  Study *study = &run->study;
  Rota *rota = &study->allocator.rota;
  const int64_t rows = run->is_instant ? end - study->progress.assigned
                                       : quick_batch_unordered(study, end);
  int64_t laps = rows / places;
  for (int i = 0; i < rota->tied && laps > 0; i++) {
    const int arm = rota->entry[i].arm;
    laps = least(laps, study_room(study, arm));
    if (run->is_instant) {
      const Lookahead *ahead = ready(run, arm);
      laps = least(laps, ahead->stop - ahead->used - ahead->alerts);
    }
  }
  return (int)laps;
}

/* Arms that take turns, many laps at once. With a control each lap is a block,
 * whose inner order cannot show. Says whether there were any. */
static bool assign_laps(QuickRun *run, int64_t end) {
  Study *study = &run->study;
  const Design *design = study->design;
  Rota *rota = &study->allocator.rota;
  if (design->policy.kind->choice != BY_PRIORITY || design->min_prob > 0 ||
      run->gathered_count > 0 || !rota_is_level(rota)) {
    return false;
  }
  const bool paired = design->scale.paired;
  const int places = rota->tied + paired;
  const int laps = count_laps(run, end, places);
  if (laps == 0) {
    return false;
  }
  for (int i = 0; i < places; i++) {
    run->gathered[i] = i < rota->tied ? rota->entry[i].arm : design->control;
  }
  const int64_t row = study->progress.assigned;
  if (paired) {
    study_open_period(study);
  }
  for (int i = 0; i < places; i++) {
    const int arm = run->gathered[i];
    quick_run_await(
        run, (Awaited){row + (paired ? places - 1 : i), arm, laps, places});
    allocator_count(&study->allocator, arm, laps);
    study_assign(study, arm, laps);
  }
  return true;
}

static inline void assign_some(QuickRun *run, int64_t end) {
  Study *study = &run->study;
  if (allocator_ranks(&study->allocator)) {
    const int64_t row = study->progress.assigned;
    const int64_t lot =
        row + allocator_policy_rows(&study->allocator, row, end - row);
    (run->is_instant ? follow_leaders : quick_batch_share)(run, lot);
  } else if (assign_laps(run, end)) {
    return;
  }
  if (study_goes_on(study, end)) {
    assign_one(run);
  }
}

void quick_run_advance(QuickRun *run, int64_t pulls) {
  Study *study = &run->study;
  const Progress *progress = &study->progress;
  const int64_t end = least(progress->assigned + pulls, study->design->max_n);
  while (study_goes_on(study, end)) {
    assign_some(run, run->is_instant ? end : least(end, progress->next_look));
    look_at_due(run);
    if (study_period_is_full(study)) {
      close_period(run);
      look_at_due(run);
    }
  }
  for (int arm = 0; study_is_finished(study) && arm < study->design->arms;
       arm++) {
    run->sum[arm] = lookahead_own_sum(&run->ahead[arm]);
  }
}
