#include "checkpoint.h"

/* Raise it when the saved bytes change their meaning but not their size. */
enum { REVISION = 6 };

/* Followed by what pass_state() passes. */
typedef struct {
  uint64_t seal;
  int64_t rows; /* of the log that it was sealed with */
  int64_t is_final;
  Window window;
} Header;

static inline uint64_t stir_number(uint64_t hash, double number) {
  const Word word = {.value = number};
  return stir(hash, isnan(number) ? 1 : word.bits);
}

/* Covers the log as it stood just after assignment `rows`, or for a final
 * checkpoint just before the next. */
static uint64_t hash_log(const Log *log, int64_t rows, bool is_final) {
  const int64_t until = rows + is_final;
  uint64_t times = log->imported < until ? (uint64_t)log->imported : 0;
  uint64_t outcomes = 0;
  for (int64_t row = 0; row < rows; row++) {
    const int recorded_at = LOG_AT(log, recorded_at, row);
    const bool seen = recorded_at >= 0 && recorded_at < until;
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
  for (int64_t row = 0; log->page->size && row < rows; row++) {
    outcomes = stir_number(outcomes, LOG_AT(log, size, row));
    if (log->page->successes) {
      outcomes = stir_number(outcomes, LOG_AT(log, successes, row));
    }
  }
  return scramble(times) ^ outcomes;
}

static Header header_of(Checkpoint checkpoint) {
  Header header;
  memcpy(&header, checkpoint.bytes, sizeof header);
  return header;
}

static uint64_t seal_of(Checkpoint checkpoint, const Past *past) {
  const Header header = header_of(checkpoint);
  const uint64_t layout[] = {REVISION,
                             sizeof(Progress),
                             sizeof(Tally),
                             sizeof(ArmEvidence),
                             sizeof(Entry),
                             header.is_final ? past->final_salt : 0,
                             hash_log(past->log, header.rows, header.is_final)};
  uint64_t hash = past->salt;
  for (size_t i = 0; i < sizeof layout / sizeof layout[0]; i++) {
    hash = stir(hash, layout[i]);
  }
  for (int64_t i = 0; i < header.rows * past->covariates; i++) {
    hash = stir_number(hash, past->covariate[i]);
  }
  for (size_t at = sizeof hash; at < checkpoint.size; at += sizeof hash) {
    uint64_t word = 0;
    memcpy(&word, checkpoint.bytes + at, sizeof word);
    hash = stir(hash, word);
  }
  return scramble(hash);
}

Window checkpoint_window(Checkpoint checkpoint, const Past *past) {
  const Window empty = {0, 0};
  if (checkpoint.size < sizeof(Header) ||
      checkpoint.size % sizeof past->salt != 0) {
    return empty;
  }
  const Header header = header_of(checkpoint);
  const int64_t rows = past->log->rows;
  const bool fits = header.rows >= (header.is_final ? rows : 0) &&
                    header.rows <= rows &&
                    header.seal == seal_of(checkpoint, past);
  return fits ? header.window : empty;
}

bool checkpoint_is_final(Checkpoint checkpoint) {
  return header_of(checkpoint).is_final;
}

void checkpoint_seal(Checkpoint checkpoint, const Past *past, bool is_final) {
  Header header = header_of(checkpoint);
  header.rows = past->log->rows;
  header.is_final = is_final;
  memcpy(checkpoint.bytes, &header, sizeof header);
  header.seal = seal_of(checkpoint, past);
  memcpy(checkpoint.bytes, &header, sizeof header);
}

static void pass_state(Trial *trial, Header *header, Tape *tape) {
  Study *study = &trial->study;
  const size_t arms = (size_t)study->design->arms;
  TAPE_PASS(tape, *header);
  TAPE_PASS(tape, study->progress);
  TAPE_PASS(tape, trial->at);
  tape_pass(tape, study->allocator.tally, arms * sizeof(Tally));
  tape_pass(tape, study->allocator.moved, arms * sizeof(int64_t));
  tape_pass(tape, study->arm, arms * sizeof(ArmProgress));
  tape_pass(tape, study->labels.label, arms * sizeof(Label));
  tape_pass(tape, study->labels.log_e[GOOD], arms * sizeof(double));
  tape_pass(tape, study->labels.log_e[BAD], arms * sizeof(double));
  tape_pass(tape, trial->line, arms * sizeof(Line));
  tape_pass(tape, trial->weighing.arm, arms * sizeof(ArmEvidence));
  trial->weighing.kind->pass(&trial->weighing, tape);
  for (int64_t row = header->window.from; row < header->window.to; row++) {
    tape_pass(tape, trial_entry(trial, row), sizeof(Entry));
  }
}

Window checkpoint_restore(Checkpoint checkpoint, Trial *trial) {
  Header header;
  Tape tape = {.bytes = checkpoint.bytes, .restores = true};
  pass_state(trial, &header, &tape);
  trial_restore(trial, header.window.from, header.window.to);
  labels_restore(&trial->study.labels);
  allocator_restore(&trial->study.allocator);
  return header.window;
}

Checkpoint checkpoint_take(Trial *trial, int64_t from, const Host *host) {
  Header header = {.window = {trial_oldest_needed(trial, from),
                              trial->study.progress.assigned}};
  Tape measure = {0};
  pass_state(trial, &header, &measure);
  const size_t padding = -measure.used % sizeof header.seal;
  Tape tape = {.bytes = host->allocate(measure.used + padding, 1)};
  pass_state(trial, &header, &tape);
  memset(tape.bytes + tape.used, 0, padding);
  return (Checkpoint){tape.bytes, tape.used + padding};
}
