/* The rows of a saved trial's tables, read straight into columns. A general
 * parser would make an R object of every cell. No byte is trusted. */
#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include "r-store.h"

/* jsonlite, which reads the rest, recurses: a deep file would overflow the
 * stack. */
enum { MOST_DEPTH = 8, MOST_TABLES = 8, MOST_COLUMNS = 32, MOST_DIGITS = 400 };

typedef struct {
  const char *start, *at, *end;
} Reader;

typedef struct {
  R_xlen_t rows;
  int width;
  SEXPTYPE types[MOST_COLUMNS]; /* NILSXP until a value is met */
  SEXP columns;                 /* NULL while the table is being measured */
} Table;

__attribute__((noreturn)) static void fail_at(const Reader *reader,
                                              const char *problem) {
  double line = 1;
  for (const char *at = reader->start; at < reader->at; at++) {
    line += *at == '\n';
  }
  Rf_error("Line %.0f %s.", line, problem);
}

/* The next byte that is not white space, or zero at the end. */
static char peek(Reader *reader) {
  for (; reader->at < reader->end; reader->at++) {
    const char byte = *reader->at;
    if (byte != ' ' && byte != '\n' && byte != '\r' && byte != '\t') {
      return byte;
    }
  }
  return '\0';
}

static bool take(Reader *reader, char wanted) {
  const bool found = peek(reader) == wanted;
  reader->at += found;
  return found;
}

static void expect(Reader *reader, char wanted) {
  if (!take(reader, wanted)) {
    fail_at(reader, "is not a whole row of a table");
  }
}

static bool take_word(Reader *reader, const char *word) {
  const size_t size = strlen(word);
  const bool found = (size_t)(reader->end - reader->at) >= size &&
                     memcmp(reader->at, word, size) == 0;
  reader->at += found ? size : 0;
  return found;
}

/* From an opening quote to just after the closing one. */
static void skip_text(Reader *reader) {
  bool escaped = false;
  for (const char *at = reader->at + 1; at < reader->end; at++) {
    if (*at == '"' && !escaped) {
      reader->at = at + 1;
      return;
    }
    escaped = *at == '\\' && !escaped;
  }
  fail_at(reader, "has text that never ends");
}

static void skip_number(Reader *reader) {
  const char *first = reader->at;
  for (; reader->at < reader->end; reader->at++) {
    const char byte = *reader->at;
    if ((byte < '0' || byte > '9') && byte != '.' && byte != '-' &&
        byte != '+' && byte != 'e' && byte != 'E') {
      break;
    }
  }
  if (reader->at == first || reader->at - first > MOST_DIGITS) {
    fail_at(reader, "has a cell that is not text, a number or null");
  }
}

/* The number that the reader has just passed. */
static double number_from(const Reader *reader, const char *first) {
  char text[MOST_DIGITS + 1];
  const size_t size = (size_t)(reader->at - first);
  memcpy(text, first, size);
  text[size] = '\0';
  char *mark = strchr(text, '.');
  if (mark != NULL) {
    *mark = *localeconv()->decimal_point;
  }
  char *end = NULL;
  const double number = strtod(text, &end);
  if (*end != '\0' || !isfinite(number)) {
    fail_at(reader, "has a faulty number");
  }
  return number;
}

static void read_cell(Reader *reader, Table *table, int j) {
  const SEXPTYPE type = peek(reader) == '"' ? STRSXP : REALSXP;
  const char *first = reader->at;
  if (take_word(reader, "null")) {
    return;
  }
  (type == STRSXP ? skip_text : skip_number)(reader);
  if (table->types[j] != NILSXP && table->types[j] != type) {
    fail_at(reader, "mixes text and numbers in a column");
  }
  table->types[j] = type;
  if (table->columns == NULL) {
    return;
  }
  SEXP column = VECTOR_ELT(table->columns, j);
  if (type == STRSXP) {
    const int size = (int)(reader->at - first) - 2;
    SET_STRING_ELT(column, table->rows,
                   Rf_mkCharLenCE(first + 1, size, CE_UTF8));
  } else {
    REAL(column)[table->rows] = number_from(reader, first);
  }
}

