#include "trial.h"

static const Line NO_LINE = {NO_ROW, NO_ROW};

Trial trial_allocate(const Design *design, TrialNeeds needs, const Host *host) {
  const size_t arms = (size_t)design->arms;
  const int64_t capacity =
      power_of_two_from(needs.window + block_capacity(design));
  const size_t strata = (size_t)greatest(needs.strata, 1);
  const bool has_periods =
      needs.largest_period > 0 || design->control != NO_ARM;
  const int64_t members = has_periods
                              ? needs.largest_period + block_capacity(design) +
                                    forfeited_places(needs.forfeits)
                              : 0;
  const WeighingNeeds weighing = {members, needs.weighted, needs.simulates,
                                  needs.history};
  Trial trial = {.study = study_allocate(design, needs.pulls, host),
                 .weighing = weighing_allocate(design, weighing, host),
                 .line = host->allocate(arms, sizeof(Line)),
                 .open = host->allocate(strata, sizeof(Line)),
                 .ledger = host->allocate((size_t)capacity, sizeof(Entry)),
                 .ledger_mask = capacity - 1,
                 .needs = needs};
  if (has_periods) {
    trial.members = host->allocate((size_t)members, sizeof(Member[2]));
  }
  if (needs.strata > 0) {
    allocator_stratify(&trial.study.allocator, needs.strata, host);
  }
  return trial;
}

static void reset_arm(Trial *trial, int arm) {
  trial->line[arm] = NO_LINE;
  weighing_reset_arm(&trial->weighing, trial->study.design, arm);
}

void trial_start(Trial *trial, RunKey key) {
  study_start(&trial->study, key);
  trial->study.allocator.trial = trial;
  trial->key = key;
  trial->weighing.has_queue = trial->weighing.has_more = false;
  trial->weighing.costly_looks = 0;
  trial->weighing.kind->start(&trial->weighing);
  trial->at = (Cursors){.periods = NO_LINE, .checked = NO_ROW};
  for (int stratum = 0; stratum < trial->study.allocator.strata; stratum++) {
    trial->open[stratum] = NO_LINE;
  }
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
  if (trial->weighing.kind->weigh_outcome(&trial->weighing, &trial->study,
                                          entry->arm, entry->value, row) &&
      trial->study.design->restart) {
    restart(trial);
  }
}

