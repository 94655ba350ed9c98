/* From evidence to labels, and what a label does to the trial. */
#ifndef GOODARM_LABEL_H
#define GOODARM_LABEL_H

#include "trial.h"

/* Gives an open arm no evidence and an empty line. */
void label_reset_arm(Trial *trial, int arm);

/* Acts on the arm's evidence after `row` was weighed. `reached` is the label
 * whose full bar it reached, if any. */
void label_update(Trial *trial, int arm, Label reached, int64_t row);

/* Ends the assignments, unless they have ended. */
void label_finish(Trial *trial);

/* Whether these counts of good and bad labels are all the design asks for. */
static inline bool label_goal_met(const Design *design,
                                  const int64_t *labelled) {
  return labelled[GOOD] >= design->n_good ||
         labelled[GOOD] + labelled[BAD] == design->arms;
}

#endif
