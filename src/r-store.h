/* The routines for reading and writing saved trials. */
#ifndef GOODARM_R_STORE_H
#define GOODARM_R_STORE_H

#include "r-glue.h"

/* r-store-write.c. `columns` is a list of integer, double and text vectors of
 * one length. Text must be UTF-8, with JSON's escapes already made. */
SEXP goodarm_json_rows(SEXP columns, SEXP is_last);
SEXP goodarm_json_numbers(SEXP numbers);

/* r-store-read.c. Takes the arrays named "rows" out of the objects that lie one
 * level down in a JSON text. Returns the `rest` of the text, where each has
 * given way to its position in `tables`, a list of lists of columns. Text keeps
 * its escapes, and a column of nulls is NULL. */
SEXP goodarm_split_json(SEXP bytes, SEXP most_rest_bytes);

/* r-store-posix.c and r-store-windows.c. A failure is an R error that gives the
 * system's reason. */

/* Does not wait. Returns a handle; or FALSE if another process has the lock; or
 * NA if the file system has no locks. A lock ends with its process. */
SEXP goodarm_lock_file(SEXP path);
/* Also removes the lock's file. */
SEXP goodarm_unlock_file(SEXP path, SEXP handle);
/* Writes a list of raw vectors to the disk as the new file `draft`, and renames
 * that to `path`. If the file `model` exists, it says who may read and write.
 * After a failure the caller removes the draft. */
SEXP goodarm_replace_file(SEXP path, SEXP draft, SEXP model, SEXP pieces);

#endif
