#include "r-glue.h"

#include "optimal-search.h"

/* Far above the limit that R sets, and far below any overflow. */
enum { MOST_ROWS = 100000 };

/* A mean of 0 or 1 has no finite log ratio. Moving it inwards only makes the
 * errors safer. */
static const double EDGE = 1e-12;

static double share_field(SEXP list, const char *name) {
  const double share = number_field(list, name);
  if (!(share >= 0 && share <= 1)) {
    fail_damaged(name);
  }
  return share;
}

/* The looks must rise to the cap. */
static const int *unpack_looks(SEXP spec, const char *name, int cap) {
  SEXP sizes = typed_field(spec, name, REALSXP, ANY_LENGTH);
  int *next_look = R_HOST.allocate((size_t)cap + 1, sizeof(int));
  int n = 0;
  for (int i = 0; i < LENGTH(sizes); i++) {
    const double size = REAL_RO(sizes)[i];
    if (!(size >= greater(n, 1) && size <= cap)) {
      fail_damaged(name);
    }
    while (n <= (int)size) {
      next_look[n++] = (int)size;
    }
  }
  if (n <= cap) {
    fail_damaged(name);
  }
  return next_look;
}

static Setting unpack_setting(SEXP spec) {
  const double null_weight = share_field(spec, "null_weight");
  const int cap = (int)count_field(spec, "cap", 1, MOST_ROWS);
  const int *next_good = unpack_looks(spec, "good_looks", cap);
  const int *next_bad = unpack_looks(spec, "bad_looks", cap);
  int *next_look = R_HOST.allocate((size_t)cap + 1, sizeof(int));
  for (int n = 0; n <= cap; n++) {
    next_look[n] = lesser(next_good[n], next_bad[n]);
  }
  const Setting setting = {
      .mean = {fmax(share_field(spec, "threshold"), EDGE),
               fmin(share_field(spec, "target"), 1 - EDGE)},
      .error = {share_field(spec, "alpha"), share_field(spec, "beta")},
      .weight = {null_weight, 1 - null_weight},
      .cap = cap,
      .next_look = next_look,
      .next_good = next_good,
      .next_bad = next_bad,
      .binding = flag_field(spec, "binding"),
      .critical = (int)count_field(spec, "critical", 0, MOST_ROWS)};
  if (setting.mean[AT_THRESHOLD] >= setting.mean[AT_TARGET]) {
    fail_damaged("target");
  }
  return setting;
}

/* The boundaries at n = 1, ..., cap, or NULL if none are found. */
SEXP goodarm_optimal_search(SEXP setting_spec) {
  const Setting setting = unpack_setting(setting_spec);
  Limits *limits = R_HOST.allocate((size_t)setting.cap + 1, sizeof(Limits));
  if (!optimal_search(&setting, limits, &R_HOST)) {
    return R_NilValue;
  }
  const char *names[] = {"good_at_least", "bad_at_most", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *good = new_numbers(out, 0, setting.cap);
  double *bad = new_numbers(out, 1, setting.cap);
  for (int n = 1; n <= setting.cap; n++) {
    good[n - 1] = limits[n].good;
    bad[n - 1] = limits[n].bad;
  }
  UNPROTECT(1);
  return out;
}
