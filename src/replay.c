#include "replay.h"

enum { ROWS_PER_POLL = 1 << 12 };

static Past past_of(const Replay *replay) {
  const Design *design = replay->design;
  const History *history = &replay->history;
  Past past = {.log = &replay->log,
               .covariate = history->covariate,
               .covariates = weighing_kind(design)->covariates(design),
               .salt =
                   stir(stir(replay->salt, (uint64_t)history->before_closing),
                        history->outlasts_max_n),
               .final_salt = stir(replay->closed, replay->log.in_rounds)};
  for (int i = 0; i < history->exceptions; i++) {
    const Exception own = history->exception[i];
    const Word kept = {.value = own.kept};
    past.salt = stir(stir(stir(past.salt, (uint64_t)own.arm), kept.bits),
                     (uint64_t)own.row);
  }
  for (int arm = 0; arm < design->arms; arm++) {
    past.final_salt = stir(past.final_salt, 1 + (uint64_t)replay->paused[arm]);
  }
  for (int64_t stratum = 0; stratum < greatest(replay->log.strata, 1);
       stratum++) {
    const Block block = replay->block[stratum];
    for (int i = 0; i < block.left; i++) {
      past.final_salt = stir(past.final_salt, (uint64_t)stratum << 32U |
                                                  (uint64_t)block.place[i]);
    }
  }
  return past;
}

int64_t replay_prepare(Replay *replay) {
  if (!replay->takes_every_row) {
    const Past past = past_of(replay);
    replay->window = checkpoint_window(replay->checkpoint, &past);
  }
  /* The checkpoint vouches for the rows before its window. */
  return log_first_damaged(&replay->log, replay->design, replay->window.from);
}

/* Rows that stand for many outcomes have no entries to keep. */
Checkpoint replay_checkpoint(const Replay *replay, Trial *trial,
                             const Host *host) {
  return checkpoint_take(trial,
                         replay->log.page->size ? trial->study.progress.assigned
                                                : replay->window.from,
                         host);
}

static void renew_checkpoint(Replay *replay, Trial *trial, bool is_final,
                             const Host *host) {
  const Past past = past_of(replay);
  replay->checkpoint = replay_checkpoint(replay, trial, host);
  checkpoint_seal(replay->checkpoint, &past, is_final);
  trial->weighing.costly_looks = 0;
}

static void close_after(const Replay *replay, Trial *trial, int64_t rows) {
  if (replay->closed && rows == replay->log.rows &&
      trial->weighing.kind->looks_at_end) {
    study_finish(&trial->study);
  }
}

/* Rows that stand for many outcomes ---------------------------------------- */

/* They need no ledger: each period is weighed as it ends, until one has to wait
 * for a pending row. */
static void replay_groups(Trial *trial, const Replay *replay, const bool *ends,
                          const Host *host) {
  const Log *log = &replay->log;
  Study *study = &trial->study;
  Period period = {.member = trial->members,
                   .counts = log->page->successes != NULL};
  bool waits = false;
  bool is_late = false;
  for (int64_t row = 0; row < log->rows; row++) {
    const int arm = LOG_AT(log, arm, row) - 1;
    study_admit_due(study);
    if (!is_late && weighing_wants(&trial->weighing, study, arm)) {
      waits |= LOG_AT(log, recorded_at, row) < 0;
      period.count += log_members(log, &study->design->scale, row,
                                  period.member + period.count);
    }
    study_open_period(study);
    allocator_count(&study->allocator, arm, (int64_t)LOG_AT(log, size, row));
    study_assign(study, arm, (int64_t)LOG_AT(log, size, row));
    if (study->design->replaces && !log->page->successes &&
        LOG_AT(log, recorded_at, row) >= 0 &&
        isnan(LOG_AT(log, outcome, row))) {
      study_replace(study, arm, (int64_t)LOG_AT(log, size, row));
    }
    if (ends[row]) {
      host->poll();
      close_after(replay, trial, row + 1);
      study_close_period(study);
      period.spare = period.member + period.count;
      if (!waits) {
        trial->weighing.kind->weigh_period(&trial->weighing, study, &period,
                                           trial->key, row);
      }
      period.count = 0;
      period.first_row = row + 1;
      is_late = study_is_finished(study);
    }
  }
  trial->at.released = trial->at.first_in_line = study->progress.assigned;
}

/* Rows of one outcome ------------------------------------------------------ */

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

/* All that happened between the latest assignment and the next. */
static void catch_up(Trial *trial, const Replay *replay,
                     const Schedule *schedule, const bool *ends) {
  const Log *log = &replay->log;
  const int64_t now = trial->study.progress.assigned;
  close_after(replay, trial, now);
  for (int i = 0; i < replay->forfeits.count; i++) {
    const Forfeit forfeit = replay->forfeits.forfeit[i];
    if (forfeit.time == now) {
      allocator_count(&trial->study.allocator, forfeit.arm, forfeit.places);
      study_use_places(&trial->study, forfeit.arm, forfeit.places);
    }
  }
  cap_moves_apply(replay->cap_moves, trial);
  if (ends && now > 0 && ends[now - 1] &&
      (now < log->rows || log->strata > 0)) {
    trial_close_period(trial, log_stratum(log, now - 1));
  }
  for (int row = schedule->first[now - schedule->window.to]; row != NO_ROW;
       row = schedule->next[row - schedule->window.from]) {
    trial_record(
        trial, row,
        scale_value(&replay->design->scale, LOG_AT(log, outcome, row)));
  }
  if (now == log->imported) {
    trial_look(trial);
  }
  bool breaks = now > 0 && log_is_stratified(log, now - 1) &&
                study_is_finished(&trial->study);
  for (int i = 0; i < replay->break_count; i++) {
    breaks |= replay->breaks[i] == now;
  }
  if (breaks) {
    trial_close_periods(trial, false);
  }
}

