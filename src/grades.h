/* The table behind policy_gittins(): how promising each state of an arm is.
 *
 * With a beta or normal prior on its mean, an arm's totals are a Markov chain
 * that ends at a label or at its cap. A state's grade is the fewest outcomes
 * per good label that can be had by going on from it and giving up at will.
 * Always pulling the arm with the lowest grade reaches a good label soonest
 * (Dumitriu, Tetali and Winkler 2003).
 *
 * Saved trials go on by this table, so it must not change. It is made with
 * arithmetic and square roots alone, which every machine rounds alike, and of
 * the rule it asks only whether a state is at the bar. */
#ifndef GOODARM_GRADES_H
#define GOODARM_GRADES_H

#include "policy.h"

/* The columns of a row that lie below the threshold. */
enum { COLUMNS_BELOW = 24 };

/* A row holds the states after n outcomes, at evenly spaced totals. */
typedef struct {
  double n;
  double lowest;
  double spacing;
} GradeRow;

typedef struct {
  GradeRow *row;
  int rows;
  int columns;
  bool normal; /* the scores, and the prior */
  double threshold;
  double narrowing; /* a score's SD over that of a binary one */
  double *index;    /* row by row; it rises as the grade falls */
} Grades;

/* The `prepare` and the `terms` of a PolicyKind. */
const void *grades_prepare(const Policy *policy, const Course *course,
                           const Host *host);
Terms grades_terms(const Policy *policy, double n);

/* The offset is the threshold's place in the table, and the scale is columns
 * per unit of the mean. Beyond a row's ends, its last slope goes on. */
static inline double grades_index(const Grades *grades, double mean,
                                  Terms terms) {
  const int first = (int)terms.offset - COLUMNS_BELOW;
  const double place =
      (mean - grades->threshold) * terms.scale + (terms.offset - first);
  const int column = (int)smaller(larger(place, 0), grades->columns - 2);
  const double *index = grades->index + first + column;
  return index[0] + (place - column) * (index[1] - index[0]);
}

#endif
