#include "trial.h"

enum { ENDS_PERIOD = -2 };

Trial trial_allocate(const Design *design, TrialNeeds needs, const Host *host) {
  const size_t arms = (size_t)design->arms;
  const int64_t capacity =
      power_of_two_from(needs.window + block_capacity(design));
  Trial trial = {.study = study_allocate(design, needs.pulls, host),
                 .weighing = {.arm = host->allocate(arms, sizeof(ArmEvidence)),
                              .audited = design->ask != NULL},
                 .line = host->allocate(arms, sizeof(Line)),
                 .ledger = host->allocate((size_t)capacity, sizeof(Entry)),
                 .ledger_mask = capacity - 1,
                 .needs = needs};
  if (needs.largest_period > 0 || design->control != NO_ARM) {
    const int64_t members = needs.largest_period + block_capacity(design) +
                            forfeited_places(needs.forfeits);
    trial.members = host->allocate((size_t)members, sizeof(Member[2]));
    trial.weighing.work =
        period_work_allocate(design, members, needs.weighted, host);
  }
  return trial;
}

static void reset_arm(Trial *trial, int arm) {
  trial->line[arm] = (Line){NO_ROW, NO_ROW};
  weighing_reset_arm(&trial->weighing, trial->study.design, arm);
}

void trial_start(Trial *trial, RunKey key) {
  study_start(&trial->study, key);
  trial->study.allocator.trial = trial;
  trial->key = key;
  trial->at = (Cursors){0};
  for (int arm = 0; arm < trial->study.design->arms; arm++) {
    trial->weighing.arm[arm] = (ArmEvidence){0};
    reset_arm(trial, arm);
  }
}

/* Outcomes still pending are dropped too: being late may depend on them. */
static void restart(Trial *trial) {
  trial->at.restarted_at = trial->study.progress.assigned;
  allocator_restart(&trial->study.allocator);
  for (int arm = 0; arm < trial->study.design->arms; arm++) {
    if (study_is_open(&trial->study, arm)) {
      reset_arm(trial, arm);
    }
  }
}

/* Lines -------------------------------------------------------------------- */

static inline bool is_wanted(const Trial *trial, int64_t row) {
  return row >= trial->at.restarted_at &&
         row < trial->study.progress.finished_at &&
         weighing_wants(&trial->weighing, &trial->study,
                        trial_entry(trial, row)->arm);
}

static void weigh(Trial *trial, int64_t row) {
  const Entry *entry = trial_entry(trial, row);
  if (weigh_outcome(&trial->weighing, &trial->study, entry->arm, entry->value,
                    row) &&
      trial->study.design->restart) {
    restart(trial);
  }
}

static void join_line(Trial *trial, int64_t row) {
  Line *line = &trial->line[trial_entry(trial, row)->arm];
  if (line->first == NO_ROW) {
    line->first = row;
  } else {
    trial_entry(trial, line->last)->next = row;
  }
  line->last = row;
}

static void serve_own_line(Trial *trial, Line *line) {
  while (line->first != NO_ROW &&
         trial_entry(trial, line->first)->status == KNOWN) {
    const int64_t row = line->first;
    line->first = trial_entry(trial, row)->next;
    if (is_wanted(trial, row)) {
      weigh(trial, row);
    }
  }
}

static void serve_shared_line(Trial *trial) {
  int64_t *row = &trial->at.first_in_line;
  for (; *row < trial->study.progress.assigned; ++*row) {
    if (is_wanted(trial, *row)) {
      if (trial_entry(trial, *row)->status != KNOWN) {
        return;
      }
      weigh(trial, *row);
    }
  }
}

/* The period from the first in line to the last row checked. */
static void weigh_checked_period(Trial *trial) {
  const Cursors at = trial->at;
  Member *member = trial->members;
  const int lost = forfeited_members(trial->needs.forfeits, at.first_in_line,
                                     at.checked, member);
  int count = 0;
  for (int i = 0; i < lost; i++) {
    member[count] = member[i];
    count += weighing_wants(&trial->weighing, &trial->study, member[i].arm);
  }
  for (int64_t row = at.first_in_line; row < at.checked; row++) {
    const Entry *entry = trial_entry(trial, row);
    member[count] = (Member){entry->value, 1, row, entry->arm};
    count += is_wanted(trial, row);
  }
  const Period period = {member, member + count, count, at.first_in_line,
                         false};
  weigh_period(&trial->weighing, &trial->study, &period, trial->key,
               at.checked - 1);
}

static void serve_periods(Trial *trial) {
  Cursors *at = &trial->at;
  for (;; at->checked++) {
    if (at->checked > at->first_in_line &&
        trial_entry(trial, at->checked - 1)->next == ENDS_PERIOD) {
      weigh_checked_period(trial);
      at->first_in_line = at->checked;
    }
    if (at->checked == at->released ||
        (trial_entry(trial, at->checked)->status != KNOWN &&
         is_wanted(trial, at->checked))) {
      return;
    }
  }
}

