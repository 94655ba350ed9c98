#include "looks.h"

#include <string.h>

enum { SIMULATED_CURVES = 128 };

/* An arm may pass over one planned look, and overshoot the next by a block. */
static History simulated_needs(const Design *design) {
  const int64_t block = design->totals ? design->batch : block_capacity(design);
  const int64_t control = design_weight(design, design->control);
  History needs = {0};
  for (int arm = 0; arm < design->arms; arm++) {
    const Motion *motion = &plan_of(design, arm)->table.motion;
    double gap = motion->size[0];
    for (int look = 1; look < motion->looks; look++) {
      gap = larger(gap, motion->size[look] - motion->size[look - 1]);
    }
    const int64_t places = (int64_t)gap * least(motion->looks, 2) + block;
    needs.members += arm == design->control
                         ? block
                         : places * (2 + control / design_weight(design, arm));
  }
  needs.outcomes = needs.members;
  needs.largest = design->totals ? needs.members : block;
  if (design->totals) {
    /* Successes, failures and losses. A period that is aimed at a look can fall
     * short of it only by rounding. */
    const int64_t periods =
        (design->batch > 1 ? needs.members / design->batch : design->arms) + 4;
    needs.members = least(needs.members, 3 * periods * design->arms);
  }
  return needs;
}

/* Each round brings some arm to a planned look, or is the last. */
static int64_t most_records(const Design *design, int64_t members) {
  int64_t rounds = 1;
  for (int arm = 0; arm < design->arms; arm++) {
    rounds += plan_of(design, arm)->table.motion.looks;
  }
  return least(rounds * design->arms, members + design->arms);
}

Looks *looks_allocate(const Design *design, History history, const Host *host) {
  const bool has_log = history.members > 0;
  const History needs = has_log ? history : simulated_needs(design);
  const RelabelPlan *plan = plan_of(design, 0);
  const size_t room = (size_t)needs.members;
  Looks *looks = host->allocate(1, sizeof(Looks));
  *looks =
      (Looks){.design = design,
              .history = history,
              .arm = host->allocate((size_t)design->arms, sizeof(ArmLooks)),
              .member = host->allocate(room, sizeof(Member)),
              .covariate = host->allocate(room * (size_t)plan->covariates + 1,
                                          sizeof(double)),
              .cell = host->allocate(room, sizeof(Cell)),
              .chosen = host->allocate(room, sizeof(Cell)),
              .room = needs.members};
  if (has_log) {
    looks->record = host->allocate((size_t)most_records(design, needs.members),
                                   sizeof(LookRecord));
  }
  const LookNeeds look = {needs.members, plan_counts(plan) ? 0 : needs.outcomes,
                          needs.largest, has_log ? 1 : SIMULATED_CURVES};
  looks->work = look_work_allocate(
      look, (Covariates){looks->covariate, plan->covariates}, host);
  for (int arm = 0; arm < design->arms; arm++) {
    looks->arm[arm].moments = moments_allocate(plan->covariates, host);
  }
  return looks;
}

void looks_start(Looks *looks) {
  looks->members = looks->cells = looks->first_unused = looks->records = 0;
  looks->rounds = 0;
  looks->is_due = false;
  for (int arm = 0; arm < looks->design->arms; arm++) {
    ArmLooks *own = &looks->arm[arm];
    *own = (ArmLooks){.wealth = plan_of(looks->design, arm)->alpha,
                      .moments = own->moments};
    moments_clear(&own->moments);
  }
}

static bool has_exception(const Looks *looks, int arm, int64_t row) {
  bool found = false;
  for (int i = 0; i < looks->history.exceptions; i++) {
    const Exception exception = looks->history.exception[i];
    found |= exception.arm == arm && exception.row == row &&
             looks->arm[arm].kept[0] >= exception.kept;
  }
  return found;
}

/* From periods to cells ---------------------------------------------------- */

/* A lost outcome that is not dropped takes the value that is worst for the arm,
 * and is marked as `forfeited` so that an upper bound can take the other. */
static void keep(Looks *looks, Member member, RunKey key) {
  const Design *design = looks->design;
  ArmLooks *own = &looks->arm[member.arm];
  own->places += member.weight;
  const int count = looks->work.covariates.count;
  const int64_t nth = own->drawn++;
  if (member.forfeited || (isnan(member.value) && design->drops) ||
      looks->members == looks->room) {
    return;
  }
  double *covariate = looks->covariate + looks->members * count;
  if (looks->history.covariate) {
    memcpy(covariate, looks->history.covariate + member.row * count,
           (size_t)count * sizeof(double));
  } else if (count > 0) {
    covariates_draw(&looks->covariation, key, member.arm, nth, member.value,
                    count, covariate);
  }
  member.row = looks->members;
  member.forfeited = isnan(member.value);
  member.value =
      member.forfeited ? member.arm == design->control : member.value;
  looks->member[looks->members++] = member;
}

/* Sorting makes the order of a period's rows of no account. Members that
 * nothing tells apart become one. Returns how many are left. */
static int sort_and_merge(Member *member, int count, bool merges) {
  sort_members(member, count);
  int kept = 0;
  for (int i = 0; i < count; i++) {
    Member *last = member + greatest(kept - 1, 0);
    if (merges && kept > 0 && last->value == member[i].value &&
        last->arm == member[i].arm && last->forfeited == member[i].forfeited) {
      last->weight += member[i].weight;
    } else {
      member[kept++] = member[i];
    }
  }
  return kept;
}

/* The members of one arm, from the first of them. */
static Members run_from(const Member *first, const Member *end) {
  Members run = {first, 0};
  while (first + run.count < end && first[run.count].arm == first->arm) {
    run.count++;
  }
  return run;
}

