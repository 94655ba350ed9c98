#include "grades.h"

enum { PRIOR_N, NARROWING };

/* There is a row for each n up to twice ROWS_PER_E, and from there on that many
 * rows while n grows by a factor of e. */
enum { ROWS_PER_E = 64 };
static const double LAST_N = 0x1p32;

/* Prizes for a good label, in outcomes: the powers of the root of two. */
enum { PRIZES = 72 };

/* Orders the states that have the same grade by their means. */
static const double TILT = 0x1p-24;

/* The states ----------------------------------------------------------------
 */

static double step_from(double n) {
  return larger(floor(n / ROWS_PER_E), 1);
}

/* Totals are so far apart that three can carry a step's variance, but those of
 * binary scores are whole at first. */
static void lay_out_rows(Grades *grades, double cap, const Host *host) {
  const double threshold = grades->threshold;
  grades->rows = 1;
  for (double n = 0; n < cap; grades->rows++) {
    n += step_from(n);
  }
  grades->row = host->allocate((size_t)grades->rows, sizeof(GradeRow));
  double n = 0;
  for (int i = 0; i < grades->rows; i++) {
    const double spacing = larger(
        sqrt(2 * step_from(n) * threshold * (1 - threshold)), !grades->normal);
    const double centre =
        spacing == 1 && !grades->normal ? floor(n * threshold) : n * threshold;
    grades->row[i] = (GradeRow){n, centre - COLUMNS_BELOW * spacing, spacing};
    n = smaller(n + step_from(n), cap);
  }
}

static double total_at(GradeRow row, int column) {
  return row.lowest + column * row.spacing;
}

static bool is_at_bar(const Test *test, Totals totals) {
  RuleState state;
  test->kind->start(test, &state, NOT_A_NUMBER);
  return totals.n > 0 && test->kind->settle(test, &state, totals);
}

/* The column nearest the threshold that earns the test's label, looking from
 * `column`. The row's ends count as labelled. */
static int find_boundary(const Grades *grades, GradeRow row, const Test *test,
                         int column) {
  const int outwards = test->side == GOOD ? 1 : -1;
  const int outermost = test->side == GOOD ? grades->columns - 1 : 0;
  const int innermost = grades->columns - 1 - outermost + outwards;
  while (column != outermost &&
         !is_at_bar(test, (Totals){row.n, total_at(row, column)})) {
    column += outwards;
  }
  while (column != innermost &&
         is_at_bar(test, (Totals){row.n, total_at(row, column - outwards)})) {
    column -= outwards;
  }
  return column;
}

/* Where the scores are not binary, or the rule has no boundary of its own in
 * counts, the arm is graded as if it had an endless portfolio test to pass. */
static Course course_to_grade(const Course *course, double narrowing,
                              const Host *host) {
  const Test *own = course->test[GOOD];
  if (narrowing == 1 && own->kind->settle &&
      is_at_bar(own, (Totals){LAST_N, LAST_N})) {
    return *course;
  }
  Test *test = host->allocate(1, sizeof(Test));
  *test = own->subgaussian
              ? test_make_subgaussian(&PORTFOLIO_RULE, GOOD, own->bar)
              : test_make(&PORTFOLIO_RULE, GOOD, own->threshold, own->bar);
  test->plan = test->kind->prepare(test, host);
  return (Course){{test, NULL}, LAST_N};
}

/* Backward induction --------------------------------------------------------
 */

/* What lies ahead of a state, for one who goes on while each prize is worth it.
 */
typedef struct {
  double good[PRIZES]; /* the chance of that label */
  double outcomes[PRIZES];
} Prospect;

/* Three neighbouring columns of the next row, with the chances that give the
 * next total its mean and variance. For one outcome that is exact. */
typedef struct {
  int middle;
  double chance[3];
} Move;

static Move move_from(const Grades *grades, const GradeRow *row, int column,
                      double prior_n) {
  const GradeRow next = row[1];
  const double step = next.n - row->n;
  const double total = total_at(*row, column);
  const double known = row->n + prior_n;
  const double expected = (total + prior_n * grades->threshold) / known;
  const double mean =
      grades->normal ? expected : smaller(larger(expected, 0), 1);
  const double variance =
      grades->normal ? step * SCORE_SD * SCORE_SD * (known + step) / known
                     : step * mean * (1 - mean) * (known + step) / (known + 1);
  const double place =
      smaller(larger((total + step * mean - next.lowest) / next.spacing, 0),
              grades->columns - 1);
  const int middle = (int)smaller(larger(place + 0.5, 1), grades->columns - 2);
  const double lean = place - middle;
  const double away =
      smaller(larger(variance / (next.spacing * next.spacing) + lean * lean,
                     fabs(lean)),
              1);
  return (Move){middle, {(away - lean) / 2, 1 - away, (away + lean) / 2}};
}

