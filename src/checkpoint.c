#include "checkpoint.h"

#include <string.h>

/* Raise it when the saved bytes change their meaning but not their size. */
enum { REVISION = 1 };

/* Followed by the tallies, the arms and the window's entries. */
typedef struct {
  uint64_t seal;
  Window window;
  Progress progress;
} Header;

static inline uint64_t stir(uint64_t hash, uint64_t word) {
  return ROTATE_LEFT(hash ^ word, 29) * UINT64_C(0x9fb21c651e98df25);
}

/* Covers the log as it stood just after assignment `rows`. */
static uint64_t hash_log(const Log *log, int64_t rows) {
  uint64_t times = log->imported < rows ? (uint64_t)log->imported : 0;
  uint64_t outcomes = 0;
  for (int64_t row = 0; row < rows; row++) {
    const int recorded_at = LOG_AT(log, recorded_at, row);
    const bool seen = recorded_at >= 0 && recorded_at < rows;
    const Word outcome = {.value = LOG_AT(log, outcome, row)};
    const uint64_t time = seen ? (uint64_t)recorded_at : 0;
    times = stir(times, time << 32U | (uint64_t)LOG_AT(log, arm, row));
    outcomes = stir(outcomes, seen && !isnan(outcome.value) ? outcome.bits : 1);
  }
  return scramble(times) ^ outcomes;
}

static uint64_t seal_of(Checkpoint checkpoint, const Log *log, int64_t rows,
                        uint64_t salt) {
  const uint64_t layout[] = {REVISION,    sizeof(Header), sizeof(Tally),
                             sizeof(Arm), sizeof(Entry),  hash_log(log, rows)};
  uint64_t hash = salt;
  for (size_t i = 0; i < sizeof layout / sizeof layout[0]; i++) {
    hash = stir(hash, layout[i]);
  }
  for (size_t at = sizeof hash; at < checkpoint.size; at += sizeof hash) {
    uint64_t word = 0;
    memcpy(&word, checkpoint.bytes + at, sizeof word);
    hash = stir(hash, word);
  }
  return scramble(hash);
}

Window checkpoint_window(Checkpoint checkpoint, const Log *log, uint64_t salt) {
  const Window empty = {0, 0};
  Header header;
  if (checkpoint.size < sizeof header || checkpoint.size % sizeof salt != 0) {
    return empty;
  }
  memcpy(&header, checkpoint.bytes, sizeof header);
  const bool fits =
      header.window.to >= 0 && header.window.to <= log->rows &&
      header.seal == seal_of(checkpoint, log, header.window.to, salt);
  return fits ? header.window : empty;
}

static const unsigned char *read_bytes(const unsigned char *from, void *to,
                                       size_t size) {
  memcpy(to, from, size);
  return from + size;
}

static unsigned char *write_bytes(unsigned char *to, const void *from,
                                  size_t size) {
  memcpy(to, from, size);
  return to + size;
}

void checkpoint_restore(Checkpoint checkpoint, Trial *trial) {
  const size_t arms = (size_t)trial->design->arms;
  Header header;
  const unsigned char *at =
      read_bytes(checkpoint.bytes, &header, sizeof header);
  trial->progress = header.progress;
  at = read_bytes(at, trial->tally, arms * sizeof(Tally));
  at = read_bytes(at, trial->arm, arms * sizeof(Arm));
  for (int64_t row = header.window.from; row < header.window.to; row++) {
    at = read_bytes(at, trial_entry(trial, row), sizeof(Entry));
  }
}

Checkpoint checkpoint_take(const Trial *trial, int64_t from, const Log *log,
                           uint64_t salt, const Host *host) {
  Header header = {.window = {from, trial->progress.assigned},
                   .progress = trial->progress};
  Window *window = &header.window;
  while (window->from < window->to &&
         trial_entry(trial, window->from)->status == KNOWN) {
    window->from++;
  }
  const size_t arms = (size_t)trial->design->arms;
  const size_t size = sizeof header + arms * (sizeof(Tally) + sizeof(Arm)) +
                      (size_t)(window->to - window->from) * sizeof(Entry);
  const Checkpoint checkpoint = {host->allocate(size, 1), size};
  unsigned char *at = write_bytes(checkpoint.bytes, &header, sizeof header);
  at = write_bytes(at, trial->tally, arms * sizeof(Tally));
  at = write_bytes(at, trial->arm, arms * sizeof(Arm));
  for (int64_t row = window->from; row < window->to; row++) {
    at = write_bytes(at, trial_entry(trial, row), sizeof(Entry));
  }
  header.seal = seal_of(checkpoint, log, window->to, salt);
  write_bytes(checkpoint.bytes, &header, sizeof header);
  return checkpoint;
}
