#include "log-rank.h"

/* Tied events are drawn from those at risk one after another, and each draw
 * takes from a side the share that it can expect. For one event that is Cox's
 * score, and at a ratio of 1 it is the hypergeometric mean and variance. To
 * draw all from the full set, as Breslow does, would pull the ratio towards 1,
 * and so favour a claim of non-inferiority. */
static LogRank draw_events(const int at_risk[2], const int events[2],
                           double ratio) {
  const int tied = events[0] + events[1];
  const int everyone = at_risk[0] + at_risk[1];
  double left[] = {at_risk[0], at_risk[1]};
  LogRank total = {.score = events[1]};
  for (int i = 0; i < tied; i++) {
    const double chance = ratio * left[1] / (left[0] + ratio * left[1]);
    const double share = larger(smaller(chance, left[1]), 1 - left[0]);
    total.score -= share;
    total.variance += share * (1 - share);
    left[0] -= 1 - share;
    left[1] -= share;
  }
  if (tied > 1) {
    total.variance *= (double)(everyone - tied) / (everyone - 1);
  }
  return total;
}

void log_rank_add(LogRank *total, const Spell *spell, int count, double ratio) {
  int at_risk[] = {0, 0};
  for (int i = count - 1; i >= 0;) {
    int events[] = {0, 0};
    const double time = spell[i].time;
    do {
      at_risk[spell[i].on_arm]++;
      events[spell[i].on_arm] += spell[i].event;
      i--;
    } while (i >= 0 && spell[i].time == time);
    if (events[0] + events[1] > 0 && at_risk[0] > 0 && at_risk[1] > 0) {
      const LogRank own = draw_events(at_risk, events, ratio);
      total->score += own.score;
      total->variance += own.variance;
    }
  }
}
