/* Bytes that state is written to, or read back from. One function that passes
 * each field through a tape thus measures, saves and restores. */
#ifndef GOODARM_TAPE_H
#define GOODARM_TAPE_H

#include <stdbool.h>
#include <string.h>

typedef struct {
  unsigned char *bytes; /* NULL to measure only */
  size_t used;
  bool restores;
} Tape;

/* The data must hold no pointer and no padding. */
static inline void tape_pass(Tape *tape, void *data, size_t size) {
  if (tape->restores) {
    memcpy(data, tape->bytes + tape->used, size);
  } else if (tape->bytes) {
    memcpy(tape->bytes + tape->used, data, size);
  }
  tape->used += size;
}

#define TAPE_PASS(tape, field) tape_pass(tape, &(field), sizeof(field))

#endif
