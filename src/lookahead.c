#include "lookahead.h"

static inline const Test *test_of(const Lookahead *ahead, int side) {
  return &ahead->design->question[ahead->stream.arm]->claim[side].test;
}

void lookahead_start(Lookahead *ahead, const Design *design,
                     const Instance *instance, RunKey key, int arm) {
  ahead->design = design;
  ahead->used = ahead->stop = BLOCK;
  ahead->before = -BLOCK;
  ahead->alerts = false;
  ahead->sum[BLOCK] = ahead->own_sum[BLOCK] = 0;
  ahead->weigh_up_to = arm == design->control ? 0 : design->question[arm]->cap;
  ahead->reread_at = 0;
  ahead->stream = stream_start(instance, key, arm);
  if (design->scale.paired) {
    ahead->control = stream_start(instance, key, design->control);
  }
  for (int side = 0; side < SIDES; side++) {
    ahead->reached[side] = false;
    evidence_start(&ahead->evidence[side], test_of(ahead, side),
                   design_truth(design, arm));
  }
}

/* Drawing ------------------------------------------------------------------ */

static inline void draw_values(Stream *stream, const Scale *scale,
                               double *value) {
  stream_draw(stream, value);
  if (scale->origin != 0 || scale->span != 1) {
    VECTORISE
    for (int i = 0; i < BLOCK; i++) {
      value[i] = scale_value(scale, value[i]);
    }
  }
}

static inline void go_on_summing(double *restrict sum,
                                 const double *restrict value) {
  double total = sum[0] = sum[BLOCK];
#pragma GCC unroll 4
  for (int i = 0; i < BLOCK; i++) {
    sum[i + 1] = total += value[i];
  }
}

WIDE static void prepare_index(Lookahead *ahead, IndexTable *table) {
  const double before = (double)ahead->before;
  const double shift = ahead->design->policy.shift[ahead->stream.arm];
  VECTORISE
  for (int i = 1; i <= BLOCK; i++) {
    ahead->mean[i] = ahead->sum[i] / (before + i) + shift;
  }
  ahead->terms =
      index_table_terms(table, ahead->before, BLOCK + 1, ahead->spare_terms);
}

void lookahead_extend(Lookahead *ahead, IndexTable *table) {
  const Scale *scale = &ahead->design->scale;
  draw_values(&ahead->stream, scale, ahead->score);
  if (scale->paired) {
    double control[BLOCK];
    draw_values(&ahead->control, scale, control);
    go_on_summing(ahead->own_sum, ahead->score);
    VECTORISE
    for (int i = 0; i < BLOCK; i++) {
      ahead->score[i] = bounded_difference(ahead->score[i], control[i]);
    }
  } else if (!scale->bounded) {
    const Claim *claim = ahead->design->question[ahead->stream.arm]->claim;
    go_on_summing(ahead->own_sum, ahead->score);
    for (int i = 0; i < BLOCK; i++) {
      ahead->score[i] = score_of(scale, claim, ahead->score[i], 0);
    }
  }
  go_on_summing(ahead->sum, ahead->score);
  ahead->before += BLOCK;
  ahead->used = 0;
  lookahead_find_alert(ahead);
  if (table) {
    prepare_index(ahead, table);
  }
}

/* Weighing ----------------------------------------------------------------- */

static inline int64_t weighed(const Lookahead *ahead, int side) {
  return (int64_t)ahead->evidence[side].totals.n;
}

void lookahead_find_alert(Lookahead *ahead) {
  const int64_t before = ahead->before;
  const int64_t end = least(before + BLOCK, ahead->weigh_up_to);
  int64_t alert = ahead->reread_at > 0 ? ahead->reread_at : INT64_MAX;
  for (int side = 0; side < SIDES; side++) {
    const int64_t from = weighed(ahead, side);
    if (!ahead->reached[side] && from < end) {
      ahead->reached[side] =
          evidence_add_stretch(&ahead->evidence[side], test_of(ahead, side),
                               ahead->score + (from - before),
                               ahead->sum + (from - before), (int)(end - from));
    }
    alert = ahead->reached[side] ? least(alert, weighed(ahead, side)) : alert;
  }
  ahead->alerts = alert <= end;
  ahead->stop = ahead->alerts ? (int)(alert - before) : BLOCK;
}

Reading lookahead_read(Lookahead *ahead) {
  const int64_t now = ahead->before + ahead->used;
  Reading reading;
  ahead->reread_at = 0;
  for (int side = 0; side < SIDES; side++) {
    const bool here = ahead->reached[side] && weighed(ahead, side) == now;
    reading.log_e[side] =
        evidence_read(&ahead->evidence[side], test_of(ahead, side), here);
    if (here) {
      ahead->reached[side] = false;
      ahead->reread_at = now + 1;
    }
  }
  return reading;
}

void lookahead_stop_weighing(Lookahead *ahead) {
  ahead->weigh_up_to = 0;
  lookahead_find_alert(ahead);
}
