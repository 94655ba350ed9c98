#include "cohort.h"

#include <string.h>

#include "label.h"

Cohort cohort_allocate(const CohortPlan *plan, const Host *host) {
  const size_t sites = (size_t)plan->sites;
  size_t patients = 0;
  size_t places = 0;
  for (int arm = 0; arm < plan->design->arms; arm++) {
    patients += (size_t)plan->arm[arm].cap;
    places += (size_t)plan->arm[arm].weight;
  }
  Block *block = host->allocate(sites, sizeof(Block));
  for (size_t site = 0; site < sites; site++) {
    block[site].place = host->allocate(places, sizeof(int));
  }
  return (Cohort){
      .plan = plan,
      .arm = host->allocate((size_t)plan->design->arms, sizeof(ArmCourse)),
      .patient = host->allocate(patients, sizeof(Patient)),
      .due = host->allocate(patients, sizeof(DueEvent)),
      .block = block,
      .site_start = host->allocate(sites + 1, sizeof(int)),
      .spell = {host->allocate(patients, sizeof(Spell)),
                host->allocate(patients, sizeof(Spell))},
      .curves = curves_allocate(16, host)};
}

static bool is_open(const Cohort *cohort, int arm) {
  return arm != cohort->plan->design->control &&
         cohort->arm[arm].label == UNDECIDED;
}

/* The events to come ------------------------------------------------------- */

static void push_event(Cohort *cohort, DueEvent event) {
  DueEvent *due = cohort->due;
  int hole = cohort->dues++;
  for (; hole > 0 && due[(hole - 1) / 2].date > event.date;
       hole = (hole - 1) / 2) {
    due[hole] = due[(hole - 1) / 2];
  }
  due[hole] = event;
}

static DueEvent pop_event(Cohort *cohort) {
  DueEvent *due = cohort->due;
  const DueEvent first = due[0];
  const DueEvent last = due[--cohort->dues];
  int hole = 0;
  for (int child = 1; child < cohort->dues; child = 2 * hole + 1) {
    child += due[child + 1].date < due[child].date;
    if (due[child].date >= last.date) {
      break;
    }
    due[hole] = due[child];
    hole = child;
  }
  due[hole] = last;
  return first;
}

/* Enrolment ---------------------------------------------------------------- */

static double waiting_time(Rng *rng, double rate) {
  return -log(rng_uniform(rng)) / rate;
}

static bool enrols(const Cohort *cohort, int arm) {
  const CohortPlan *plan = cohort->plan;
  return is_open(cohort, arm) &&
         cohort->arm[arm].patients +
                 cohort->arm[plan->design->control].patients <
             plan->arm[arm].cap;
}

static bool any_enrols(const Cohort *cohort) {
  for (int arm = 0; arm < cohort->plan->design->arms; arm++) {
    if (enrols(cohort, arm)) {
      return true;
    }
  }
  return false;
}

/* The places of arms that no longer enrol are passed over. */
static int randomise(Cohort *cohort, Block *block) {
  const CohortPlan *plan = cohort->plan;
  for (;;) {
    if (block->left == 0) {
      for (int arm = 0; arm < plan->design->arms; arm++) {
        block_add(block, arm, plan->arm[arm].weight);
      }
    }
    const int arm = block_draw(block, cohort->rng);
    rng_bits(&cohort->rng); /* The block drew from a copy. */
    if (arm == plan->design->control || enrols(cohort, arm)) {
      return arm;
    }
  }
}

static void enrol(Cohort *cohort, double date) {
  const CohortPlan *plan = cohort->plan;
  const int site = rng_below(&cohort->rng, plan->sites);
  const int arm = randomise(cohort, &cohort->block[site]);
  ArmCourse *own = &cohort->arm[arm];
  const double time = waiting_time(&own->rng, plan->arm[arm].hazard);
  const double lost =
      plan->loss > 0 ? waiting_time(&own->rng, plan->loss) : HUGE_VAL;
  own->patients++;
  cohort->patient[cohort->patients++] =
      (Patient){date, smaller(time, lost), arm, site, time <= lost};
  if (time <= lost) {
    push_event(cohort, (DueEvent){date + time, arm});
  }
}

/* A look ------------------------------------------------------------------- */

/* Merges ever longer runs from one buffer into the other, and returns the one
 * that ends in order. It is several times as quick as qsort(). */
static const Spell *sort_spells(Spell *from, Spell *to, int count) {
  for (int width = 1; width < count; width *= 2) {
    for (int start = 0; start < count; start += 2 * width) {
      const int middle = (int)least(start + width, count);
      const int end = (int)least(middle + width, count);
      int low = start;
      int high = middle;
      int out = start;
      while (low < middle && high < end) {
        const bool takes_high = from[high].time < from[low].time;
        to[out++] = from[takes_high ? high : low];
        high += takes_high;
        low += !takes_high;
      }
      for (int rest = low < middle ? low : high; out < end;) {
        to[out++] = from[rest++];
      }
    }
    Spell *merged = to;
    to = from;
    from = merged;
  }
  return from;
}

