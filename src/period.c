#include "period.h"

#include <stdlib.h>

#include "pieces.h"

/* All pairs of distinct values are taken up to the larger of these. Saved
 * trials replay with them, so they must not change. */
enum { MOST_PAIRS = 1 << 14, MOST_PAIRS_PER_MEMBER = 4 };

PeriodWork period_work_allocate(const Design *design, int64_t members,
                                bool weighted, const Host *host) {
  const int64_t all_pairs = (members / 2 + 1) * (members / 2 + 1);
  const int64_t uncut = greatest(MOST_PAIRS, MOST_PAIRS_PER_MEMBER * members);
  const int64_t pairs = weighted ? all_pairs : least(all_pairs, uncut);
  const bool cuts = design->scale.paired && design_is_uneven(design);
  const size_t scores =
      (size_t)greatest(design->scale.paired ? pairs : members,
                       cuts ? pieces_most_scores(members, weighted) : 0);
  const size_t dealt = cuts ? (size_t)pieces_most_dealt(members, weighted) : 0;
  const size_t arms = (size_t)design->arms;
  const PeriodWork work = {.design = design,
                           .comparison =
                               host->allocate(arms, sizeof(Comparison)),
                           .seen = host->allocate(arms, sizeof(bool)),
                           .score = host->allocate(scores, sizeof(double)),
                           .weight = host->allocate(scores, sizeof(double)),
                           .dealt = host->allocate(dealt, sizeof(double)),
                           .places = host->allocate(arms, sizeof(double))};
  for (size_t arm = 0; arm < arms; arm++) {
    work.seen[arm] = false;
    work.places[arm] = 0;
  }
  return work;
}

/* One outcome per arm ------------------------------------------------------ */

static bool has_only_singles(const PeriodWork *work, const Period *period) {
  bool singles = !period->counts;
  for (int i = 0; i < period->count; i++) {
    const Member *member = &period->member[i];
    singles &= member->weight == 1 && !work->seen[member->arm];
    work->seen[member->arm] = true;
  }
  for (int i = 0; i < period->count; i++) {
    work->seen[period->member[i].arm] = false;
  }
  return singles;
}

static int compare_singles(const PeriodWork *work, const Period *period) {
  const Design *design = work->design;
  int control = -1;
  for (int i = 0; i < period->count; i++) {
    control = period->member[i].arm == design->control ? i : control;
  }
  if (design->scale.paired && control < 0) {
    return 0;
  }
  const Members partner = {period->member + greatest(control, 0), control >= 0};
  for (int i = 0; i < period->count - partner.count; i++) {
    const Member *own = &period->member[i + (partner.count && i >= control)];
    work->comparison[i] = (Comparison){.own = {own, 1},
                                       .control = partner,
                                       .lot = ONE_SCORE,
                                       .row = own->row,
                                       .arm = own->arm,
                                       .pairing = ONE_PAIR};
  }
  return period->count - partner.count;
}

/* Any other period --------------------------------------------------------- */

/* One arm's members, one by one and with equal values merged. */
typedef struct {
  Member *each;
  int count;
  Members merged;
  double size;
  int64_t last_row;
} Portion;

/* Lost values come last. */
static int compare_values(double first, double second) {
  if (isnan(first) || isnan(second)) {
    return !!isnan(first) - !!isnan(second);
  }
  return (first > second) - (first < second);
}

static int compare_members(const void *left, const void *right) {
  const Member *first = left;
  const Member *second = right;
  const int order = first->arm != second->arm
                        ? first->arm - second->arm
                        : compare_values(first->value, second->value);
  return order != 0 ? order
                    : (first->row > second->row) - (first->row < second->row);
}

/* A block is small and often nearly in order, so insertion beats qsort(). */
void sort_members(Member *member, int count) {
  enum { MOST_INSERTED = 256 };
  if (count > MOST_INSERTED) {
    qsort(member, (size_t)count, sizeof(Member), compare_members);
    return;
  }
  for (int i = 1; i < count; i++) {
    const Member moved = member[i];
    int place = i;
    for (; place > 0 && compare_members(&member[place - 1], &moved) > 0;
         place--) {
      member[place] = member[place - 1];
    }
    member[place] = moved;
  }
}

