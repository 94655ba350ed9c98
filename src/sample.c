#include "sample.h"

typedef struct {
  Sample *sample;
  Comparison **next; /* where each arm's next comparison goes */
  bool *waits;
} Builder;

static Builder start_builder(const Replay *replay, const Host *host) {
  const size_t arms = (size_t)replay->design->arms;
  const Builder builder = {host->allocate(arms, sizeof(Sample)),
                           host->allocate(arms, sizeof(Comparison *)),
                           host->allocate(arms, sizeof(bool))};
  for (size_t arm = 0; arm < arms; arm++) {
    builder.sample[arm].count = replay->forfeits.count;
    builder.waits[arm] = false;
  }
  for (int64_t row = 0; row < replay->log.rows; row++) {
    builder.sample[LOG_AT(&replay->log, arm, row) - 1].count++;
  }
  for (size_t arm = 0; arm < arms; arm++) {
    builder.next[arm] =
        host->allocate((size_t)builder.sample[arm].count, sizeof(Comparison));
    builder.sample[arm] = (Sample){builder.next[arm], 0};
  }
  return builder;
}

static void add_period(const Builder *builder, const PeriodWork *work,
                       Period period, RunKey key) {
  const int control = work->design->control;
  const int comparisons = period_compare(work, &period, key);
  for (int i = 0; i < comparisons; i++) {
    const int arm = work->comparison[i].arm;
    if (!builder->waits[arm] &&
        (control == NO_ARM || !builder->waits[control])) {
      *builder->next[arm]++ = work->comparison[i];
      builder->sample[arm].count++;
    }
  }
}

/* The rows of the finished periods, as in a Trial's `finished`. */
typedef struct {
  const int64_t *first;
  const int64_t *end;
} Order;

static Order order_of(const Replay *replay, const Trial *trial,
                      const Host *host) {
  const Log *log = &replay->log;
  if (log->strata > 0) {
    return (Order){replay->finished, trial->finished};
  }
  const bool *ends = log_period_ends(log, replay->design->arms, host);
  const int64_t open_from = trial->study.progress.period_from;
  const int64_t rows = open_from == NO_ROW ? log->rows : open_from;
  int64_t *first = host->allocate((size_t)rows, sizeof(int64_t[2]));
  int64_t *next = first;
  Order order = {first, first};
  for (int64_t row = 0; row < rows; row++) {
    *next++ = row;
    if (ends[row]) {
      *next++ = NO_ROW;
      order.end = next;
    }
  }
  return order;
}

const Sample *samples_of(const Replay *replay, const Trial *trial,
                         const PeriodWork *work, const Host *host) {
  const Log *log = &replay->log;
  const Design *design = replay->design;
  const Forfeits forfeits = replay->forfeits;
  const Builder builder = start_builder(replay, host);
  const bool counts = log->page->successes != NULL;
  const size_t members =
      (size_t)((1 + counts) * log->rows + forfeited_places(forfeits) + 1);
  Period period = {host->allocate(members, sizeof(Member)),
                   host->allocate(members, sizeof(Member)), 0, 0, counts};
  const Order order = order_of(replay, trial, host);
  for (const int64_t *row = order.first; row < order.end; row++) {
    period.first_row = *row;
    for (; *row != NO_ROW; row++) {
      builder.waits[LOG_AT(log, arm, *row) - 1] |=
          LOG_AT(log, recorded_at, *row) < 0;
      period.count +=
          log_members(log, &design->scale, *row, period.member + period.count);
    }
    period.count +=
        forfeited_members(forfeits, log_stratum(log, row[-1]), period.first_row,
                          row[-1], period.member + period.count);
    add_period(&builder, work, period, replay->key);
    period = (Period){period.member + period.count, period.spare + period.count,
                      0, 0, counts};
  }
  return builder.sample;
}

Sample sample_head(Sample sample, double size) {
  int64_t count = 0;
  for (double taken = 0; count < sample.count && taken < size; count++) {
    taken += sample.comparison[count].lot.size;
  }
  return (Sample){sample.comparison, count};
}
