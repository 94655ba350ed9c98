/* When each outcome reaches the policy and the rule. What the rule then makes
 * of it is in label.c. */
#include "trial.h"

#include "label.h"

Trial trial_allocate(const Design *design, int64_t window, const Host *host) {
  const int64_t capacity = power_of_two_from(window);
  const size_t arms = (size_t)design->arms;
  return (Trial){.design = design,
                 .tally = host->allocate(arms, sizeof(Tally)),
                 .arm = host->allocate(arms, sizeof(Arm)),
                 .ledger = host->allocate((size_t)capacity, sizeof(Entry)),
                 .ledger_mask = capacity - 1,
                 .audited = design->fdr || design->ask};
}

void trial_start(Trial *trial, RunKey key) {
  const Design *design = trial->design;
  trial->key = key;
  trial->progress = (Progress){.finished_at = INT64_MAX};
  policy_start(&design->policy, trial->tally, key);
  for (int arm = 0; arm < design->arms; arm++) {
    trial->arm[arm] = (Arm){.label = UNDECIDED};
    label_reset_arm(trial, arm);
  }
}

/* Choosing ----------------------------------------------------------------- */

int trial_count_available(const Trial *trial) {
  int count = 0;
  for (int arm = 0; arm < trial->design->arms; arm++) {
    count += trial->tally[arm].available;
  }
  return count;
}

static int nth_available(const Trial *trial, int n) {
  int arm = 0;
  while (!trial->tally[arm].available || n-- > 0) {
    arm++;
  }
  return arm;
}

/* `certain` says whether the past alone fixed the choice. */
static int favourite(const Trial *trial, Rng *rng, bool *certain) {
  const Design *design = trial->design;
  const Choice choice = design->policy.kind->choice;
  const int opener = policy_open(&design->policy, trial->tally);
  *certain = opener != NO_ARM || choice == BY_INDEX || choice == BY_PRIORITY;
  if (opener != NO_ARM) {
    return opener;
  }
  if (choice == BY_HOST) {
    return design->ask(design->context, trial, rng_seed_for_host(rng));
  }
  const int64_t t = trial->progress.assigned - trial->progress.restarted_at + 1;
  return policy_pick(&design->policy, trial->tally, t, rng);
}

int trial_choose(const Trial *trial, double *probability) {
  const double min_prob = trial->design->min_prob;
  /* Each assignment has its own generator, so a replay need not repeat the
   * draws of the earlier ones. */
  Rng rng = {{0}};
  if (min_prob > 0 || trial->design->policy.kind->choice >= BY_DRAW) {
    rng = rng_start(trial->key, POLICY_STREAM, trial->progress.assigned + 1);
  }
  bool certain = false;
  const int favoured = favourite(trial, &rng, &certain);
  int chosen = favoured;
  double spare = 1;
  if (min_prob > 0) {
    const int available = trial_count_available(trial);
    const double share = rng_uniform(&rng) / min_prob;
    chosen = share < available ? nth_available(trial, (int)share) : favoured;
    spare = fmax(0, 1 - available * min_prob);
  }
  *probability =
      certain ? min_prob + (chosen == favoured) * spare : NOT_A_NUMBER;
  return chosen;
}

/* Lines -------------------------------------------------------------------- */

/* An arm's outcomes are weighed in the order of assignment, because the order
 * of arrival may depend on their values. With FDR control or restarts one
 * arm's label acts on the others, so all arms then share one line. */
static bool shares_one_line(const Design *design) {
  return design->fdr || design->restart;
}

static bool is_wanted(const Trial *trial, int64_t row) {
  return row >= trial->progress.restarted_at &&
         row < trial->progress.finished_at &&
         trial->arm[trial_entry(trial, row)->arm].label == UNDECIDED;
}

static void weigh(Trial *trial, int64_t row) {
  const Entry *entry = trial_entry(trial, row);
  const Label reached = evidence_add(&trial->arm[entry->arm].evidence,
                                     trial->design->test, entry->outcome);
  label_update(trial, entry->arm, reached, row);
}

