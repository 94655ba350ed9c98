/* From readings of the evidence to labels. Nothing else gives one. */
#ifndef GOODARM_LABEL_H
#define GOODARM_LABEL_H

#include "design.h"
#include "evidence.h"

typedef struct {
  const Design *design;
  Label *label;
  int count[SIDES];
  /* The arms labelled since the caller last set `fresh_count` to zero. */
  int *fresh;
  int fresh_count;
  /* For the false discovery rate: each open arm's latest reading, the arms for
   * which that is not BELOW_BAR, and the highest to rise since the last review.
   */
  double *log_e[SIDES];
  int *candidate[SIDES];
  int candidates[SIDES];
  double risen[SIDES];
} Labels;

Labels labels_allocate(const Design *design, const Host *host);
void labels_start(Labels *labels);

/* Works out the rest, after `label` and `log_e` have been copied in. */
void labels_restore(Labels *labels);

/* The label that a reading earns whatever the other arms show. */
Label label_earned(const Design *design, Reading reading);

/* A look is a note for each open arm whose evidence moved, then one review. */
void labels_note(Labels *labels, int arm, Reading reading);
void labels_review(Labels *labels);

#endif
