#include "replay.h"

enum { ROWS_PER_POLL = 1 << 12 };

static bool is_sound_count(double size, double successes) {
  const double most = 1e11; /* times the rows of a log, still within int64_t */
  return size >= 0 && size <= most && successes >= 0 && successes <= size;
}

int64_t replay_prepare(Replay *replay) {
  const Design *design = replay->design;
  const Log *log = &replay->log;
  if (!replay->trace[GOOD] && !log->page->size) {
    replay->window = checkpoint_window(replay->checkpoint, log, replay->salt);
  }
  /* The checkpoint vouches for the rows before its window. */
  const double low = smaller(design->origin, design->end);
  const double high = larger(design->origin, design->end);
  for (int64_t row = replay->window.from; row < log->rows; row++) {
    const int recorded_at = LOG_AT(log, recorded_at, row);
    const double outcome = LOG_AT(log, outcome, row);
    if (LOG_AT(log, arm, row) < 1 || LOG_AT(log, arm, row) > design->arms ||
        outcome < low || outcome > high || recorded_at > log->rows ||
        (recorded_at >= 0 && recorded_at <= row) ||
        (log->page->size && !is_sound_count(LOG_AT(log, size, row),
                                            LOG_AT(log, successes, row)))) {
      return row + 1;
    }
  }
  return 0;
}

static void replay_counts(Trial *trial, const Log *log, const Host *host) {
  for (int64_t row = 0; row < log->rows; row++) {
    if (row % ROWS_PER_POLL == 0) {
      host->poll();
    }
    const double successes =
        trial->design->span > 0
            ? LOG_AT(log, successes, row)
            : LOG_AT(log, size, row) - LOG_AT(log, successes, row);
    trial_add_counts(trial, row, LOG_AT(log, arm, row) - 1,
                     (int64_t)LOG_AT(log, size, row), successes);
  }
}

/* The rows still to be recorded, as a list for each time from window.to on. */
typedef struct {
  Window window;
  int *first;
  int *next;
} Schedule;

static Schedule make_schedule(const Log *log, Window window, const Host *host) {
  const int64_t times = log->rows - window.to + 1;
  const Schedule schedule = {
      .window = window,
      .first = host->allocate((size_t)times, sizeof(int)),
      .next = host->allocate((size_t)(log->rows - window.from), sizeof(int))};
  for (int64_t time = 0; time < times; time++) {
    schedule.first[time] = NO_ROW;
  }
  for (int64_t row = log->rows - 1; row >= window.from; row--) {
    if (LOG_AT(log, recorded_at, row) >= window.to) {
      int *first = &schedule.first[LOG_AT(log, recorded_at, row) - window.to];
      schedule.next[row - window.from] = *first;
      *first = (int)row;
    }
  }
  return schedule;
}

static void record_arrivals(Trial *trial, const Log *log,
                            const Schedule *schedule) {
  const int64_t now = trial->progress.assigned;
  for (int row = schedule->first[now - schedule->window.to]; row != NO_ROW;
       row = schedule->next[row - schedule->window.from]) {
    trial_record(trial, row,
                 design_to_unit(trial->design, LOG_AT(log, outcome, row)));
  }
  if (now == log->imported) {
    trial_look(trial);
  }
}

Trial replay_run(Replay *replay, const Host *host) {
  const Log *log = &replay->log;
  const Window window = replay->window;
  const bool resumes = window.to > 0;
  Trial trial = trial_allocate(replay->design,
                               log->rows - window.from + replay->room, host);
  trial.audited = true;
  trial.trace[GOOD] = replay->trace[GOOD];
  trial.trace[BAD] = replay->trace[BAD];
  trial_start(&trial, replay->key);
  if (log->page->size) {
    replay_counts(&trial, log, host);
    return trial;
  }
  if (resumes) {
    checkpoint_restore(replay->checkpoint, &trial);
  }
  const Schedule schedule = make_schedule(log, window, host);
  for (int64_t row = window.to; row < log->rows; row++) {
    if (row % ROWS_PER_POLL == 0) {
      host->poll();
    }
    record_arrivals(&trial, log, &schedule);
    trial_assign(&trial, LOG_AT(log, arm, row) - 1);
  }
  if (!resumes || window.to < log->rows) {
    replay->checkpoint =
        checkpoint_take(&trial, window.from, log, replay->salt, host);
  }
  record_arrivals(&trial, log, &schedule);
  return trial;
}