/* A new period ends the one before it in its stratum. */
static void enter_stratum(Trial *trial, const Log *log, int64_t row) {
  const int stratum = log_stratum(log, row);
  const Line open = trial->open[stratum];
  allocator_turn_to(&trial->study.allocator, stratum);
  if (open.first != NO_ROW &&
      LOG_AT(log, period, open.last) != LOG_AT(log, period, row)) {
    trial_close_period(trial, stratum);
  }
}

static void replay_rows(Trial *trial, Replay *replay, const bool *ends,
                        const Host *host) {
  const Log *log = &replay->log;
  const Window window = replay->window;
  const bool resumes = window.to > 0;
  if (resumes) {
    checkpoint_restore(replay->checkpoint, trial);
  }
  const Schedule schedule = make_schedule(log, window, host);
  for (int64_t row = window.to; row < log->rows; row++) {
    if (row % ROWS_PER_POLL == 0) {
      host->poll();
    }
    catch_up(trial, replay, &schedule, ends);
    if (log->strata > 0) {
      enter_stratum(trial, log, row);
    }
    trial_assign(trial, LOG_AT(log, arm, row) - 1);
  }
  if (!resumes || window.to < log->rows) {
    renew_checkpoint(replay, trial, false, host);
  }
  catch_up(trial, replay, &schedule, ends);
}

/* What the log does not show ----------------------------------------------- */

static void resume_allocation(Trial *trial, const Replay *replay) {
  Allocator *allocator = &trial->study.allocator;
  for (int arm = 0; arm < replay->design->arms; arm++) {
    if (replay->paused[arm]) {
      study_pause(&trial->study, arm);
    }
  }
  for (int stratum = 0; stratum < allocator->strata; stratum++) {
    const Block block = replay->block[stratum];
    const bool is_open =
        replay->log.strata == 0 || trial->open[stratum].first != NO_ROW;
    allocator_turn_to(allocator, stratum);
    for (int i = 0; is_open && i < block.left; i++) {
      const int arm = block.place[i];
      block_add(&allocator->block, arm,
                allocator->tally[arm].available ||
                    arm == replay->design->control);
    }
  }
  if (replay->closed) {
    study_finish(&trial->study);
    trial_look(trial);
  }
  trial_move_on(trial);
}

/* After a closing, once every outcome is in. */
static void label_certain_arms(Trial *trial, const Log *log) {
  Study *study = &trial->study;
  if (study->labels.count[GOOD] >= study->design->n_good) {
    return;
  }
  for (int64_t row = 0; row < log->rows; row++) {
    if (LOG_AT(log, recorded_at, row) < 0) {
      return;
    }
  }
  for (int arm = 0; arm < study->design->arms; arm++) {
    weigh_certainty(&trial->weighing, study, arm, log->rows - 1);
  }
}

static History size_history(const Replay *replay, const bool *ends,
                            int64_t largest_period) {
  const Log *log = &replay->log;
  History history = replay->history;
  history.outcomes = log->rows + (replay->records_more ? replay->room : 0);
  history.members = (log->page->successes ? 2 : 1) * history.outcomes + 1;
  history.largest = largest_period + block_capacity(replay->design);
  int64_t period = 0;
  for (int64_t row = 0; log->page->size && row < log->rows; row++) {
    const int64_t size = (int64_t)LOG_AT(log, size, row);
    history.outcomes += size;
    history.largest = greatest(history.largest, period += size);
    period = ends[row] ? 0 : period;
  }
  return history;
}

void replay_run(Replay *replay, Trial *trial, const Host *host) {
  const Design *design = replay->design;
  const Log *log = &replay->log;
  const bool *ends = log_has_periods(log) || design->control != NO_ARM
                         ? log_period_ends(log, design->arms, host)
                         : NULL;
  TrialNeeds needs = {
      .window = greatest(log->rows - replay->window.from, 0) + replay->room,
      .largest_period = ends ? log_largest_period(log, ends, host) : 0,
      .weighted = log->page->size && !log->page->successes,
      .pulls = (double)replay->room,
      .strata = log->strata,
      .forfeits = replay->forfeits};
  if (ends) {
    needs.history = size_history(replay, ends, needs.largest_period);
  }
  *trial = trial_allocate(design, needs, host);
  trial->weighing.audited = true;
  trial->weighing.trace[GOOD] = replay->trace[GOOD];
  trial->weighing.trace[BAD] = replay->trace[BAD];
  trial->finished = replay->finished;
  trial_start(trial, replay->key);
  if (replay->window.to > 0 && checkpoint_is_final(replay->checkpoint)) {
    checkpoint_restore(replay->checkpoint, trial);
  } else if (ends && log->page->size) {
    replay_groups(trial, replay, ends, host);
  } else {
    replay_rows(trial, replay, ends, host);
  }
  resume_allocation(trial, replay);
  if (replay->closed && log->rows > 0) {
    label_certain_arms(trial, log);
  }
  if (trial->weighing.costly_looks > 0) {
    renew_checkpoint(replay, trial, true, host);
  }
  trial->weighing.trace[GOOD] = trial->weighing.trace[BAD] = NULL;
}
