#include "ranking.h"

enum { NO_SLOT = -1 };

Ranking ranking_allocate(IndexTable *table, const Tally *tally, int arms,
                         const Host *host) {
  const int slots = (int)power_of_two_from(arms - 1);
  return (Ranking){
      .policy = table->policy,
      .kind = table->policy->kind,
      .table = table,
      .tally = tally,
      .arms = arms,
      .slot = host->allocate((size_t)slots, sizeof(Slot)),
      .slot_of = host->allocate((size_t)arms, sizeof(int)),
      .ceiling = {host->allocate((size_t)slots, sizeof(double[2])), slots}};
}

/* Ceilings ----------------------------------------------------------------- */

static inline double index_at(const Ranking *ranking, int arm, double clock) {
  const Tally *tally = &ranking->tally[arm];
  return ranking->kind->index(ranking->policy, tally->mean, tally->terms,
                              clock);
}

static inline double ceiling_key(const Ranking *ranking, int slot) {
  const int arm = ranking->slot[slot].arm;
  return max_tree_key(index_at(ranking, arm, ranking->horizon_clock), slot);
}

static void fill_slots(Ranking *ranking) {
  double *key = ranking->ceiling.key + ranking->ceiling.slots;
  int slot = 0;
  ranking->leader = NO_ARM;
  for (int arm = 0; arm < ranking->arms; arm++) {
    if (ranking->tally[arm].available && ranking->leader == NO_ARM) {
      ranking->leader = arm;
    } else if (ranking->tally[arm].available) {
      ranking->slot[slot] = (Slot){arm, {NO_SLOT, NO_SLOT}};
      ranking->slot_of[arm] = slot;
      key[slot++] = 0;
    }
  }
  while (slot < ranking->ceiling.slots) {
    key[slot++] = EMPTY_SLOT;
  }
}

/* A far horizon saves refreshing the ceilings and a near one saves near ties.
 * The two costs balance at about half the root of t. */
static void move_horizon(Ranking *ranking, int64_t t) {
  if (ranking->horizon == 0) {
    fill_slots(ranking);
  }
  const bool timeless = ranking->kind->clock == NULL;
  ranking->horizon =
      timeless ? INT64_MAX : t + 8 + (int64_t)sqrt((double)t) / 2;
  ranking->horizon_clock = index_table_clock(ranking->table, ranking->horizon);
  double *key = ranking->ceiling.key + ranking->ceiling.slots;
  for (int slot = 0; slot < ranking->ceiling.slots; slot++) {
    if (key[slot] != EMPTY_SLOT) {
      key[slot] = ceiling_key(ranking, slot);
    }
  }
  max_tree_rebuild(&ranking->ceiling);
}

/* Duplicates ---------------------------------------------------------------
 * Many arms with few distinct outcomes share the same count and mean, and tie
 * until one is pulled. Only the first in rank stays in the tree; the others
 * wait behind it in a skew heap. */

static bool are_duplicates(const Tally *first, const Tally *second) {
  return first->pulls == second->pulls && first->mean == second->mean;
}

/* Returns the slot at the front of the joined heap. */
static int join_duplicates(Ranking *ranking, int first, int second) {
  int front = NO_SLOT;
  int *link = &front;
  while (first != NO_SLOT && second != NO_SLOT) {
    const bool in_order = ranking->tally[ranking->slot[first].arm].rank <
                          ranking->tally[ranking->slot[second].arm].rank;
    *link = in_order ? first : second;
    second = in_order ? second : first;
    int *behind = ranking->slot[*link].behind;
    first = behind[1];
    behind[1] = behind[0];
    link = &behind[0];
  }
  *link = first != NO_SLOT ? first : second;
  return front;
}

/* Lets the next duplicate behind a slot step forward. */
static inline void release_duplicate(Ranking *ranking, int slot) {
  int *behind = ranking->slot[slot].behind;
  if (behind[0] != NO_SLOT) {
    const int next = join_duplicates(ranking, behind[0], behind[1]);
    behind[0] = behind[1] = NO_SLOT;
    max_tree_set(&ranking->ceiling, next, ceiling_key(ranking, next));
  }
}

/* Finding the leader ------------------------------------------------------- */

