/* A real trial under the rules of normal-test.h: a table of its arms'
 * statistics, taken in turn. */
#ifndef GOODARM_NORMAL_REPLAY_H
#define GOODARM_NORMAL_REPLAY_H

#include "label.h"
#include "normal-test.h"

/* One arm on one occasion. The rows of a round are next to each other. */
typedef struct {
  int arm;
  double round;
  NormalLook look;
  bool is_held; /* it is a look even short of the next planned size */
} NormalRow;

/* What came of a row. */
typedef struct {
  bool was_look;
  NormalArm after;
  Label label; /* at the end of its round */
} NormalRecord;

/* Fills a record for each row. No round follows one that brings enough good
 * arms. */
void normal_replay(const Design *design, const NormalRow *row, int64_t rows,
                   NormalRecord *record, const Host *host);

#endif
