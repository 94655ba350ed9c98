/* Least squares within cells: the slopes on covariates, the SD and the effect.
 */
#ifndef GOODARM_ADJUSTMENT_H
#define GOODARM_ADJUSTMENT_H

#include "comparison.h"
#include "tape.h"

enum { MOST_COVARIATES = 50 };

/* Row r's are value[r * count] onwards, and NaN where missing. */
typedef struct {
  const double *value;
  int count;
} Covariates;

/* The arm's and the control's outcomes in one period. Neither is empty, and
 * none is lost. */
typedef struct {
  Members side[2];
  int arm;
  int64_t row; /* the first of its period, in a log */
} Cell;

/* How the members are read: `factor` times the value, less `shift` in the arm.
 */
typedef struct {
  Covariates covariates;
  double factor;
  double shift;
} CellReader;

/* Sums of products about the cells' means. The columns are the covariates, then
 * the outcome, then the mark of the arm. */
typedef struct {
  double *product;
  int covariates;
  double freedom;
} Moments;

Moments moments_allocate(int covariates, const Host *host);
void moments_clear(Moments *moments);
void moments_pass(Moments *moments, Tape *tape);
void moments_add_cell(Moments *moments, const Cell *cell,
                      const CellReader *reader);
void moments_add(Moments *moments, const Moments *more);

/* The variance of the arm's total, in units of one outcome's. */
double moments_information(const Moments *moments);

/* Slopes from `open`, within arms, and from `blind` with no regard to arms.
 * They are shrunk as if the covariates had about this correlation. */
void fit_slopes(const Moments *open, const Moments *blind, double correlation,
                double *slope);

/* The arm's effect, given the slopes, and the squares left within arms. */
typedef struct {
  double effect;
  double squares;
  double freedom;
} Fit;

Fit fit_effect(const Moments *moments, const double *slope);

/* The squares left by the slopes, with no regard to arms. */
double blind_squares(const Moments *moments, const double *slope);

/* Writes each member's outcome less its fitted part, as often as its weight,
 * the arm's first. A missing covariate counts as the mean of its cell. */
void cell_residuals(const Cell *cell, const CellReader *reader,
                    const double *slope, double *residual);

#endif
