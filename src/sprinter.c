#include "sprinter.h"

#include <stdlib.h>

#include "label.h"

bool sprinter_suits(const Design *design) {
  return design->batch == 1 && design->delay == 0 && design->min_prob == 0 &&
         !design->restart && !design->fdr &&
         design->policy.kind->choice != BY_HOST;
}

Sprinter sprinter_allocate(const Design *design, const Instance *instance,
                           const Host *host) {
  const size_t arms = (size_t)design->arms;
  Sprinter sprinter = {.design = design,
                       .instance = instance,
                       .tape = host->allocate(arms, sizeof(Tape)),
                       .tally = host->allocate(arms, sizeof(Tally)),
                       .tables = host->allocate(1, sizeof(Tables)),
                       .turn = host->allocate(arms, sizeof(Turn)),
                       .result.arm = host->allocate(arms, sizeof(ArmResult))};
  *sprinter.tables = tables_allocate(&design->policy, host);
  sprinter.race =
      race_allocate(sprinter.tables, sprinter.tape, sprinter.tally, host);
  return sprinter;
}

static int compare_turns(const void *left, const void *right) {
  const Turn *first = left;
  const Turn *second = right;
  if (first->priority != second->priority) {
    return first->priority > second->priority ? -1 : 1;
  }
  return first->rank - second->rank;
}

void sprinter_start(Sprinter *sprinter, RunKey key) {
  const Design *design = sprinter->design;
  const Policy *policy = &design->policy;
  sprinter->key = key;
  sprinter->assigned = 0;
  race_start(&sprinter->race);
  sprinter->labelled[GOOD] = sprinter->labelled[BAD] = 0;
  sprinter->finished = false;
  sprinter->open = design->arms;
  sprinter->tied = sprinter->next_turn = 0;
  sprinter->result.regret = NOT_A_NUMBER;
  policy_start(policy, sprinter->tally, key);
  for (int arm = 0; arm < design->arms; arm++) {
    tape_start(&sprinter->tape[arm], design, sprinter->instance, key, arm);
    sprinter->result.arm[arm] = (ArmResult){.label = UNDECIDED};
    const int rank = sprinter->tally[arm].rank;
    sprinter->turn[rank] = (Turn){.rank = rank, .arm = arm};
    if (policy->kind->choice == BY_PRIORITY) {
      sprinter->turn[rank].priority = policy->kind->priority(policy, arm);
    }
  }
  if (policy->kind->choice == BY_PRIORITY) {
    qsort(sprinter->turn, (size_t)design->arms, sizeof(Turn), compare_turns);
  }
}

/* Pulling ------------------------------------------------------------------ */

static void copy_counts(Sprinter *sprinter) {
  for (int arm = 0; arm < sprinter->design->arms; arm++) {
    const Tape *tape = &sprinter->tape[arm];
    sprinter->result.arm[arm].n = tape_pulls(tape);
    sprinter->result.arm[arm].sum = tape->sum[tape->used];
  }
}

static void give_label(Sprinter *sprinter, int arm) {
  const Label label = sprinter->tape[arm].ending;
  ArmResult *own = &sprinter->result.arm[arm];
  own->label = label;
  own->time = own->earned_by = sprinter->assigned;
  sprinter->tally[arm].available = false;
  if (++sprinter->labelled[label] == 1 && label == GOOD) {
    copy_counts(sprinter);
    sprinter->result.regret =
        regret_so_far(sprinter->design, sprinter->result.arm);
  }
  sprinter->finished = label_goal_met(sprinter->design, sprinter->labelled);
}

/* An open arm's tape, with at least one outcome left on it. */
static inline Tape *ready_tape(Sprinter *sprinter, int arm) {
  Tape *tape = &sprinter->tape[arm];
  if (tape->used == tape->length) {
    tape_wind(tape, sprinter->design, sprinter->tables);
  }
  return tape;
}

