#include "allocator.h"

#include <string.h>

/* Keeping the tallies ------------------------------------------------------ */

Allocator allocator_allocate(const Design *design, double pulls,
                             const Host *host) {
  const size_t arms = (size_t)design->arms;
  const size_t places = (size_t)block_capacity(design);
  Tally *tally = host->allocate(arms, sizeof(Tally));
  IndexTable *table = host->allocate(1, sizeof(IndexTable));
  *table = index_table_allocate(&design->policy, pulls, host);
  return (Allocator){.design = design,
                     .tally = tally,
                     .moved = host->allocate(arms, sizeof(int64_t)),
                     .block.place = host->allocate(places, sizeof(int)),
                     .strata = 1,
                     .available = host->allocate(arms, sizeof(int)),
                     .by_rank = host->allocate(arms, sizeof(int)),
                     .stale = host->allocate(arms + 1, sizeof(int)),
                     .table = table,
                     .ranking =
                         ranking_allocate(table, tally, design->arms, host),
                     .rota = rota_allocate(tally, design->arms, host)};
}

void allocator_stratify(Allocator *allocator, int strata, const Host *host) {
  const size_t places = (size_t)block_capacity(allocator->design);
  allocator->strata = strata;
  allocator->shelf = host->allocate((size_t)strata, sizeof(Block));
  for (int stratum = 0; stratum < strata; stratum++) {
    allocator->shelf[stratum] = (Block){host->allocate(places, sizeof(int)), 0};
  }
  allocator->held =
      host->allocate((size_t)allocator->design->arms, sizeof(int64_t));
  allocator_end_blocks(allocator);
}

void allocator_end_blocks(Allocator *allocator) {
  allocator->block.left = 0;
  if (allocator->shelf) {
    for (int stratum = 0; stratum < allocator->strata; stratum++) {
      allocator->shelf[stratum].left = 0;
    }
    memset(allocator->held, 0,
           (size_t)allocator->design->arms * sizeof(int64_t));
    allocator->shelved = 0;
  }
}

static void count_held(Allocator *allocator, Block block, int each) {
  for (int i = 0; i < block.left; i++) {
    allocator->held[block.place[i]] += each;
    allocator->shelved += each;
  }
}

static void swap_with_shelf(Allocator *allocator) {
  const Block shelved = allocator->shelf[allocator->stratum];
  count_held(allocator, shelved, -1);
  count_held(allocator, allocator->block, 1);
  allocator->shelf[allocator->stratum] = allocator->block;
  allocator->block = shelved;
}

void allocator_turn_to(Allocator *allocator, int stratum) {
  if (stratum != allocator->stratum) {
    swap_with_shelf(allocator);
    allocator->stratum = stratum;
    swap_with_shelf(allocator);
  }
}

void allocator_start(Allocator *allocator, RunKey key) {
  const Design *design = allocator->design;
  Tally *tally = allocator->tally;
  allocator->policy_stream = rng_stream(key, POLICY_STREAM);
  allocator->block_stream = rng_stream(key, BLOCK_STREAM);
  allocator_end_blocks(allocator);
  Rng rng = rng_at(allocator->policy_stream, 0);
  for (int arm = 0; arm < design->arms; arm++) {
    /* Fisher and Yates's shuffle, inside out. An arm that is added later
     * leaves the others' order as it was. */
    const bool is_late = design_entry(design, arm) > 0;
    const int other = is_late ? arm : rng_below(&rng, arm + 1);
    tally[arm] = (Tally){.available = arm != design->control && !is_late};
    tally[arm].rank = tally[other].rank;
    tally[other].rank = arm;
    allocator->moved[arm] = 0;
  }
  allocator_restore(allocator);
}

void allocator_restore(Allocator *allocator) {
  const Design *design = allocator->design;
  allocator->available_count = allocator->stale_count = 0;
  allocator->opened = design->policy.kind->has_prior ? design->arms : 0;
  allocator->pulls = 0;
  for (int arm = 0; arm < design->arms; arm++) {
    Tally *tally = &allocator->tally[arm];
    allocator->available[allocator->available_count] = arm;
    allocator->available_count += tally->available;
    allocator->by_rank[tally->rank] = arm;
    allocator->pulls += arm == design->control ? 0 : tally->pulls;
    tally->stale = false;
    allocator_mark_stale(allocator, arm);
  }
  ranking_forget(&allocator->ranking);
  if (design->policy.kind->choice == BY_PRIORITY) {
    rota_start(&allocator->rota, &design->policy, design->arms);
  }
}

void allocator_restart(Allocator *allocator) {
  for (int arm = 0; arm < allocator->design->arms; arm++) {
    Tally *tally = &allocator->tally[arm];
    *tally = (Tally){.rank = tally->rank, .available = tally->available};
  }
  allocator_restore(allocator);
}

