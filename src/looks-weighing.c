/* The weighing of rules that keep whole periods until a look. */
#include "looks.h"

static void *allocate(const Design *design, WeighingNeeds needs,
                      const Host *host) {
  return looks_allocate(design, needs.history, needs.simulates, host);
}

static void start(Weighing *weighing) {
  looks_start(weighing->state, weighing->covariation);
}

/* There is evidence for good alone: the allowance over alpha. */
static void hold_look(Weighing *weighing, Study *study, bool is_last,
                      RunKey key, int64_t row) {
  Looks *looks = weighing->state;
  const int64_t earlier = looks->records;
  weighing->costly_looks++;
  looks_hold(looks, study, is_last, key, row);
  for (int64_t i = earlier; i < looks->records; i++) {
    const LookRecord *record = &looks->record[i];
    ArmEvidence *own = &weighing->arm[record->arm];
    own->log_e[GOOD] = log(record->allowance) + study->design->log_bar[GOOD];
    own->peak_log_e[GOOD] = fmax(own->peak_log_e[GOOD], own->log_e[GOOD]);
    if (weighing->trace[GOOD]) {
      weighing->trace[GOOD][record->row] = own->log_e[GOOD];
    }
  }
}

/* With strata a cap may move down to meet an arm that has had no new place. */
static bool has_full_arm(const Looks *looks, const Study *study) {
  bool found = false;
  for (int arm = 0; arm < looks->design->arms; arm++) {
    found |= study_is_open(study, arm) && looks->arm[arm].places > 0 &&
             looks->arm[arm].places >= study_cap(study, arm);
  }
  return found;
}

/* A study that ends short of its caps makes a last look, unless it has found
 * enough good arms. The looks that were made before it closed stay as they
 * were, and no other comes before the last. */
static void weigh_period(Weighing *weighing, Study *study, const Period *period,
                         RunKey key, int64_t row) {
  Looks *looks = weighing->state;
  looks->is_due |= looks_take(looks, period, key);
  for (int i = 0; i < period->count; i++) {
    const ArmLooks *own = &looks->arm[period->member[i].arm];
    Evidence *evidence = weighing->arm[period->member[i].arm].evidence;
    evidence[GOOD].totals.n = own->kept[0];
    evidence[GOOD].state.idle = own->places - own->kept[0];
  }
  if (weighing->has_more) {
    return;
  }
  const bool is_due = looks->is_due || has_full_arm(looks, study);
  looks->is_due = false;
  const int *good = &study->labels.count[GOOD];
  const int64_t enough = study->design->n_good;
  const History *history = &looks->history;
  const bool ends = study_is_finished(study) && !weighing->has_queue &&
                    !(history->outlasts_max_n &&
                      study->progress.finished_at >= study->design->max_n);
  const bool may_look = history->members > 0 && history->before_closing >= 0
                            ? looks->rounds < history->before_closing
                            : !ends || *good >= enough;
  if (is_due && may_look) {
    hold_look(weighing, study, false, key, row);
  }
  if (ends && *good < enough) {
    hold_look(weighing, study, true, key, row);
  }
}

/* Saving and restoring ----------------------------------------------------- */

static void pass_member(Looks *looks, int64_t index, Tape *tape) {
  Member *member = &looks->member[index];
  TAPE_PASS(tape, member->value);
  TAPE_PASS(tape, member->weight);
  TAPE_PASS(tape, member->row);
  TAPE_PASS(tape, member->arm);
  TAPE_PASS(tape, member->forfeited);
  tape_pass(tape, looks->covariate + index * looks->covariates,
            (size_t)looks->covariates * sizeof(double));
}

static void pass_cell(const Looks *looks, Cell *cell, Tape *tape) {
  for (Members *side = cell->side; side < cell->side + 2; side++) {
    int64_t first = tape->restores ? 0 : side->member - looks->member;
    TAPE_PASS(tape, first);
    TAPE_PASS(tape, side->count);
    side->member = looks->member + first;
  }
  TAPE_PASS(tape, cell->arm);
}

static void pass_record(LookRecord *record, Tape *tape) {
  TAPE_PASS(tape, record->look.size);
  TAPE_PASS(tape, record->look.next);
  TAPE_PASS(tape, record->arm);
  TAPE_PASS(tape, record->round);
  TAPE_PASS(tape, record->time);
  TAPE_PASS(tape, record->row);
  TAPE_PASS(tape, record->places);
  TAPE_PASS(tape, record->aim);
  TAPE_PASS(tape, record->end);
  TAPE_PASS(tape, record->variance);
  TAPE_PASS(tape, record->kept);
  TAPE_PASS(tape, record->allowance);
  TAPE_PASS(tape, record->futile);
  TAPE_PASS(tape, record->estimate);
  TAPE_PASS(tape, record->label);
  TAPE_PASS(tape, record->gave_up);
}

/* The cells that looks have used are left out, so looks that were restored can
 * go on but cannot be run again. A simulation passes over the records. */
static void pass(Weighing *weighing, Tape *tape) {
  Looks *looks = weighing->state;
  TAPE_PASS(tape, looks->members);
  TAPE_PASS(tape, looks->cells);
  TAPE_PASS(tape, looks->first_unused);
  TAPE_PASS(tape, looks->first_unused_member);
  TAPE_PASS(tape, looks->rounds);
  TAPE_PASS(tape, looks->is_due);
  for (int arm = 0; arm < looks->design->arms; arm++) {
    TAPE_PASS(tape, looks->arm[arm]);
    looks->source->pass(looks->work, arm, tape);
  }
  for (int64_t i = looks->first_unused_member; i < looks->members; i++) {
    pass_member(looks, i, tape);
  }
  for (int64_t i = looks->first_unused; i < looks->cells; i++) {
    pass_cell(looks, &looks->cell[i], tape);
  }
  TAPE_PASS(tape, looks->records);
  for (int64_t i = 0; i < looks->records; i++) {
    LookRecord unkept;
    pass_record(looks->record ? &looks->record[i] : &unkept, tape);
  }
}

/* What a simulation asks --------------------------------------------------- */

static int64_t places_to_look(const Weighing *weighing, int arm) {
  return greatest(looks_room(weighing->state, arm), 1);
}

static int covariates(const Design *design) {
  return plan_of(design, 0)->covariates;
}

/* Totals with no batch are drawn look by look. */
static double cost(const Design *design) {
  enum { ONE_PULL = 250, ONE_LOOK = 1500 };
  if (!design->totals) {
    return ONE_PULL;
  }
  const Motion *motion = &plan_of(design, 0)->table.motion;
  double period = 0;
  for (int arm = 0; arm < design->arms; arm++) {
    period += motion->size[0] * (double)design_weight(design, arm);
  }
  return (double)ONE_LOOK * design->arms /
         (design->batch > 1 ? (double)design->batch : period);
}

const WeighingKind LOOKS_WEIGHING = {.looks_at_end = true,
                                     .allocate = allocate,
                                     .start = start,
                                     .pass = pass,
                                     .weigh_period = weigh_period,
                                     .places_to_look = places_to_look,
                                     .covariates = covariates,
                                     .cost = cost};
