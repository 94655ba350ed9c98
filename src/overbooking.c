#include "overbooking.h"

/* Shares are sums of fractions, kept up by adding and taking away. */
#define SLACK 1e-6

void cap_moves_apply(CapMoves cap_moves, Trial *trial) {
  const int64_t now = trial->study.progress.assigned;
  int first = 0;
  for (int end = cap_moves.count; first < end;) {
    const int middle = first + (end - first) / 2;
    if (cap_moves.cap_move[middle].time < now) {
      first = middle + 1;
    } else {
      end = middle;
    }
  }
  int next = first;
  for (; next < cap_moves.count && cap_moves.cap_move[next].time == now;
       next++) {
    study_move_cap(&trial->study, cap_moves.cap_move[next].arm,
                   cap_moves.cap_move[next].places);
  }
  if (next > first) {
    trial_close_periods(trial, true);
  }
}

static bool is_enrolling(const Study *study, int arm) {
  return study->allocator.tally[arm].available || arm == study->design->control;
}

/* Adds the stratum's open block, or with a sign of -1 takes it away. An arm
 * that has stopped is no longer part of its make-up. */
static void count_block(Bookings *bookings, int stratum, int sign) {
  const Trial *trial = bookings->trial;
  const Block *block = allocator_block_of(&trial->study.allocator, stratum);
  const int64_t first = trial->open[stratum].first;
  double rows = 0;
  for (int64_t row = first; row != NO_ROW;
       row = trial_entry(trial, row)->next) {
    rows += is_enrolling(&trial->study, trial_entry(trial, row)->arm);
  }
  const double part = sign * rows / larger(rows + block->left, 1);
  for (int64_t row = first; row != NO_ROW;
       row = trial_entry(trial, row)->next) {
    bookings->share[trial_entry(trial, row)->arm] += part;
    bookings->booked[trial_entry(trial, row)->arm] += sign;
  }
  for (int i = 0; i < block->left; i++) {
    bookings->share[block->place[i]] += part;
    bookings->booked[block->place[i]] += sign;
  }
}

static void count_blocks(Bookings *bookings) {
  const Study *study = &bookings->trial->study;
  bookings->available = study->allocator.available_count;
  for (int arm = 0; arm < study->design->arms; arm++) {
    bookings->share[arm] = 0;
    bookings->booked[arm] = 0;
  }
  for (int stratum = 0; stratum < study->allocator.strata; stratum++) {
    count_block(bookings, stratum, 1);
  }
}

/* Whether an arm has stopped since the blocks were counted. */
static bool is_stale(const Bookings *bookings) {
  return bookings->available !=
         bookings->trial->study.allocator.available_count;
}

Bookings bookings_allocate(int arms, const Host *host) {
  return (Bookings){.host = host,
                    .share = host->allocate((size_t)arms, sizeof(double)),
                    .booked = host->allocate((size_t)arms, sizeof(int64_t)),
                    .made = {host->allocate((size_t)arms, sizeof(CapMove)), 0},
                    .capacity = arms};
}

void bookings_start(Bookings *bookings, Trial *trial) {
  bookings->trial = trial;
  bookings->made.count = 0;
  count_blocks(bookings);
}

/* The places under the arm's cap that no finished block has used. */
static double room_of(const Study *study, int arm) {
  return (double)(design_cap(study->design, arm) - study->arm[arm].assigned) +
         (double)study->arm[arm].replaced;
}

static bool is_overbooked(const Bookings *bookings, int arm) {
  const Study *study = &bookings->trial->study;
  return is_enrolling(study, arm) &&
         (double)bookings->booked[arm] > room_of(study, arm);
}

/* Whether the open blocks must end. */
static bool is_due(const Bookings *bookings) {
  const Study *study = &bookings->trial->study;
  bool due = false;
  for (int arm = 0; arm < study->design->arms && !due; arm++) {
    due = is_overbooked(bookings, arm) &&
          (study_is_finished(study) ||
           bookings->share[arm] + SLACK >= room_of(study, arm));
  }
  return due;
}

/* Writes them after those that were made. Shares are rounded down, so that the
 * total never falls short. */
static CapMoves list_cap_moves(Bookings *bookings) {
  const Study *study = &bookings->trial->study;
  CapMoves *made = &bookings->made;
  if (made->count + study->design->arms > bookings->capacity) {
    bookings->capacity = 2 * made->count + study->design->arms;
    CapMove *larger_list =
        bookings->host->allocate((size_t)bookings->capacity, sizeof(CapMove));
    for (int i = 0; i < made->count; i++) {
      larger_list[i] = made->cap_move[i];
    }
    made->cap_move = larger_list;
  }
  CapMoves list = {made->cap_move + made->count, 0};
  for (int arm = 0; arm < study->design->arms; arm++) {
    if (is_enrolling(study, arm)) {
      const ArmProgress *own = &study->arm[arm];
      const double share =
          smaller(floor(bookings->share[arm] + SLACK), room_of(study, arm));
      list.cap_move[list.count++] = (CapMove){
          study->progress.assigned, arm,
          (int)(own->replaced - study->allocator.moved[arm] - (int64_t)share)};
    }
  }
  return list;
}

CapMoves bookings_cap_moves(Bookings *bookings) {
  count_blocks(bookings);
  for (int arm = 0; arm < bookings->trial->study.design->arms; arm++) {
    if (is_overbooked(bookings, arm)) {
      return list_cap_moves(bookings);
    }
  }
  return (CapMoves){0};
}

void bookings_enter(Bookings *bookings, int stratum) {
  allocator_turn_to(&bookings->trial->study.allocator, stratum);
  if (is_stale(bookings)) {
    count_blocks(bookings);
  }
  bookings->was_empty = bookings->trial->study.allocator.block.left == 0;
  bookings->was_due = is_due(bookings);
  count_block(bookings, stratum, -1);
}

Placing bookings_assign(Bookings *bookings, int arm) {
  Trial *trial = bookings->trial;
  const int stratum = trial->study.allocator.stratum;
  const bool fills = trial->study.allocator.block.left == 0;
  if (bookings->was_empty) {
    trial_close_period(trial, stratum);
  }
  Placing placing = trial_place(trial, arm);
  placing.fills = fills; /* a label just now may have emptied the block */
  if (is_stale(bookings)) {
    count_blocks(bookings);
  } else {
    count_block(bookings, stratum, 1);
  }
  if (bookings->was_due || is_due(bookings)) {
    const CapMoves cap_moves = list_cap_moves(bookings);
    bookings->made.count += cap_moves.count;
    cap_moves_apply(cap_moves, trial);
    count_blocks(bookings);
  } else if (fills) {
    count_block(bookings, stratum, -1);
    trial_close_period(trial, stratum);
  }
  return placing;
}
