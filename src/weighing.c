#include "weighing.h"

void weighing_reset_arm(Weighing *weighing, const Design *design, int arm) {
  ArmEvidence *own = &weighing->arm[arm];
  for (int side = 0; side < SIDES; side++) {
    own->log_e[side] = 0;
    evidence_start(&own->evidence[side],
                   &design->question[arm]->claim[side].test,
                   design_truth(design, arm));
  }
}

static void audit(Weighing *weighing, const Claim *claim, int arm,
                  int64_t row) {
  ArmEvidence *own = &weighing->arm[arm];
  for (int side = 0; side < SIDES; side++) {
    const double log_e = evidence_log(&own->evidence[side], &claim[side].test);
    own->log_e[side] = log_e;
    own->peak_log_e[side] = fmax(own->peak_log_e[side], log_e);
    if (weighing->trace[side]) {
      weighing->trace[side][row] = log_e;
    }
  }
}

static inline void note(Weighing *weighing, Study *study, int arm,
                        const bool *reached, int64_t row) {
  const Claim *claim = study->design->question[arm]->claim;
  const Evidence *evidence = weighing->arm[arm].evidence;
  if (weighing->audited) {
    audit(weighing, claim, arm, row);
  }
  if (reached[GOOD] || reached[BAD] || design_controls_fdr(study->design)) {
    const Reading reading = {
        {evidence_read(&evidence[GOOD], &claim[GOOD].test, reached[GOOD]),
         evidence_read(&evidence[BAD], &claim[BAD].test, reached[BAD])}};
    labels_note(&study->labels, arm, reading);
  }
}

bool weigh_outcome(Weighing *weighing, Study *study, int arm, double value,
                   int64_t row) {
  const Design *design = study->design;
  if (design->drops && isnan(value)) {
    for (int side = 0; side < SIDES; side++) {
      weighing->arm[arm].evidence[side].state.idle += !design->replaces;
    }
    return false;
  }
  bool reached[SIDES];
  for (int side = 0; side < SIDES; side++) {
    const Claim *claim = &design->question[arm]->claim[side];
    reached[side] =
        evidence_add(&weighing->arm[arm].evidence[side], &claim->test,
                     score_of(&design->scale, claim, value, 0));
  }
  note(weighing, study, arm, reached, row);
  return study_review(study, row);
}

/* A rule that relabels has evidence for good alone: its wealth over alpha. */
static void hold_look(Weighing *weighing, Study *study, bool is_last,
                      RunKey key, int64_t row) {
  Looks *looks = weighing->looks;
  const int64_t earlier = looks->records;
  looks_hold(looks, study, is_last, key, row);
  for (int64_t i = earlier; i < looks->records; i++) {
    const LookRecord *record = &looks->record[i];
    ArmEvidence *own = &weighing->arm[record->arm];
    own->log_e[GOOD] = log(record->wealth) + study->design->log_bar[GOOD];
    own->peak_log_e[GOOD] = fmax(own->peak_log_e[GOOD], own->log_e[GOOD]);
    if (weighing->trace[GOOD]) {
      weighing->trace[GOOD][record->row] = own->log_e[GOOD];
    }
  }
  study_review(study, row);
}

/* A study that ends short of its caps makes a last look, unless it has found
 * enough good arms. The looks that were made before it closed stay as they
 * were, and no other comes before the last. */
static void keep_period(Weighing *weighing, Study *study, const Period *period,
                        RunKey key, int64_t row) {
  Looks *looks = weighing->looks;
  looks->is_due |= looks_take(looks, period, key);
  for (int i = 0; i < period->count; i++) {
    const ArmLooks *own = &looks->arm[period->member[i].arm];
    Evidence *evidence = weighing->arm[period->member[i].arm].evidence;
    evidence[GOOD].totals.n = own->kept[0];
    evidence[GOOD].state.idle = own->places - own->kept[0];
    looks->is_due |= own->places >= study_cap(study, period->member[i].arm);
  }
  if (weighing->has_more) {
    return;
  }
  const bool is_due = looks->is_due;
  looks->is_due = false;
  const int *good = &study->labels.count[GOOD];
  const int64_t enough = study->design->n_good;
  const bool ends = study_is_finished(study) && !weighing->has_queue;
  const bool may_look = looks->history.closed
                            ? looks->rounds < looks->history.before_closing
                            : !ends || *good >= enough;
  if (is_due && may_look) {
    hold_look(weighing, study, false, key, row);
  }
  if (ends && *good < enough) {
    hold_look(weighing, study, true, key, row);
  }
}

/* Arms share the control's outcomes, so all move before any is reviewed. */
void weigh_period(Weighing *weighing, Study *study, const Period *period,
                  RunKey key, int64_t row) {
  if (weighing->looks) {
    keep_period(weighing, study, period, key, row);
    return;
  }
  const PeriodWork *work = &weighing->work;
  const int comparisons = period_compare(work, period, key);
  for (int i = 0; i < comparisons; i++) {
    const Comparison *comparison = &work->comparison[i];
    const int arm = comparison->arm;
    const Claim *claim = study->design->question[arm]->claim;
    Evidence *evidence = weighing->arm[arm].evidence;
    const bool reached[] = {
        period_weigh(work, comparison, &claim[GOOD], &evidence[GOOD]),
        period_weigh(work, comparison, &claim[BAD], &evidence[BAD])};
    if (comparison->pairing != NO_PAIRS) {
      allocator_learn(&study->allocator, arm, evidence[GOOD].totals);
      note(weighing, study, arm, reached, comparison->row);
    }
  }
  study_review(study, row);
}

void weigh_certainty(Weighing *weighing, Study *study, int arm, int64_t row) {
  ArmEvidence *own = &weighing->arm[arm];
  for (Label side = GOOD; side <= BAD; side++) {
    const Test *test = &study->design->question[arm]->claim[side].test;
    const Evidence *evidence = &own->evidence[side];
    if (test->kind->is_certain && study_is_open(study, arm) &&
        test->kind->is_certain(test, evidence->state, evidence->totals)) {
      Reading reading = {{BELOW_BAR, BELOW_BAR}};
      reading.log_e[side] = test->log_bar;
      own->log_e[side] = own->peak_log_e[side] = test->log_bar;
      labels_note(&study->labels, arm, reading);
      study_review(study, row);
    }
  }
}

bool weigh_if_below_bars(Weighing *weighing, Study *study, int arm,
                         const double *score, const double *sum, int count) {
  ArmEvidence *own = &weighing->arm[arm];
  const ArmEvidence before = *own;
  for (int side = 0; side < SIDES; side++) {
    const Test *test = &study->design->question[arm]->claim[side].test;
    if (evidence_add_stretch(&own->evidence[side], test, score, sum, count)) {
      *own = before;
      return false;
    }
  }
  allocator_learn(&study->allocator, arm, own->evidence[GOOD].totals);
  return true;
}
