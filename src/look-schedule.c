#include "look-schedule.h"

double heading_aim(const Heading *heading, const Motion *motion) {
  if (heading->next >= motion->looks - 1) {
    return heading->next < motion->looks ? heading->end : HUGE_VAL;
  }
  return heading->places + floor((motion->size[heading->next] - heading->size) *
                                 heading_pace(heading, motion));
}

/* A look that another arm has brought on stands in for this arm's next if that
 * is less than half the way off, so that arms out of step do not multiply the
 * looks. Nothing stands in for the last. */
void heading_pass(Heading *heading, const Motion *motion, double places,
                  bool is_last) {
  const double cap = motion_cap(motion);
  const double size =
      places >= heading->end
          ? cap + places - heading->end
          : smaller(heading->size + ceil((places - heading->places) /
                                         heading_pace(heading, motion)),
                    cap - 1);
  int64_t next = heading->next;
  const double before = next > 0 ? motion->size[next - 1] : 0;
  if (next < motion->looks - 1 && (2 * size > before + motion->size[next] ||
                                   places >= heading_aim(heading, motion))) {
    next++;
  }
  while (next < motion->looks && (is_last || size >= motion->size[next])) {
    next++;
  }
  *heading = (Heading){places, size, heading->end, next};
}

/* No look is to have fewer new places than were planned for it. */
void heading_extend(Heading *heading, const LookPlan *plan, double variance) {
  const double cap = motion_cap(&plan->table.motion);
  const double most = floor(cap * plan->extend + 1e-6);
  heading->end = smaller(larger(floor(cap * variance + 0.5),
                                heading->places + cap - heading->size),
                         most);
}

/* Data with no periods ----------------------------------------------------- */

/* One arm's way through them. */
typedef struct {
  const LookPlan *plan;
  double *turn;
  int64_t rows;
  Heading heading;
} Walk;

/* The control's has no looks to head for. */
static Walk *start_walks(const Design *design, Arrivals arrivals,
                         const Host *host) {
  Walk *walk = host->allocate((size_t)design->arms, sizeof(Walk));
  for (int arm = 0; arm < design->arms; arm++) {
    const LookPlan *plan = plan_of(design, arm);
    walk[arm] =
        (Walk){.plan = plan, .heading = heading_start(&plan->table.motion)};
    walk[arm].heading.next =
        arm == design->control ? plan->table.motion.looks : 0;
  }
  for (int64_t row = 0; row < arrivals.rows; row++) {
    walk[arrivals.arm[row] - 1].rows++;
  }
  for (Walk *own = walk; own < walk + design->arms; own++) {
    own->turn = host->allocate((size_t)own->rows, sizeof(double));
    own->rows = 0;
  }
  for (int64_t row = 0; row < arrivals.rows; row++) {
    Walk *own = &walk[arrivals.arm[row] - 1];
    own->turn[own->rows++] = arrivals.turn[row];
  }
  return walk;
}

/* The next look, as far as some of the arms decide it. */
typedef struct {
  double turn; /* infinite if the data end before it */
  int arms;
  bool is_at_cap; /* they share their cap, and are all heading for it */
} Due;

/* Among the arms that were labelled after this look, or never. */
static Due next_due(const Walk *walk, int arms, const double *labelled,
                    double look) {
  Due due = {HUGE_VAL, 0, true};
  double first_aim = 0;
  for (int arm = 0; arm < arms; arm++) {
    const Walk *own = &walk[arm];
    const Motion *motion = &own->plan->table.motion;
    const double aim = heading_aim(&own->heading, motion);
    if (isinf(aim) || !(labelled[arm] > look)) {
      continue;
    }
    if (aim >= 1 && aim <= (double)own->rows) {
      due.turn = smaller(due.turn, own->turn[(int64_t)aim - 1]);
    }
    first_aim = due.arms++ == 0 ? aim : first_aim;
    due.is_at_cap &= own->heading.next == motion->looks - 1 && aim == first_aim;
  }
  return due;
}

static void walk_to(Walk *walk, double turn, double variance) {
  const Motion *motion = &walk->plan->table.motion;
  Heading *heading = &walk->heading;
  int64_t places = (int64_t)heading->places;
  while (places < walk->rows && walk->turn[places] <= turn) {
    places++;
  }
  if (heading->next < motion->looks && (double)places > heading->places) {
    heading_pass(heading, motion, (double)places, false);
    heading_extend(heading, walk->plan, variance);
  }
}

int64_t schedule_ends(const Design *design, Arrivals arrivals,
                      const double **ends, const Host *host) {
  Walk *walk = start_walks(design, arrivals, host);
  int64_t most = 0;
  for (int arm = 0; arm < design->arms; arm++) {
    most += walk[arm].plan->table.motion.looks;
  }
  double *end = host->allocate((size_t)most, sizeof(double));
  int64_t count = 0;
  while (count < most) {
    Due due = next_due(walk, design->arms, arrivals.labelled, (double)count);
    if (due.arms == 0) { /* futility may yet be overruled */
      due = next_due(walk, design->arms, arrivals.labelled, -1);
    }
    if (isinf(due.turn) || (arrivals.is_final && due.is_at_cap)) {
      break;
    }
    const double variance =
        count < arrivals.variances ? arrivals.variance[count] : 1;
    for (int arm = 0; arm < design->arms; arm++) {
      walk_to(&walk[arm], due.turn, variance);
    }
    end[count++] = due.turn;
  }
  *ends = end;
  return count;
}
