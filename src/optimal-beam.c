#include "optimal-beam.h"

#include <math.h>
#include <string.h>

/* A candidate has limits of its own up to some look, and the guide's from
 * there on. Its errors and sizes are thus exact at every step: a changed limit
 * adds the chance of reaching the counts concerned, times the change in their
 * outlook. */

enum { WIDTH = 64 };

/* Departures less likely than this share of an error would crowd the beam with
 * near copies. */
static const double NEGLIGIBLE = 1e-5;

/* An error's least price when ranking, in units of mean size over error. */
static const double LEAST_PRICE = 0.1;

typedef struct {
  Limits limits;
  int parent; /* its place in the beam at the look before */
} Step;

typedef struct {
  Step step;
  Limits open; /* the counts between these occur and go on */
  Outlook total;
  double score;
} Candidate;

/* The chance of arriving at a count, under each truth. */
typedef struct {
  double at[TRUTHS];
} Chance;

typedef struct {
  int size;
  Candidate candidates[WIDTH]; /* by rising score */
  Chance *chances[WIDTH];      /* each indexed by the count */
} Generation;

struct Beam {
  const Guide *guide;
  Best *best;
  double penalty[TRUTHS];
  int n;        /* the look at hand */
  int previous; /* the look before it, or 0 */
  Generation *parents;
  Generation *children;
  Step (*history)[WIDTH]; /* indexed by n */
};

static Generation *generation_new(size_t rows, const Host *host) {
  Generation *generation = host->allocate(1, sizeof(Generation));
  Chance *chances = host->allocate(rows * WIDTH, sizeof(Chance));
  for (size_t place = 0; place < WIDTH; place++) {
    generation->chances[place] = chances + place * rows;
  }
  return generation;
}

Beam *beam_new(const Guide *guide, Best *best, const Host *host) {
  const size_t rows = (size_t)guide->setting->cap + 1;
  Beam *beam = host->allocate(1, sizeof(Beam));
  *beam = (Beam){.guide = guide,
                 .best = best,
                 .parents = generation_new(rows, host),
                 .children = generation_new(rows, host),
                 .history = host->allocate(rows, sizeof(Step[WIDTH]))};
  return beam;
}

/* Ranking ------------------------------------------------------------------ */

static void keep_if_best(Beam *beam, const Candidate *candidate) {
  const Setting *setting = beam->guide->setting;
  const Outlook *total = &candidate->total;
  if (total->error[AT_THRESHOLD] > setting->error[AT_THRESHOLD] ||
      total->error[AT_TARGET] > setting->error[AT_TARGET] ||
      mean_size(setting, total) >= beam->best->size) {
    return;
  }
  beam->best->size = mean_size(setting, total);
  Limits *limits = beam->best->limits;
  memcpy(limits, beam->guide->limits,
         ((size_t)setting->cap + 1) * sizeof(Limits));
  Step step = candidate->step;
  limits[beam->n] = step.limits;
  for (int n = beam->previous; n > 0; n -= setting->cohort) {
    step = beam->history[n][step.parent];
    limits[n] = step.limits;
  }
}

static void consider(Beam *beam, Candidate candidate) {
  /* Further departures can only raise the priced size. */
  candidate.score = priced_size(beam->guide, &candidate.total);
  if (candidate.score >= beam->best->size) {
    return;
  }
  keep_if_best(beam, &candidate);
  for (int truth = 0; truth < TRUTHS; truth++) {
    const double excess =
        candidate.total.error[truth] - beam->guide->setting->error[truth];
    candidate.score += beam->penalty[truth] * fabs(excess);
  }
  Candidate *ranked = beam->children->candidates;
  int place = beam->children->size;
  for (; place > 0 && ranked[place - 1].score > candidate.score; place--) {
    if (place < WIDTH) {
      ranked[place] = ranked[place - 1];
    }
  }
  if (place < WIDTH) {
    ranked[place] = candidate;
    beam->children->size = lesser(beam->children->size + 1, WIDTH);
  }
}

/* Branching ---------------------------------------------------------------- */

/* A candidate as it reaches a look: counts from `fewest` to `most` occur. */
typedef struct {
  Chance *chances;
  int fewest;
  int most;
} Arrival;

static Arrival arrive(const Beam *beam, int parent) {
  const Limits last = beam->parents->candidates[parent].open;
  const Setting setting = *beam->guide->setting;
  Chance *chances = beam->parents->chances[parent];
  const int fewest = last.bad + 1;
  int most = last.good - 1;
  for (int n = beam->previous; n < beam->n; n++) {
    chances[++most] = (Chance){{0}};
    for (int count = most; count >= fewest; count--) {
      const Chance below = count > fewest ? chances[count - 1] : (Chance){{0}};
      for (int truth = 0; truth < TRUTHS; truth++) {
        chances[count].at[truth] =
            (1 - setting.mean[truth]) * chances[count].at[truth] +
            setting.mean[truth] * below.at[truth];
      }
    }
  }
  return (Arrival){.chances = chances, .fewest = fewest, .most = most};
}

/* The outlook at a count under these limits. Going on is known only within
 * the leeway of the guide's. */
static const Outlook *outlook_at(const Beam *beam, Limits limits, int count) {
  if (count >= limits.good || count <= limits.bad) {
    return count >= limits.good ? &STOP_GOOD : &STOP_BAD;
  }
  const Limits guided = beam->guide->limits[beam->n];
  const GoingOn *going_on = &beam->guide->going_on[beam->n];
  return count >= guided.good - LEEWAY
             ? &going_on->near_good[count - guided.good + LEEWAY]
             : &going_on->near_bad[count - guided.bad - 1 + LEEWAY];
}

