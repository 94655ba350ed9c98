#include "weighing.h"

const WeighingKind *weighing_kind(const Design *design) {
  static const WeighingKind *const KINDS[] = {[BETTING] = &BETTING_WEIGHING,
                                              [LOOKS] = &LOOKS_WEIGHING,
                                              [NORMAL] = &NORMAL_WEIGHING};
  return KINDS[design->question[0]->claim[GOOD].test.kind->family];
}

Weighing weighing_allocate(const Design *design, WeighingNeeds needs,
                           const Host *host) {
  const WeighingKind *kind = weighing_kind(design);
  return (Weighing){
      .kind = kind,
      .state = kind->allocate(design, needs, host),
      .needs = needs,
      .arm = host->allocate((size_t)design->arms, sizeof(ArmEvidence)),
      .audited = design->ask != NULL};
}

void weighing_reset_arm(Weighing *weighing, const Design *design, int arm) {
  ArmEvidence *own = &weighing->arm[arm];
  own->values = (Scatter){0};
  for (int side = 0; side < SIDES; side++) {
    own->log_e[side] = 0;
    evidence_start(&own->evidence[side],
                   &design->question[arm]->claim[side].test,
                   design_truth(design, arm));
  }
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
