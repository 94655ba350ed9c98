/* Every arm's evidence, taking one outcome or one period at a time. */
#ifndef GOODARM_WEIGHING_H
#define GOODARM_WEIGHING_H

#include "looks.h"

/* Saved as bytes, so it holds no pointer and no padding. */
typedef struct {
  double log_e[SIDES];
  double peak_log_e[SIDES];
  Evidence evidence[SIDES];
} ArmEvidence;

typedef struct {
  ArmEvidence *arm;
  /* Keep log_e and peak_log_e current, at the cost of logarithms. */
  bool audited;
  /* Optional, if audited: receives each weighed row's log_e. */
  double *trace[SIDES];
  PeriodWork work; /* only for weigh_period() */
  Looks *looks;    /* takes the periods instead, if the rule relabels */
  bool has_queue;  /* other periods have begun than the one being weighed */
  bool has_more;   /* and the next was ended together with it */
} Weighing;

/* Gives the arm no evidence. Its peaks stay. */
void weighing_reset_arm(Weighing *weighing, const Design *design, int arm);

/* Whether more outcomes could move the arm's label. */
static inline bool weighing_wants(const Weighing *weighing, const Study *study,
                                  int arm) {
  return study_is_open(study, arm) &&
         evidence_places(&weighing->arm[arm].evidence[GOOD]) <
             study_cap(study, arm);
}

/* A look at one value, NaN if lost. Says whether it brought any label. */
bool weigh_outcome(Weighing *weighing, Study *study, int arm, double value,
                   int64_t row);

/* A look at a period that ends with `row`. Its members must all be wanted. */
void weigh_period(Weighing *weighing, Study *study, const Period *period,
                  RunKey key, int64_t row);

/* For an arm that will have no more outcomes: gives it any label that it would
 * have had whatever they were. That adds to neither error. */
void weigh_certainty(Weighing *weighing, Study *study, int arm, int64_t row);

/* Many looks at one arm, each at one score that serves both sides. If any would
 * reach a bar, it does nothing and returns false. `sum` is as in a Stretch. Not
 * for audited weighings or FDR control, which note every look. */
bool weigh_if_below_bars(Weighing *weighing, Study *study, int arm,
                         const double *score, const double *sum, int count);

#endif
