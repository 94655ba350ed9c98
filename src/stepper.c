#include "stepper.h"

Stepper stepper_allocate(const Design *design, const Instance *instance,
                         const Host *host) {
  const size_t arms = (size_t)design->arms;
  const int64_t window = least(design->batch + design->delay, design->max_n);
  return (Stepper){.instance = instance,
                   .trial = trial_allocate(design, window, host),
                   .stream = host->allocate(arms, sizeof(Stream)),
                   .drawn = host->allocate(arms, sizeof(double[BLOCK])),
                   .result.arm = host->allocate(arms, sizeof(ArmResult))};
}

void stepper_start(Stepper *stepper, RunKey key) {
  trial_start(&stepper->trial, key);
  stepper->result.regret = NOT_A_NUMBER;
  for (int arm = 0; arm < stepper->trial.design->arms; arm++) {
    stepper->stream[arm] = stream_start(stepper->instance, key, arm);
    stepper->result.arm[arm] = (ArmResult){.label = UNDECIDED};
  }
}

static void copy_labels(const Trial *trial, ArmResult *result) {
  for (int arm = 0; arm < trial->design->arms; arm++) {
    result[arm].label = trial->arm[arm].label;
    result[arm].time = trial->arm[arm].time;
    result[arm].earned_by = trial->arm[arm].earned_by;
  }
}

Pull stepper_pull(Stepper *stepper) {
  Trial *trial = &stepper->trial;
  RunResult *result = &stepper->result;
  Pull pull;
  pull.arm = trial_choose(trial, &pull.probability);

  ArmResult *own = &result->arm[pull.arm];
  const int64_t position = own->n++ % BLOCK;
  if (position == 0) {
    stream_draw(&stepper->stream[pull.arm], stepper->drawn[pull.arm]);
  }
  pull.outcome = stepper->drawn[pull.arm][position];
  const double outcome = design_to_unit(trial->design, pull.outcome);
  own->sum += outcome;

  /* Recording at once is safe: the engine holds an outcome until it is due. */
  trial_assign(trial, pull.arm);
  trial_record(trial, trial->progress.assigned - 1, outcome);

  if (trial->progress.labelled[GOOD] > 0 && isnan(result->regret)) {
    result->regret = regret_so_far(trial->design, result->arm);
  }
  if (trial_is_finished(trial)) {
    copy_labels(trial, result->arm);
  }
  return pull;
}
