#include "adjustment.h"

enum { MOST_COLUMNS = MOST_COVARIATES + 2 };

static inline double *product_of(const Moments *moments, int first,
                                 int second) {
  const int64_t row = greatest(first, second);
  return &moments
              ->product[row * (moments->covariates + 2) + least(first, second)];
}

static size_t moments_size(int covariates) {
  return (size_t)(covariates + 2) * (size_t)(covariates + 2);
}

Moments moments_allocate(int covariates, const Host *host) {
  return (Moments){host->allocate(moments_size(covariates), sizeof(double)),
                   covariates, 0};
}

void moments_clear(Moments *moments) {
  for (size_t i = 0; i < moments_size(moments->covariates); i++) {
    moments->product[i] = 0;
  }
  moments->freedom = 0;
}

void moments_pass(Moments *moments, Tape *tape) {
  tape_pass(tape, moments->product,
            moments_size(moments->covariates) * sizeof(double));
  TAPE_PASS(tape, moments->freedom);
}

void moments_add(Moments *moments, const Moments *more) {
  for (size_t i = 0; i < moments_size(moments->covariates); i++) {
    moments->product[i] += more->product[i];
  }
  moments->freedom += more->freedom;
}

double moments_information(const Moments *moments) {
  return *product_of(moments, moments->covariates + 1, moments->covariates + 1);
}

/* Reading a cell ----------------------------------------------------------- */

static inline const double *covariates_of(const CellReader *reader,
                                          const Member *member) {
  const Covariates *covariates = &reader->covariates;
  return covariates->value + member->row * covariates->count;
}

static inline double outcome_of(const CellReader *reader, const Member *member,
                                int side) {
  return reader->factor * member->value - (side == 0 ? reader->shift : 0);
}

/* Taken about the first known value, so that a constant has no rounding. */
static double covariate_mean(const Cell *cell, const CellReader *reader,
                             int column) {
  double origin = 0;
  double sum = 0;
  double known = 0;
  for (int side = 0; side < 2; side++) {
    for (int i = 0; i < cell->side[side].count; i++) {
      const Member *member = &cell->side[side].member[i];
      const double value = covariates_of(reader, member)[column];
      if (!isnan(value)) {
        origin = known > 0 ? origin : value;
        sum += member->weight * (value - origin);
        known += member->weight;
      }
    }
  }
  return known > 0 ? origin + sum / known : 0;
}

static inline void centre_covariates(const CellReader *reader,
                                     const Member *member, const double *mean,
                                     double *centred) {
  for (int j = 0; j < reader->covariates.count; j++) {
    const double value = covariates_of(reader, member)[j];
    centred[j] = isnan(value) ? 0 : value - mean[j];
  }
}

void moments_add_cell(Moments *moments, const Cell *cell,
                      const CellReader *reader) {
  const int covariates = reader->covariates.count;
  double mean[MOST_COVARIATES];
  for (int j = 0; j < covariates; j++) {
    mean[j] = covariate_mean(cell, reader, j);
  }
  const double own = members_weight(cell->side[0]);
  const double size = own + members_weight(cell->side[1]);
  double sum = 0;
  for (int side = 0; side < 2; side++) {
    for (int i = 0; i < cell->side[side].count; i++) {
      const Member *member = &cell->side[side].member[i];
      sum += member->weight * outcome_of(reader, member, side);
    }
  }
  for (int side = 0; side < 2; side++) {
    for (int i = 0; i < cell->side[side].count; i++) {
      const Member *member = &cell->side[side].member[i];
      double column[MOST_COLUMNS];
      centre_covariates(reader, member, mean, column);
      column[covariates] = outcome_of(reader, member, side) - sum / size;
      column[covariates + 1] = (side == 0) - own / size;
      double *row = moments->product;
      for (int j = 0; j < covariates + 2; j++, row += covariates + 2) {
        for (int k = 0; k <= j; k++) {
          row[k] += member->weight * column[j] * column[k];
        }
      }
    }
  }
  moments->freedom += size - 1;
}

