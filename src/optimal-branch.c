#include "optimal-branch.h"

/* Departures less likely than this share of an error would crowd the beam with
 * near copies. */
static const double NEGLIGIBLE = 1e-5;

static bool matters(const Paths *paths, const Setting *setting, int count) {
  if (count < paths->fewest || count > paths->most) {
    return false;
  }
  const double *chance = paths->chances[count].at;
  return chance[AT_THRESHOLD] > NEGLIGIBLE * setting->error[AT_THRESHOLD] ||
         chance[AT_TARGET] > NEGLIGIBLE * setting->error[AT_TARGET];
}

/* Works from the top down, so each count is read before it is overwritten. */
static void add_stride(Paths *paths, const Stride *stride) {
  const Binomial *added = stride->successes;
  const int fewest = paths->fewest + lesser(added[0].fewest, added[1].fewest);
  const int most = paths->most + greater(added[0].most, added[1].most);
  Chance *chances = paths->chances;
  for (int count = most; count >= fewest; count--) {
    Chance sum = {{0}};
    for (int truth = 0; truth <= MAY_BE_GOOD; truth++) {
      const Binomial own = added[truth == MAY_BE_GOOD ? AT_THRESHOLD : truth];
      const int last = lesser(own.most, count - paths->fewest);
      for (int k = greater(own.fewest, count - paths->most); k <= last; k++) {
        sum.at[truth] += own.chance[k] * chances[count - k].at[truth];
      }
    }
    chances[count] = sum;
  }
  *paths = (Paths){chances, paths->n + stride->size, fewest, most};
}

static bool is_below(const Chance *chance, double least) {
  return chance->at[AT_TARGET] < least && chance->at[MAY_BE_GOOD] < least;
}

void paths_advance(Paths *paths, const Setting *setting, int n, double least) {
  if (setting->stride) {
    add_stride(paths, setting->stride[n]);
    return;
  }
  const double low = setting->mean[AT_THRESHOLD];
  const double high = setting->mean[AT_TARGET];
  Chance *chances = paths->chances;
  for (; paths->n < n; paths->n++) {
    chances[++paths->most] = (Chance){{0}};
    Chance below = {{0}};
    /* Most of a search's time is spent here, so the truths are written out. */
    for (int count = paths->fewest; count <= paths->most; count++) {
      const Chance here = chances[count];
      chances[count] = (Chance){
          {(1 - low) * here.at[AT_THRESHOLD] + low * below.at[AT_THRESHOLD],
           (1 - high) * here.at[AT_TARGET] + high * below.at[AT_TARGET],
           (1 - low) * here.at[MAY_BE_GOOD] + low * below.at[MAY_BE_GOOD]}};
      below = here;
    }
    const int width = paths->most - paths->fewest;
    paths->most -= width > 1 && is_below(&chances[paths->most], least);
    paths->fewest += width > 1 && is_below(&chances[paths->fewest], least);
  }
}

bool paths_going_on(const Paths *from, Limits limits, const Setting *setting,
                    Paths *to) {
  limits = offered(setting, from->n, limits);
  to->n = from->n;
  to->fewest = greater(from->fewest, limits.bad + 1);
  to->most = lesser(from->most, limits.good - 1);
  bool alive = false;
  for (int count = to->fewest; count <= to->most; count++) {
    to->chances[count] = from->chances[count];
    alive = alive || matters(to, setting, count);
  }
  while (alive && !setting->binding && to->fewest > from->fewest &&
         from->chances[to->fewest - 1].at[MAY_BE_GOOD] >
             NEXT_TO_NONE * setting->error[AT_THRESHOLD]) {
    to->fewest--;
    to->chances[to->fewest] =
        (Chance){{[MAY_BE_GOOD] = from->chances[to->fewest].at[MAY_BE_GOOD]}};
  }
  return alive;
}

/* The outlook at a count under these limits. That of going on is known only
 * within the leeway of the guide's. */
static Outlook outlook_at(const Guide *guide, Limits limits, int n, int count) {
  if (count >= limits.good) {
    return STOP_GOOD;
  }
  const Limits guided = guide->limits[n];
  const GoingOn *kept = &guide->going_on[n];
  const Outlook *going_on =
      count >= guided.good - LEEWAY
          ? &kept->near_good[count - guided.good + LEEWAY]
          : &kept->near_bad[count - guided.bad - 1 + LEEWAY];
  return count <= limits.bad ? stop_bad(guide->setting, going_on) : *going_on;
}

/* Puts the branch's choice for the guide's, where from <= count < to. */
static void depart(const Guide *guide, const Paths *paths, int from, int to,
                   Branch *branch) {
  const int n = paths->n;
  to = lesser(to, paths->most + 1);
  for (int count = greater(from, paths->fewest); count < to; count++) {
    const Outlook own = outlook_at(guide, branch->limits, n, count);
    const Outlook guided = outlook_at(guide, guide->limits[n], n, count);
    const double *chance = paths->chances[count].at;
    for (int truth = 0; truth < TRUTHS; truth++) {
      branch->total.error[truth] +=
          chance[truth == AT_THRESHOLD ? MAY_BE_GOOD : truth] *
          (own.error[truth] - guided.error[truth]);
      branch->total.outcomes[truth] +=
          chance[truth] * (own.outcomes[truth] - guided.outcomes[truth]);
    }
  }
}

/* The places worth trying for a cut between counts, each named by the count
 * just above it. */
typedef struct {
  int lowest;
  int highest;
} Cuts;

static Cuts cuts_around(const Paths *paths, const Setting *setting, int guided,
                        const int *next_look) {
  const int leeway = next_look[paths->n] == paths->n ? LEEWAY : 0;
  Cuts cuts = {guided, guided};
  for (int step = 1; step <= leeway; step++) {
    if (matters(paths, setting, guided - step)) {
      cuts.lowest = guided - step;
    }
    if (matters(paths, setting, guided + step - 1)) {
      cuts.highest = guided + step;
    }
  }
  return cuts;
}

int list_branches(const Guide *guide, const Paths *paths, Outlook total,
                  Branch branches[MOST_BRANCHES]) {
  const Limits guided = guide->limits[paths->n];
  const Setting *setting = guide->setting;
  Cuts good = cuts_around(paths, setting, guided.good, setting->next_good);
  Cuts bad = cuts_around(paths, setting, guided.bad + 1, setting->next_bad);
  /* It is no use going on where the guide's label is certain. */
  const Limits certain = certain_before(guide->limits[paths->n + 1], paths->n);
  good.highest = lesser(good.highest, certain.good);
  bad.lowest = greater(bad.lowest, certain.bad + 1);

  int listed = 0;
  for (int upper = good.lowest; upper <= good.highest; upper++) {
    for (int lower = bad.lowest; lower <= lesser(bad.highest, upper); lower++) {
      Branch *branch = &branches[listed++];
      *branch = (Branch){{.good = upper, .bad = lower - 1}, total};
      /* The two runs of changed counts may meet; none may count twice. */
      const int split = lesser(upper, guided.good);
      depart(guide, paths, split, greater(upper, guided.good), branch);
      depart(guide, paths, lesser(lower, guided.bad + 1),
             lesser(greater(lower, guided.bad + 1), split), branch);
    }
  }
  return listed;
}
