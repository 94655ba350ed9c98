#include "evidence.h"

#include <math.h>

void evidence_start(Evidence *evidence, const Test *test, double truth) {
  evidence->n = 0;
  for (int side = 0; side < SIDES; side++) {
    evidence->sum[side] = 0;
    test->kind->start(&test[side], &evidence->wealth[side], truth);
  }
}

double evidence_log(const Evidence *evidence, const Test *test, Label side) {
  return test->kind->log_evidence(&test[side], &evidence->wealth[side],
                                  (double)evidence->n, evidence->sum[side]);
}

/* With a margin both sides can reach the bar at once: the larger wins. */
static Label verdict(const Evidence *evidence, const Test *test, bool good,
                     bool bad) {
  if (good && bad) {
    good =
        evidence_log(evidence, test, GOOD) > evidence_log(evidence, test, BAD);
  }
  if (good) {
    return GOOD;
  }
  return bad ? BAD : UNDECIDED;
}

Label evidence_add(Evidence *evidence, const Test *test, double outcome) {
  bool reached[SIDES];
  for (int side = 0; side < SIDES; side++) {
    const double worst = side == GOOD ? 0 : 1;
    const double value = isnan(outcome) ? worst : outcome;
    const double sum[2] = {evidence->sum[side], evidence->sum[side] + value};
    const Stretch one = {&value, sum, evidence->n, 1};
    reached[side] =
        test->kind->absorb(&test[side], &evidence->wealth[side], one) == 0;
    evidence->sum[side] = sum[1];
  }
  evidence->n++;
  return verdict(evidence, test, reached[GOOD], reached[BAD]);
}

Label evidence_add_counts(Evidence *evidence, const Test *test, int64_t n,
                          double successes) {
  bool reached[SIDES];
  evidence->n += n;
  for (int side = 0; side < SIDES; side++) {
    evidence->sum[side] += successes;
    reached[side] =
        evidence->n > 0 &&
        test->kind->settle(&test[side], &evidence->wealth[side],
                           (double)evidence->n, evidence->sum[side]);
  }
  return verdict(evidence, test, reached[GOOD], reached[BAD]);
}

Label evidence_add_stretch(Evidence *evidence, const Test *test,
                           Stretch *stretch) {
  const RuleKind *kind = test->kind;
  const int good = kind->absorb(&test[GOOD], &evidence->wealth[GOOD], *stretch);
  if (good < stretch->count) {
    stretch->count = good + 1;
  }
  const int bad = kind->absorb(&test[BAD], &evidence->wealth[BAD], *stretch);
  if (bad < stretch->count) {
    stretch->count = bad + 1;
  }
  evidence->n += stretch->count;
  evidence->sum[GOOD] = evidence->sum[BAD] = stretch->sum[stretch->count];
  const int last = stretch->count - 1;
  return verdict(evidence, test, good == last, bad == last);
}