static void read_rows(Reader *reader, Table *table) {
  table->rows = 0;
  expect(reader, '[');
  if (take(reader, ']')) {
    return;
  }
  do {
    int width = 0;
    expect(reader, '[');
    do {
      read_cell(reader, table, width++);
    } while (width < MOST_COLUMNS && take(reader, ','));
    if (table->rows++ > 0 && width != table->width) {
      fail_at(reader, "has another number of cells than the rows above it");
    }
    table->width = width;
    expect(reader, ']');
  } while (take(reader, ','));
  expect(reader, ']');
}

static SEXP missing_column(SEXPTYPE type, R_xlen_t rows) {
  SEXP column = Rf_allocVector(type, rows);
  for (R_xlen_t row = 0; row < rows; row++) {
    if (type == STRSXP) {
      SET_STRING_ELT(column, row, NA_STRING);
    } else {
      REAL(column)[row] = NA_REAL;
    }
  }
  return column;
}

/* One pass finds the size and the types, and a second fills the columns. */
static SEXP read_table(Reader *reader) {
  Table table = {0};
  Reader ahead = *reader;
  read_rows(&ahead, &table);
  table.columns = PROTECT(Rf_allocVector(VECSXP, table.width));
  for (int j = 0; j < table.width; j++) {
    if (table.types[j] != NILSXP) {
      SET_VECTOR_ELT(table.columns, j,
                     missing_column(table.types[j], table.rows));
    }
  }
  read_rows(reader, &table);
  UNPROTECT(1);
  return table.columns;
}

/* Moves to the next table's rows and returns true, or to the end. */
static bool find_rows(Reader *reader, int *depth) {
  while (reader->at < reader->end) {
    const char byte = *reader->at;
    if (*depth == 2 && take_word(reader, "\"rows\"")) {
      if (take(reader, ':') && peek(reader) == '[') {
        return true;
      }
    } else if (byte == '"') {
      skip_text(reader);
    } else {
      *depth += (byte == '[' || byte == '{') - (byte == ']' || byte == '}');
      /* A comment, which jsonlite allows, could hide brackets. */
      if (*depth < 0 || *depth > MOST_DEPTH || byte == '/') {
        fail_at(reader, "is not laid out as a trial is");
      }
      reader->at++;
    }
  }
  return false;
}

SEXP goodarm_split_json(SEXP bytes, SEXP most_rest_bytes) {
  const char *text = (const char *)RAW(bytes);
  Reader reader = {text, text, text + XLENGTH(bytes)};
  const char *names[] = {"rest", "tables", ""};
  SEXP parts = PROTECT(Rf_mkNamed(VECSXP, names));
  SEXP tables = SET_VECTOR_ELT(parts, 1, Rf_allocVector(VECSXP, MOST_TABLES));
  const size_t most =
      (size_t)smaller(Rf_asReal(most_rest_bytes), (double)XLENGTH(bytes));
  char *rest = R_alloc(most + 1, 1);
  size_t size = 0;
  int depth = 0;
  for (int count = 0; reader.at < reader.end; count++) {
    const char *from = reader.at;
    const bool found = find_rows(&reader, &depth);
    const size_t passed = (size_t)(reader.at - from);
    if (size + passed > most || count == MOST_TABLES) {
      Rf_error("It holds more than a trial does.");
    }
    memcpy(rest + size, from, passed);
    size += passed;
    if (found) {
      SET_VECTOR_ELT(tables, count, read_table(&reader));
      rest[size++] = (char)('1' + count);
    }
  }
  SEXP joined = PROTECT(Rf_mkCharLenCE(rest, (int)size, CE_UTF8));
  SET_VECTOR_ELT(parts, 0, Rf_ScalarString(joined));
  UNPROTECT(2);
  return parts;
}