void cell_residuals(const Cell *cell, const CellReader *reader,
                    const double *slope, double *residual) {
  const int covariates = reader->covariates.count;
  double mean[MOST_COVARIATES];
  for (int j = 0; j < covariates; j++) {
    mean[j] = covariate_mean(cell, reader, j);
  }
  for (int side = 0; side < 2; side++) {
    for (int i = 0; i < cell->side[side].count; i++) {
      const Member *member = &cell->side[side].member[i];
      double centred[MOST_COVARIATES];
      centre_covariates(reader, member, mean, centred);
      double value = outcome_of(reader, member, side);
      for (int j = 0; j < covariates; j++) {
        value -= slope[j] * centred[j];
      }
      for (int64_t copies = (int64_t)member->weight; copies > 0; copies--) {
        *residual++ = value;
      }
    }
  }
}

/* Fitting ------------------------------------------------------------------ */

/* A product with the difference between the arms taken out. */
static double within_arms(const Moments *moments, int first, int second) {
  const int mark = moments->covariates + 1;
  const double information = moments_information(moments);
  const double between =
      information > 0 ? *product_of(moments, first, mark) *
                            *product_of(moments, second, mark) / information
                      : 0;
  return *product_of(moments, first, second) - between;
}

/* Gaussian elimination, which needs no pivoting since the matrix is positive
 * definite. A column that never varied gets no slope. */
static void solve(double (*system)[MOST_COVARIATES + 1], int count,
                  double *slope) {
  for (int j = 0; j < count; j++) {
    for (int i = j + 1; i < count && system[j][j] > 0; i++) {
      const double multiple = system[i][j] / system[j][j];
      for (int k = j; k <= count; k++) {
        system[i][k] -= multiple * system[j][k];
      }
    }
  }
  for (int j = count - 1; j >= 0; j--) {
    // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): it is filled.
    double rest = system[j][count];
    for (int k = j + 1; k < count; k++) {
      rest -= system[j][k] * slope[k];
    }
    slope[j] = system[j][j] > 0 && isfinite(rest) ? rest / system[j][j] : 0;
  }
}

void fit_slopes(const Moments *open, const Moments *blind, double correlation,
                double *slope) {
  const int count = open->covariates;
  double system[MOST_COVARIATES][MOST_COVARIATES + 1];
  int varying = 0;
  for (int j = 0; j < count; j++) {
    for (int k = 0; k < count; k++) {
      system[j][k] = within_arms(open, j, k) + *product_of(blind, j, k);
    }
    system[j][count] =
        within_arms(open, j, count) + *product_of(blind, j, count);
    varying += system[j][j] > 0;
  }
  /* The ridge of a normal prior under which they explain that much. */
  const double explained = smaller(larger(correlation * correlation, 0.1), 0.9);
  const double ridge = varying * (1 - explained) / explained /
                       larger(open->freedom + blind->freedom, 1);
  for (int j = 0; j < count; j++) {
    system[j][j] *= 1 + ridge;
  }
  solve(system, count, slope);
}

Fit fit_effect(const Moments *moments, const double *slope) {
  const int count = moments->covariates;
  double excess = *product_of(moments, count, count + 1);
  double squares = within_arms(moments, count, count);
  for (int j = 0; j < count; j++) {
    excess -= slope[j] * *product_of(moments, j, count + 1);
    squares -= 2 * slope[j] * within_arms(moments, j, count);
    for (int k = 0; k < count; k++) {
      squares += slope[j] * slope[k] * within_arms(moments, j, k);
    }
  }
  return (Fit){excess / moments_information(moments), larger(squares, 0),
               larger(moments->freedom - 1, 0)};
}

double blind_squares(const Moments *moments, const double *slope) {
  const int count = moments->covariates;
  double squares = *product_of(moments, count, count);
  for (int j = 0; j < count; j++) {
    squares -= 2 * slope[j] * *product_of(moments, j, count);
    for (int k = 0; k < count; k++) {
      squares += slope[j] * slope[k] * *product_of(moments, j, k);
    }
  }
  return larger(squares, 0);
}
