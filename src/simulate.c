#include "simulate.h"

#include "block-run.h"
#include "quick-run.h"
#include "totals-run.h"

/* Work is counted in rough nanoseconds. Threads look up after each quantum, and
 * the first to do a slice ends it for all. */
enum { QUANTUM = 1 << 17, SLICE = 1 << 24, IDLE = -1 };
enum {
  QUICK_PULL = 10,
  PLAIN_PULL = 60,
  ONE_DRAW = 40,
  SITE_PULL = 200,
  HOST_CALL = 50000
};

typedef struct {
  int64_t run; /* counted from 0 within the job, or IDLE */
  int64_t completed;
  const Study *study;
  const double *sum;
  const double *lost; /* or NULL */
  union {
    QuickRun quick;
    PlainRun plain;
  } by;
} Worker;

struct Simulation {
  Job job;
  bool is_quick;
  double cost;
  int64_t next_run;
  int slice_is_over;
  Worker **worker;
};

static bool may_skip_work(const Job *job) {
  return !job->plain && !job->origin;
}

static bool is_quick(const Job *job) {
  return may_skip_work(job) && !job->design->totals &&
         design_is_regular(job->design) &&
         quick_run_suits(job->design, job->instance);
}

double simulation_cost(const Job *job) {
  const Design *design = job->design;
  const double weighing = weighing_kind(design)->cost(design);
  if (design->totals) {
    return weighing;
  }
  const bool draws = design->policy.kind->choice == BY_DRAW;
  const bool draws_by_host = job->instance->ask != NULL;
  return (is_quick(job) ? QUICK_PULL : PLAIN_PULL) + design->arms / 32.0 +
         weighing + (draws ? ONE_DRAW * design->arms : 0) +
         (design->sites > 1 ? SITE_PULL : 0) + (design->ask ? HOST_CALL : 0) +
         (design_has_host_rule(design)
              ? SIDES * (double)HOST_CALL / (is_quick(job) ? BLOCK : 1)
              : 0) +
         (draws_by_host ? (double)HOST_CALL / BLOCK : 0);
}

static Worker *allocate_worker(const Job *job, const Host *host) {
  const double pulls = (double)job->design->max_n;
  Worker *worker = host->allocate(1, sizeof(Worker));
  worker->run = IDLE;
  worker->completed = 0;
  if (is_quick(job)) {
    QuickRun *run = &worker->by.quick;
    *run = quick_run_allocate(job->design, job->instance, pulls, host);
    worker->study = &run->study;
    worker->sum = run->sum;
    worker->lost = NULL;
  } else {
    PlainRun *run = &worker->by.plain;
    *run = plain_run_allocate(job->design, job->instance, job->origin, pulls,
                              host);
    worker->study = &run->trial.study;
    worker->sum = run->sum;
    worker->lost = run->lost;
  }
  return worker;
}

Simulation *simulation_start(const Job *job, const Host *host) {
  Simulation *simulation = host->allocate(1, sizeof(Simulation));
  *simulation = (Simulation){
      .job = *job,
      .is_quick = is_quick(job),
      .cost = simulation_cost(job),
      .worker = host->allocate((size_t)job->threads, sizeof(Worker *))};
  for (int i = 0; i < job->threads; i++) {
    simulation->worker[i] = allocate_worker(job, host);
  }
  return simulation;
}

static void publish(const Job *job, const Worker *worker) {
  const Results *out = &job->results;
  const Study *study = worker->study;
  for (int arm = 0; arm < job->design->arms; arm++) {
    const ArmProgress *own = &study->arm[arm];
    const int64_t cell = worker->run * job->design->arms + arm;
    const bool open = study_is_open(study, arm);
    const double n = (double)own->assigned;
    out->label[cell] = (int)study->labels.label[arm] + 1;
    out->time[cell] = open ? out->missing : (double)own->time;
    out->earned_by[cell] = open ? out->missing : (double)own->earned_by;
    out->n[cell] = n;
    const double seen = n - (worker->lost ? worker->lost[arm] : 0);
    out->mean[cell] = seen > 0 ? worker->sum[arm] / seen : out->missing;
  }
  const double regret = study->progress.regret;
  out->regret[worker->run] = isnan(regret) ? out->missing : regret;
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
  if (simulation->is_quick) {
    quick_run_start(&worker->by.quick, key);
  } else {
    plain_run_start(&worker->by.plain, key);
  }
  worker->run = run;
  return true;
}

/* Makes about `most` pulls of the worker's run; returns how many. */
static int64_t continue_run(Simulation *simulation, Worker *worker,
                            int64_t most) {
  const Job *job = &simulation->job;
  const int64_t before = worker->study->progress.assigned;
  if (simulation->is_quick) {
    quick_run_advance(&worker->by.quick, most);
  } else if (job->design->totals) {
    totals_run_advance(&worker->by.plain, most);
  } else if (may_skip_work(job) && block_run_suits(job->design)) {
    block_run_advance(&worker->by.plain, most);
  } else {
    plain_run_advance(&worker->by.plain, most);
  }
  if (study_is_finished(worker->study)) {
    publish(job, worker);
    worker->run = IDLE;
    worker->completed++;
  }
  return worker->study->progress.assigned - before;
}

static void work_a_slice(Simulation *simulation, Worker *worker) {
  const int64_t pulls = 1 + (int64_t)(QUANTUM / simulation->cost);
  double work = 0;
  int is_over = false;
  while (!is_over && work < SLICE) {
    if (worker->run == IDLE) {
      if (!take_run(simulation, worker)) {
        return;
      }
      work += (double)BLOCK * QUICK_PULL * simulation->job.design->arms;
    }
    work += (double)continue_run(simulation, worker, pulls) * simulation->cost;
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