/* The portion that starts at `from` in a sorted period. */
static Portion portion_at(const Period *period, int from) {
  Portion portion = {.each = period->member + from};
  Member *merged = period->spare + from;
  int distinct = 0;
  for (; from + portion.count < period->count &&
         portion.each[portion.count].arm == portion.each->arm;
       portion.count++) {
    const Member *member = &portion.each[portion.count];
    if (distinct > 0 &&
        compare_values(merged[distinct - 1].value, member->value) == 0) {
      merged[distinct - 1].weight += member->weight;
    } else {
      merged[distinct++] = *member;
    }
    portion.size += member->weight;
    portion.last_row = greatest(portion.last_row, member->row);
  }
  portion.merged = (Members){merged, distinct};
  return portion;
}

/* Shuffling sorted values makes the cut ignore the order of the rows. */
static Members shuffled(Portion portion, const Period *period, RunKey key) {
  Rng rng = rng_at(rng_stream(key, CUT_STREAMS - portion.each->arm),
                   period->first_row);
  for (int i = portion.count - 1; i > 0; i--) {
    const int other = rng_below(&rng, i + 1);
    const Member member = portion.each[i];
    portion.each[i] = portion.each[other];
    portion.each[other] = member;
  }
  return (Members){portion.each, portion.count};
}

static bool needs_cut(Portion own, Portion control) {
  const int64_t members = (int64_t)own.count + control.count;
  return own.size + control.size == (double)members &&
         (int64_t)own.merged.count * control.merged.count >
             greatest(MOST_PAIRS, MOST_PAIRS_PER_MEMBER * members);
}

static Portion find_control(const Period *period, int control) {
  for (int from = 0; from < period->count; from++) {
    if (period->member[from].arm == control) {
      return portion_at(period, from);
    }
  }
  return (Portion){0};
}

static void plan_pieces(Comparison *comparison, Portion own, Portion control,
                        const Period *period, RunKey key) {
  comparison->lot.worth =
      2 * larger(own.size, control.size) / (own.size + control.size);
  comparison->pairing =
      pieces_pairing(comparison, (int64_t)own.count + control.count);
  comparison->cut = rng_stream(key, CUT_STREAMS - comparison->arm);
  comparison->cut.hash += (uint64_t)period->first_row;
}

static int compare_all(const PeriodWork *work, const Period *period,
                       RunKey key) {
  if (has_only_singles(work, period)) {
    return compare_singles(work, period);
  }
  const Design *design = work->design;
  const bool paired = design->scale.paired;
  sort_members(period->member, period->count);
  const Portion control = find_control(period, design->control);
  Members cut_control = {0};
  int count = 0;
  for (int from = 0; from < period->count && (!paired || control.each);) {
    if (period->member[from].arm == design->control) {
      from += control.count;
      continue;
    }
    const Portion own = portion_at(period, from);
    Comparison *comparison = &work->comparison[count++];
    const double size = paired ? smaller(own.size, control.size) : own.size;
    *comparison =
        (Comparison){.own = own.merged,
                     .control = control.merged,
                     .lot = {size, 1, size},
                     .row = own.last_row,
                     .arm = own.each->arm,
                     .pairing = period->counts && !paired ? COUNTS : ALL_PAIRS};
    if (paired && design_is_uneven(design) && own.size != control.size) {
      plan_pieces(comparison, own, control, period, key);
    } else if (needs_cut(own, control)) {
      cut_control =
          cut_control.member ? cut_control : shuffled(control, period, key);
      comparison->own = shuffled(own, period, key);
      comparison->control = cut_control;
      comparison->pairing = CUT;
    }
    from += own.count;
  }
  return count;
}

/* Uneven designs ----------------------------------------------------------- */

