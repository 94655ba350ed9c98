/* A block: places whose arms are fixed in advance, given out in random order.
 */
#ifndef GOODARM_BLOCK_H
#define GOODARM_BLOCK_H

#include "design.h"

typedef struct {
  int *place; /* the arms of those that are left, in no order */
  int left;
} Block;

/* The most places that one of the design's blocks can have. */
static inline int block_capacity(const Design *design) {
  const Policy *policy = &design->policy;
  double repeats = 1;
  for (int i = 0; policy->kind->choice == BY_BLOCK && i < policy->parameters;
       i++) {
    repeats = larger(repeats, policy->parameter[i]);
  }
  int64_t places = design->weight ? 0 : design->arms;
  for (int arm = 0; design->weight && arm < design->arms; arm++) {
    places += design_weight(design, arm);
  }
  return (int)(places * (int)repeats);
}

static inline void block_add(Block *block, int arm, int64_t places) {
  for (; places > 0; places--) {
    block->place[block->left++] = arm;
  }
}

static inline int block_places_of(const Block *block, int arm) {
  int places = 0;
  for (int i = 0; i < block->left; i++) {
    places += block->place[i] == arm;
  }
  return places;
}

/* Some place must be left. */
static inline int block_draw(Block *block, Rng rng) {
  int *drawn = &block->place[rng_below(&rng, block->left)];
  const int arm = *drawn;
  *drawn = block->place[--block->left];
  return arm;
}

static inline void block_drop(Block *block, int arm) {
  int kept = 0;
  for (int i = 0; i < block->left; i++) {
    block->place[kept] = block->place[i];
    kept += block->place[i] != arm;
  }
  block->left = kept;
}

#endif
