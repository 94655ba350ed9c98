#include "optimal-search.h"

#include "optimal-beam.h"
#include "optimal-branch.h"

/* The errors stay this share below their limits, so that they are within them
 * however they are summed. */
static const double ROUNDING_ROOM = 1e-8;

/* A design this close to the floor under all designs ends the search. */
static const double CLOSE_ENOUGH = 1.0002;

/* No one strictness suits every setting, so each guide gets a sweep at each. */
enum { SWEEPS = 3 };
static const double STRICTNESS[SWEEPS] = {1, 0.15, 0.02};
static const double LAST_STRICTNESS = 100;

/* With few looks, or a cap that only just allows the power, few boundaries
 * keep both errors, and they may lie far from the guide. While the best is
 * this far above the floor, guides at multiples of the prices are tried too. */
static const double WIDE_GAP = 1.003;
enum { MARKUPS = 5 };
static const double MARKUP[MARKUPS][TRUTHS] = {
    {1.2, 1}, {1, 1.2}, {2, 2}, {4, 4}, {16, 16}};

enum { FITS = 4 };

/* Whole strides are far quicker where looks are few, but round differently. Up
 * to this cap, seeded results rest on the boundaries found without them. */
enum { MOST_WITHOUT_STRIDES = 5000 };

/* A stride leaves out counts less likely than this share of an error. */
static const double STRIDE_TAIL = 1e-13;

typedef struct {
  Guide guide;
  Best best;
  Beam *beam;
  const Host *host;
} Search;

static void sweep_from_guide(Search *search, double floor_size) {
  for (int sweep = 0;
       sweep < SWEEPS && search->best.size > CLOSE_ENOUGH * floor_size;
       sweep++) {
    beam_sweep(search->beam, STRICTNESS[sweep], search->host);
  }
}

/* Sweeps from the fitted guide, and from dearer ones if need be. */
static void explore(Search *search, int good_at_cap, double floor_size) {
  Guide *guide = &search->guide;
  const double fitted[TRUTHS] = {price_at_least_fair(guide, AT_THRESHOLD),
                                 price_at_least_fair(guide, AT_TARGET)};
  sweep_from_guide(search, floor_size);
  for (int markup = 0;
       markup < MARKUPS && search->best.size > WIDE_GAP * floor_size;
       markup++) {
    for (int truth = 0; truth < TRUTHS; truth++) {
      guide->price[truth] = fitted[truth] * MARKUP[markup][truth];
    }
    guide_solve(guide, good_at_cap);
    sweep_from_guide(search, floor_size);
  }
}

/* The limit at the cap shapes all before it, so the beam cannot move it. Each
 * gets guides of its own, until the best is down to the `aim`. */
static void explore_counts(Search *search, int from, int to, double aim) {
  to = lesser(to, search->guide.setting->cap);
  for (int count = greater(from, 1); count <= to && search->best.size > aim;
       count++) {
    explore(search, count,
            guide_fit(&search->guide, count, search->best.size, search->host));
  }
}

/* Where futility is not binding, paths that have met it still count against the
 * limits for good. Their number depends on the guide, so it is fitted again. */
static void measure_crowding(Guide *guide, Chance *chances) {
  const Setting *setting = guide->setting;
  chances[0] = (Chance){{1, 1, 1}};
  Paths paths = {.chances = chances};
  double crowding = 1;
  bool alive = true;
  for (int n = 1; n <= setting->cap; n++) {
    if (alive && is_look(setting, n)) {
      paths_advance(&paths, setting, n, 0);
      const Paths all = paths;
      const double *chance =
          chances[greater(lesser(guide->limits[n].good, all.most), all.fewest)]
              .at;
      if (chance[AT_THRESHOLD] > 0) {
        crowding = chance[MAY_BE_GOOD] / chance[AT_THRESHOLD];
      }
      alive = paths_going_on(&all, guide->limits[n], setting, &paths);
    }
    guide->crowding[n] = crowding;
  }
}

static double fit_first_guide(Guide *guide, double to_beat, const Host *host) {
  const Setting *setting = guide->setting;
  Chance *chances = host->allocate((size_t)setting->cap + 1, sizeof(Chance));
  for (int fit = 1; fit < FITS && !setting->binding; fit++) {
    guide_fit(guide, ANY_COUNT, to_beat, host);
    measure_crowding(guide, chances);
  }
  return guide_fit(guide, ANY_COUNT, to_beat, host);
}

static const Stride *const *list_strides(const Setting *setting,
                                         const Host *host) {
  const Stride **strides = (const Stride **)host->allocate(
      (size_t)setting->cap + 1, sizeof(Stride *));
  for (int n = 0; n < setting->cap; n = setting->next_look[n + 1]) {
    Stride *stride = host->allocate(1, sizeof(Stride));
    stride->size = setting->next_look[n + 1] - n;
    for (int truth = 0; truth < TRUTHS; truth++) {
      stride->successes[truth] =
          binomial_new(stride->size, setting->mean[truth],
                       STRIDE_TAIL * setting->error[truth], host);
    }
    strides[n + stride->size] = stride;
  }
  return strides;
}

bool optimal_search(const Setting *setting, Limits *limits, const Host *host) {
  Setting strict = *setting;
  for (int truth = 0; truth < TRUTHS; truth++) {
    strict.error[truth] *= 1 - ROUNDING_ROOM;
  }
  if (setting->cap > MOST_WITHOUT_STRIDES) {
    strict.stride = list_strides(setting, host);
  }
  const double none = setting->cap + 1;
  Search search = {.guide = guide_new(&strict, host),
                   .best = {.limits = limits, .size = none},
                   .host = host};
  search.beam = beam_new(&search.guide, &search.best, host);
  const double floor_size = fit_first_guide(&search.guide, none, host);
  const int first = search.guide.limits[setting->cap].good;
  explore(&search, ANY_COUNT, floor_size);
  explore_counts(&search, first - 1, first + 1, CLOSE_ENOUGH * floor_size);
  /* A guide that stops early says little about the limit at the cap. */
  const int critical = setting->critical;
  explore_counts(&search, critical - 1, lesser(critical, first - 2),
                 WIDE_GAP * floor_size);
  explore_counts(&search, greater(critical - 1, first + 2), critical,
                 WIDE_GAP * floor_size);
  /* So the search never fails where a single test would do. */
  if (search.best.size == none) {
    guide_curtail(&search.guide, lesser(critical, setting->cap));
    beam_sweep(search.beam, LAST_STRICTNESS, host);
  }
  if (search.best.size == none) {
    return false;
  }
  make_canonical(setting, limits);
  return true;
}
