#include "log.h"
#include "r-glue.h"

/* The row of a log that has one id, or NA. It looks at the latest rows first.
 * Ids are integers or UTF-8 text, and R keeps one copy of each such text. */
SEXP goodarm_find_id(SEXP job_spec) {
  SEXP pages = typed_field(job_spec, "pages", VECSXP, ANY_LENGTH);
  const bool is_text = Rf_isString(field(job_spec, "id"));
  const int type = is_text ? STRSXP : INTSXP;
  SEXP id = typed_field(job_spec, "id", type, 1);
  const void *text = is_text ? STRING_ELT(id, 0) : NULL;
  const int number = is_text ? 0 : INTEGER_ELT(id, 0);
  for (R_xlen_t page = XLENGTH(pages) - 1; page >= 0; page--) {
    SEXP known = typed_field(VECTOR_ELT(pages, page), "id", type, ANY_LENGTH);
    const SEXP *texts = is_text ? STRING_PTR_RO(known) : NULL;
    const int *numbers = is_text ? NULL : INTEGER_RO(known);
    for (R_xlen_t row = XLENGTH(known) - 1; row >= 0; row--) {
      if (is_text ? texts[row] == text : numbers[row] == number) {
        return Rf_ScalarInteger((int)(page * PAGE_ROWS + row + 1));
      }
    }
  }
  return Rf_ScalarInteger(NA_INTEGER);
}