static void join_line(Trial *trial, int64_t row) {
  Arm *arm = &trial->arm[trial_entry(trial, row)->arm];
  if (arm->first_in_line == NO_ROW) {
    arm->first_in_line = row;
  } else {
    trial_entry(trial, arm->last_in_line)->next = row;
  }
  arm->last_in_line = row;
}

static void serve_own_line(Trial *trial, Arm *arm) {
  while (arm->first_in_line != NO_ROW &&
         trial_entry(trial, arm->first_in_line)->status == KNOWN) {
    const int64_t row = arm->first_in_line;
    arm->first_in_line = trial_entry(trial, row)->next;
    if (is_wanted(trial, row)) {
      weigh(trial, row);
    }
  }
}

static void serve_shared_line(Trial *trial) {
  int64_t *row = &trial->progress.first_in_line;
  for (; *row < trial->progress.assigned; ++*row) {
    if (is_wanted(trial, *row)) {
      if (trial_entry(trial, *row)->status != KNOWN) {
        return;
      }
      weigh(trial, *row);
    }
  }
}

int64_t trial_awaited(const Trial *trial, int arm) {
  const int64_t row = shares_one_line(trial->design)
                          ? trial->progress.first_in_line
                          : trial->arm[arm].first_in_line;
  const bool waiting = trial->arm[arm].label == UNDECIDED && row != NO_ROW &&
                       row < trial->progress.assigned && is_wanted(trial, row);
  return waiting ? row : NO_ROW;
}

/* Assigning and recording -------------------------------------------------- */

static void make_known(Trial *trial, int64_t row) {
  Entry *entry = trial_entry(trial, row);
  entry->status = KNOWN;
  if (row >= trial->progress.restarted_at && !isnan(entry->outcome)) {
    Tally *tally = &trial->tally[entry->arm];
    tally->known += 1;
    tally->sum += entry->outcome;
    tally->mean = tally->sum / tally->known;
  }
  if (shares_one_line(trial->design)) {
    serve_shared_line(trial);
  } else {
    serve_own_line(trial, &trial->arm[entry->arm]);
  }
}

/* A finished trial waits for no look, so pending outcomes are followed up. */
static void release_due(Trial *trial) {
  Progress *progress = &trial->progress;
  while (progress->released <
         (trial_is_finished(trial) ? progress->assigned : progress->due)) {
    const int64_t row = progress->released++;
    if (trial_entry(trial, row)->status == RECORDED) {
      make_known(trial, row);
    }
  }
}

static void count_assignments(Trial *trial, int64_t n) {
  trial->progress.assigned += n;
  if (trial->progress.assigned >= trial->design->max_n) {
    label_finish(trial);
  }
}

void trial_assign(Trial *trial, int arm) {
  const Design *design = trial->design;
  Progress *progress = &trial->progress;
  const int64_t row = progress->assigned;
  *trial_entry(trial, row) = (Entry){.next = NO_ROW, .arm = arm};
  if (!shares_one_line(design)) {
    join_line(trial, row);
  }
  Tally *tally = &trial->tally[arm];
  tally->pulls++;
  if (design->policy.kind->choice == BY_INDEX) {
    tally->terms =
        design->policy.kind->terms(&design->policy, (double)tally->pulls);
  }
  count_assignments(trial, 1);
  if (design->batch == 1 || progress->assigned % design->batch == 0) {
    progress->due = progress->assigned - design->delay;
  }
  release_due(trial);
}

void trial_record(Trial *trial, int64_t row, double outcome) {
  Entry *entry = trial_entry(trial, row);
  entry->outcome = outcome;
  entry->status = RECORDED;
  if (row < trial->progress.released) {
    make_known(trial, row);
    release_due(trial);
  }
}

void trial_look(Trial *trial) {
  trial->progress.due = trial->progress.assigned;
  release_due(trial);
}

void trial_add_counts(Trial *trial, int64_t row, int arm, int64_t n,
                      double successes) {
  const bool wanted =
      !trial_is_finished(trial) && trial->arm[arm].label == UNDECIDED;
  count_assignments(trial, n);
  /* Nothing waits in line. */
  trial->progress.first_in_line = trial->progress.assigned;
  if (wanted) {
    const Label reached = evidence_add_counts(
        &trial->arm[arm].evidence, trial->design->test, n, successes);
    label_update(trial, arm, reached, row);
  }
}
