#include "tape.h"

void tape_start(Tape *tape, const Design *design, const Instance *instance,
                RunKey key, int arm) {
  tape->used = tape->length = 0;
  tape->ending = UNDECIDED;
  tape->before = 0;
  tape->sum[0] = 0;
  tape->stream = stream_start(instance, key, arm);
  evidence_start(&tape->evidence, design->test, design_truth(design, arm));
}

WIDE static void prepare_index(Tape *tape, Tables *tables) {
  const double before = (double)tape->before;
  tape->mean[0] = tape->sum[0] / larger(before, 1);
  VECTORISE
  for (int i = 1; i <= BLOCK; i++) {
    tape->mean[i] = tape->sum[i] / (before + i);
  }
  tape->terms =
      tables_terms(tables, tape->before, tape->length + 1, tape->spare_terms);
}

void tape_wind(Tape *tape, const Design *design, Tables *tables) {
  double outcome[BLOCK];
  stream_draw(&tape->stream, outcome);
  if (design->origin != 0 || design->span != 1) {
    VECTORISE
    for (int i = 0; i < BLOCK; i++) {
      outcome[i] = design_to_unit(design, outcome[i]);
    }
  }
  double sum = tape->sum[0] = tape->sum[tape->length];
#pragma GCC unroll 4
  for (int i = 0; i < BLOCK; i++) {
    tape->sum[i + 1] = sum += outcome[i];
  }
  tape->before += tape->length;
  tape->used = 0;

  Stretch stretch = {outcome, tape->sum, tape->before, BLOCK};
  tape->ending = evidence_add_stretch(&tape->evidence, design->test, &stretch);
  tape->length = stretch.count;
  if (design->policy.kind->choice == BY_INDEX) {
    prepare_index(tape, tables);
  }
}