typedef struct {
  int slot; /* NO_SLOT for the leader */
  double index;
} Best;

static Best challenge(Ranking *ranking, Best best, int slot) {
  const int arm = ranking->slot[slot].arm;
  const double index = index_at(ranking, arm, ranking->clock);
  if (index != best.index) {
    return index > best.index ? (Best){slot, index} : best;
  }
  const bool in_tree = best.slot != NO_SLOT;
  const Tally *own = &ranking->tally[arm];
  const Tally *holder =
      &ranking->tally[in_tree ? ranking->slot[best.slot].arm : ranking->leader];
  if (in_tree && are_duplicates(own, holder)) {
    const int front = join_duplicates(ranking, slot, best.slot);
    max_tree_set(&ranking->ceiling, front == slot ? best.slot : slot,
                 EMPTY_SLOT);
    return (Best){front, index};
  }
  return tally_beats(own, index, holder, index) ? (Best){slot, index} : best;
}

/* Tries every slot whose ceiling reaches the best index so far. Each subtree
 * on the stack yields its top slot, and the rest of it as smaller subtrees. */
static int search(Ranking *ranking, double leader_index) {
  const MaxTree *ceiling = &ranking->ceiling;
  Best best = {NO_SLOT, leader_index};
  int stack[SLOT_BITS * SLOT_BITS];
  int depth = 0;
  stack[depth++] = 1;
  while (depth > 0) {
    const int subtree = stack[--depth];
    if (ceiling->key[subtree] < best.index) {
      continue;
    }
    const int slot = max_tree_slot(ceiling->key[subtree]);
    best = challenge(ranking, best, slot);
    for (int node = ceiling->slots + slot; node > subtree; node /= 2) {
      stack[depth] = node ^ 1;
      depth += ceiling->key[node ^ 1] >= best.index;
    }
  }
  return best.slot;
}

/* Nearly always, only the leader and the top slot are in the running. */
static inline int find_challenger(Ranking *ranking) {
  const double top = max_tree_top(&ranking->ceiling);
  const double own = index_at(ranking, ranking->leader, ranking->clock);
  if (own > top) {
    return NO_SLOT;
  }
  const int slot = max_tree_slot(top);
  const double rival =
      index_at(ranking, ranking->slot[slot].arm, ranking->clock);
  if (own == rival ||
      larger(own, rival) <= max_tree_rest(&ranking->ceiling, slot)) {
    return search(ranking, own);
  }
  return rival > own ? slot : NO_SLOT;
}

int ranking_leader(Ranking *ranking, int64_t t) {
  if (t > ranking->horizon) {
    move_horizon(ranking, t);
  }
  ranking->clock = index_table_clock(ranking->table, t);
  const int slot = find_challenger(ranking);
  if (slot != NO_SLOT) {
    const int overtaken = ranking->leader;
    ranking->leader = ranking->slot[slot].arm;
    release_duplicate(ranking, slot);
    ranking->slot[slot].arm = overtaken;
    ranking->slot_of[overtaken] = slot;
    max_tree_set(&ranking->ceiling, slot, ceiling_key(ranking, slot));
  }
  return ranking->leader;
}

/* Changes ------------------------------------------------------------------ */

void ranking_update(Ranking *ranking, int arm) {
  if (ranking->horizon == 0 || arm == ranking->leader) {
    return;
  }
  const int slot = ranking->slot_of[arm];
  if (ranking->ceiling.key[ranking->ceiling.slots + slot] == EMPTY_SLOT) {
    ranking_forget(ranking); /* it cannot be drawn out of its heap */
    return;
  }
  release_duplicate(ranking, slot);
  max_tree_set(&ranking->ceiling, slot, ceiling_key(ranking, slot));
}

void ranking_remove(Ranking *ranking, int arm) {
  if (ranking->horizon == 0 || arm != ranking->leader ||
      max_tree_top(&ranking->ceiling) == EMPTY_SLOT) {
    ranking_forget(ranking);
    return;
  }
  const int slot = max_tree_slot(max_tree_top(&ranking->ceiling));
  ranking->leader = ranking->slot[slot].arm;
  release_duplicate(ranking, slot);
  max_tree_set(&ranking->ceiling, slot, EMPTY_SLOT);
}
