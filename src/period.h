/* A period: outcomes in no order, which make one look.
 *
 * Against a control, an arm with n_a outcomes beside the control's n_c counts
 * as min(n_a, n_c) average pairs, or as many pieces. vignette("guarantees") has
 * the argument. */
#ifndef GOODARM_PERIOD_H
#define GOODARM_PERIOD_H

#include "comparison.h"
#include "evidence.h"

/* By arm, then by value, then by row. */
void sort_members(Member *member, int count);

typedef struct {
  Member *member;
  Member *spare; /* room for as many again */
  int count;
  int64_t first_row;
  bool counts; /* it comes from a count table */
} Period;

/* `weighted` says that members may have weights and any values. */
PeriodWork period_work_allocate(const Design *design, int64_t members,
                                bool weighted, const Host *host);

/* Fills work->comparison, which then points into the period, and returns how
 * many there are. It reorders the members, and leaves out those that the design
 * drops. An arm with no control beside it gets NO_PAIRS if the design is
 * uneven, and otherwise none. */
int period_compare(const PeriodWork *work, const Period *period, RunKey key);

/* The comparison's scores for a claim. They last until the next call. */
Group period_scores(const PeriodWork *work, const Comparison *comparison,
                    const Claim *claim);

static inline double one_pair_score(const Scale *scale, const Claim *claim,
                                    const Comparison *comparison) {
  return score_of(scale, claim, comparison->own.member->value,
                  scale->paired ? comparison->control.member->value : 0);
}

/* Adds the comparison to the evidence, and says whether the bar is reached. */
static inline bool period_weigh(const PeriodWork *work,
                                const Comparison *comparison,
                                const Claim *claim, Evidence *evidence) {
  const Test *test = &claim->test;
  if (comparison->pairing == ONE_PAIR) {
    return evidence_add(
        evidence, test,
        one_pair_score(&work->design->scale, claim, comparison));
  }
  bool reached = false;
  if (comparison->pairing != NO_PAIRS) {
    const Group group = period_scores(work, comparison, claim);
    reached = comparison->pairing == COUNTS && test->kind->settle
                  ? evidence_add_counts(evidence, test, group.totals)
                  : evidence_add_group(evidence, test, &group);
  }
  evidence->state.idle += comparison->lot.places - comparison->lot.size;
  return reached;
}

#endif
