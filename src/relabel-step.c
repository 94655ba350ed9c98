/* A look's step from relabelling: its cells' outcomes as whole scores, and the
 * ways in which they could have been dealt. */
#include "look.h"

/* Saved trials replay with all of these, so they must not change. */
enum {
  GUESSED_OUTCOMES = 20, /* the guessed SD counts as this many */
  GUESSED_EVENTS = 2,    /* or, for a rate, as about this many events */
  STEPS_PER_OUTCOME = 5, /* scores have at least so many steps in an SD */
  STEPS_PER_LOOK = 16,   /* and so has their total */
  STEPS_PER_LAST_LOOK = 48
};
/* Beside a look's own SD, the earlier one counts as this share of the guess, so
 * that a look with few events, or none, is not magnified. */
#define EARLIER_SHARE 0.1
/* Counting a cell of m scores costs about m^3. This is a look's allowance. */
#define COUNTING_EFFORT 2e7

typedef struct {
  Covariates covariates;
  Moments *earlier; /* each arm's, of the cells that its looks have used */
  double *paced;    /* their information, each look's over its pace */
  Moments fresh;
  RelabelWork relabel;
  Deal *deal;
  double *score;
  double *spare;
} LookWork;

static void *allocate(LookNeeds needs, const Host *host) {
  const int64_t deals = needs.cells + needs.outcomes / 2;
  LookWork *work = host->allocate(1, sizeof(LookWork));
  *work = (LookWork){
      .covariates = needs.covariates,
      .earlier = host->allocate((size_t)needs.arms, sizeof(Moments)),
      .paced = host->allocate((size_t)needs.arms, sizeof(double)),
      .fresh = moments_allocate(needs.covariates.count, host),
      .relabel = relabel_work_allocate(
          deals, needs.outcomes > 0 ? needs.largest : 0, host),
      .deal = host->allocate((size_t)deals, sizeof(Deal)),
      .score = host->allocate((size_t)needs.outcomes, sizeof(double)),
      .spare = host->allocate((size_t)least(needs.largest, needs.outcomes),
                              sizeof(double))};
  for (int arm = 0; arm < needs.arms; arm++) {
    work->earlier[arm] = moments_allocate(needs.covariates.count, host);
  }
  return work;
}

static void forget(void *state, int arm) {
  LookWork *work = state;
  moments_clear(&work->earlier[arm]);
  work->paced[arm] = 0;
}

static void pass(void *state, int arm, Tape *tape) {
  LookWork *work = state;
  moments_pass(&work->earlier[arm], tape);
  TAPE_PASS(tape, work->paced[arm]);
}

static Estimate estimate(void *state, int arm, const LookPlan *plan) {
  LookWork *work = state;
  const Moments *moments = &work->earlier[arm];
  double slope[MOST_COVARIATES];
  moments_clear(&work->fresh);
  fit_slopes(moments, &work->fresh, plan->correlation, slope);
  return (Estimate){moments_information(moments), fit_effect(moments, slope)};
}

static CellReader reader_of(const LookPlan *plan, Null null,
                            const LookWork *work) {
  return (CellReader){work->covariates, null.sign * plan->unit, null.shift};
}

/* Before the labels are seen ----------------------------------------------- */

static Scoring score_look(void *state, int arm, const LookPlan *plan, Null null,
                          const Look *look) {
  LookWork *work = state;
  Moments *earlier = &work->earlier[arm];
  const CellReader reader = reader_of(plan, null, work);
  moments_clear(&work->fresh);
  for (int i = 0; i < look->cells; i++) {
    moments_add_cell(&work->fresh, &look->cell[i], &reader);
  }
  Scoring scoring;
  fit_slopes(earlier, &work->fresh, plan->correlation, scoring.slope);
  const Fit fit = fit_effect(earlier, scoring.slope);
  const double guess = plan->sd * plan->sd;
  const double weight =
      larger(GUESSED_OUTCOMES, plan->binary ? GUESSED_EVENTS / guess : 0);
  scoring.sd = sqrt(
      smaller((weight * guess + fit.squares) / (weight + fit.freedom), 1e300));
  if (plan->observes) {
    const double held = weight * EARLIER_SHARE;
    scoring.sd = sqrt(smaller((held * scoring.sd * scoring.sd +
                               blind_squares(&work->fresh, scoring.slope)) /
                                  (held + work->fresh.freedom),
                              1e300));
  }
  scoring.information = moments_information(&work->fresh);
  moments_add(earlier, &work->fresh);
  const double time = smaller(brownian_time(&plan->table, look->size), 1);
  work->paced[arm] += scoring.information / look->pace;
  scoring.unit = sqrt(time / work->paced[arm] / look->pace) / scoring.sd;
  return scoring;
}

/* From cells to deals ------------------------------------------------------ */

static Deal binary_deal(const Cell *cell) {
  Deal deal = {.own = members_weight(cell->side[0]),
               .control = members_weight(cell->side[1])};
  for (int side = 0; side < 2; side++) {
    for (int i = 0; i < cell->side[side].count; i++) {
      const Member *member = &cell->side[side].member[i];
      deal.ones[side] += member->value > 0.5 ? member->weight : 0;
    }
  }
  return deal;
}

