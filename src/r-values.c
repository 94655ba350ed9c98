/* Reading and making R's vectors and lists. */
#include <string.h>

#include "r-glue.h"

/* The padding keeps two threads' memory off the same cache line. It goes in
 * front so that a sanitizer still sees an overrun. */
static void *allocate(size_t count, size_t size) {
  enum { PADDING = 128 };
  return R_alloc(PADDING + count * size, 1) + PADDING;
}

const Host R_HOST = {.allocate = allocate, .poll = R_CheckUserInterrupt};

void fail_damaged(const char *part) {
  SEXP package = PROTECT(Rf_mkString("goodarm"));
  SEXP namespace = PROTECT(R_FindNamespace(package));
  SEXP text = PROTECT(Rf_mkString(part));
  Rf_eval(PROTECT(Rf_lang2(Rf_install("fail_damaged"), text)), namespace);
  Rf_error("Damaged part: %s", part);
}

SEXP field(SEXP list, const char *name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  if (TYPEOF(list) != VECSXP || TYPEOF(names) != STRSXP) {
    fail_damaged(name);
  }
  for (R_xlen_t i = 0; i < XLENGTH(list); i++) {
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) {
      return VECTOR_ELT(list, i);
    }
  }
  return R_NilValue;
}

SEXP typed_field(SEXP list, const char *name, int type, R_xlen_t length) {
  SEXP value = field(list, name);
  if (TYPEOF(value) != type ||
      (length != ANY_LENGTH && Rf_xlength(value) != length)) {
    fail_damaged(name);
  }
  return value;
}

const double *numbers_field(SEXP list, const char *name, R_xlen_t length) {
  return REAL_RO(typed_field(list, name, REALSXP, length));
}

const char *text_field(SEXP list, const char *name) {
  return CHAR(STRING_ELT(typed_field(list, name, STRSXP, 1), 0));
}

double number_field(SEXP list, const char *name) {
  const double number = Rf_asReal(field(list, name));
  if (isnan(number)) {
    fail_damaged(name);
  }
  return number;
}

const double *optional_numbers(SEXP list, const char *name, R_xlen_t length) {
  return field(list, name) == R_NilValue ? NULL
                                         : numbers_field(list, name, length);
}

double optional_number(SEXP list, const char *name, double otherwise) {
  return field(list, name) == R_NilValue ? otherwise : number_field(list, name);
}

bool flag_field(SEXP list, const char *name) {
  return number_field(list, name) != 0;
}

int64_t count_field(SEXP list, const char *name, double min, double max) {
  const double count = number_field(list, name);
  if (count < min || count > max) {
    fail_damaged(name);
  }
  return (int64_t)smaller(count, 0x1p62);
}

double *new_numbers(SEXP list, int position, R_xlen_t length) {
  return REAL(SET_VECTOR_ELT(list, position, Rf_allocVector(REALSXP, length)));
}

int *new_integers(SEXP list, int position, R_xlen_t length) {
  return INTEGER(
      SET_VECTOR_ELT(list, position, Rf_allocVector(INTSXP, length)));
}

SEXP new_columns(const char **names, int count, R_xlen_t rows,
                 double **column) {
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  for (int i = 0; i < count; i++) {
    column[i] = new_numbers(out, i, rows);
  }
  UNPROTECT(1);
  return out;
}
