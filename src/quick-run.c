#include "quick-run.h"

#include <string.h>

#include "weighing.h"

/* A lookahead needs every open arm to meet the control once in every block. */
static bool pairs_in_step(const Design *design, const Instance *instance) {
  const Policy *policy = &design->policy;
  bool in_step = policy->kind->choice == BY_PRIORITY && design->min_prob == 0 &&
                 !design_controls_fdr(design) &&
                 weighing_kind(design)->weigh_outcome && !instance->ask;
  for (int arm = 1; in_step && arm < design->arms; arm++) {
    in_step = policy->kind->priority(policy, arm) ==
              policy->kind->priority(policy, 0);
  }
  return in_step;
}

/* A lookahead has one score for both of an arm's tests. */
static bool sides_share_scores(const Design *design) {
  bool share =
      design->control == NO_ARM && weighing_kind(design)->weigh_outcome;
  for (int arm = 0; share && arm < design->arms; arm++) {
    const Claim *claim = design->question[arm]->claim;
    share = claim[GOOD].centre == claim[BAD].centre;
  }
  return share || design->scale.bounded;
}

bool quick_run_suits(const Design *design, const Instance *instance) {
  return sides_share_scores(design) && !design->restart && !design->ask &&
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
                  .gathered = host->allocate(arms, sizeof(int)),
                  .sum = host->allocate(arms, sizeof(double))};
  run.leap = leap_allocate(run.study.allocator.table, design->arms, host);
  run.before_leaps = host->allocate(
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

static inline void await_look(QuickRun *run, Awaited outcomes) {
  run->queue[run->queued++ & run->queue_mask] = outcomes;
}

/* Leaps are long enough that these do not overlap. */
static Tally *tallies_before_leap(const QuickRun *run, int64_t row) {
  return run->before_leaps +
         (row & run->queue_mask) / leap_rows_per_arm(run->leap.arms);
}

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
  const int64_t row = outcomes.row;
  if (outcomes.stride == LEAPT) {
    return leap_find_row(&run->leap, tallies_before_leap(run, row), row,
                         run->study.progress.assigned - row, outcomes.arm, n);
  }
  return row + (int64_t)(n - 1) * outcomes.stride;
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
    await_look(run, (Awaited){study->progress.assigned - 1, run->gathered[i], 1,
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
    await_look(run, (Awaited){row, arm, 1, 1});
  } else {
    study_open_period(study);
    run->gathered[run->gathered_count++] = arm;
  }
  allocator_count(&study->allocator, arm, 1);
  study_assign(study, arm, 1);
}

/* The leader pulls, at most `most` times, until it may be caught. With no batch
 * or delay its mean moves at each pull; otherwise it waits for the next look.
 */
static inline void follow_leader(QuickRun *run, int arm, int64_t most) {
  enum { MOST_UNTABLED = 4 };
  Study *study = &run->study;
  Allocator *allocator = &study->allocator;
  const int64_t row = study->progress.assigned;
  const Tally *tally = &allocator->tally[arm];
  Lookahead *ahead = run->is_instant ? ready(run, arm) : NULL;
  const double *mean = &tally->mean;
  const Terms *terms = NULL;
  Terms spare[MOST_UNTABLED];
  if (ahead) {
    most = least(most, ahead->stop - ahead->used);
    mean = ahead->mean + ahead->used + 1;
    terms = ahead->terms + ahead->used + 1;
  } else {
    const int64_t tabled = allocator->table->size - tally->pulls - 1;
    most = least(most, greatest(tabled, MOST_UNTABLED));
    terms =
        index_table_terms(allocator->table, tally->pulls + 1, (int)most, spare);
  }
  const int count = ranking_streak(&allocator->ranking, mean, ahead != NULL,
                                   terms, (int)most);
  allocator_count_leader(allocator, count, terms[count - 1]);
  if (ahead) {
    ahead->used += count;
    allocator_teach_leader(allocator, lookahead_totals(ahead), mean[count - 1]);
  } else {
    await_look(run, (Awaited){row, arm, count, 1});
  }
  study_assign(study, arm, count);
  if (ahead && ahead->used == ahead->stop && ahead->alerts) {
    read_evidence(run, arm, row + count - 1);
  }
}

static void follow_leaders(QuickRun *run, int64_t end) {
  Study *study = &run->study;
  Ranking *ranking = &study->allocator.ranking;
  while (study_goes_on(study, end)) {
    const int64_t row = study->progress.assigned;
    const int arm = ranking_leader(ranking, row + 1);
    const int64_t most = least(end, ranking->horizon) - row;
    follow_leader(run, arm, least(most, study_room(study, arm)));
  }
}

/* Of the rows before `end`, how many from the next on can be looked at in any
 * order: they fall due together, and no arm's label acts on another's. */
static int64_t unordered_rows(const Study *study, int64_t end) {
  const Design *design = study->design;
  const int64_t row = study->progress.assigned;
  const int64_t together =
      design->batch - (row + design->delay) % design->batch;
  return design_controls_fdr(design) ? 0 : least(end - row, together);
}

/* Shares out most of a batch at once, if that is enough rows to pay. No arm may
 * reach its cap before the last of them. */
static void assign_by_leap(QuickRun *run, int64_t end) {
  Study *study = &run->study;
  Allocator *allocator = &study->allocator;
  const int arms = study->design->arms;
  const int64_t row = study->progress.assigned;
  const int64_t fewest = arms * leap_rows_per_arm(arms);
  if (run->is_instant || end - row < fewest ||
      !study->design->policy.kind->wanes) {
    return;
  }
  int64_t rows = unordered_rows(study, end);
  for (int i = 0; i < allocator->available_count; i++) {
    rows = least(rows, study_room(study, allocator->available[i]));
  }
  if (rows < fewest ||
      leap_share(&run->leap, allocator->tally, row, rows) < fewest) {
    return;
  }
  memcpy(tallies_before_leap(run, row), allocator->tally,
         (size_t)arms * sizeof(Tally));
  /* From the last available arm back, since one may close. */
  for (int i = allocator->available_count - 1; i >= 0; i--) {
    const int arm = allocator->available[i];
    const int given = run->leap.given[arm];
    if (given > 0) {
      await_look(run, (Awaited){row, arm, given, LEAPT});
      allocator_count(allocator, arm, given);
      study_assign(study, arm, given);
    }
  }
  allocator_ranks(allocator); /* which brings the ranking up to date */
}

/* The whole laps that fit before `end` and can be looked at in any order. With
 * no batch or delay, those are the laps before any alert. */
static int count_laps(QuickRun *run, int64_t end, int places) {
  Study *study = &run->study;
  Rota *rota = &study->allocator.rota;
  const int64_t rows = run->is_instant ? end - study->progress.assigned
                                       : unordered_rows(study, end);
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
    await_look(run,
               (Awaited){row + (paired ? places - 1 : i), arm, laps, places});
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
    assign_by_leap(run, lot);
    follow_leaders(run, lot);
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