static inline void join_line(Trial *trial, Line *line, Line rows) {
  if (line->first == NO_ROW) {
    line->first = rows.first;
  } else {
    trial_entry(trial, line->last)->next = rows.first;
  }
  line->last = rows.last;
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

/* The one step from a finished period's rows to the rule. */
static void weigh_first_period(Trial *trial, int64_t last) {
  const int64_t first = trial->at.periods.first;
  const bool has_more = trial_entry(trial, last)->stage == ENDS_PART;
  Member *member = trial->members;
  const int lost =
      forfeited_members(trial->needs.forfeits,
                        trial_entry(trial, last)->stratum, first, last, member);
  int count = 0;
  for (int i = 0; i < lost; i++) {
    member[count] = member[i];
    count += weighing_wants(&trial->weighing, &trial->study, member[i].arm);
  }
  trial->at.periods.first = trial_entry(trial, last)->next;
  for (int64_t row = first; row != trial->at.periods.first;) {
    Entry *entry = trial_entry(trial, row);
    member[count] = (Member){entry->value, 1, row, entry->arm, false};
    count += is_wanted(trial, row);
    entry->stage = DONE;
    row = entry->next;
  }
  const Period period = {member, member + count, count, first, false};
  trial->weighing.has_queue =
      trial->at.periods.first != NO_ROW || trial->at.open_periods > 0;
  trial->weighing.has_more = has_more;
  trial->weighing.kind->weigh_period(&trial->weighing, &trial->study, &period,
                                     trial->key, last);
}

static inline bool holds_up_period(const Trial *trial, int64_t row) {
  return row >= trial->at.released ||
         (trial_entry(trial, row)->status != KNOWN && is_wanted(trial, row));
}

static void serve_periods(Trial *trial) {
  Cursors *at = &trial->at;
  while (at->checked != NO_ROW && !holds_up_period(trial, at->checked)) {
    const Entry *entry = trial_entry(trial, at->checked);
    if (entry->stage >= ENDS_PERIOD) {
      weigh_first_period(trial, at->checked);
    }
    at->checked = entry->next;
  }
}

/* With no strata, the open period is sure to be the next in line. */
static int64_t awaited_by_periods(const Trial *trial) {
  int64_t row = trial->at.checked;
  if (row == NO_ROW && trial->needs.strata == 0) {
    row = trial->open->first;
    while (row != NO_ROW && !holds_up_period(trial, row)) {
      row = trial_entry(trial, row)->next;
    }
  }
  return row;
}

int64_t trial_awaited(const Trial *trial, int arm) {
  int64_t row = trial->line[arm].first;
  if (trial_shares_one_line(trial)) {
    row = trial->members ? awaited_by_periods(trial) : trial->at.first_in_line;
  }
  const bool waiting = weighing_wants(&trial->weighing, &trial->study, arm) &&
                       row != NO_ROW && row < trial->study.progress.assigned &&
                       is_wanted(trial, row);
  return waiting ? row : NO_ROW;
}

int64_t trial_room(const Trial *trial, int arm) {
  const Study *study = &trial->study;
  const ArmProgress *own = &study->arm[arm];
  const int64_t room = study_room(study, arm);
  if (trial->needs.strata == 0) {
    return room;
  }
  const int64_t left = room - own->replaced + study->allocator.moved[arm];
  return trial->needs.strata > 1 && room > 0 ? greatest(left, 1) : left;
}

int64_t trial_oldest_needed(const Trial *trial, int64_t from) {
  while (from < trial->study.progress.assigned &&
         trial_entry(trial, from)->status == KNOWN &&
         trial_entry(trial, from)->stage == DONE) {
    from++;
  }
  return from;
}

void trial_restore(Trial *trial, int64_t from, int64_t to) {
  for (int64_t row = from; row < to; row++) {
    const Entry *entry = trial_entry(trial, row);
    if (entry->stage == IN_OPEN_PERIOD) {
      join_line(trial, &trial->open[entry->stratum], (Line){row, row});
    }
  }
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
  if (trial->study.design->replaces && isnan(entry->value)) {
    study_replace(&trial->study, entry->arm, 1);
  }
  const bool informs = row >= trial->at.restarted_at && !isnan(entry->value);
  if (informs && trial->study.design->ask) {
    scatter_add(&trial->weighing.arm[entry->arm].values, entry->value);
  }
  if (trial->members) {
    return;
  }
  if (informs) {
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
  const int stratum = study->allocator.stratum;
  study_admit_due(study);
  *trial_entry(trial, row) =
      (Entry){.next = NO_ROW,
              .arm = arm,
              .stratum = stratum,
              .stage = trial->members ? IN_OPEN_PERIOD : DONE};
  if (trial->members) {
    study_open_period(study);
    study->arm[arm].replaced += trial->needs.strata > 0;
    trial->at.open_periods += trial->open[stratum].first == NO_ROW;
    join_line(trial, &trial->open[stratum], (Line){row, row});
  } else if (!trial_shares_one_line(trial)) {
    join_line(trial, &trial->line[arm], (Line){row, row});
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

static inline void close_period(Trial *trial, int stratum, Stage ending) {
  Cursors *at = &trial->at;
  const Line rows = trial->open[stratum];
  if (rows.first == NO_ROW) {
    return;
  }
  for (int64_t row = rows.first; row != NO_ROW;
       row = trial_entry(trial, row)->next) {
    trial_entry(trial, row)->stage = row == rows.last ? ending : IN_LINE;
    if (trial->needs.strata > 0) {
      study_count_against_cap(&trial->study, trial_entry(trial, row)->arm, 1);
    }
    if (trial->finished) {
      *trial->finished++ = row;
    }
  }
  if (trial->finished) {
    *trial->finished++ = NO_ROW;
  }
  trial->open[stratum] = NO_LINE;
  join_line(trial, &at->periods, rows);
  at->checked = at->checked == NO_ROW ? rows.first : at->checked;
  if (--at->open_periods == 0) {
    study_close_period(&trial->study);
  }
  release_due(trial);
}

void trial_close_period(Trial *trial, int stratum) {
  close_period(trial, stratum, ENDS_PERIOD);
}

void trial_close_periods(Trial *trial, bool together) {
  Allocator *allocator = &trial->study.allocator;
  allocator_end_blocks(allocator);
  for (int stratum = 0; stratum < allocator->strata; stratum++) {
    close_period(trial, stratum,
                 together && trial->at.open_periods > 1 ? ENDS_PART
                                                        : ENDS_PERIOD);
  }
}

static bool is_spent(const Study *study, int arm) {
  return study->arm[arm].assigned - study->allocator.moved[arm] >=
         design_cap(study->design, arm);
}

/* Whether the stratified blocks can give no arm or control another place. */
static bool strata_are_spent(const Trial *trial) {
  const Study *study = &trial->study;
  const Design *design = study->design;
  if (study->allocator.shelved > 0 || study->allocator.block.left > 0) {
    return false;
  }
  bool spent = true;
  for (int arm = 0; spent && arm < design->arms; arm++) {
    spent = arm == design->control || study->arm[arm].waiting ||
            !study_is_open(study, arm) || is_spent(study, arm);
  }
  return spent || is_spent(study, design->control);
}

/* A stratum's block that a label or a pause has emptied stays open until the
 * stratum's next assignment, since a log could not show any earlier end. For
 * that reason too, no look that could raise a cap falls among the last. */
void trial_move_on(Trial *trial) {
  Study *study = &trial->study;
  if (trial->needs.strata > 0) {
    if (study_is_finished(study) || strata_are_spent(trial)) {
      trial_close_periods(trial,
                          study->design->extends && !study_is_finished(study));
    }
  } else if (study_period_is_full(study)) {
    trial_close_period(trial, 0);
  }
  study_admit_due(study);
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
  trial->at.released = study->progress.assigned;
  const Period period = {member, member + count, count, row, false};
  trial->weighing.kind->weigh_period(&trial->weighing, study, &period,
                                     trial->key, row + count - 1);
}

bool trial_take_quiet_pairs(Trial *trial, int arm, const double *score,
                            const double *sum, int count) {
  Study *study = &trial->study;
  if (!trial->weighing.kind->weigh_if_below_bars(&trial->weighing, study, arm,
                                                 score, sum, count)) {
    return false;
  }
  const int pair[] = {arm, study->design->control};
  for (int i = 0; i < 2; i++) {
    allocator_count(&study->allocator, pair[i], count);
    study_assign(study, pair[i], count);
  }
  trial->at.released = study->progress.assigned;
  return true;
}

void trial_look(Trial *trial) {
  trial->study.progress.due = trial->study.progress.assigned;
  release_due(trial);
}