void allocator_close(Allocator *allocator, int arm) {
  if (!allocator->tally[arm].available) {
    return;
  }
  allocator->tally[arm].available = false;
  int *position = allocator->available;
  while (*position != arm) {
    position++;
  }
  const int *end = allocator->available + --allocator->available_count;
  memmove(position, position + 1, (size_t)(end - position) * sizeof(int));
  block_drop(&allocator->block, arm);
  if (allocator->shelved > 0) {
    for (int stratum = 0; stratum < allocator->strata; stratum++) {
      block_drop(&allocator->shelf[stratum], arm);
    }
    allocator->shelved -= allocator->held[arm];
    allocator->held[arm] = 0;
  }
  ranking_remove(&allocator->ranking, arm);
  if (allocator->design->policy.kind->choice == BY_PRIORITY) {
    rota_remove(&allocator->rota, arm);
  }
}

void allocator_open(Allocator *allocator, int arm) {
  allocator->tally[arm].available = true;
  allocator_restore(allocator);
}

static void refresh_stale(Allocator *allocator) {
  const Policy *policy = &allocator->design->policy;
  while (allocator->stale_count > 0) {
    const int arm = allocator->stale[--allocator->stale_count];
    Tally *tally = &allocator->tally[arm];
    tally->stale = false;
    if (tally->available) {
      tally->mean = tally->known > 0
                        ? tally->sum / tally->known + policy->shift[arm]
                        : policy->threshold;
      tally->terms =
          *index_table_terms(allocator->table, tally->pulls, 1, &tally->terms);
      ranking_update(&allocator->ranking, arm);
    }
  }
}

/* The policy's choice ------------------------------------------------------ */

/* The next available arm of the opening round, or NO_ARM after it. */
static inline int opener(Allocator *allocator) {
  for (; allocator->opened < allocator->design->arms; allocator->opened++) {
    const int arm = allocator->by_rank[allocator->opened];
    if (allocator->tally[arm].available && allocator->tally[arm].pulls == 0) {
      return arm;
    }
  }
  return NO_ARM;
}

bool allocator_ranks(Allocator *allocator) {
  const bool ranks = allocator->design->policy.kind->choice == BY_INDEX &&
                     opener(allocator) == NO_ARM;
  if (ranks) {
    refresh_stale(allocator);
  }
  return ranks;
}

static int largest_draw(const Allocator *allocator, Rng *rng) {
  const Policy *policy = &allocator->design->policy;
  const Tally *tally = allocator->tally;
  int best = NO_ARM;
  double best_draw = 0;
  for (int i = 0; i < allocator->available_count; i++) {
    const int arm = allocator->available[i];
    const double draw =
        policy->kind->draw(policy, &tally[arm], rng) + policy->shift[arm];
    if (best == NO_ARM ||
        tally_beats(&tally[arm], draw, &tally[best], best_draw)) {
      best = arm;
      best_draw = draw;
    }
  }
  return best;
}

/* The arm, if the past alone fixes it, or NO_ARM. */
static inline int certain_favourite(Allocator *allocator) {
  if (allocator->design->policy.kind->choice == BY_PRIORITY) {
    return rota_pick(&allocator->rota);
  }
  return allocator_ranks(allocator)
             ? ranking_leader(&allocator->ranking, allocator->pulls + 1)
             : opener(allocator);
}

static int random_favourite(const Allocator *allocator, Rng *rng) {
  const Design *design = allocator->design;
  return design->ask ? design->ask(design->context, allocator->trial,
                                   rng_seed_for_host(rng))
                     : largest_draw(allocator, rng);
}

/* The arm that `min_prob` takes from the policy, or NO_ARM. */
static inline int drawn_by_lot(const Allocator *allocator, Rng rng) {
  const double share = rng_uniform(&rng) / allocator->design->min_prob;
  return share < allocator->available_count ? allocator->available[(int)share]
                                            : NO_ARM;
}

int64_t allocator_policy_rows(const Allocator *allocator, int64_t row,
                              int64_t most) {
  int64_t rows = allocator->design->min_prob > 0 ? 0 : most;
  while (rows < most &&
         drawn_by_lot(allocator, rng_at(allocator->policy_stream,
                                        row + rows + 1)) == NO_ARM) {
    rows++;
  }
  return rows;
}

static int pick(Allocator *allocator, int64_t row, double *probability) {
  const double min_prob = allocator->design->min_prob;
  const bool draws = allocator->design->policy.kind->choice >= BY_DRAW &&
                     opener(allocator) == NO_ARM;
  Rng rng = {{0}};
  if (draws || min_prob > 0) {
    rng = rng_at(allocator->policy_stream, row + 1);
  }
  int favoured = draws ? random_favourite(allocator, &rng) : NO_ARM;
  const int drawn = min_prob > 0 ? drawn_by_lot(allocator, rng) : NO_ARM;
  if (!draws && (drawn == NO_ARM || probability)) {
    favoured = certain_favourite(allocator);
  }
  const int chosen = drawn == NO_ARM ? favoured : drawn;
  if (probability) {
    const double spare = fmax(0, 1 - allocator->available_count * min_prob);
    *probability =
        draws ? NOT_A_NUMBER : min_prob + (chosen == favoured) * spare;
  }
  return chosen;
}

