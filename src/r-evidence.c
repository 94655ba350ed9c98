/* The evidence through one vector of outcomes. */
#include "r-glue.h"

/* Both sides' log evidence after each outcome in data$value. */
SEXP goodarm_e_process(SEXP design_spec, SEXP data) {
  enum { OUTCOMES_PER_POLL = 1 << 16 };
  const Design design = unpack_design(design_spec);
  if (!weighing_kind(&design)->weigh_outcome) {
    fail_damaged("rule");
  }
  SEXP value = typed_field(data, "value", REALSXP, ANY_LENGTH);
  const char *names[] = {"log_e_good", "log_e_bad", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  for (int side = 0; side < SIDES; side++) {
    const Claim *claim = &design.question[0]->claim[side];
    double *log_e = new_numbers(out, side, XLENGTH(value));
    Evidence evidence;
    evidence_start(&evidence, &claim->test, NOT_A_NUMBER);
    for (R_xlen_t i = 0; i < XLENGTH(value); i++) {
      if (i % OUTCOMES_PER_POLL == 0) {
        R_CheckUserInterrupt();
      }
      const double own = scale_value(&design.scale, REAL_ELT(value, i));
      evidence_add(&evidence, &claim->test,
                   score_of(&design.scale, claim, own, 0));
      log_e[i] = evidence_log(&evidence, &claim->test);
    }
  }
  UNPROTECT(1);
  return out;
}