/* Counts each arm's places, and returns the period of those that stay. */
static Period without_dropped(const PeriodWork *work, Period period) {
  const Design *design = work->design;
  const int count = period.count;
  period.count = 0;
  for (int i = 0; i < count; i++) {
    const Member member = period.member[i];
    const bool dropped =
        design->drops && isnan(member.value) && !member.forfeited;
    work->places[member.arm] += dropped && design->replaces ? 0 : member.weight;
    if (!dropped) {
      period.member[i] = period.member[period.count];
      period.member[period.count++] = member;
    }
  }
  return period;
}

int period_compare(const PeriodWork *work, const Period *period, RunKey key) {
  if (!design_is_uneven(work->design)) {
    return compare_all(work, period, key);
  }
  const Period kept = without_dropped(work, *period);
  int count = compare_all(work, &kept, key);
  for (Comparison *own = work->comparison; own < work->comparison + count;
       own++) {
    own->lot.places = work->places[own->arm];
    work->places[own->arm] = 0;
    if (own->pairing == ONE_PAIR && own->lot.places > 1) {
      own->pairing = ALL_PAIRS;
    }
  }
  for (int i = 0; i < period->count; i++) {
    const Member *member = &period->member[i];
    if (work->places[member->arm] > 0 && member->arm != work->design->control) {
      work->comparison[count++] =
          (Comparison){.lot = {0, 1, work->places[member->arm]},
                       .row = member->row,
                       .arm = member->arm,
                       .pairing = NO_PAIRS};
    }
    work->places[member->arm] = 0;
  }
  return count;
}

/* Scores ------------------------------------------------------------------- */

static int score_all_pairs(const PeriodWork *work, const Comparison *comparison,
                           const Claim *claim) {
  static const Member NOBODY = {.weight = 1};
  const Scale *scale = &work->design->scale;
  const Members own = comparison->own;
  const Members control =
      scale->paired ? comparison->control : (Members){&NOBODY, 1};
  const double unit =
      scale->paired ? 1 / larger(members_weight(own), members_weight(control))
                    : 1;
  int count = 0;
  for (const Member *x = own.member; x < own.member + own.count; x++) {
    for (const Member *y = control.member; y < control.member + control.count;
         y++) {
      work->score[count] = score_of(scale, claim, x->value, y->value);
      work->weight[count++] = x->weight * y->weight * unit;
    }
  }
  return count;
}

/* Each member of the smaller side makes a period with a few of the larger. */
static int score_cut(const PeriodWork *work, const Comparison *comparison,
                     const Claim *claim) {
  const Members own = comparison->own;
  const Members control = comparison->control;
  const bool own_is_fewer = own.count < control.count;
  const int periods = own_is_fewer ? own.count : control.count;
  const int pairs = own_is_fewer ? control.count : own.count;
  int pair = 0;
  for (int period = 0; period < periods; period++) {
    const int size = pairs / periods + (period < pairs % periods);
    for (const int end = pair + size; pair < end; pair++) {
      const double value = own.member[own_is_fewer ? period : pair].value;
      const double other = control.member[own_is_fewer ? pair : period].value;
      work->score[pair] = score_of(&work->design->scale, claim, value, other);
      work->weight[pair] = 1.0 / size;
    }
  }
  return pairs;
}

Group period_scores(const PeriodWork *work, const Comparison *comparison,
                    const Claim *claim) {
  Group group = {
      work->score, work->weight, 0, {comparison->lot.size, 0}, comparison->lot};
  switch (comparison->pairing) {
  case NO_PAIRS:
    break;
  case CUT:
    group.count = score_cut(work, comparison, claim);
    break;
  case ALL_PIECES:
  case ONE_CUT:
    group.count = pieces_score(work, comparison, claim);
    break;
  default:
    group.count = score_all_pairs(work, comparison, claim);
  }
  for (int i = 0; i < group.count; i++) {
    group.totals.sum += group.weight[i] * group.score[i];
  }
  return group;
}
