/* A tree of maxima over slots that each hold a number: finding the largest,
 * finding the second and changing one take log2(slots) steps with no branch. */
#ifndef GOODARM_MAX_TREE_H
#define GOODARM_MAX_TREE_H

#include "numeric.h"

enum { SLOT_BITS = 14, MOST_SLOTS = 1 << SLOT_BITS };

/* Node 1 is the root, node i has children 2i and 2i + 1, and slot s is node
 * slots + s. A node holds the largest key beneath it. */
typedef struct {
  double *key;
  int slots; /* a power of two */
} MaxTree;

#define EMPTY_SLOT (-HUGE_VAL)

/* A key is a little above its number, and carries the slot in its lowest bits.
 * The slack also covers any rounding in comparisons with the number. */
static inline double max_tree_key(double number, int slot) {
  Word key = {.value = number + (fabs(number) + 1) * 0x1p-36};
  key.bits = (key.bits >> SLOT_BITS << SLOT_BITS) | (uint64_t)slot;
  return key.value;
}

static inline double max_tree_top(const MaxTree *tree) {
  return tree->key[1];
}

static inline int max_tree_slot(double key) {
  const Word word = {.value = key};
  return (int)(word.bits % MOST_SLOTS);
}

/* The largest key among the other slots. */
static inline double max_tree_rest(const MaxTree *tree, int slot) {
  double rest = EMPTY_SLOT;
  for (int node = tree->slots + slot; node > 1; node >>= 1) {
    rest = larger(rest, tree->key[node ^ 1]);
  }
  return rest;
}

static inline void max_tree_set(MaxTree *tree, int slot, double key) {
  int node = tree->slots + slot;
  for (; node > 1; node >>= 1) {
    tree->key[node] = key;
    key = larger(key, tree->key[node ^ 1]);
  }
  tree->key[node] = key;
}

/* After the slots' keys have been written directly. */
static inline void max_tree_rebuild(MaxTree *tree) {
  double *key = tree->key;
  for (int64_t node = tree->slots - 1; node > 0; node--) {
    key[node] = larger(key[2 * node], key[2 * node + 1]);
  }
}

#endif
