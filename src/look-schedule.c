#include "look-schedule.h"

/* A look that another arm has brought on stands in for this arm's next if that
 * is less than half the way off, so that arms out of step do not multiply the
 * looks. Nothing stands in for the last. */
int schedule_next(const Motion *motion, int next, double places) {
  const double before = next > 0 ? motion->size[next - 1] : 0;
  if (next < motion->looks - 1 && 2 * places > before + motion->size[next]) {
    next++;
  }
  while (next < motion->looks && places >= motion->size[next]) {
    next++;
  }
  return next;
}

/* One arm's way through the data. */
typedef struct {
  const Motion *motion;
  double *turn;
  int64_t rows;
  int64_t places; /* at the latest look */
  int next;
} Walk;

/* The control's has no looks to head for. */
static Walk *start_walks(const Design *design, Arrivals arrivals,
                         const Host *host) {
  Walk *walk = host->allocate((size_t)design->arms, sizeof(Walk));
  for (int arm = 0; arm < design->arms; arm++) {
    const Motion *motion = &plan_of(design, arm)->table.motion;
    walk[arm] = (Walk){.motion = motion,
                       .next = arm == design->control ? motion->looks : 0};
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
    const int64_t aim = schedule_room(own->motion, own->next, 0);
    if (aim == INT64_MAX || !(labelled[arm] > look)) {
      continue;
    }
    if (aim >= 1 && aim <= own->rows) {
      due.turn = smaller(due.turn, own->turn[aim - 1]);
    }
    first_aim = due.arms++ == 0 ? (double)aim : first_aim;
    due.is_at_cap &=
        own->next == own->motion->looks - 1 && (double)aim == first_aim;
  }
  return due;
}

int64_t schedule_ends(const Design *design, Arrivals arrivals,
                      const double **ends, const Host *host) {
  Walk *walk = start_walks(design, arrivals, host);
  int64_t most = 0;
  for (int arm = 0; arm < design->arms; arm++) {
    most += walk[arm].motion->looks;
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
    end[count++] = due.turn;
    for (Walk *own = walk; own < walk + design->arms; own++) {
      while (own->places < own->rows && own->turn[own->places] <= due.turn) {
        own->places++;
      }
      own->next = schedule_next(own->motion, own->next, (double)own->places);
    }
  }
  *ends = end;
  return count;
}
