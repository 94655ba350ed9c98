#include "checkpoint.h"

#include <string.h>

/* Raise it when the saved bytes change their meaning but not their size. */
enum { REVISION = 4 };

/* Followed by the arms' parts and the window's entries. */
typedef struct {
  uint64_t seal;
  Window window;
  Progress progress;
  Cursors at;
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
    if (log->page->period) {
      times = stir(times, (uint64_t)LOG_AT(log, period, row));
    }
    if (log->page->stratum) {
      times = stir(times, (uint64_t)LOG_AT(log, stratum, row) << 1U |
                              (LOG_AT(log, fills, row) > 0));
    }
  }
  return scramble(times) ^ outcomes;
}

static uint64_t seal_of(Checkpoint checkpoint, const Log *log, int64_t rows,
                        uint64_t salt) {
  const uint64_t layout[] = {REVISION,      sizeof(Header),
                             sizeof(Tally), sizeof(ArmEvidence),
                             sizeof(Entry), hash_log(log, rows)};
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

void checkpoint_seal(Checkpoint checkpoint, const Log *log, uint64_t salt) {
  const uint64_t seal = seal_of(checkpoint, log, log->rows, salt);
  memcpy(checkpoint.bytes, &seal, sizeof seal);
}

/* An array with an element of `size` bytes per arm. */
typedef struct {
  void *array;
  size_t size;
} Part;

enum { PARTS = 7 };

typedef struct {
  Part part[PARTS];
} Parts;

static Parts parts_of(Trial *trial) {
  Study *study = &trial->study;
  return (Parts){{{study->allocator.tally, sizeof(Tally)},
                  {study->arm, sizeof(ArmProgress)},
                  {study->labels.label, sizeof(Label)},
                  {study->labels.log_e[GOOD], sizeof(double)},
                  {study->labels.log_e[BAD], sizeof(double)},
                  {trial->weighing.arm, sizeof(ArmEvidence)},
                  {trial->line, sizeof(Line)}}};
}

Window checkpoint_restore(Checkpoint checkpoint, Trial *trial) {
  const size_t arms = (size_t)trial->study.design->arms;
  const Parts parts = parts_of(trial);
  Header header;
  memcpy(&header, checkpoint.bytes, sizeof header);
  trial->study.progress = header.progress;
  trial->at = header.at;
  const unsigned char *at = checkpoint.bytes + sizeof header;
  for (const Part *part = parts.part; part < parts.part + PARTS; part++) {
    memcpy(part->array, at, arms * part->size);
    at += arms * part->size;
  }
  for (int64_t row = header.window.from; row < header.window.to; row++) {
    memcpy(trial_entry(trial, row), at, sizeof(Entry));
    at += sizeof(Entry);
  }
  trial_restore(trial, header.window.from, header.window.to);
  labels_restore(&trial->study.labels);
  allocator_restore(&trial->study.allocator);
  return header.window;
}

Checkpoint checkpoint_take(Trial *trial, int64_t from, const Host *host) {
  const size_t arms = (size_t)trial->study.design->arms;
  const Parts parts = parts_of(trial);
  const Window window = {trial_oldest_needed(trial, from),
                         trial->study.progress.assigned};
  const Header header = {0, window, trial->study.progress, trial->at};
  size_t size =
      sizeof header + (size_t)(window.to - window.from) * sizeof(Entry);
  for (const Part *part = parts.part; part < parts.part + PARTS; part++) {
    size += arms * part->size;
  }
  const size_t padding = -size % sizeof header.seal;
  const Checkpoint checkpoint = {host->allocate(size + padding, 1),
                                 size + padding};
  memcpy(checkpoint.bytes, &header, sizeof header);
  unsigned char *at = checkpoint.bytes + sizeof header;
  for (const Part *part = parts.part; part < parts.part + PARTS; part++) {
    memcpy(at, part->array, arms * part->size);
    at += arms * part->size;
  }
  for (int64_t row = window.from; row < window.to; row++) {
    memcpy(at, trial_entry(trial, row), sizeof(Entry));
    at += sizeof(Entry);
  }
  memset(at, 0, padding);
  return checkpoint;
}