int64_t trial_awaited(const Trial *trial, int arm) {
  int64_t row = trial->line[arm].first;
  if (trial_shares_one_line(trial)) {
    row = trial->members ? trial->at.checked : trial->at.first_in_line;
  }
  const bool waiting = weighing_wants(&trial->weighing, &trial->study, arm) &&
                       row != NO_ROW && row < trial->study.progress.assigned &&
                       is_wanted(trial, row);
  return waiting ? row : NO_ROW;
}

int64_t trial_oldest_needed(const Trial *trial, int64_t from) {
  const int64_t end =
      trial->members ? trial->at.first_in_line : trial->study.progress.assigned;
  while (from < end && trial_entry(trial, from)->status == KNOWN) {
    from++;
  }
  return from;
}

/* Assigning and recording -------------------------------------------------- */

/* Outside periods, the policy need not wait in line. */
static void tell_policy(Trial *trial, const Entry *entry) {
  const Design *design = trial->study.design;
  Allocator *allocator = &trial->study.allocator;
  const Tally *tally = &allocator->tally[entry->arm];
  const double score =
      score_of(&design->scale, &design->question[entry->arm]->claim[GOOD],
               entry->value, 0);
  allocator_learn(allocator, entry->arm,
                  (Totals){tally->known + 1, tally->sum + score});
}

static inline void make_known(Trial *trial, int64_t row) {
  Entry *entry = trial_entry(trial, row);
  entry->status = KNOWN;
  if (trial->members) {
    return;
  }
  if (row >= trial->at.restarted_at && !isnan(entry->value)) {
    tell_policy(trial, entry);
  }
  if (trial_shares_one_line(trial)) {
    serve_shared_line(trial);
  } else {
    serve_own_line(trial, &trial->line[entry->arm]);
  }
}

/* A label may end the study, which makes more rows due. */
static void release_due(Trial *trial) {
  Cursors *at = &trial->at;
  do {
    while (at->released < study_due(&trial->study)) {
      const int64_t row = at->released++;
      if (trial_entry(trial, row)->status == RECORDED) {
        make_known(trial, row);
      }
    }
    if (trial->members) {
      serve_periods(trial);
    }
  } while (at->released < study_due(&trial->study));
}

void trial_assign(Trial *trial, int arm) {
  Study *study = &trial->study;
  const int64_t row = study->progress.assigned;
  *trial_entry(trial, row) = (Entry){.next = NO_ROW, .arm = arm};
  if (trial->members) {
    study_open_period(study);
  } else if (!trial_shares_one_line(trial)) {
    join_line(trial, row);
  }
  allocator_count(&study->allocator, arm, 1);
  study_assign(study, arm, 1);
  release_due(trial);
}

void trial_record(Trial *trial, int64_t row, double value) {
  Entry *entry = trial_entry(trial, row);
  entry->value = value;
  entry->status = RECORDED;
  if (row < trial->at.released) {
    make_known(trial, row);
    release_due(trial);
  }
}

void trial_close_period(Trial *trial) {
  trial_entry(trial, trial->study.progress.assigned - 1)->next = ENDS_PERIOD;
  study_close_period(&trial->study);
  release_due(trial);
}

/* After rows that were weighed with no entry. */
static void pass_ledger(Trial *trial) {
  Cursors *at = &trial->at;
  at->released = at->first_in_line = at->checked =
      trial->study.progress.assigned;
}

void trial_take_period(Trial *trial, int count) {
  Study *study = &trial->study;
  Member *member = trial->members;
  const int64_t row = study->progress.assigned;
  study_open_period(study);
  for (int i = 0; i < count; i++) {
    study_assign(study, member[i].arm, 1);
  }
  study_close_period(study);
  pass_ledger(trial);
  const Period period = {member, member + count, count, row, false};
  weigh_period(&trial->weighing, study, &period, trial->key, row + count - 1);
}

bool trial_take_quiet_pairs(Trial *trial, int arm, const double *score,
                            const double *sum, int count) {
  Study *study = &trial->study;
  if (!weigh_quietly(&trial->weighing, study, arm, score, sum, count)) {
    return false;
  }
  const int pair[] = {arm, study->design->control};
  for (int i = 0; i < 2; i++) {
    allocator_count(&study->allocator, pair[i], count);
    study_assign(study, pair[i], count);
  }
  pass_ledger(trial);
  return true;
}

void trial_look(Trial *trial) {
  trial->study.progress.due = trial->study.progress.assigned;
  release_due(trial);
}
