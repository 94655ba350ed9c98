/* Which arm gets the next assignment: the design's policy, its opening round,
 * `min_prob`, and the blocks that a control needs. */
#ifndef GOODARM_ALLOCATOR_H
#define GOODARM_ALLOCATOR_H

#include "block.h"
#include "ranking.h"
#include "rota.h"

typedef struct {
  const Design *design;
  const void *trial; /* shown to a BY_HOST policy */
  /* Each assignment has its own generator in these, so a replay need not repeat
   * the draws of the earlier ones. */
  RngStream policy_stream;
  RngStream block_stream;
  Tally *tally;
  int64_t pulls;  /* of all arms but the control */
  int64_t *moved; /* the places added to each arm's cap, or taken off it */
  /* The open block of the stratum at hand, and those of the others. That
   * stratum's place on the shelf is empty. */
  Block block;
  Block *shelf;
  int64_t *held;   /* each arm's places on the shelf; NULL with no strata */
  int64_t shelved; /* their total */
  int strata;
  int stratum;
  /* The rest follows from the tallies. */
  int *available; /* those arms, in their own order */
  int available_count;
  int *by_rank;
  int opened; /* the opening round has passed this many ranks */
  int *stale; /* arms whose tallies are */
  int stale_count;
  IndexTable *table;
  Ranking ranking;
  Rota rota;
} Allocator;

/* `pulls` is about how many it will choose, over all runs. */
Allocator allocator_allocate(const Design *design, double pulls,
                             const Host *host);

/* Gives each stratum a sequence of blocks. Until then there is one. */
void allocator_stratify(Allocator *allocator, int strata, const Host *host);

/* The next assignments are in this stratum. */
void allocator_turn_to(Allocator *allocator, int stratum);

static inline const Block *allocator_block_of(const Allocator *allocator,
                                              int stratum) {
  return stratum == allocator->stratum ? &allocator->block
                                       : &allocator->shelf[stratum];
}

/* Every stratum's block gives up the places that it has left. */
void allocator_end_blocks(Allocator *allocator);

/* Clears the tallies and draws the run's order. */
void allocator_start(Allocator *allocator, RunKey key);

/* Works out the rest, after the tallies have been written. */
void allocator_restore(Allocator *allocator);

/* Forgets every pull and score. */
void allocator_restart(Allocator *allocator);

/* The arm gets no more assignments. */
void allocator_close(Allocator *allocator, int arm);

/* The arm gets assignments from now on. */
void allocator_open(Allocator *allocator, int arm);

/* Whether the caps leave room for a new block, beside those that are open. */
bool allocator_has_room(const Allocator *allocator);

/* Places that other strata hold turn nobody away: see overbooking.h. */
static inline bool allocator_has_choice(const Allocator *allocator) {
  return allocator->block.left > 0 ||
         (allocator->available_count > 0 &&
          (allocator->design->control == NO_ARM || allocator->shelved > 0 ||
           allocator_has_room(allocator)));
}

/* The arm for a row; there must be a choice. `probability`, unless NULL,
 * receives the chance that it had, or NaN if that has no closed form. */
int allocator_choose(Allocator *allocator, int64_t row, double *probability);

/* All the places of the next block at once, counted. The last must be used up.
 */
Block allocator_take_block(Allocator *allocator, int64_t row);

/* How many rows, from `row` on and at most `most`, `min_prob` is sure to leave
 * to the policy. */
int64_t allocator_policy_rows(const Allocator *allocator, int64_t row,
                              int64_t most);

/* Whether the ranking can name the policy's arm. Brings it up to date if so. */
bool allocator_ranks(Allocator *allocator);

static inline void allocator_mark_stale(Allocator *allocator, int arm) {
  allocator->stale[allocator->stale_count] = arm;
  allocator->stale_count += !allocator->tally[arm].stale;
  allocator->tally[arm].stale = true;
}

/* After assignments to any arm, chosen here or not. */
static inline void allocator_count(Allocator *allocator, int arm,
                                   int64_t count) {
  allocator->tally[arm].pulls += count;
  allocator->pulls += arm == allocator->design->control ? 0 : count;
  allocator_mark_stale(allocator, arm);
}

/* The same for the ranking's leader, whose new terms the caller has. */
static inline void allocator_count_leader(Allocator *allocator, int count,
                                          Terms terms) {
  Tally *tally = &allocator->tally[allocator->ranking.leader];
  tally->pulls += count;
  tally->terms = terms;
  allocator->pulls += count;
}

/* `totals` are of all the arm's known scores. */
static inline void allocator_learn(Allocator *allocator, int arm,
                                   Totals totals) {
  allocator->tally[arm].known = totals.n;
  allocator->tally[arm].sum = totals.sum;
  allocator_mark_stale(allocator, arm);
}

/* The same for the ranking's leader, whose new mean the caller has. */
static inline void allocator_teach_leader(Allocator *allocator, Totals totals,
                                          double mean) {
  Tally *tally = &allocator->tally[allocator->ranking.leader];
  tally->known = totals.n;
  tally->sum = totals.sum;
  tally->mean = mean;
}

#endif
