#include "simulate.h"

#include "sprinter.h"
#include "stepper.h"

/* Work is counted in pulls of the fast path, a few nanoseconds each. Threads
 * look up after each quantum, and the first to do a slice ends it for all. */
enum { QUANTUM = 1 << 14, SLICE = 1 << 21, IDLE = -1 };

typedef struct {
  int64_t run; /* counted from 0 within the job, or IDLE */
  int64_t completed;
  union {
    Sprinter sprinter;
    Stepper stepper;
  } by;
} Worker;

struct Simulation {
  Job job;
  bool sprints;
  int64_t work_per_pull;
  int64_t next_run;
  int slice_is_over;
  Worker **worker;
};

static int64_t work_per_pull(const Design *design, bool sprints) {
  enum { ENGINE = 8, DRAW = 8, HOST = 4096 };
  switch (design->policy.kind->choice) {
  case BY_HOST:
    return HOST;
  case BY_DRAW:
    return ENGINE + (int64_t)DRAW * design->arms;
  default:
    return sprints ? 1 + design->arms / 256 : ENGINE + design->arms;
  }
}

Simulation *simulation_start(const Job *job, const Host *host) {
  Simulation *simulation = host->allocate(1, sizeof(Simulation));
  const bool sprints = !job->plain && sprinter_suits(job->design);
  *simulation = (Simulation){
      .job = *job,
      .sprints = sprints,
      .work_per_pull = work_per_pull(job->design, sprints),
      .worker = host->allocate((size_t)job->threads, sizeof(Worker *))};
  for (int i = 0; i < job->threads; i++) {
    Worker *worker = simulation->worker[i] = host->allocate(1, sizeof(Worker));
    worker->run = IDLE;
    worker->completed = 0;
    if (sprints) {
      worker->by.sprinter = sprinter_allocate(job->design, job->instance, host);
    } else {
      worker->by.stepper = stepper_allocate(job->design, job->instance, host);
    }
  }
  return simulation;
}

static void publish(const Job *job, int64_t run, const RunResult *result) {
  const Results *out = &job->results;
  for (int arm = 0; arm < job->design->arms; arm++) {
    const ArmResult *own = &result->arm[arm];
    const int64_t cell = run * job->design->arms + arm;
    const bool labelled = own->label != UNDECIDED;
    out->label[cell] = (int)own->label + 1;
    out->time[cell] = labelled ? (double)own->time : out->missing;
    out->earned_by[cell] = labelled ? (double)own->earned_by : out->missing;
    out->n[cell] = (double)own->n;
    out->mean[cell] = own->n > 0 ? own->sum / (double)own->n : out->missing;
  }
  out->regret[run] = isnan(result->regret) ? out->missing : result->regret;
}

/* Says whether there was a run left to take. */
static bool take_run(Simulation *simulation, Worker *worker) {
  int64_t run = 0;
#ifdef _OPENMP
#pragma omp atomic capture
#endif
  run = simulation->next_run++;
  if (run >= simulation->job.runs) {
    return false;
  }
  const RunKey first = simulation->job.first;
  const RunKey key = {first.seed, first.run + run};
  if (simulation->sprints) {
    sprinter_start(&worker->by.sprinter, key);
  } else {
    stepper_start(&worker->by.stepper, key);
  }
  worker->run = run;
  return true;
}

/* Makes at most `most` pulls of the worker's run; returns how many. */
static int64_t continue_run(Simulation *simulation, Worker *worker,
                            int64_t most) {
  const RunResult *finished = NULL;
  int64_t pulls = 0;
  if (simulation->sprints) {
    Sprinter *sprinter = &worker->by.sprinter;
    const int64_t before = sprinter->assigned;
    sprinter_advance(sprinter, most);
    pulls = sprinter->assigned - before;
    finished = sprinter->finished ? &sprinter->result : NULL;
  } else {
    Stepper *stepper = &worker->by.stepper;
    for (; pulls < most && !trial_is_finished(&stepper->trial); pulls++) {
      stepper_pull(stepper);
    }
    finished = trial_is_finished(&stepper->trial) ? &stepper->result : NULL;
  }
  if (finished) {
    publish(&simulation->job, worker->run, finished);
    worker->run = IDLE;
    worker->completed++;
  }
  return pulls;
}

static void work_a_slice(Simulation *simulation, Worker *worker) {
  const int64_t pulls = 1 + QUANTUM / simulation->work_per_pull;
  int64_t work = 0;
  int is_over = false;
  while (!is_over && work < SLICE) {
    if (worker->run == IDLE) {
      if (!take_run(simulation, worker)) {
        return;
      }
      work += (int64_t)BLOCK * simulation->job.design->arms;
    }
    work += continue_run(simulation, worker, pulls) * simulation->work_per_pull;
#ifdef _OPENMP
#pragma omp atomic read
#endif
    is_over = simulation->slice_is_over;
  }
#ifdef _OPENMP
#pragma omp atomic write
#endif
  simulation->slice_is_over = true;
}

int64_t simulation_advance(Simulation *simulation) {
  const int threads = simulation->job.threads;
  simulation->slice_is_over = false;
  if (threads == 1) {
    /* No parallel region: the host may jump out, or be a forked process. */
    work_a_slice(simulation, simulation->worker[0]);
  } else {
#ifdef _OPENMP
#pragma omp parallel for num_threads(threads) schedule(static, 1)
#endif
    for (int i = 0; i < threads; i++) {
      work_a_slice(simulation, simulation->worker[i]);
    }
  }
  int64_t completed = 0;
  for (int i = 0; i < threads; i++) {
    completed += simulation->worker[i]->completed;
  }
  return completed;
}
