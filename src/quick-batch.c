#include "quick-batch.h"

#include <string.h>

/* The leader pulls until it may be caught. */
static void share_among_leaders(QuickRun *run, int64_t end) {
  enum { MOST_UNTABLED = 4 };
  Study *study = &run->study;
  Allocator *allocator = &study->allocator;
  Ranking *ranking = &allocator->ranking;
  while (study_goes_on(study, end)) {
    const int64_t row = study->progress.assigned;
    const int arm = ranking_leader(ranking, row + 1);
    const Tally *tally = &allocator->tally[arm];
    const int64_t tabled = allocator->table->size - tally->pulls - 1;
    const int most = (int)least(
        least(end, ranking->horizon) - row,
        least(greatest(tabled, MOST_UNTABLED), study_room(study, arm)));
    Terms spare[MOST_UNTABLED];
    const Terms *terms =
        index_table_terms(allocator->table, tally->pulls + 1, most, spare);
    const int count = ranking_streak(ranking, &tally->mean, 0, terms, most);
    quick_run_await(run, (Awaited){row, arm, count, 1});
    allocator_count_leader(allocator, count, terms[count - 1]);
    study_assign(study, arm, count);
  }
}

int64_t quick_batch_unordered(const Study *study, int64_t end) {
  const Design *design = study->design;
  const int64_t row = study->progress.assigned;
  const int64_t together =
      design->batch - (row + design->delay) % design->batch;
  return design_controls_fdr(design) ? 0 : least(end - row, together);
}

/* Those of them in which no arm can reach its cap before the last. */
static int64_t rows_to_share(const Study *study, int64_t end) {
  int64_t rows = quick_batch_unordered(study, end);
  for (int i = 0; i < study->allocator.available_count; i++) {
    rows = least(rows, study_room(study, study->allocator.available[i]));
  }
  return rows;
}

/* From the last available arm back, since one may close. */
static void assign_shares(QuickRun *run, const int *given, int stride) {
  Study *study = &run->study;
  Allocator *allocator = &study->allocator;
  const int64_t row = study->progress.assigned;
  for (int i = allocator->available_count - 1; i >= 0; i--) {
    const int arm = allocator->available[i];
    if (given[arm] > 0) {
      quick_run_await(run, (Awaited){row, arm, given[arm], stride});
      allocator_count(allocator, arm, given[arm]);
      study_assign(study, arm, given[arm]);
    }
  }
}

static void share_by_scan(QuickRun *run, int64_t end) {
  Study *study = &run->study;
  const int64_t position = study->progress.assigned & run->queue_mask;
  const int64_t rows =
      least(rows_to_share(study, end), run->queue_mask + 1 - position);
  scan_choose(&run->scan, &study->allocator, (int)rows, run->chosen + position);
  assign_shares(run, run->scan.given, SCANNED);
}

/* Leaps are long enough that these do not overlap. */
static Tally *take_off_at(const QuickRun *run, int64_t row) {
  return run->take_off +
         (row & run->queue_mask) / leap_rows_per_arm(run->leap.arms);
}

/* Does nothing unless the leap is long enough to pay. */
static void share_by_leap(QuickRun *run, int64_t end) {
  const Study *study = &run->study;
  const int arms = study->design->arms;
  const int64_t row = study->progress.assigned;
  const int64_t fewest = arms * leap_rows_per_arm(arms);
  if (end - row < fewest || !study->design->policy.kind->wanes) {
    return;
  }
  const Tally *tally = study->allocator.tally;
  const int64_t rows = rows_to_share(study, end);
  if (rows >= fewest && leap_share(&run->leap, tally, row, rows) >= fewest) {
    memcpy(take_off_at(run, row), tally, (size_t)arms * sizeof(Tally));
    assign_shares(run, run->leap.given, LEAPT);
  }
}

/* Of the pulls that a leap leaves, the ranking has the first few, and keeps the
 * rest if it was quick. */
void quick_batch_share(QuickRun *run, int64_t end) {
  enum { SAMPLED = 32, MOST_SCANNED = 2048 };
  Study *study = &run->study;
  Allocator *allocator = &study->allocator;
  const int64_t *assigned = &study->progress.assigned;
  if (end - *assigned <= SAMPLED) {
    share_among_leaders(run, end);
    return;
  }
  share_by_leap(run, end);
  while (study_goes_on(study, end) && allocator_ranks(allocator)) {
    const int64_t effort = allocator->ranking.effort;
    share_among_leaders(run, least(end, *assigned + SAMPLED));
    if (study_goes_on(study, end - SAMPLED) &&
        allocator->ranking.kind->indexes &&
        scan_pays(allocator->available_count,
                  (double)(allocator->ranking.effort - effort) / SAMPLED)) {
      share_by_scan(run, least(end, *assigned + MOST_SCANNED));
    }
  }
}

int64_t quick_batch_row(QuickRun *run, Awaited outcomes, int n) {
  int64_t row = outcomes.row;
  if (outcomes.stride == LEAPT) {
    return leap_find_row(&run->leap, take_off_at(run, row), row,
                         run->study.progress.assigned - row, outcomes.arm, n);
  }
  for (; n > 0; row++) {
    n -= run->chosen[row & run->queue_mask] == outcomes.arm;
  }
  return row - 1;
}