/* Takes outcomes that are on the tape, and says whether the arm stays open. */
static inline bool pull(Sprinter *sprinter, int arm, Tape *tape, int count) {
  tape->used += count;
  sprinter->assigned += count;
  if (tape->used == tape->length && tape->ending != UNDECIDED) {
    give_label(sprinter, arm);
    return false;
  }
  return true;
}

static inline bool has_room(const Sprinter *sprinter, int64_t limit) {
  return sprinter->assigned < limit && !sprinter->finished;
}

/* One pull that also keeps the arm's tally, as the engine would. */
static void pull_and_tally(Sprinter *sprinter, int arm) {
  Tape *tape = ready_tape(sprinter, arm);
  pull(sprinter, arm, tape, 1);
  Tally *tally = &sprinter->tally[arm];
  tally->known = (double)++tally->pulls;
  tally->sum = tape->sum[tape->used];
}

static void play_opening(Sprinter *sprinter, int64_t limit) {
  while (has_room(sprinter, least(limit, sprinter->design->arms))) {
    pull_and_tally(sprinter, sprinter->turn[sprinter->assigned].arm);
  }
}

/* BY_PRIORITY: the arms tied at the top take turns in rank order ----------- */

static void close_turn(Sprinter *sprinter, int position) {
  sprinter->open--;
  sprinter->tied--;
  for (int i = position; i < sprinter->open; i++) {
    sprinter->turn[i] = sprinter->turn[i + 1];
  }
}

static void take_turns(Sprinter *sprinter, int64_t limit) {
  const Turn *turn = sprinter->turn;
  int next = sprinter->next_turn;
  while (has_room(sprinter, limit)) {
    if (next == sprinter->tied) {
      next = 0;
      while (sprinter->tied < sprinter->open &&
             turn[sprinter->tied].priority == turn[0].priority) {
        sprinter->tied++;
      }
    }
    const int arm = turn[next].arm;
    Tape *tape = ready_tape(sprinter, arm);
    const int64_t most = sprinter->tied == 1 ? limit - sprinter->assigned : 1;
    if (pull(sprinter, arm, tape,
             (int)least(most, tape->length - tape->used))) {
      next++;
    } else {
      close_turn(sprinter, next);
    }
  }
  sprinter->next_turn = next;
}

/* BY_DRAW: every pull needs fresh draws, so only the tapes help ------------ */

static void draw_each_pull(Sprinter *sprinter, int64_t limit) {
  while (has_room(sprinter, limit)) {
    const int64_t t = sprinter->assigned + 1;
    Rng rng = rng_start(sprinter->key, POLICY_STREAM, t);
    const Policy *policy = &sprinter->design->policy;
    pull_and_tally(sprinter, policy_pick(policy, sprinter->tally, t, &rng));
  }
}

/* BY_INDEX: the race names the leader, who pulls until it may be caught ---- */

static void follow_leader(Sprinter *sprinter, int64_t limit) {
  Race *race = &sprinter->race;
  while (has_room(sprinter, limit)) {
    const int arm = race_leader(race, sprinter->assigned + 1);
    Tape *tape = ready_tape(sprinter, arm);
    const int64_t room = least(limit, race->horizon) - sprinter->assigned;
    const int most = (int)least(room, tape->length - tape->used);
    if (!pull(sprinter, arm, tape, race_streak(race, most))) {
      race_retire_leader(race);
    }
  }
}

void sprinter_advance(Sprinter *sprinter, int64_t pulls) {
  const Design *design = sprinter->design;
  const int64_t limit = least(sprinter->assigned + pulls, design->max_n);
  if (design->policy.kind->choice == BY_PRIORITY) {
    take_turns(sprinter, limit);
  } else {
    play_opening(sprinter, limit);
    if (design->policy.kind->choice == BY_INDEX) {
      follow_leader(sprinter, limit);
    } else {
      draw_each_pull(sprinter, limit);
    }
  }
  if (sprinter->finished || sprinter->assigned == design->max_n) {
    sprinter->finished = true;
    copy_counts(sprinter);
  }
}
