#include "log.h"

static bool is_sound_count(const Log *log, int64_t row) {
  const double most = 1e11; /* times the rows of a log, still within int64_t */
  const double size = LOG_AT(log, size, row);
  const double successes =
      log->page->successes ? LOG_AT(log, successes, row) : 0;
  return size >= 0 && size <= most && size == floor(size) && successes >= 0 &&
         successes <= size;
}

int64_t log_first_damaged(const Log *log, const Design *design, int64_t from) {
  for (int64_t row = from; row < log->rows; row++) {
    const int recorded_at = LOG_AT(log, recorded_at, row);
    const double outcome = LOG_AT(log, outcome, row);
    if (LOG_AT(log, arm, row) < 1 || LOG_AT(log, arm, row) > design->arms ||
        outcome < design->scale.lowest || outcome > design->scale.highest ||
        isinf(outcome) || recorded_at > log->rows ||
        (recorded_at >= 0 && recorded_at <= row) ||
        log_stratum(log, row) >= greatest(log->strata, 1) ||
        (log->page->size && !is_sound_count(log, row))) {
      return row + 1;
    }
  }
  return 0;
}

static void mark_rounds(const Log *log, int arms, bool *ends,
                        const Host *host) {
  int64_t *last_row = host->allocate((size_t)arms, sizeof(int64_t));
  for (int arm = 0; arm < arms; arm++) {
    last_row[arm] = -1;
  }
  int64_t first_row = 0;
  for (int64_t row = 0; row < log->rows; row++) {
    int64_t *last = &last_row[LOG_AT(log, arm, row) - 1];
    if (*last >= first_row) {
      ends[row - 1] = true;
      first_row = row;
    }
    *last = row;
    ends[row] = row + 1 == log->rows;
  }
}

const bool *log_period_ends(const Log *log, int arms, const Host *host) {
  bool *ends = host->allocate((size_t)log->rows, sizeof(bool));
  if (log->in_rounds && log->page->size && !log->page->period) {
    mark_rounds(log, arms, ends, host);
    return ends;
  }
  for (int64_t row = 0; row < log->rows; row++) {
    ends[row] =
        log_is_stratified(log, row)
            ? LOG_AT(log, fills, row) > 0
            : !log->page->period || row + 1 == log->rows ||
                  LOG_AT(log, period, row) < 0 ||
                  LOG_AT(log, period, row) != LOG_AT(log, period, row + 1);
  }
  return ends;
}

int64_t log_largest_period(const Log *log, const bool *ends, const Host *host) {
  const int64_t strata = greatest(log->strata, 1);
  int64_t *rows = host->allocate((size_t)strata, sizeof(int64_t));
  for (int64_t stratum = 0; stratum < strata; stratum++) {
    rows[stratum] = 0;
  }
  int64_t largest = 1;
  for (int64_t row = 0; row < log->rows; row++) {
    int64_t *own = &rows[log_stratum(log, row)];
    largest = greatest(largest, ++*own);
    *own = ends[row] ? 0 : *own;
  }
  return log->page->successes ? 2 * largest : largest;
}

int log_members(const Log *log, const Scale *scale, int64_t row,
                Member *member) {
  const int arm = LOG_AT(log, arm, row) - 1;
  const double size = log->page->size ? LOG_AT(log, size, row) : 1;
  if (!log->page->successes) {
    *member = (Member){scale_value(scale, LOG_AT(log, outcome, row)), size, row,
                       arm, false};
    return size > 0;
  }
  const double successes = LOG_AT(log, successes, row);
  const double value_of_success = scale->span > 0;
  int count = 0;
  member[count] = (Member){value_of_success, successes, row, arm, false};
  count += successes > 0;
  member[count] =
      (Member){1 - value_of_success, size - successes, row, arm, false};
  return count + (successes < size);
}
