/* Simulated outcomes under the rules of normal-test.h. They are kept only as
 * summaries, as a table would hold them. A real trial has only the table, and
 * normal-replay.c takes that. */
#include "normal-test.h"
#include "summary.h"
#include "weighing.h"

/* Of outcomes on the user's scale. `squares` are about the mean. */
typedef struct {
  double n;
  double mean;
  double squares;
} Running;

/* Saved as bytes, so it holds no pointer and no padding. */
typedef struct {
  NormalArm test;
  Running side[2]; /* the arm's, and the control's from the same periods */
  double places;
  double looked;   /* the places at its latest look */
  double measured; /* how many of those outcomes are neither 0 nor 1 */
} ArmSummary;

typedef struct {
  const Design *design;
  ArmSummary *arm;
  Curves curves;
} Work;

static void *allocate(const Design *design, WeighingNeeds needs,
                      const Host *host) {
  enum { CURVES = 128 };
  (void)needs;
  Work *work = host->allocate(1, sizeof(Work));
  *work =
      (Work){design, host->allocate((size_t)design->arms, sizeof(ArmSummary)),
             curves_allocate(normal_plans_looks(design) ? CURVES : 1, host)};
  return work;
}

static void start(Weighing *weighing) {
  const Work *work = weighing->state;
  for (int arm = 0; arm < work->design->arms; arm++) {
    work->arm[arm] = (ArmSummary){.test = normal_start(work->design, arm)};
  }
}

static void pass(Weighing *weighing, Tape *tape) {
  const Work *work = weighing->state;
  tape_pass(tape, work->arm, (size_t)work->design->arms * sizeof(ArmSummary));
}

/* A lost outcome is left out. */
static void add(ArmSummary *own, int side, const Scale *scale, double value) {
  Running *running = &own->side[side];
  if (!isnan(value)) {
    const bool is_one = value == scale_value(scale, 1);
    const double outcome = is_one ? 1 : value * scale->span;
    const double gap = outcome - running->mean;
    running->mean += gap / ++running->n;
    running->squares += gap * (outcome - running->mean);
    own->measured += !is_one && value != 0;
  }
}

static Summary summary_of(Running running) {
  return (Summary){running.n, running.mean, running.squares / (running.n - 1),
                   running.n - 1};
}

static void look_at(Work *work, Study *study, int arm, bool is_last) {
  const Design *design = work->design;
  ArmSummary *own = &work->arm[arm];
  const Summaries summaries = {summary_of(own->side[0]),
                               summary_of(own->side[1]), design->scale.paired,
                               own->measured == 0, design->as_ratio};
  const bool plans = normal_plans_looks(design);
  const double information = summaries_information(&summaries);
  NormalLook look = {.size = own->places, .is_last = is_last};
  for (int side = 0; side < (plans ? 1 : SIDES); side++) {
    const double span = design->scale.span;
    const double null = design->question[arm]->claim[side].centre * span;
    const Standardised test =
        summaries_test(&summaries, design->as_ratio ? exp(null) : null);
    if (!plans && side == GOOD && test.sample < LEAST_SAMPLE) {
      return;
    }
    look.at[side] =
        (Statistic){copysign(sqrt(information), span) * test.z, information};
  }
  own->looked = own->places;
  labels_note(&study->labels, arm,
              normal_weigh(design, arm, &own->test, &look, &work->curves));
}

/* The portfolio could look at every place. It loses next to nothing by waiting
 * for half a percent more. */
static void take_places(Weighing *weighing, Study *study, int arm) {
  Work *work = weighing->state;
  const ArmSummary *own = &work->arm[arm];
  const double due = normal_plans_looks(work->design)
                         ? normal_next_size(work->design, arm, &own->test)
                         : 1.005 * own->looked;
  const bool is_full = own->places >= study_cap(study, arm);
  Evidence *evidence = &weighing->arm[arm].evidence[GOOD];
  evidence->totals.n = own->side[0].n;
  evidence->state.idle = own->places - own->side[0].n;
  if (own->places >= due || is_full) {
    look_at(work, study, arm, is_full);
  }
}

/* A study that `max_n` cuts short makes a last look. */
static bool review(Weighing *weighing, Study *study, int64_t row) {
  const Design *design = study->design;
  const bool ends = row + 1 >= design->max_n && !weighing->has_queue;
  for (int arm = 0; ends && arm < design->arms; arm++) {
    if (arm != design->control && study_is_open(study, arm)) {
      look_at(weighing->state, study, arm, true);
    }
  }
  return study_review(study, row);
}

static bool weigh_outcome(Weighing *weighing, Study *study, int arm,
                          double value, int64_t row) {
  ArmSummary *own = &((Work *)weighing->state)->arm[arm];
  add(own, 0, &study->design->scale, value);
  own->places++;
  take_places(weighing, study, arm);
  return review(weighing, study, row);
}

/* Every member is one outcome. An arm takes the control's with its first. */
static void weigh_period(Weighing *weighing, Study *study, const Period *period,
                         RunKey key, int64_t row) {
  (void)key;
  const Design *design = study->design;
  const Work *work = weighing->state;
  Member *control = period->spare;
  int controls = 0;
  for (int i = 0; i < period->count; i++) {
    const Member member = period->member[i];
    if (member.arm == design->control) {
      control[controls++] = member;
    } else {
      add(&work->arm[member.arm], 0, &design->scale, member.value);
      work->arm[member.arm].places++;
    }
  }
  for (int i = 0; i < period->count; i++) {
    const int arm = period->member[i].arm;
    ArmSummary *own = &work->arm[arm];
    if (own->places > evidence_places(&weighing->arm[arm].evidence[GOOD])) {
      for (int j = 0; j < controls; j++) {
        add(own, 1, &design->scale, control[j].value);
      }
      take_places(weighing, study, arm);
    }
  }
  review(weighing, study, row);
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
  (void)design;
  return 0;
}

const WeighingKind NORMAL_WEIGHING = {.looks_at_end = true,
                                      .allocate = allocate,
                                      .start = start,
                                      .pass = pass,
                                      .weigh_period = weigh_period,
                                      .places_to_look = places_to_look,
                                      .covariates = covariates,
                                      .cost = cost,
                                      .weigh_outcome = weigh_outcome};
