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

/* Under restarts an arm's last test begins at the latest label before its own.
 */
static const int64_t *last_starts(const Study *study, const Host *host) {
  const int arms = study->design->arms;
  int64_t *start = host->allocate((size_t)arms, sizeof(int64_t));
  for (int arm = 0; arm < arms; arm++) {
    const int64_t end =
        study_is_open(study, arm) ? INT64_MAX : study->arm[arm].time;
    start[arm] = 0;
    for (int other = 0; other < arms; other++) {
      if (!study_is_open(study, other) && study->arm[other].time < end) {
        start[arm] = greatest(start[arm], study->arm[other].time);
      }
    }
  }
  return start;
}

/* Leaves out each arm's rows before its `start`, unless that is NULL. */
static Sample *samples_from(const int64_t *start, const Replay *replay,
                            const Trial *trial, const PeriodWork *work,
                            const Host *host) {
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
      const int arm = LOG_AT(log, arm, *row) - 1;
      if (!start || *row >= start[arm]) {
        builder.waits[arm] |= LOG_AT(log, recorded_at, *row) < 0;
        period.count += log_members(log, &design->scale, *row,
                                    period.member + period.count);
      }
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

const Sample *samples_of(const Replay *replay, const Trial *trial,
                         const PeriodWork *work, const Host *host) {
  return samples_from(NULL, replay, trial, work, host);
}

const Sample *weighed_samples(const Replay *replay, const Trial *trial,
                              const PeriodWork *work, const Host *host) {
  const int64_t *start =
      replay->design->restart ? last_starts(&trial->study, host) : NULL;
  Sample *sample = samples_from(start, replay, trial, work, host);
  for (int arm = 0; arm < replay->design->arms; arm++) {
    const double weighed = trial->weighing.arm[arm].evidence[GOOD].totals.n;
    int64_t count = 0;
    for (double taken = 0; count < sample[arm].count && taken < weighed;
         count++) {
      taken += sample[arm].comparison[count].lot.size;
    }
    sample[arm].count = count;
  }
  return sample;
}

static Totals known_totals(Members members) {
  Totals totals = {0, 0};
  for (int i = 0; i < members.count; i++) {
    const Member member = members.member[i];
    if (!isnan(member.value)) {
      totals = totals_plus(
          totals, (Totals){member.weight, member.weight * member.value});
    }
  }
  return totals;
}

Means sample_means(Sample sample, const Scale *scale) {
  Means sum = {0, 0};
  double pairs = 0;
  for (int64_t i = 0; i < sample.count; i++) {
    const Totals own = known_totals(sample.comparison[i].own);
    const Totals control =
        scale->paired ? known_totals(sample.comparison[i].control) : own;
    const double weight = smaller(own.n, control.n);
    if (weight > 0) {
      sum.own += weight * own.sum / own.n;
      sum.control += weight * control.sum / control.n;
      pairs += weight;
    }
  }
  return (Means){sum.own / pairs, sum.control / pairs};
}