/* Blocks ------------------------------------------------------------------- */

static inline void add_places(Allocator *allocator, int arm, int64_t places) {
  block_add(&allocator->block, arm, places);
  allocator_count(allocator, arm, places);
}

/* The places under an arm's cap that are neither used nor held by the open
 * block of another stratum. It is negative if the arm is overbooked. */
static inline int64_t free_places(const Allocator *allocator, int arm) {
  const Design *design = allocator->design;
  return design_cap(design, arm) + allocator->moved[arm] -
         allocator->tally[arm].pulls -
         (allocator->held ? allocator->held[arm] : 0);
}

bool allocator_has_room(const Allocator *allocator) {
  bool has_room = false;
  for (int i = 0; i < allocator->available_count && !has_room; i++) {
    has_room = free_places(allocator, allocator->available[i]) > 0;
  }
  return has_room && free_places(allocator, allocator->design->control) > 0;
}

/* Whether the next block is to be whole, whatever the caps. */
static bool overbooks(const Allocator *allocator) {
  bool has_begun = false;
  for (int i = 0; i < allocator->available_count; i++) {
    has_begun |= free_places(allocator, allocator->available[i]) < 0;
  }
  return has_begun || !allocator_has_room(allocator);
}

static inline int64_t bookable(const Allocator *allocator, int arm,
                               int64_t wanted, bool is_whole) {
  return is_whole ? wanted
                  : least(wanted, greatest(free_places(allocator, arm), 0));
}

/* Each plan returns the places that any control is to have. */

/* Every available arm in the design's ratio, as far as the caps allow. */
static int64_t plan_permuted_block(Allocator *allocator, int64_t row) {
  const Design *design = allocator->design;
  const Policy *policy = &design->policy;
  const int control = design->control;
  Rng rng = rng_at(allocator->policy_stream, row + 1);
  const int64_t repeats =
      (int64_t)policy->parameter[rng_below(&rng, policy->parameters)];
  const bool is_whole = allocator->shelved > 0 && overbooks(allocator);
  const int64_t controls =
      control == NO_ARM
          ? 0
          : bookable(allocator, control,
                     repeats * design_weight(design, control), is_whole);
  int64_t needed = 0;
  for (int i = 0; i < allocator->available_count; i++) {
    const int arm = allocator->available[i];
    const int64_t wanted =
        control == NO_ARM ? repeats * design_weight(design, arm)
                          : design_in_ratio(design, controls, control, arm);
    const int64_t places = bookable(allocator, arm, wanted, is_whole);
    add_places(allocator, arm, places);
    if (control != NO_ARM) {
      needed = greatest(needed, design_in_ratio(design, places, arm, control));
    }
  }
  return least(needed, controls);
}

/* The policy's next choices, up to the first that it would repeat. */
static int64_t plan_chosen_block(Allocator *allocator, int64_t row) {
  Block *block = &allocator->block;
  while (block->left < allocator->available_count) {
    const int arm = pick(allocator, row + block->left, NULL);
    if (allocator->tally[arm].planned) {
      break;
    }
    allocator->tally[arm].planned = true;
    add_places(allocator, arm, 1);
  }
  for (int i = 0; i < block->left; i++) {
    allocator->tally[block->place[i]].planned = false;
  }
  return 1;
}

Block allocator_take_block(Allocator *allocator, int64_t row) {
  const Design *design = allocator->design;
  const int64_t controls = design->policy.kind->choice == BY_BLOCK
                               ? plan_permuted_block(allocator, row)
                               : plan_chosen_block(allocator, row);
  if (design->control != NO_ARM) {
    add_places(allocator, design->control, controls);
  }
  const Block block = allocator->block;
  allocator->block.left = 0;
  return block;
}

int allocator_choose(Allocator *allocator, int64_t row, double *probability) {
  const Design *design = allocator->design;
  const bool permutes = design->policy.kind->choice == BY_BLOCK;
  if (!permutes && design->control == NO_ARM) {
    return pick(allocator, row, probability);
  }
  Block *block = &allocator->block;
  if (block->left == 0) {
    /* Each place is counted again when it is given out. */
    *block = allocator_take_block(allocator, row);
    for (int i = 0; i < block->left; i++) {
      allocator_count(allocator, block->place[i], -1);
    }
  }
  const int arm = block_draw(block, rng_at(allocator->block_stream, row));
  if (probability) {
    *probability = (block_places_of(block, arm) + 1.0) / (block->left + 1);
  }
  return arm;
}
