#include "scan.h"

/* With more arms than this, a shortlist is drawn up for so many pulls. */
enum { FEW_ARMS = 16, SHORTLIST_PULLS = 32 };

static int quads_of(int count) {
  return (count + LANES - 1) / LANES;
}

static Lanes lanes_allocate(int arms, const Host *host) {
  const size_t quads = (size_t)quads_of(arms);
  return (Lanes){0,
                 host->allocate((size_t)arms, sizeof(int)),
                 host->allocate(quads, sizeof(Quad)),
                 host->allocate(quads, sizeof(Quad)),
                 host->allocate(quads, sizeof(Quad)),
                 host->allocate(quads, sizeof(Quad))};
}

Scan scan_allocate(int arms, const Host *host) {
  return (Scan){lanes_allocate(arms, host), lanes_allocate(arms, host),
                host->allocate((size_t)arms, sizeof(int))};
}

static inline Terms terms_now(const Scan *scan, const Allocator *allocator,
                              int arm) {
  Terms spare;
  const int64_t pulls = allocator->tally[arm].pulls + scan->given[arm];
  return *index_table_terms(allocator->table, pulls, 1, &spare);
}

/* Fills in the states of the arms listed. The padding's index is far below. */
static void load(Lanes *lanes, const Scan *scan, const Allocator *allocator) {
  for (int i = 0; i < quads_of(lanes->count) * LANES; i++) {
    const bool pads = i >= lanes->count;
    const Terms terms =
        pads ? (Terms){0, 0} : terms_now(scan, allocator, lanes->arm[i]);
    lanes->mean[i] = pads ? -1e100 : allocator->tally[lanes->arm[i]].mean;
    lanes->scale[i] = terms.scale;
    lanes->offset[i] = terms.offset;
  }
}

/* Works out the indexes for the pull so many from now; returns the largest. */
static inline double top_index(const Lanes *lanes, const Allocator *allocator,
                               int pull) {
  return allocator->design->policy.kind->indexes(
      (Quad *)lanes->mean, (Quad *)lanes->scale, (Quad *)lanes->offset,
      quads_of(lanes->count),
      index_table_clock(allocator->table, allocator->pulls + pull + 1),
      (Quad *)lanes->index);
}

static int break_tie(const Lanes *lanes, const Scan *scan, const Tally *tally,
                     double top) {
  int best = -1;
  Tally holder = {0};
  for (int i = 0; i < lanes->count; i++) {
    if (lanes->index[i] == top) {
      Tally own = tally[lanes->arm[i]];
      own.pulls += scan->given[lanes->arm[i]];
      if (best < 0 || tally_beats(&own, top, &holder, top)) {
        best = i;
        holder = own;
      }
    }
  }
  return best;
}

/* Stores a whole vector, since loading one straight after a part of it was
 * stored makes the processor wait. */
static inline void set_lane(double *numbers, int position, double number) {
  Quad *quad = (Quad *)numbers + position / LANES;
  const QuadBits lane =
      (QuadBits)((QuadBits){0, 1, 2, 3} == (uint64_t)position % LANES);
  const Word word = {.value = number};
  *quad = (Quad)((word.bits & lane) | ((QuadBits)*quad & ~lane));
}

/* Makes the pulls from `pull` to before `end`, as long as the top index stays
 * above `*floor`. Returns where it stopped, and the last top in `*floor`. */
WIDE static int choose_among(Lanes *lanes, Scan *scan,
                             const Allocator *allocator, int pull, int end,
                             double *floor, int *chosen) {
  const Quad *index = (const Quad *)lanes->index;
  double top = 0;
  for (; pull < end; pull++) {
    top = top_index(lanes, allocator, pull);
    if (top <= *floor) {
      break;
    }
    /* Adds up the positions that hold the top, and their number above those. */
    QuadBits position = (QuadBits){0, 1, 2, 3} + (UINT64_C(1) << 32U);
    QuadBits found = {0};
    for (int i = 0; i < quads_of(lanes->count); i++, position += LANES) {
      found += position & (QuadBits)(index[i] == top);
    }
    const uint64_t total = (found[0] + found[1]) + (found[2] + found[3]);
    const int best = total >> 32U == 1
                         ? (int)(uint32_t)total
                         : break_tie(lanes, scan, allocator->tally, top);
    const int arm = chosen[pull] = lanes->arm[best];
    scan->given[arm]++;
    const Terms terms = terms_now(scan, allocator, arm);
    set_lane(lanes->scale, best, terms.scale);
    set_lane(lanes->offset, best, terms.offset);
  }
  *floor = top;
  return pull;
}

/* Lists the arms whose index may reach `least_index` before pull `end`, and
 * returns the most that any other's may. */
static double draw_up_shortlist(Scan *scan, const Allocator *allocator, int end,
                                double least_index) {
  const Lanes *all = &scan->all;
  Lanes *shortlist = &scan->shortlist;
  double floor = -HUGE_VAL;
  top_index(all, allocator, end - 1);
  shortlist->count = 0;
  for (int i = 0; i < all->count; i++) {
    const bool listed = all->index[i] >= least_index;
    shortlist->arm[shortlist->count] = all->arm[i];
    shortlist->count += listed;
    floor = larger(floor, listed ? -HUGE_VAL : all->index[i]);
  }
  load(shortlist, scan, allocator);
  return floor;
}

/* Both lists are in the order of the arms. */
static void copy_back(Scan *scan) {
  const Lanes *shortlist = &scan->shortlist;
  for (int i = 0, position = 0; i < shortlist->count; i++) {
    while (scan->all.arm[position] != shortlist->arm[i]) {
      position++;
    }
    scan->all.scale[position] = shortlist->scale[i];
    scan->all.offset[position] = shortlist->offset[i];
  }
}

void scan_choose(Scan *scan, const Allocator *allocator, int pulls,
                 int *chosen) {
  Lanes *all = &scan->all;
  all->count = allocator->available_count;
  for (int i = 0; i < all->count; i++) {
    all->arm[i] = allocator->available[i];
    scan->given[all->arm[i]] = 0;
  }
  load(all, scan, allocator);
  /* A shortlist reaches twice as far down as the top fell under the last. */
  double fall = all->count > FEW_ARMS ? 0 : HUGE_VAL;
  for (int pull = 0; pull < pulls;) {
    const int end =
        isinf(fall) ? pulls : (int)least(pulls, pull + SHORTLIST_PULLS);
    const double top = top_index(all, allocator, pull);
    double floor = draw_up_shortlist(scan, allocator, end, top - 2 * fall);
    const int reached = choose_among(&scan->shortlist, scan, allocator, pull,
                                     end, &floor, chosen);
    copy_back(scan);
    fall = reached < end ? larger(2 * fall, top - floor) + 1e-12
                         : larger(top - floor, fall / 2);
    pull = reached;
  }
}
