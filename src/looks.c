#include "looks.h"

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
    const double added =
        motion_cap(motion) * (plan_of(design, arm)->extend - 1);
    const int64_t places =
        (int64_t)gap * least(motion->looks, 2) + (int64_t)ceil(added) + block;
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

Looks *looks_allocate(const Design *design, History history, bool simulates,
                      const Host *host) {
  History needs = simulates ? simulated_needs(design) : (History){0};
  needs.members += history.members;
  needs.outcomes += history.outcomes;
  needs.largest += history.largest;
  const LookPlan *plan = plan_of(design, 0);
  const size_t room = (size_t)needs.members;
  Looks *looks = host->allocate(1, sizeof(Looks));
  *looks = (Looks){
      .design = design,
      .history = history,
      .arm = host->allocate((size_t)design->arms, sizeof(ArmLooks)),
      .member = host->allocate(room, sizeof(Member)),
      .covariates = plan->covariates,
      .covariate =
          host->allocate(room * (size_t)plan->covariates + 1, sizeof(double)),
      .cell = host->allocate(room, sizeof(Cell)),
      .chosen = host->allocate(room, sizeof(Cell)),
      .room = needs.members,
      .source = plan->source,
      .curves = curves_allocate(simulates ? SIMULATED_CURVES : 1, host)};
  if (!simulates) {
    looks->record = host->allocate((size_t)most_records(design, needs.members),
                                   sizeof(LookRecord));
  }
  const LookNeeds look = {design->arms,
                          needs.members,
                          plan_counts(plan) ? 0 : needs.outcomes,
                          needs.largest,
                          {looks->covariate, plan->covariates}};
  looks->work = looks->source->allocate(look, host);
  return looks;
}