/* Puts the candidate's choice for the guide's, where from <= count < to. */
static void depart(const Beam *beam, const Arrival *arrival, int from, int to,
                   Candidate *candidate) {
  to = lesser(to, arrival->most + 1);
  for (int count = greater(from, arrival->fewest); count < to; count++) {
    const Outlook *own = outlook_at(beam, candidate->step.limits, count);
    const Outlook *guided =
        outlook_at(beam, beam->guide->limits[beam->n], count);
    for (int truth = 0; truth < TRUTHS; truth++) {
      const double chance = arrival->chances[count].at[truth];
      candidate->total.error[truth] +=
          chance * (own->error[truth] - guided->error[truth]);
      candidate->total.outcomes[truth] +=
          chance * (own->outcomes[truth] - guided->outcomes[truth]);
    }
  }
}

static bool matters(const Beam *beam, const Arrival *arrival, int count) {
  if (count < arrival->fewest || count > arrival->most) {
    return false;
  }
  const double *chance = arrival->chances[count].at;
  const double *error = beam->guide->setting->error;
  return chance[AT_THRESHOLD] > NEGLIGIBLE * error[AT_THRESHOLD] ||
         chance[AT_TARGET] > NEGLIGIBLE * error[AT_TARGET];
}

/* The places worth trying for a cut between counts, each named by the count
 * just above it. */
typedef struct {
  int lowest;
  int highest;
} Cuts;

static Cuts cuts_around(const Beam *beam, const Arrival *arrival, int guided) {
  Cuts cuts = {guided, guided};
  for (int cut = 1; cut <= LEEWAY; cut++) {
    if (matters(beam, arrival, guided - cut)) {
      cuts.lowest = guided - cut;
    }
    if (matters(beam, arrival, guided + cut - 1)) {
      cuts.highest = guided + cut;
    }
  }
  return cuts;
}

static void branch(Beam *beam, int parent) {
  const Arrival arrival = arrive(beam, parent);
  const Limits guided = beam->guide->limits[beam->n];
  Cuts good = cuts_around(beam, &arrival, guided.good);
  Cuts bad = cuts_around(beam, &arrival, guided.bad + 1);
  /* It is no use going on where the guide's label is certain. */
  const Limits certain =
      certain_before(beam->guide->limits[beam->n + 1], beam->n);
  good.highest =
      lesser(good.highest,
             lesser(certain.good, greater(arrival.most + 1, guided.good)));
  bad.lowest =
      greater(bad.lowest,
              greater(certain.bad + 1, lesser(arrival.fewest, guided.bad + 1)));
  for (int upper = good.lowest; upper <= good.highest; upper++) {
    for (int lower = bad.lowest; lower <= lesser(bad.highest, upper); lower++) {
      Candidate child = {.step = {{.good = upper, .bad = lower - 1}, parent},
                         .total = beam->parents->candidates[parent].total};
      const int split = lesser(upper, guided.good);
      depart(beam, &arrival, split, greater(upper, guided.good), &child);
      depart(beam, &arrival, lesser(lower, guided.bad + 1),
             lesser(greater(lower, guided.bad + 1), split), &child);
      child.open = (Limits){.good = lesser(upper, arrival.most + 1),
                            .bad = greater(lower, arrival.fewest) - 1};
      consider(beam, child);
    }
  }
}

/* The sweep ---------------------------------------------------------------- */

/* Makes parents of the children that still have paths worth following. */
static void next_generation(Beam *beam) {
  Generation *children = beam->children;
  int kept = 0;
  for (int place = 0; place < children->size; place++) {
    const Candidate child = children->candidates[place];
    const Arrival arrival = {beam->parents->chances[child.step.parent],
                             child.open.bad + 1, child.open.good - 1};
    bool alive = false;
    for (int count = arrival.fewest; count <= arrival.most; count++) {
      children->chances[kept][count] = arrival.chances[count];
      alive = alive || matters(beam, &arrival, count);
    }
    if (alive) {
      beam->history[beam->n][kept] = child.step;
      children->candidates[kept++] = child;
    }
  }
  children->size = kept;
  beam->children = beam->parents;
  beam->parents = children;
}

void beam_sweep(Beam *beam, double strictness, const Host *host) {
  const Guide *guide = beam->guide;
  const Setting *setting = guide->setting;
  for (int truth = 0; truth < TRUTHS; truth++) {
    const double least =
        LEAST_PRICE * mean_size(setting, &guide->start) / setting->error[truth];
    beam->penalty[truth] = strictness * fmax(guide->price[truth], least);
  }
  const Candidate root = {.step = {guide->limits[0]},
                          .open = {.good = 1, .bad = -1},
                          .total = guide->start};
  beam->n = beam->previous = 0;
  keep_if_best(beam, &root);
  beam->parents->size = 1;
  beam->parents->candidates[0] = root;
  beam->parents->chances[0][0] = (Chance){{1, 1}};
  for (beam->n = setting->cohort;
       beam->n < setting->cap && beam->parents->size > 0;
       beam->n += setting->cohort) {
    host->poll();
    beam->children->size = 0;
    for (int parent = 0; parent < beam->parents->size; parent++) {
      branch(beam, parent);
    }
    next_generation(beam);
    beam->previous = beam->n;
  }
}
