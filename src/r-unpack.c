/* Designs and instances from the lists that R/engine.R builds, and the calls
 * back to the functions that users supply. */
#include <limits.h>

#include "r-glue.h"
#include "tournament.h"
#include "trial.h"

static SEXP pack_arms(const Trial *trial) {
  enum { OPEN, ASSIGNED, KNOWN_N, MEAN, LOG_E_GOOD, LOG_E_BAD, COLUMNS };
  const char *names[] = {"open",       "assigned",  "n", "mean",
                         "log_e_good", "log_e_bad", ""};
  const int arms = trial->design->arms;
  SEXP state = PROTECT(Rf_mkNamed(VECSXP, names));
  double *column[COLUMNS];
  for (int i = 0; i < COLUMNS; i++) {
    column[i] = new_numbers(state, i, arms);
  }
  for (int arm = 0; arm < arms; arm++) {
    const Tally *tally = &trial->tally[arm];
    column[OPEN][arm] = tally->available;
    column[ASSIGNED][arm] = (double)tally->pulls;
    column[KNOWN_N][arm] = tally->known;
    column[MEAN][arm] = tally->mean;
    column[LOG_E_GOOD][arm] = trial->arm[arm].log_e[GOOD];
    column[LOG_E_BAD][arm] = trial->arm[arm].log_e[BAD];
  }
  UNPROTECT(1);
  return state;
}

/* The result is not protected. */
static SEXP call_with_seed(SEXP function, SEXP argument, int seed) {
  PROTECT(argument);
  SEXP seed_value = PROTECT(Rf_ScalarInteger(seed));
  SEXP call = PROTECT(Rf_lang3(function, argument, seed_value));
  SEXP result = Rf_eval(call, R_BaseEnv);
  UNPROTECT(3);
  return result;
}

static int ask_policy(void *function, const Trial *trial, int seed) {
  SEXP choice = PROTECT(call_with_seed(function, pack_arms(trial), seed));
  const int arm = Rf_asInteger(choice);
  UNPROTECT(1);
  if (arm < 1 || arm > trial->design->arms ||
      !trial->tally[arm - 1].available) {
    fail_damaged("choose");
  }
  return arm - 1;
}

static void ask_instance(void *function, int arm, int seed, double *outcome) {
  SEXP drawn =
      PROTECT(call_with_seed(function, Rf_ScalarInteger(arm + 1), seed));
  if (TYPEOF(drawn) != REALSXP || XLENGTH(drawn) != BLOCK) {
    fail_damaged("draw");
  }
  REAL_GET_REGION(drawn, 0, BLOCK, outcome);
  UNPROTECT(1);
}

static void unpack_parameters(SEXP spec, const char *name, double *parameter) {
  SEXP given = typed_field(spec, name, REALSXP, ANY_LENGTH);
  for (int i = 0; i < MOST_PARAMETERS; i++) {
    parameter[i] = i < XLENGTH(given) ? REAL_ELT(given, i) : 0;
  }
}

static void unpack_policy(SEXP spec, Design *design) {
  Policy *policy = &design->policy;
  policy->kind = policy_find(text_field(spec, "policy"));
  if (!policy->kind) {
    fail_damaged("policy");
  }
  policy->arms = design->arms;
  policy->threshold = number_field(spec, "threshold");
  unpack_parameters(spec, "policy_parameters", policy->parameter);
  if (field(spec, "truth") != R_NilValue) {
    policy->truth = numbers_field(spec, "truth", design->arms);
  }
  if (policy->kind->choice == BY_HOST) {
    design->ask = ask_policy;
    design->context = typed_field(spec, "ask", CLOSXP, ANY_LENGTH);
  }
}

static void unpack_tests(SEXP spec, Test *test) {
  const RuleKind *kind = rule_find(text_field(spec, "rule"));
  if (!kind) {
    fail_damaged("rule");
  }
  double parameter[MOST_PARAMETERS];
  unpack_parameters(spec, "rule_parameters", parameter);
  const double *threshold = numbers_field(spec, "thresholds", SIDES);
  const Bar bar =
      bar_of(number_field(spec, "multiplier"), number_field(spec, "delta"));
  for (Label side = GOOD; side <= BAD; side++) {
    test[side] = test_make(kind, parameter, side, threshold[side], bar);
  }
}

Design unpack_design(SEXP spec) {
  const double *ends = numbers_field(spec, "ends", 2);
  Design design = {.arms = (int)count_field(spec, "arms", 1, MOST_SEATS),
                   .n_good = count_field(spec, "n_good", 1, HUGE_VAL),
                   .max_n = count_field(spec, "max_n", 1, HUGE_VAL),
                   .batch = count_field(spec, "batch", 1, INT_MAX),
                   .delay = count_field(spec, "delay", 0, INT_MAX),
                   .min_prob = number_field(spec, "min_prob"),
                   .restart = flag_field(spec, "restart"),
                   .fdr = flag_field(spec, "fdr"),
                   .origin = ends[0],
                   .end = ends[1],
                   .span = ends[1] - ends[0]};
  unpack_policy(spec, &design);
  unpack_tests(spec, design.test);
  return design;
}

Instance unpack_instance(SEXP spec, int arms) {
  const InstanceKind *kind = instance_find(text_field(spec, "kind"));
  if (!kind) {
    fail_damaged("kind");
  }
  SEXP shapes = typed_field(spec, "shapes", VECSXP, arms);
  Shape *shape = R_HOST.allocate((size_t)arms, sizeof(Shape));
  for (int arm = 0; arm < arms; arm++) {
    SEXP numbers = VECTOR_ELT(shapes, arm);
    if (TYPEOF(numbers) != REALSXP || XLENGTH(numbers) < kind->least_numbers) {
      fail_damaged("shapes");
    }
    shape[arm] = (Shape){REAL_RO(numbers), LENGTH(numbers)};
  }
  Instance instance = {
      .kind = kind, .shape = shape, .mirrored = flag_field(spec, "mirrored")};
  if (kind == instance_find("custom")) {
    instance.ask = ask_instance;
    instance.context = typed_field(spec, "ask", CLOSXP, ANY_LENGTH);
  }
  return instance;
}

RunKey unpack_key(SEXP spec) {
  return (RunKey){.seed = count_field(spec, "seed", -0x1p53, 0x1p53),
                  .run = count_field(spec, "run", 1, 0x1p53)};
}
