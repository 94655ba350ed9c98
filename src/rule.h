/* Rules: sequential one-sided tests of the mean of scores, which lie in [0, 1]
 * or are sub-Gaussian. An arm faces two, and the test for "bad" is the mirror
 * image of that for "good". */
#ifndef GOODARM_RULE_H
#define GOODARM_RULE_H

#include "host.h"
#include "numeric.h"
#include "wealth.h"

typedef enum { GOOD = 0, BAD = 1, UNDECIDED = 2 } Label;
enum { SIDES = 2 };

/* How a rule's evidence is weighed: see weighing.h. */
typedef enum { BETTING, LOOKS, NORMAL } Family;

/* The scale of a sub-Gaussian score. It is also that of any score in [0, 1], so
 * Hoeffding's rule and the indices serve both kinds as they are. */
#define SCORE_SD 0.5

typedef struct RuleKind RuleKind;

/* What stays the same while one side's test runs. */
typedef struct {
  const RuleKind *kind;
  const double *parameter; /* as R/engine.R gives them */
  int parameters;
  const void *plan; /* the rule's own, from its `prepare` */
  Label side;
  bool subgaussian;
  double sign; /* +1 for good, -1 for bad */
  double threshold;
  double reach; /* from the threshold to the worst score for this side */
  double pace;  /* a little under 1 / (1 - reach), or 0 if there is no limit */
  Bar bar;
  double log_bar;
  /* What the design leads it to expect, in pairs: the worth of a score, as in a
   * Lot, and the yield of one place under the arm's cap. */
  double worth;
  double yield;
} Test;

/* What changes. `memo` means what the rule says that it means. */
typedef struct {
  double memo;
  double idle; /* places under the arm's cap that have passed with no score */
  Wealth wealth;
} RuleState;

/* The number and the total of an arm's scores so far. */
typedef struct {
  double n;
  double sum;
} Totals;

/* At most BLOCK consecutive scores of one arm, of which `n` came before.
 * sum[i] is the arm's total before score[i], and sum[count] after the last. */
typedef struct {
  const double *score;
  const double *sum;
  int64_t n;
  int count;
} Stretch;

/* What is known of the next scores before they are seen. */
typedef struct {
  double size;   /* how many they count as */
  double worth;  /* the variance of a single pair's score, over that of one */
  double places; /* that they use up under the arm's cap */
} Lot;

#define ONE_SCORE ((Lot){1, 1, 1})

/* Scores in no order, which count as `totals.n` outcomes: the sum of their
 * weights. One set of bets is placed on them all. */
typedef struct {
  const double *score;
  const double *weight;
  int count;
  Totals totals;
  Lot lot;
} Group;

struct RuleKind {
  const char *name;
  int least_parameters;
  /* A rule that is not of the BETTING family has only the first two functions.
   */
  Family family;
  /* Optional: makes the test's plan. */
  const void *(*prepare)(const Test *test, const Host *host);
  /* `truth` is the arm's mean, or NaN if the data are real. */
  void (*start)(const Test *test, RuleState *state, double truth);
  /* Takes scores up to the first that reaches the bar, and returns its
   * position, or `count` if none does. However a sequence is cut into
   * stretches, the results are the same to the last bit. */
  int (*absorb)(const Test *test, RuleState *state, const Stretch *stretch);
  /* Takes the whole group, and says whether that reaches the bar. */
  bool (*absorb_group)(const Test *test, RuleState *state, Totals before,
                       const Group *group);
  /* Only for rules that ignore order: jumps to the state after binary scores
   * with these totals, and says whether that reaches the bar. */
  bool (*settle)(const Test *test, RuleState *state, Totals totals);
  /* Optional: whether the test will reach its bar whatever scores come. */
  bool (*is_certain)(const Test *test, RuleState state, Totals totals);
  /* Only for rules with a single bet: its stake on the next scores. */
  double (*stake)(const Test *test, const RuleState *state, Totals before,
                  Lot lot);
  double (*log_evidence)(const Test *test, const RuleState *state,
                         Totals totals);
};

/* The plan of CUSTOM_RULE, which serves one test of one arm on the main thread.
 * `ask` gives the log evidence after each of the scores. */
typedef struct {
  void (*ask)(void *context, const Stretch *stretch, double *log_e);
  void *context;
} HostRule;

/* Each is defined in its rule-<name>.c. */
extern const RuleKind PLUGIN_RULE, ORACLE_RULE, HOEFFDING_RULE, PORTFOLIO_RULE,
    MIXTURE_RULE, OPTIMAL_RULE, DEADLINE_RULE, CUSTOM_RULE, RELABEL_RULE;
extern const RuleKind NORMAL_PORTFOLIO_RULE, NORMAL_OPTIMAL_RULE;

/* NULL if there is no such kind. */
const RuleKind *rule_find(const char *name);

/* A test with no parameters or plan yet. The threshold must lie strictly
 * inside (0, 1). */
Test test_make(const RuleKind *kind, Label side, double threshold, Bar bar);

/* The same for sub-Gaussian scores, against a threshold of a half. The kind may
 * be replaced by its form for those. */
Test test_make_subgaussian(const RuleKind *kind, Label side, Bar bar);

/* The `log_evidence` of every rule that bets. */
double rule_log_wealth(const Test *test, const RuleState *state, Totals totals);

/* How far a score lies beyond the threshold, in this side's favour. */
static inline double test_excess(const Test *test, double score) {
  return test->sign * (score - test->threshold);
}

/* The same for the total of n scores. */
static inline double test_total_excess(const Test *test, double n, double sum) {
  return test->sign * (sum - n * test->threshold);
}

/* A number of scores, at most `most`, too few to raise the total excess by
 * `distance`. A rule may pass over them if nothing happens below that. */
static inline int test_scores_within(const Test *test, double distance,
                                     int most) {
  return (int)smaller(distance * test->pace, most);
}

static inline Totals totals_plus(Totals first, Totals second) {
  return (Totals){first.n + second.n, first.sum + second.sum};
}

#endif
