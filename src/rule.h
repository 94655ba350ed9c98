/* Rules: sequential one-sided tests of a mean in [0, 1]. An arm faces two, and
 * the test for "bad" is the mirror image of the test for "good". */
#ifndef GOODARM_RULE_H
#define GOODARM_RULE_H

#include "numeric.h"
#include "wealth.h"

typedef enum { GOOD = 0, BAD = 1, UNDECIDED = 2 } Label;
enum { SIDES = 2, MOST_PARAMETERS = 4 };

typedef struct RuleKind RuleKind;

/* What all arms share of one side's test. */
typedef struct {
  const RuleKind *kind;
  double parameter[MOST_PARAMETERS]; /* in the R constructor's order */
  double sign;                       /* +1 for good, -1 for bad */
  double threshold;
  double reach; /* from the threshold to the worst outcome for this side */
  double pace;  /* a little under 1 / (1 - reach) */
  Bar bar;
  double log_bar;
  /* For rules that hold constant bets. */
  double stake[BETS]; /* negative on the bad side */
  double weight[BETS];
  double log2_gain[2][BETS]; /* after an outcome of 0, and of 1 */
  double stride_discount;    /* undoes the most that a few outcomes can gain */
  int64_t period;            /* outcomes between rescalings: a power of two */
} Test;

/* At most BLOCK consecutive outcomes of one arm, of which `n` came before.
 * sum[i] is the arm's total before outcome[i], and sum[count] after the last.
 */
typedef struct {
  const double *outcome;
  const double *sum;
  int64_t n;
  int count;
} Stretch;

struct RuleKind {
  const char *name;
  /* Optional: fills in the test's bets. */
  void (*prepare)(Test *test);
  /* `truth` is the arm's mean, or NaN if the data are real. */
  void (*start)(const Test *test, Wealth *wealth, double truth);
  /* Takes outcomes up to the first that reaches the bar, and returns its
   * position, or `count` if none does. However a sequence is cut into
   * stretches, the results are the same to the last bit. */
  int (*absorb)(const Test *test, Wealth *wealth, Stretch stretch);
  /* Only for rules that ignore order: jumps to the state after n binary
   * outcomes, and says whether that reaches the bar. */
  bool (*settle)(const Test *test, Wealth *wealth, double n, double successes);
  double (*log_evidence)(const Test *test, const Wealth *wealth, double n,
                         double sum);
};

/* NULL if there is no such kind. */
const RuleKind *rule_find(const char *name);

/* The threshold must lie strictly inside (0, 1). */
Test test_make(const RuleKind *kind, const double *parameter, Label side,
               double threshold, Bar bar);

/* How far an outcome lies beyond the threshold, in this side's favour. */
static inline double test_excess(const Test *test, double outcome) {
  return test->sign * (outcome - test->threshold);
}

/* The same for the total of n outcomes. */
static inline double test_total_excess(const Test *test, double n, double sum) {
  return test->sign * (sum - n * test->threshold);
}

/* A number of outcomes, at most `most`, too few to raise the total excess by
 * `distance`. A rule may pass over them if nothing happens below that. */
static inline int test_outcomes_within(const Test *test, double distance,
                                       int most) {
  return (int)smaller(distance * test->pace, most);
}

#endif