/* Fills in the prospect, and returns the most good labels per outcome that
 * going on can give. The best prize is the grade itself, so the nearest one
 * errs only in the second order. */
WIDE static double go_on(Prospect *restrict here, const Prospect *restrict next,
                         Move move, double step, const double *prize) {
  const Prospect *from = next + move.middle - 1;
  const double *chance = move.chance;
  double best = 0;
  for (int i = 0; i < PRIZES; i++) {
    const double good = chance[0] * from[0].good[i] +
                        chance[1] * from[1].good[i] +
                        chance[2] * from[2].good[i];
    const double outcomes = step + chance[0] * from[0].outcomes[i] +
                            chance[1] * from[1].outcomes[i] +
                            chance[2] * from[2].outcomes[i];
    const bool worth_it = prize[i] * good > outcomes;
    here->good[i] = worth_it ? good : 0;
    here->outcomes[i] = worth_it ? outcomes : 0;
    best = larger(best, good / outcomes);
  }
  return best;
}

static void work_back(Grades *grades, const Course *course, double prior_n,
                      const Host *host) {
  const int columns = grades->columns;
  Prospect *here = host->allocate((size_t)columns, sizeof(Prospect));
  Prospect *next = host->allocate((size_t)columns, sizeof(Prospect));
  Prospect ended[SIDES] = {0};
  double prize[PRIZES];
  for (int i = 0; i < PRIZES; i++) {
    prize[i] = i < 2 ? sqrt(2 + 2 * i) : 2 * prize[i - 2];
    ended[GOOD].good[i] = 1;
  }
  int good = columns - 1;
  int bad = 0;
  for (int i = grades->rows - 1; i >= 0; i--) {
    const GradeRow *row = &grades->row[i];
    good = find_boundary(grades, *row, course->test[GOOD], good);
    if (course->test[BAD]) {
      bad = find_boundary(grades, *row, course->test[BAD], bad);
    }
    for (int column = 0; column < columns; column++) {
      double rate = column >= good;
      if (column >= good || column <= bad || i == grades->rows - 1) {
        here[column] = ended[column >= good ? GOOD : BAD];
      } else {
        rate =
            go_on(&here[column], next, move_from(grades, row, column, prior_n),
                  row[1].n - row->n, prize);
      }
      /* The fourth root is nearly straight from one column to the next. */
      grades->index[i * columns + column] = sqrt(sqrt(rate)) + TILT * column;
    }
    Prospect *spare = next;
    next = here;
    here = spare;
  }
}

const void *grades_prepare(const Policy *policy, const Course *course,
                           const Host *host) {
  const double narrowing = policy->parameter[NARROWING];
  const Course graded = course_to_grade(course, narrowing, host);
  const Test *test = graded.test[GOOD];
  const int above = (int)(8 * sqrt(40 + fabs((double)test->bar.exponent)));
  Grades *grades = host->allocate(1, sizeof(Grades));
  *grades = (Grades){.columns = COLUMNS_BELOW + above,
                     .normal = policy->subgaussian,
                     .threshold = test->threshold,
                     .narrowing = narrowing};
  lay_out_rows(grades, smaller(graded.cap, LAST_N), host);
  grades->index = host->allocate((size_t)grades->rows * (size_t)grades->columns,
                                 sizeof(double));
  work_back(grades, &graded, policy->parameter[PRIOR_N], host);
  return grades;
}

/* Between rows, a state takes the earlier row's grade at the same z-score. */
Terms grades_terms(const Policy *policy, double n) {
  const Grades *grades = policy->plan;
  int found = 0;
  for (int left = grades->rows; left > 1; left -= left / 2) {
    found += grades->row[found + left / 2].n <= n ? left / 2 : 0;
  }
  const GradeRow row = grades->row[found];
  const double beyond = row.spacing == 1 && !grades->normal
                            ? fmod(row.n * grades->threshold, 1)
                            : 0;
  return (Terms){.scale = sqrt(n * row.n) / (row.spacing * grades->narrowing),
                 .offset = found * grades->columns + COLUMNS_BELOW +
                           smaller(beyond, 1 - TILT)};
}