void looks_start(Looks *looks, Covariation covariation) {
  looks->covariation = covariation;
  looks->members = looks->cells = looks->records = 0;
  looks->first_unused = looks->first_unused_member = 0;
  looks->rounds = 0;
  looks->is_due = false;
  for (int arm = 0; arm < looks->design->arms; arm++) {
    const LookPlan *plan = plan_of(looks->design, arm);
    const Heading heading = heading_start(&plan->table.motion);
    looks->arm[arm] = (ArmLooks){
        .allowance = plan->alpha, .heading = heading, .most = heading.end};
    looks->source->forget(looks->work, arm);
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
 * and is marked as `forfeited` so that an upper bound can take the other. The
 * rows that a forecast adds to a log have their covariates missing. */
static void keep(Looks *looks, Member member, RunKey key) {
  const Design *design = looks->design;
  ArmLooks *own = &looks->arm[member.arm];
  own->places += member.weight;
  const int count = looks->covariates;
  /* Sites' blocks are not weighed in the order of their rows. */
  const int64_t nth = design->sites > 1 ? member.row : own->drawn++;
  if (member.forfeited || (isnan(member.value) && design->drops) ||
      looks->members == looks->room) {
    return;
  }
  double *covariate = looks->covariate + looks->members * count;
  if (looks->history.members > 0) {
    const bool is_logged = member.row < looks->history.rows;
    for (int i = 0; i < count; i++) {
      covariate[i] = is_logged
                         ? looks->history.covariate[member.row * count + i]
                         : NOT_A_NUMBER;
    }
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
      looks->cell[looks->cells++] =
          (Cell){{own, control}, next->arm, first_row};
      looks->arm[next->arm].kept[0] += members_weight(own);
      looks->arm[next->arm].kept[1] += members_weight(control);
    }
    next += own.count;
  }
}

int64_t looks_room(const Looks *looks, int arm) {
  const Motion *motion = &plan_of(looks->design, arm)->table.motion;
  const ArmLooks *own = &looks->arm[arm];
  const double room = heading_aim(&own->heading, motion) - own->places;
  return arm == looks->design->control || isinf(room) ? INT64_MAX
                                                      : (int64_t)room;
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
                                   looks->covariates == 0);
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

static LookRecord look_at(Looks *looks, int arm, bool is_last, RunKey key) {
  const LookPlan *plan = plan_of(looks->design, arm);
  ArmLooks *own = &looks->arm[arm];
  const double pace = heading_pace(&own->heading, &plan->table.motion);
  heading_pass(&own->heading, &plan->table.motion, own->places, is_last);
  own->round = looks->rounds;
  const Look look = {
      .cell = looks->chosen,
      .cells = looks_choose(looks, arm, looks->first_unused),
      .size = own->heading.size,
      .pace = pace,
      .next = (int)own->heading.next,
      .rng = rng_at(rng_stream(key, CUT_STREAMS - arm), own->looks++)};
  LookRecord record = {.look = look, .arm = arm};
  const Null null = plan_null(plan);
  const Scoring scoring =
      looks->source->score(looks->work, arm, plan, null, &look);
  if (look.cells > 0) {
    const Step step = looks->source->step(looks->work, plan, null, &look,
                                          &scoring, plan_negligible(plan));
    const Slide slide = look_slide(plan, &look, step, &looks->curves);
    own->allowance = slide_forward(&slide, own->allowance);
    record.gave_up = step.gave_up;
  }
  record.futile =
      futile_allowance(plan, &look, look_curve(plan, &look, &looks->curves));
  record.label = own->allowance >= 1              ? GOOD
                 : own->allowance < record.futile ? BAD
                                                  : UNDECIDED;
  if (look_is_last(plan, &look) && record.label == BAD) {
    own->allowance = 0;
  }
  return record;
}

/* Within arms, over every arm's looks so far, as a multiple of the guess. */
static double pooled_variance(const Looks *looks) {
  double squares = 0;
  double freedom = 0;
  for (int arm = 0; arm < looks->design->arms; arm++) {
    const LookPlan *plan = plan_of(looks->design, arm);
    if (looks->arm[arm].looks > 0) {
      const Fit fit = looks->source->estimate(looks->work, arm, plan).fit;
      squares += fit.squares / plan->sd / plan->sd;
      freedom += larger(fit.freedom - plan->covariates, fit.freedom / 2);
    }
  }
  return freedom > 0 ? squares / freedom : 1;
}

/* A last look may be brought forward again, but no cap is lowered: that could
 * cut a block short. */
static void extend_caps(Looks *looks, Study *study, double variance) {
  for (int arm = 0; arm < looks->design->arms; arm++) {
    ArmLooks *own = &looks->arm[arm];
    if (own->round == looks->rounds && study_is_open(study, arm)) {
      heading_extend(&own->heading, plan_of(looks->design, arm), variance);
      const double added = larger(own->heading.end - own->most, 0);
      study_move_cap(study, arm, (int64_t)added);
      own->most += added;
    }
  }
}

static void complete_record(const Looks *looks, const Study *study,
                            LookRecord *record) {
  const LookPlan *plan = plan_of(looks->design, record->arm);
  const ArmLooks *own = &looks->arm[record->arm];
  record->round = looks->rounds;
  record->time = study->progress.assigned;
  record->places = own->places;
  record->end = smaller(own->heading.end, study_cap(study, record->arm));
  record->aim =
      smaller(heading_aim(&own->heading, &plan->table.motion), record->end);
  record->kept[0] = own->kept[0];
  record->kept[1] = own->kept[1];
  record->allowance = own->allowance;
  record->estimate = looks->source->estimate(looks->work, record->arm, plan);
}

void looks_hold(Looks *looks, Study *study, bool is_last, RunKey key,
                int64_t row) {
  const Design *design = looks->design;
  const int64_t earlier = looks->records;
  looks->rounds++;
  for (int arm = 0; arm < design->arms; arm++) {
    const ArmLooks *own = &looks->arm[arm];
    const bool ends = is_last || own->places >= study_cap(study, arm);
    if (arm == design->control || !study_is_open(study, arm) ||
        own->heading.next >= plan_of(design, arm)->table.motion.looks ||
        own->places == (ends ? 0 : own->heading.places)) {
      continue;
    }
    /* Another arm's look is none for an arm that has nothing to compare. */
    const bool is_bystander = own->kept[0] == 0 && looks_room(looks, arm) > 0;
    const LookRecord record = look_at(looks, arm, ends, key);
    if (looks->record && !(is_bystander && record.label == UNDECIDED)) {
      looks->record[looks->records++] = record;
    }
    const bool is_overruled = record.label == BAD && own->allowance > 0 &&
                              own->kept[0] <= plan_of(design, arm)->overruled;
    if (record.label != UNDECIDED && !is_overruled) {
      Reading reading = {{BELOW_BAR, BELOW_BAR}};
      reading.log_e[record.label] = design->log_bar[record.label];
      labels_note(&study->labels, arm, reading);
    }
  }
  study_review(study, row);
  const double variance = design->extends ? pooled_variance(looks) : 1;
  if (design->extends) {
    extend_caps(looks, study, variance);
  }
  for (int64_t i = earlier; looks->record && i < looks->records; i++) {
    looks->record[i].row = row;
    looks->record[i].variance = variance;
    complete_record(looks, study, &looks->record[i]);
  }
  if (!looks->record) {
    looks->members = looks->cells = 0;
  }
  looks->first_unused = looks->cells;
  looks->first_unused_member = looks->members;
}
