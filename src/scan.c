#include "scan.h"

static int padded(int arms) {
  return (arms + LANES - 1) / LANES * LANES;
}

Scan scan_allocate(int arms, const Host *host) {
  const size_t size = (size_t)padded(arms);
  return (Scan){host->allocate(size, sizeof(double)),
                host->allocate(size, sizeof(double)),
                host->allocate(size, sizeof(double)),
                host->allocate(size, sizeof(double)),
                host->allocate(size, sizeof(int))};
}

/* The padding has an index far below any other. */
static void load(const Scan *scan, const Allocator *allocator) {
  for (int i = 0; i < padded(allocator->available_count); i++) {
    const Tally tally = i < allocator->available_count
                            ? allocator->tally[allocator->available[i]]
                            : (Tally){.mean = -1e100, .terms.scale = 1};
    scan->mean[i] = tally.mean;
    scan->scale[i] = tally.terms.scale;
    scan->offset[i] = tally.terms.offset;
    scan->given[i] = 0;
  }
}

static int break_ties(const Scan *scan, const Allocator *allocator) {
  int best = 0;
  Tally holder = {0};
  for (int i = 0; i < allocator->available_count; i++) {
    Tally own = allocator->tally[allocator->available[i]];
    own.pulls += scan->given[i];
    if (i == 0 ||
        tally_beats(&own, scan->index[i], &holder, scan->index[best])) {
      best = i;
      holder = own;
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

WIDE static void choose(const Scan *scan, const Allocator *allocator, int pulls,
                        int *chosen) {
  const PolicyKind *kind = allocator->design->policy.kind;
  const int quads = padded(allocator->available_count) / LANES;
  Quad *index = (Quad *)scan->index;
  load(scan, allocator);
  for (int pull = 0; pull < pulls; pull++) {
    const double clock =
        index_table_clock(allocator->table, allocator->pulls + pull + 1);
    const double top = kind->indexes((Quad *)scan->mean, (Quad *)scan->scale,
                                     (Quad *)scan->offset, quads, clock, index);
    /* Adds up the positions that hold the top, and their number above those. */
    QuadBits position = (QuadBits){0, 1, 2, 3} + (UINT64_C(1) << 32U);
    QuadBits found = {0};
    for (int i = 0; i < quads; i++, position += LANES) {
      found += position & (QuadBits)(index[i] == top);
    }
    const uint64_t total = (found[0] + found[1]) + (found[2] + found[3]);
    const int best =
        total >> 32U == 1 ? (int)(uint32_t)total : break_ties(scan, allocator);
    chosen[pull] = allocator->available[best];
    Terms spare;
    const int64_t n =
        allocator->tally[chosen[pull]].pulls + ++scan->given[best];
    const Terms *terms = index_table_terms(allocator->table, n, 1, &spare);
    set_lane(scan->scale, best, terms->scale);
    set_lane(scan->offset, best, terms->offset);
  }
}

void scan_choose(const Scan *scan, const Allocator *allocator, int pulls,
                 int *chosen) {
  choose(scan, allocator, pulls, chosen);
}