static void make_cells(Looks *looks, const Member *first, const Member *end,
                       int64_t first_row) {
  const Member *next = first;
  while (next < end && next->arm != looks->design->control) {
    next++;
  }
  const Members control = run_from(next, end);
  for (next = first; next < end && control.count > 0;) {
    const Members own = run_from(next, end);
    if (own.member != control.member &&
        !has_exception(looks, next->arm, first_row)) {
      looks->cell[looks->cells++] = (Cell){{own, control}, next->arm};
      looks->arm[next->arm].kept[0] += members_weight(own);
      looks->arm[next->arm].kept[1] += members_weight(control);
    }
    next += own.count;
  }
}

int64_t looks_room(const Looks *looks, int arm) {
  const Motion *motion = &plan_of(looks->design, arm)->table.motion;
  const ArmLooks *own = &looks->arm[arm];
  return arm == looks->design->control || own->next >= motion->looks
             ? INT64_MAX
             : (int64_t)(motion->size[own->next] - own->places);
}

bool looks_take(Looks *looks, const Period *period, RunKey key) {
  const int64_t from = looks->members;
  bool is_due = false;
  for (int i = 0; i < period->count; i++) {
    keep(looks, period->member[i], key);
    is_due |= looks_room(looks, period->member[i].arm) <= 0;
  }
  Member *first = looks->member + from;
  const int count = sort_and_merge(first, (int)(looks->members - from),
                                   looks->work.covariates.count == 0);
  looks->members = from + count;
  make_cells(looks, first, first + count, period->first_row);
  return is_due;
}

/* A look ------------------------------------------------------------------- */

int looks_choose(const Looks *looks, int arm, int64_t from) {
  int count = 0;
  for (int64_t i = from; i < looks->cells; i++) {
    if (looks->cell[i].arm == arm) {
      looks->chosen[count++] = looks->cell[i];
    }
  }
  return count;
}

/* A look that another arm has brought on stands in for this arm's next if that
 * is less than half the way off, so that arms out of step do not multiply the
 * looks. Nothing stands in for the last. */
static int next_look(const Motion *motion, const ArmLooks *own) {
  int next = own->next;
  const double before = next > 0 ? motion->size[next - 1] : 0;
  if (next < motion->looks - 1 &&
      2 * own->places > before + motion->size[next]) {
    next++;
  }
  while (next < motion->looks && own->places >= motion->size[next]) {
    next++;
  }
  return next;
}

static LookRecord look_at(Looks *looks, int arm, bool is_last, RunKey key) {
  const RelabelPlan *plan = plan_of(looks->design, arm);
  ArmLooks *own = &looks->arm[arm];
  own->next =
      is_last ? plan->table.motion.looks : next_look(&plan->table.motion, own);
  own->looked = own->places;
  const Look look = {
      looks->chosen, looks_choose(looks, arm, looks->first_unused), own->places,
      own->next, rng_at(rng_stream(key, CUT_STREAMS - arm), own->looks++)};
  LookRecord record = {.look = look, .arm = arm};
  LookWork *work = &looks->work;
  const Scoring scoring =
      look_scoring(plan, plan_null(plan), &look, &own->moments, work);
  if (look.cells > 0) {
    const Slide slide = look_slide(plan, plan_null(plan), &look, &scoring,
                                   plan_negligible(plan), work);
    own->wealth = slide_forward(&slide, own->wealth);
    record.gave_up = work->relabel.effort < 0;
  }
  record.futile = futile_wealth(plan, &look, look_curve(plan, &look, work));
  record.label = own->wealth >= 1              ? GOOD
                 : own->wealth < record.futile ? BAD
                                               : UNDECIDED;
  if (look_is_last(plan, &look) && record.label == BAD) {
    own->wealth = 0;
  }
  return record;
}

static void complete_record(Looks *looks, LookRecord *record) {
  const ArmLooks *own = &looks->arm[record->arm];
  double slope[MOST_COVARIATES];
  moments_clear(&looks->work.fresh);
  fit_slopes(&own->moments, &looks->work.fresh,
             plan_of(looks->design, record->arm)->correlation, slope);
  record->round = looks->rounds;
  record->kept[0] = own->kept[0];
  record->kept[1] = own->kept[1];
  record->wealth = own->wealth;
  record->information = moments_information(&own->moments);
  record->fit = fit_effect(&own->moments, slope);
}

void looks_hold(Looks *looks, Study *study, bool is_last, RunKey key,
                int64_t row) {
  const Design *design = looks->design;
  looks->rounds++;
  for (int arm = 0; arm < design->arms; arm++) {
    const ArmLooks *own = &looks->arm[arm];
    if (arm == design->control || !study_is_open(study, arm) ||
        own->next >= plan_of(design, arm)->table.motion.looks ||
        own->places == (is_last ? 0 : own->looked)) {
      continue;
    }
    LookRecord record = look_at(
        looks, arm, is_last || own->places >= study_cap(study, arm), key);
    if (looks->record) {
      record.time = study->progress.assigned;
      record.row = row;
      complete_record(looks, &record);
      looks->record[looks->records++] = record;
    }
    const bool is_overruled = record.label == BAD && own->wealth > 0 &&
                              own->kept[0] <= plan_of(design, arm)->overruled;
    if (record.label != UNDECIDED && !is_overruled) {
      Reading reading = {{BELOW_BAR, BELOW_BAR}};
      reading.log_e[record.label] = design->log_bar[record.label];
      labels_note(&study->labels, arm, reading);
    }
  }
  if (!looks->record) {
    looks->members = looks->cells = 0;
  }
  looks->first_unused = looks->cells;
}
