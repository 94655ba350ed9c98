/* The rows of a table as JSON. In R, each cell would first be made a string. */
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "r-store.h"

enum { NUMBER_BYTES = 32 };

/* Each put_ function returns the end of what it wrote. */
static char *put_text(char *out, const char *text) {
  while (*text != '\0') {
    *out++ = *text++;
  }
  return out;
}

static char *put_whole(char *out, int64_t whole) {
  char digits[NUMBER_BYTES];
  int count = 0;
  if (whole < 0) {
    *out++ = '-';
    whole = -whole;
  }
  do {
    digits[count++] = (char)('0' + whole % 10);
    whole /= 10;
  } while (whole > 0);
  while (count > 0) {
    *out++ = digits[--count];
  }
  return out;
}

/* Printing is slow, and arithmetic rules out 15 digits for most numbers that
 * need 17. Powers of ten are exact up to 10^22. */
static bool may_be_short(double number) {
  const double places = 14 - floor(log10(fabs(number)));
  if (places < 0 || places > 22) {
    return true;
  }
  const double scale = pow(10, places);
  return round(number * scale) / scale == number;
}

/* 15 digits where they read back as the same number, and 17 otherwise. */
static char *put_number(char *out, double number) {
  if (isnan(number)) {
    return put_text(out, "null");
  }
  if (isinf(number)) {
    return put_text(out, number > 0 ? "\"Inf\"" : "\"-Inf\"");
  }
  if (fabs(number) < 1e15 && number == trunc(number)) {
    return put_whole(out, (int64_t)number);
  }
  int size =
      may_be_short(number) ? snprintf(out, NUMBER_BYTES, "%.15g", number) : 0;
  if (size == 0 || strtod(out, NULL) != number) {
    size = snprintf(out, NUMBER_BYTES, "%.17g", number);
  }
  char *mark = strchr(out, *localeconv()->decimal_point);
  if (mark != NULL) {
    *mark = '.';
  }
  return out + size;
}

static char *put_cell(char *out, SEXP column, R_xlen_t row) {
  if (TYPEOF(column) == STRSXP) {
    SEXP text = STRING_ELT(column, row);
    if (text == NA_STRING) {
      return put_text(out, "null");
    }
    return put_text(put_text(put_text(out, "\""), CHAR(text)), "\"");
  }
  if (TYPEOF(column) == INTSXP) {
    const int whole = INTEGER_ELT(column, row);
    return whole == NA_INTEGER ? put_text(out, "null") : put_whole(out, whole);
  }
  const double number = REAL_ELT(column, row);
  if (isinf(number)) {
    fail_damaged("log");
  }
  return put_number(out, number);
}

/* Enough for the cells and the commas between them. */
static size_t column_bytes(SEXP column, R_xlen_t rows) {
  const int type = TYPEOF(column);
  if ((type != STRSXP && type != INTSXP && type != REALSXP) ||
      XLENGTH(column) != rows) {
    fail_damaged("log");
  }
  size_t size = (size_t)rows * (type == STRSXP ? 6 : NUMBER_BYTES);
  for (R_xlen_t row = 0; type == STRSXP && row < rows; row++) {
    size += (size_t)LENGTH(STRING_ELT(column, row));
  }
  return size;
}

SEXP goodarm_json_rows(SEXP columns, SEXP is_last) {
  const R_xlen_t width = XLENGTH(columns);
  const R_xlen_t rows = Rf_xlength(VECTOR_ELT(columns, 0));
  const R_xlen_t commas = Rf_asLogical(is_last) ? rows - 1 : rows;
  size_t size = 1 + (size_t)rows * sizeof "      [],\n";
  for (R_xlen_t j = 0; j < width; j++) {
    size += column_bytes(VECTOR_ELT(columns, j), rows);
  }
  char *start = R_alloc(size, 1);
  char *out = start;
  for (R_xlen_t row = 0; row < rows; row++) {
    for (R_xlen_t j = 0; j < width; j++) {
      out = put_text(out, j == 0 ? "      [" : ", ");
      out = put_cell(out, VECTOR_ELT(columns, j), row);
    }
    out = put_text(out, row < commas ? "],\n" : "]\n");
  }
  SEXP bytes = Rf_allocVector(RAWSXP, out - start);
  if (out > start) {
    memcpy(RAW(bytes), start, (size_t)(out - start));
  }
  return bytes;
}

SEXP goodarm_json_numbers(SEXP numbers) {
  SEXP texts = PROTECT(Rf_allocVector(STRSXP, XLENGTH(numbers)));
  for (R_xlen_t i = 0; i < XLENGTH(numbers); i++) {
    char text[NUMBER_BYTES];
    *put_number(text, REAL_ELT(numbers, i)) = '\0';
    SET_STRING_ELT(texts, i, Rf_mkChar(text));
  }
  UNPROTECT(1);
  return texts;
}
