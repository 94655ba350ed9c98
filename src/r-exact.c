#include "exact.h"
#include "r-glue.h"

/* The Boundaries at job$n, for the arm job$arm if its mean is job$truth. */
SEXP goodarm_boundaries(SEXP design_spec, SEXP job_spec) {
  const Design design = unpack_design(design_spec);
  const int arm = (int)count_field(job_spec, "arm", 1, design.arms) - 1;
  if (!design.question[arm]->claim[GOOD].test.kind->settle) {
    fail_damaged("rule");
  }
  SEXP n = typed_field(job_spec, "n", REALSXP, ANY_LENGTH);
  const char *names[] = {"good_at_least", "bad_at_most", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  Boundaries table = {.rows = XLENGTH(n), .n = REAL_RO(n)};
  table.good_at_least = new_numbers(out, GOOD, table.rows);
  table.bad_at_most = new_numbers(out, BAD, table.rows);
  exact_boundaries(&design, arm, number_field(job_spec, "truth"), &table,
                   &R_HOST);
  UNPROTECT(1);
  return out;
}

/* The chance of each label at each n, for boundaries at n = 1, 2, ... */
SEXP goodarm_distribution(SEXP table_spec, SEXP job_spec) {
  SEXP good = typed_field(table_spec, "good_at_least", REALSXP, ANY_LENGTH);
  const R_xlen_t rows = XLENGTH(good);
  const Boundaries table = {.rows = rows,
                            .good_at_least = REAL(good),
                            .bad_at_most = REAL(typed_field(
                                table_spec, "bad_at_most", REALSXP, rows))};
  const char *names[] = {"good", "bad", "cut_off", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *chance[SIDES];
  for (int side = 0; side < SIDES; side++) {
    chance[side] = new_numbers(out, side, rows);
  }
  double *cut_off = new_numbers(out, SIDES, 1);
  const int64_t last = exact_distribution(
      &table, number_field(job_spec, "truth"),
      number_field(job_spec, "tolerance"), chance, cut_off, &R_HOST);
  for (int side = 0; side < SIDES; side++) {
    SET_VECTOR_ELT(out, side, Rf_xlengthgets(VECTOR_ELT(out, side), last));
  }
  UNPROTECT(1);
  return out;
}

/* A copy of the boundaries at n = 1, 2, ..., with their gaps filled in. */
SEXP goodarm_spend(SEXP table_spec, SEXP job_spec) {
  SEXP out = PROTECT(Rf_duplicate(table_spec));
  SEXP good = typed_field(out, "good_at_least", REALSXP, ANY_LENGTH);
  const R_xlen_t rows = XLENGTH(good);
  Boundaries table = {.rows = rows,
                      .good_at_least = REAL(good),
                      .bad_at_most =
                          REAL(typed_field(out, "bad_at_most", REALSXP, rows))};
  const Spending spending = {
      .null = {number_field(job_spec, "threshold"),
               number_field(job_spec, "target")},
      .allowed = {REAL_RO(typed_field(job_spec, "good", REALSXP, rows)),
                  REAL_RO(typed_field(job_spec, "bad", REALSXP, rows))},
      .binding = flag_field(job_spec, "binding")};
  exact_spend(&table, &spending, &R_HOST);
  UNPROTECT(1);
  return out;
}

/* The shares after job$to outcomes, for the counts from job$lowest up. */
SEXP goodarm_carry_shares(SEXP job_spec) {
  enum { MOST_OUTCOMES = 1000000 };
  SEXP given = typed_field(job_spec, "share", REALSXP, ANY_LENGTH);
  const int64_t counts = XLENGTH(given);
  const int64_t from = count_field(job_spec, "from", 0, MOST_OUTCOMES);
  const int64_t to = count_field(job_spec, "to", (double)from, MOST_OUTCOMES);
  const int64_t lowest = count_field(job_spec, "lowest", 0, (double)from);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, counts + to - from));
  for (R_xlen_t i = 0; i < XLENGTH(out); i++) {
    REAL(out)[i] = i < counts ? REAL_RO(given)[i] : 0;
  }
  exact_carry_shares(REAL(out), counts, lowest, from, to, &R_HOST);
  UNPROTECT(1);
  return out;
}
