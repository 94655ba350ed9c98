/* Evidence and intervals for one arm's data. */
#include "evidence.h"
#include "interval.h"
#include "r-glue.h"

/* Both sides' log evidence after each outcome in data$value. */
SEXP goodarm_e_process(SEXP design_spec, SEXP data) {
  enum { OUTCOMES_PER_POLL = 1 << 16 };
  const Design design = unpack_design(design_spec);
  SEXP value = typed_field(data, "value", REALSXP, ANY_LENGTH);
  const char *names[] = {"log_e_good", "log_e_bad", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *good = new_numbers(out, GOOD, XLENGTH(value));
  double *bad = new_numbers(out, BAD, XLENGTH(value));
  Evidence evidence;
  evidence_start(&evidence, design.test, NOT_A_NUMBER);
  for (R_xlen_t i = 0; i < XLENGTH(value); i++) {
    if (i % OUTCOMES_PER_POLL == 0) {
      R_CheckUserInterrupt();
    }
    evidence_add(&evidence, design.test,
                 design_to_unit(&design, REAL_ELT(value, i)));
    good[i] = evidence_log(&evidence, design.test, GOOD);
    bad[i] = evidence_log(&evidence, design.test, BAD);
  }
  UNPROTECT(1);
  return out;
}

/* The two ends of the confidence sequence for a Sample. */
SEXP goodarm_interval(SEXP data) {
  SEXP value = typed_field(data, "value", REALSXP, ANY_LENGTH);
  Sample sample = {.value = REAL_RO(value), .rows = XLENGTH(value)};
  if (field(data, "size") != R_NilValue) {
    sample.size = numbers_field(data, "size", sample.rows);
  }
  const Bar bar =
      bar_of(number_field(data, "multiplier"), number_field(data, "miss"));
  SEXP ends = PROTECT(Rf_allocVector(REALSXP, SIDES));
  for (Label side = GOOD; side <= BAD; side++) {
    REAL(ends)[side] = interval_end(sample, side, bar, &R_HOST);
  }
  UNPROTECT(1);
  return ends;
}
