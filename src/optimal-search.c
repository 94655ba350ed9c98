#include "optimal-search.h"

#include "optimal-beam.h"

/* The errors stay this share below their limits, so that they are within them
 * however they are summed. */
static const double ROUNDING_ROOM = 1e-8;

static const double STRICTNESS[] = {2, 0.3, 0.05};
enum { SWEEPS = sizeof STRICTNESS / sizeof STRICTNESS[0] };

/* Returns false if this limit at the cap cannot improve on the best. */
static bool try_guide(Guide *guide, int good_at_cap, Beam *beam,
                      const Best *best, const Host *host) {
  if (guide_fit(guide, good_at_cap, best->size, host) >= best->size) {
    return false;
  }
  for (int sweep = 0; sweep < SWEEPS; sweep++) {
    beam_sweep(beam, STRICTNESS[sweep], host);
  }
  return true;
}

bool optimal_search(const Setting *setting, Limits *limits, const Host *host) {
  Setting strict = *setting;
  for (int truth = 0; truth < TRUTHS; truth++) {
    strict.error[truth] *= 1 - ROUNDING_ROOM;
  }
  const double none = setting->cap + 1;
  Best best = {.limits = limits, .size = none};
  Guide guide = guide_new(&strict, host);
  Beam *beam = beam_new(&guide, &best, host);
  if (!try_guide(&guide, ANY_COUNT, beam, &best, host)) {
    return false;
  }
  /* The limit at the cap shapes all before it, so the beam cannot move it. */
  const int first = guide.limits[setting->cap].good;
  const int last = lesser(first + 1, setting->cap);
  for (int count = greater(first - 1, 1); count <= last; count++) {
    try_guide(&guide, count, beam, &best, host);
  }
  if (best.size == none) {
    return false;
  }
  make_canonical(setting, limits);
  return true;
}
