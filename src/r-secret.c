/* Seeds that cannot be worked out from anything in R. */
#define _CRT_RAND_S /* NOLINT: Windows's own name, for rand_s() */
#include <stdio.h>
#include <stdlib.h>

#include "r-glue.h"

static bool read_system_generator(unsigned int word[2]) {
#ifdef _WIN32
  return rand_s(&word[0]) == 0 && rand_s(&word[1]) == 0;
#else
  FILE *source = fopen("/dev/urandom", "rb");
  const bool read = source && fread(word, sizeof *word, 2, source) == 2;
  return source && fclose(source) == 0 && read;
#endif
}

/* A whole number of 51 random bits, or NA if the system gives none. */
SEXP goodarm_secret_seed(void) {
  unsigned int word[2];
  return Rf_ScalarReal(read_system_generator(word)
                           ? ldexp(word[0] >> 13U, 32) + word[1]
                           : NA_REAL);
}