static bool is_compared(const Cohort *cohort, int patient, int arm,
                        double date) {
  const Patient *own = &cohort->patient[patient];
  return (own->arm == arm || own->arm == cohort->plan->design->control) &&
         own->entry <= date;
}

/* The arm's and the control's patients as of a date, site by site. */
static void cut_at_date(Cohort *cohort, int arm, double date) {
  const int sites = cohort->plan->sites;
  int *start = cohort->site_start;
  memset(start, 0, ((size_t)sites + 1) * sizeof(int));
  for (int i = 0; i < cohort->patients; i++) {
    start[cohort->patient[i].site] += is_compared(cohort, i, arm, date);
  }
  for (int site = 0; site < sites; site++) {
    start[site + 1] += start[site];
  }
  for (int i = 0; i < cohort->patients; i++) {
    if (is_compared(cohort, i, arm, date)) {
      const Patient *own = &cohort->patient[i];
      const bool has_ended = own->entry + own->time <= date;
      cohort->spell[0][--start[own->site]] =
          (Spell){has_ended ? own->time : date - own->entry,
                  has_ended && own->event, own->arm == arm};
    }
  }
}

static void look_at(Cohort *cohort, int arm, bool is_last) {
  const CohortPlan *plan = cohort->plan;
  ArmCourse *own = &cohort->arm[arm];
  cut_at_date(cohort, arm, own->end);
  LogRank total = {0};
  for (int site = 0; site < plan->sites; site++) {
    const int first = cohort->site_start[site];
    const int count = cohort->site_start[site + 1] - first;
    const Spell *sorted =
        sort_spells(cohort->spell[0] + first, cohort->spell[1], count);
    log_rank_add(&total, sorted, count, plan->arm[arm].threshold);
  }
  const double score =
      plan->design->scale.span > 0 ? total.score : -total.score;
  const NormalLook look = {{{score, total.variance}}, own->events, is_last};
  own->label =
      label_earned(plan->design, normal_weigh(plan->design, arm, &own->test,
                                              &look, &cohort->curves));
}

/* Counts an event for each open arm that it concerns, and holds the looks that
 * are then due. Says whether there were any. */
static bool count_event(Cohort *cohort, DueEvent event) {
  const Design *design = cohort->plan->design;
  const bool is_shared = event.arm == design->control;
  const int last = is_shared ? design->arms - 1 : event.arm;
  bool has_looked = false;
  for (int arm = is_shared ? 0 : event.arm; arm <= last; arm++) {
    ArmCourse *own = &cohort->arm[arm];
    if (is_open(cohort, arm)) {
      own->end = event.date;
      if (++own->events >= normal_next_size(design, arm, &own->test)) {
        look_at(cohort, arm, false);
        has_looked = true;
      }
    }
  }
  return has_looked;
}

/* A study ------------------------------------------------------------------ */

static bool is_finished(const Cohort *cohort) {
  int open = 0;
  int good = 0;
  for (int arm = 0; arm < cohort->plan->design->arms; arm++) {
    open += is_open(cohort, arm);
    good += cohort->arm[arm].label == GOOD;
  }
  return open == 0 || good >= cohort->plan->design->n_good;
}

static void start(Cohort *cohort, RunKey key) {
  const CohortPlan *plan = cohort->plan;
  cohort->rng = rng_at(rng_stream(key, BLOCK_STREAM), 0);
  cohort->patients = cohort->dues = 0;
  for (int site = 0; site < plan->sites; site++) {
    cohort->block[site].left = 0;
  }
  for (int arm = 0; arm < plan->design->arms; arm++) {
    cohort->arm[arm] = (ArmCourse){.rng = rng_at(rng_stream(key, arm), 0),
                                   .test = normal_start(plan->design, arm),
                                   .label = UNDECIDED};
  }
}

void cohort_run(Cohort *cohort, RunKey key, const Host *host) {
  const CohortPlan *plan = cohort->plan;
  start(cohort, key);
  double arrival = waiting_time(&cohort->rng, plan->accrual);
  for (bool is_enrolling = true; is_enrolling || cohort->dues > 0;) {
    if (is_enrolling && (cohort->dues == 0 || arrival < cohort->due[0].date)) {
      enrol(cohort, arrival);
      arrival += waiting_time(&cohort->rng, plan->accrual);
      is_enrolling = any_enrols(cohort);
    } else if (count_event(cohort, pop_event(cohort))) {
      if (is_finished(cohort)) {
        return;
      }
      host->poll();
      is_enrolling = any_enrols(cohort);
    }
  }
  for (int arm = 0; arm < plan->design->arms; arm++) {
    if (is_open(cohort, arm)) {
      look_at(cohort, arm, true);
    }
  }
}
