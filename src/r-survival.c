/* Time to event: the log-rank score of real patients, and simulated studies. */
#include <limits.h>

#include "cohort.h"
#include "r-glue.h"

/* The score and its variance at job$ratio. The job's `time`, `event`, `on_arm`
 * and `stratum` are in order of stratum, and then of time. */
SEXP goodarm_log_rank(SEXP job_spec) {
  const int count = LENGTH(typed_field(job_spec, "time", REALSXP, ANY_LENGTH));
  const double *time = numbers_field(job_spec, "time", count);
  const double *stratum = numbers_field(job_spec, "stratum", count);
  const int *event = LOGICAL_RO(typed_field(job_spec, "event", LGLSXP, count));
  const int *on_arm =
      LOGICAL_RO(typed_field(job_spec, "on_arm", LGLSXP, count));
  const double ratio = number_field(job_spec, "ratio");
  Spell *spell = R_HOST.allocate((size_t)count, sizeof(Spell));
  LogRank total = {0};
  for (int i = 0, first = 0; i < count; i++) {
    spell[i] = (Spell){time[i], event[i] != 0, on_arm[i] != 0};
    if (i == count - 1 || stratum[i + 1] != stratum[i]) {
      log_rank_add(&total, spell + first, i + 1 - first, ratio);
      first = i + 1;
    }
  }
  const char *names[] = {"score", "variance", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  *new_numbers(out, 0, 1) = total.score;
  *new_numbers(out, 1, 1) = total.variance;
  UNPROTECT(1);
  return out;
}

static CohortPlan unpack_cohort(SEXP spec, const Design *design) {
  SEXP arm_specs = typed_field(spec, "arms", VECSXP, design->arms);
  CohortArm *arm = R_HOST.allocate((size_t)design->arms, sizeof(CohortArm));
  int room = INT_MAX / 2;
  for (int i = 0; i < design->arms; i++) {
    SEXP own = VECTOR_ELT(arm_specs, i);
    arm[i] = (CohortArm){.hazard = number_field(own, "hazard"),
                         .threshold = number_field(own, "threshold"),
                         .weight = (int)count_field(own, "weight", 1, room),
                         .cap = (int)count_field(own, "cap", 1, room)};
    room -= (int)greatest(arm[i].weight, arm[i].cap);
  }
  if (!normal_plans_looks(design) || design->control == NO_ARM) {
    fail_damaged("rule");
  }
  return (CohortPlan){.design = design,
                      .arm = arm,
                      .accrual = number_field(spec, "accrual"),
                      .loss = number_field(spec, "loss"),
                      .sites = (int)count_field(spec, "sites", 1, 1e6)};
}

/* Not protected. */
static SEXP pack_patients(const Cohort *cohort) {
  const char *names[] = {"arm", "entry", "time", "event", "site", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *arm = new_numbers(out, 0, cohort->patients);
  double *entry = new_numbers(out, 1, cohort->patients);
  double *time = new_numbers(out, 2, cohort->patients);
  double *event = new_numbers(out, 3, cohort->patients);
  double *site = new_numbers(out, 4, cohort->patients);
  for (int i = 0; i < cohort->patients; i++) {
    const Patient *own = &cohort->patient[i];
    arm[i] = own->arm + 1;
    entry[i] = own->entry;
    time[i] = own->time;
    event[i] = own->event;
    site[i] = own->site + 1;
  }
  UNPROTECT(1);
  return out;
}

/* Runs job$runs studies from job$run on. Returns matrices of arms by runs, and
 * the last run's patients. */
SEXP goodarm_cohort(SEXP design_spec, SEXP plan_spec, SEXP job_spec) {
  enum { LABEL, N, EVENTS, END, PATIENTS };
  const char *names[] = {"label", "n", "events", "end", "patients", ""};
  const Design design = unpack_design(design_spec);
  const CohortPlan plan = unpack_cohort(plan_spec, &design);
  const int64_t runs = count_field(job_spec, "runs", 1, INT_MAX);
  RunKey key = unpack_key(job_spec);
  Cohort cohort = cohort_allocate(&plan, &R_HOST);
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  const R_xlen_t cells = runs * design.arms;
  int *label = new_integers(out, LABEL, cells);
  double *n = new_numbers(out, N, cells);
  double *events = new_numbers(out, EVENTS, cells);
  double *end = new_numbers(out, END, cells);
  for (R_xlen_t cell = 0; cell < cells; key.run++) {
    R_CheckUserInterrupt();
    cohort_run(&cohort, key, &R_HOST);
    for (int arm = 0; arm < design.arms; arm++, cell++) {
      const ArmCourse *own = &cohort.arm[arm];
      label[cell] = (int)own->label + 1;
      n[cell] = own->patients;
      events[cell] = own->events;
      end[cell] = own->end;
    }
  }
  SET_VECTOR_ELT(out, PATIENTS, pack_patients(&cohort));
  UNPROTECT(1);
  return out;
}
