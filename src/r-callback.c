/* The calls back to the functions that users supply. */
#include "r-glue.h"

static SEXP pack_arms(const Trial *trial) {
  enum {
    OPEN,
    ASSIGNED,
    KNOWN_N,
    MEAN,
    LOG_E_GOOD,
    LOG_E_BAD,
    VARIANCE,
    COLUMNS
  };
  const char *names[] = {"open",      "assigned", "n",   "mean", "log_e_good",
                         "log_e_bad", "variance", "run", ""};
  const int arms = trial->study.design->arms;
  SEXP state = PROTECT(Rf_mkNamed(VECSXP, names));
  double *column[COLUMNS];
  for (int i = 0; i < COLUMNS; i++) {
    column[i] = new_numbers(state, i, arms);
  }
  for (int arm = 0; arm < arms; arm++) {
    const Tally *tally = &trial->study.allocator.tally[arm];
    column[OPEN][arm] = tally->available;
    column[ASSIGNED][arm] = (double)tally->pulls;
    column[KNOWN_N][arm] = tally->known;
    column[MEAN][arm] = tally->known > 0 ? tally->sum / tally->known : NA_REAL;
    column[LOG_E_GOOD][arm] = trial->weighing.arm[arm].log_e[GOOD];
    column[LOG_E_BAD][arm] = trial->weighing.arm[arm].log_e[BAD];
    const Scatter values = trial->weighing.arm[arm].values;
    column[VARIANCE][arm] =
        values.n > 1 ? values.squares / (values.n - 1) : NA_REAL;
  }
  *new_numbers(state, COLUMNS, 1) = (double)trial->key.run;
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

int ask_policy(void *function, const void *trial, int seed) {
  const Study *study = &((const Trial *)trial)->study;
  SEXP choice = PROTECT(call_with_seed(function, pack_arms(trial), seed));
  const int arm = Rf_asInteger(choice);
  UNPROTECT(1);
  if (arm < 1 || arm > study->design->arms ||
      !study->allocator.tally[arm - 1].available) {
    fail_damaged("choose");
  }
  return arm - 1;
}

void ask_rule(void *function, const Stretch *stretch, double *log_e) {
  const char *names[] = {"before", "score", ""};
  SEXP scores = PROTECT(Rf_mkNamed(VECSXP, names));
  *new_numbers(scores, 0, 1) = (double)stretch->n;
  memcpy(new_numbers(scores, 1, stretch->count), stretch->score,
         (size_t)stretch->count * sizeof(double));
  SEXP found = PROTECT(Rf_eval(PROTECT(Rf_lang2(function, scores)), R_BaseEnv));
  if (TYPEOF(found) != REALSXP || XLENGTH(found) != stretch->count) {
    fail_damaged("evidence");
  }
  REAL_GET_REGION(found, 0, stretch->count, log_e);
  UNPROTECT(3);
}

void ask_instance(void *function, int arm, int seed, double *outcome) {
  SEXP drawn =
      PROTECT(call_with_seed(function, Rf_ScalarInteger(arm + 1), seed));
  if (TYPEOF(drawn) != REALSXP || XLENGTH(drawn) != BLOCK) {
    fail_damaged("draw");
  }
  REAL_GET_REGION(drawn, 0, BLOCK, outcome);
  UNPROTECT(1);
}
