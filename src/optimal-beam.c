#include "optimal-beam.h"

#include "optimal-branch.h"

#include <math.h>
#include <string.h>

enum { WIDTH = 128 };

/* Paths less likely than this share of an error are lost in every sum's
 * rounding, so to leave them out changes no result. */
static const double BELOW_ROUNDING = 1e-32;

/* A candidate's limits at a look, and its place in the beam before it. */
typedef struct {
  Limits limits;
  int parent;
} Step;

typedef struct {
  Branch branch;
  int parent;
  double score;
} Child;

typedef struct {
  Paths paths;
  Outlook total;
} Parent;

struct Beam {
  const Guide *guide;
  Best *best;
  double penalty[TRUTHS];
  int n; /* the look at hand */
  int parent_count;
  Parent *parents;
  Parent *spare;
  int child_count;
  Child children[WIDTH];  /* by rising score */
  Step (*history)[WIDTH]; /* indexed by n */
};

static Parent *parents_new(size_t rows, const Host *host) {
  Parent *parents = host->allocate(WIDTH, sizeof(Parent));
  Chance *chances = host->allocate(rows * WIDTH, sizeof(Chance));
  for (size_t place = 0; place < WIDTH; place++) {
    parents[place].paths.chances = chances + place * rows;
  }
  return parents;
}

Beam *beam_new(const Guide *guide, Best *best, const Host *host) {
  const size_t rows = (size_t)guide->setting->cap + 1;
  Beam *beam = host->allocate(1, sizeof(Beam));
  *beam = (Beam){.guide = guide,
                 .best = best,
                 .parents = parents_new(rows, host),
                 .spare = parents_new(rows, host),
                 .history = host->allocate(rows, sizeof(Step[WIDTH]))};
  return beam;
}

static void keep_if_best(Beam *beam, const Branch *branch, int parent) {
  const Setting *setting = beam->guide->setting;
  const Outlook *total = &branch->total;
  const bool better =
      total->error[AT_THRESHOLD] <= setting->error[AT_THRESHOLD] &&
      total->error[AT_TARGET] <= setting->error[AT_TARGET] &&
      mean_size(setting, total) < beam->best->size;
  if (!better) {
    return;
  }
  beam->best->size = mean_size(setting, total);
  Limits *limits = beam->best->limits;
  memcpy(limits, beam->guide->limits,
         ((size_t)setting->cap + 1) * sizeof(Limits));
  limits[beam->n] = branch->limits;
  for (int n = beam->n - 1; n > 0; n--) {
    if (is_look(setting, n)) {
      limits[n] = beam->history[n][parent].limits;
      parent = beam->history[n][parent].parent;
    }
  }
}

static void consider(Beam *beam, const Branch *branch, int parent) {
  /* No departure from a priced guide can lower the priced size. */
  double score = priced_size(beam->guide, &branch->total);
  if (score >= beam->best->size) {
    return;
  }
  keep_if_best(beam, branch, parent);
  for (int truth = 0; truth < TRUTHS; truth++) {
    const double excess =
        branch->total.error[truth] - beam->guide->setting->error[truth];
    score += beam->penalty[truth] * fabs(excess);
  }
  Child *children = beam->children;
  if (beam->child_count == WIDTH && score >= children[WIDTH - 1].score) {
    return;
  }
  beam->child_count = lesser(beam->child_count + 1, WIDTH);
  int place = beam->child_count - 1;
  for (; place > 0 && children[place - 1].score > score; place--) {
    children[place] = children[place - 1];
  }
  children[place] = (Child){*branch, parent, score};
}

static void choose_children(Beam *beam) {
  const Setting *setting = beam->guide->setting;
  const double least = BELOW_ROUNDING * fmin(setting->error[AT_THRESHOLD],
                                             setting->error[AT_TARGET]);
  beam->child_count = 0;
  for (int place = 0; place < beam->parent_count; place++) {
    Parent *parent = &beam->parents[place];
    paths_advance(&parent->paths, setting, beam->n, least);
    Branch branches[MOST_BRANCHES];
    const int listed =
        list_branches(beam->guide, &parent->paths, parent->total, branches);
    for (int branch = 0; branch < listed; branch++) {
      consider(beam, &branches[branch], place);
    }
  }
}

/* Makes parents of the children that still have paths worth following. */
static void promote_children(Beam *beam) {
  Parent *promoted = beam->spare;
  int kept = 0;
  for (int place = 0; place < beam->child_count; place++) {
    const Child *child = &beam->children[place];
    const Limits limits = child->branch.limits;
    if (paths_going_on(&beam->parents[child->parent].paths, limits,
                       beam->guide->setting, &promoted[kept].paths)) {
      beam->history[beam->n][kept] = (Step){limits, child->parent};
      promoted[kept++].total = child->branch.total;
    }
  }
  beam->spare = beam->parents;
  beam->parents = promoted;
  beam->parent_count = kept;
}

void beam_sweep(Beam *beam, double strictness, const Host *host) {
  const Guide *guide = beam->guide;
  const Setting *setting = guide->setting;
  for (int truth = 0; truth < TRUTHS; truth++) {
    beam->penalty[truth] = strictness * price_at_least_fair(guide, truth);
  }
  beam->n = 0;
  keep_if_best(beam, &(Branch){guide->limits[0], guide->start}, 0);

  Chance *chances = beam->parents[0].paths.chances;
  chances[0] = (Chance){{1, 1, 1}};
  beam->parents[0] = (Parent){{.chances = chances}, guide->start};
  beam->parent_count = 1;
  for (beam->n = setting->next_look[1];
       beam->n < setting->cap && beam->parent_count > 0;
       beam->n = setting->next_look[beam->n + 1]) {
    host->poll();
    choose_children(beam);
    promote_children(beam);
  }
}
