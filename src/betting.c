/* The weighing of rules that bet: every outcome or period is a look, and all
 * that must be remembered is in the arms' evidence. */
#include "weighing.h"

static void *allocate(const Design *design, WeighingNeeds needs,
                      const Host *host) {
  PeriodWork *work = host->allocate(1, sizeof(PeriodWork));
  if (needs.members > 0) {
    *work = period_work_allocate(design, needs.members, needs.weighted, host);
  }
  return work;
}

static void start(Weighing *weighing) {
  (void)weighing;
}

static void pass(Weighing *weighing, Tape *tape) {
  (void)weighing, (void)tape;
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

static bool weigh_outcome(Weighing *weighing, Study *study, int arm,
                          double value, int64_t row) {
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

/* Arms share the control's outcomes, so all move before any is reviewed. */
static void weigh_period(Weighing *weighing, Study *study, const Period *period,
                         RunKey key, int64_t row) {
  const PeriodWork *work = weighing->state;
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

static bool weigh_if_below_bars(Weighing *weighing, Study *study, int arm,
                                const double *score, const double *sum,
                                int count) {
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

static int64_t places_to_look(const Weighing *weighing, int arm) {
  (void)weighing, (void)arm;
  return 0;
}

static int covariates(const Design *design) {
  (void)design;
  return 0;
}

static double cost(const Design *design) {
  enum { ONE_TOTAL = 300 };
  return design->totals
             ? (double)ONE_TOTAL * design->arms / (double)design->batch
             : 0;
}

const WeighingKind BETTING_WEIGHING = {.allocate = allocate,
                                       .start = start,
                                       .pass = pass,
                                       .weigh_period = weigh_period,
                                       .places_to_look = places_to_look,
                                       .covariates = covariates,
                                       .cost = cost,
                                       .weigh_outcome = weigh_outcome,
                                       .weigh_if_below_bars =
                                           weigh_if_below_bars};