/* A power of two, so that whole numbers and halves are not rounded at all. */
static double grid_for(const Scoring *scoring, bool is_last) {
  const double steps = is_last ? STEPS_PER_LAST_LOOK : STEPS_PER_LOOK;
  int exponent = 0;
  (void)frexp(scoring->sd * smaller(1.0 / STEPS_PER_OUTCOME,
                                    sqrt(scoring->information) / steps),
              &exponent);
  return ldexp(1, exponent - 1);
}

/* A shift off the grid would be rounded with the outcomes, the same way for all
 * of an arm's whole numbers, so then each is rounded at random. Otherwise
 * halves go up, even if scaling has left one side's a hair short. */
static void round_to_grid(double *value, int count, double grid, double shift,
                          Rng *rng) {
  const bool at_random = shift / grid != floor(shift / grid);
  for (int i = 0; i < count; i++) {
    value[i] = floor(smaller(larger(value[i] / grid, -0x1p52), 0x1p52) +
                     (at_random ? rng_uniform(rng) : 0.5 + 0x1p-20));
  }
}

static void shuffle(double *value, int count, Rng *rng) {
  for (int i = count - 1; i > 0; i--) {
    const int other = rng_below(rng, i + 1);
    const double moved = value[i];
    value[i] = value[other];
    value[other] = moved;
  }
}

/* Cuts a deal at random into pieces with as even a split as can be. */
static void cut_deal(Deal whole, int pieces, Rng *rng, double *spare,
                     Deal *piece) {
  const int64_t size[] = {(int64_t)whole.own, (int64_t)whole.control};
  for (int64_t i = 0; i < size[0] + size[1]; i++) {
    spare[i] = whole.score[i];
  }
  const double *from[] = {spare, spare + size[0]};
  shuffle(spare, (int)size[0], rng);
  shuffle(spare + size[0], (int)size[1], rng);
  double *score = whole.score;
  for (int i = 0; i < pieces; i++) {
    piece[i] = (Deal){.score = score};
    for (int side = 0; side < 2; side++) {
      const int64_t count = size[side] / pieces + (i < size[side] % pieces);
      *(side == 0 ? &piece[i].own : &piece[i].control) = (double)count;
      for (int64_t j = 0; j < count; j++) {
        *score++ = *from[side]++;
      }
    }
  }
}

/* The most scores that are counted as one deal. It depends on sizes alone. */
static double largest_deal(const Look *look) {
  double outcomes = 0;
  for (int i = 0; i < look->cells; i++) {
    outcomes += members_weight(look->cell[i].side[0]) +
                members_weight(look->cell[i].side[1]);
  }
  /* A piece may come out with two more. */
  return smaller(larger(floor(sqrt(COUNTING_EFFORT / outcomes)), 4),
                 MOST_COUNTED - 2);
}

static int score_cells(const Look *look, const CellReader *reader,
                       const double *slope, double grid, Rng *rng,
                       LookWork *work) {
  const double largest = largest_deal(look);
  double *score = work->score;
  int deals = 0;
  for (const Cell *cell = look->cell; cell < look->cell + look->cells; cell++) {
    const Deal whole = {.own = members_weight(cell->side[0]),
                        .control = members_weight(cell->side[1]),
                        .score = score};
    const int size = (int)(whole.own + whole.control);
    cell_residuals(cell, reader, slope, score);
    round_to_grid(score, size, grid, reader->shift, rng);
    const int pieces = size <= largest
                           ? 1
                           : (int)smaller(ceil(size / largest),
                                          smaller(whole.own, whole.control));
    work->deal[deals] = whole;
    if (pieces > 1) {
      cut_deal(whole, pieces, rng, work->spare, work->deal + deals);
    }
    deals += pieces;
    score += size;
  }
  return deals;
}

static Step step(void *state, const LookPlan *plan, Null null, const Look *look,
                 const Scoring *scoring, double negligible) {
  LookWork *work = state;
  Rng rng = look->rng;
  const bool is_last = look_is_last(plan, look);
  double grid = 1;
  int deals = look->cells;
  if (plan_counts(plan)) {
    for (int i = 0; i < deals; i++) {
      work->deal[i] = binary_deal(&look->cell[i]);
    }
  } else {
    const CellReader reader = reader_of(plan, null, work);
    grid = grid_for(scoring, is_last);
    deals = score_cells(look, &reader, scoring->slope, grid, &rng, work);
  }
  const Relabelling relabelling = {work->deal, deals, scoring->sd / grid,
                                   negligible, &rng};
  const Changes changes = relabel(&relabelling, &work->relabel);
  return (Step){changes, scoring->unit * grid, work->relabel.effort < 0};
}

const StepSource RELABELLING = {.allocate = allocate,
                                .forget = forget,
                                .pass = pass,
                                .score = score_look,
                                .step = step,
                                .estimate = estimate};
