#include "totals-run.h"

/* Splitting ---------------------------------------------------------------- */

/* 0 if the arm can take no more than it has. */
static int64_t weight_of(const Study *study, const int64_t *share, int arm) {
  const bool takes =
      arm == study->design->control || (study->allocator.tally[arm].available &&
                                        share[arm] < study_room(study, arm));
  return takes ? design_weight(study->design, arm) : 0;
}

/* Adds `places` to the shares in proportion to the weights, by the largest
 * remainders. The control wins ties, and then the earlier arm. */
static void apportion(const Study *study, int64_t places, int64_t *share,
                      int64_t *remainder) {
  const int arms = study->design->arms;
  const int control = study->design->control;
  int64_t total = 0;
  for (int arm = 0; arm < arms; arm++) {
    total += weight_of(study, share, arm);
  }
  int64_t left = total > 0 ? places : 0;
  for (int arm = 0; arm < arms && total > 0; arm++) {
    const int64_t quota = places * weight_of(study, share, arm);
    remainder[arm] = quota % total;
    share[arm] += quota / total;
    left -= quota / total;
  }
  while (left > 0) {
    int64_t largest = 0;
    for (int arm = 0; arm < arms; arm++) {
      largest = greatest(largest, remainder[arm]);
    }
    for (int turn = control == NO_ARM ? 0 : -1; turn < arms && left > 0;
         turn++) {
      const int arm = turn < 0 ? control : turn;
      if (remainder[arm] == largest) {
        remainder[arm] = 0;
        share[arm]++;
        left--;
      }
    }
  }
}

/* In the design's ratio as far as the caps allow, with one place each at least.
 * The control gets no more than arms that all reach their caps can use. */
static void split(const Study *study, int64_t places, int64_t *share,
                  int64_t *spare) {
  const Design *design = study->design;
  const Allocator *allocator = &study->allocator;
  int64_t block = 0;
  for (int arm = 0; arm < design->arms; arm++) {
    share[arm] = arm == design->control || allocator->tally[arm].available;
    block += share[arm] * design_weight(design, arm);
  }
  const bool fills_block = places >= block;
  for (int arm = 0; arm < design->arms; arm++) {
    share[arm] *= fills_block ? design_weight(design, arm) : 1;
    places -= share[arm];
  }
  for (;;) {
    bool all_full = true;
    for (int i = 0; i < allocator->available_count; i++) {
      const int arm = allocator->available[i];
      const int64_t over = greatest(share[arm] - study_room(study, arm), 0);
      share[arm] -= over;
      places += over;
      all_full &= share[arm] == study_room(study, arm);
    }
    if (all_full) {
      break;
    }
    if (places <= 0) {
      return;
    }
    apportion(study, places, share, spare);
    places = 0;
  }
  if (design->control != NO_ARM) {
    share[design->control] = 0;
    for (int i = 0; i < allocator->available_count; i++) {
      const int arm = allocator->available[i];
      share[design->control] =
          greatest(share[design->control],
                   design_in_ratio(design, share[arm], arm, design->control));
    }
  }
}

/* Drawing and weighing ----------------------------------------------------- */

/* Writes the members for so many of the arm's outcomes, and returns how many.
 */
static int draw_totals(PlainRun *run, int arm, int64_t count, Member *member) {
  const Study *study = &run->trial.study;
  const Design *design = study->design;
  Stream *stream = &run->supply[arm].stream;
  const double mean = stream->shape.count > 0 ? stream->shape.number[0] : 0;
  const double lost =
      rng_binomial(&stream->rng, (double)count, design->dropout);
  const double seen = (double)count - lost;
  const double best = rng_binomial(&stream->rng, seen,
                                   design->scale.span > 0 ? mean : 1 - mean);
  run->sum[arm] += best;
  run->lost[arm] += lost;
  const double value[] = {0, 1, NOT_A_NUMBER};
  const double weight[] = {seen - best, best, lost};
  int members = 0;
  for (int i = 0; i < MEMBERS_PER_TOTAL; i++) {
    member[members] = (Member){.value = value[i],
                               .weight = weight[i],
                               .row = study->progress.assigned + count - 1,
                               .arm = arm};
    members += weight[i] > 0;
  }
  return members;
}

static void take_period(PlainRun *run, int64_t places) {
  Trial *trial = &run->trial;
  Study *study = &trial->study;
  const int arms = study->design->arms;
  split(study, places, run->share, run->share + arms);
  Period period = {.member = trial->members,
                   .first_row = study->progress.assigned,
                   .counts = true};
  study_open_period(study);
  for (int arm = 0; arm < arms; arm++) {
    const int64_t count = run->share[arm];
    if (count > 0) {
      period.count +=
          draw_totals(run, arm, count, period.member + period.count);
      allocator_count(&study->allocator, arm, count);
      study_assign(study, arm, count);
    }
  }
  study_close_period(study);
  period.spare = period.member + period.count;
  trial->weighing.kind->weigh_period(&trial->weighing, study, &period,
                                     trial->key, study->progress.assigned - 1);
}

/* With no batches, a period runs on until the evidence must be read. */
static int64_t period_size(const Trial *trial) {
  const Design *design = trial->study.design;
  const Allocator *allocator = &trial->study.allocator;
  if (design->batch > 1) {
    return design->batch;
  }
  int64_t weight = design_weight(design, design->control);
  int64_t turns = INT64_MAX;
  for (int i = 0; i < allocator->available_count; i++) {
    const int arm = allocator->available[i];
    const int64_t own = design_weight(design, arm);
    weight += own;
    const int64_t places =
        trial->weighing.kind->places_to_look(&trial->weighing, arm);
    turns = least(turns, places > 0 ? (places - 1) / own + 1 : 0);
  }
  return greatest(turns * weight, 1);
}

void totals_run_advance(PlainRun *run, int64_t pulls) {
  Study *study = &run->trial.study;
  const Design *design = study->design;
  const int64_t end = study->progress.assigned + pulls;
  while (study_goes_on(study, end)) {
    study_admit_due(study);
    const int open = study->allocator.available_count;
    const int64_t left = design->max_n - study->progress.assigned;
    if (open == 0 || left < open + (design->control != NO_ARM)) {
      study_finish(study);
    } else {
      take_period(run, least(period_size(&run->trial), left));
    }
  }
}
