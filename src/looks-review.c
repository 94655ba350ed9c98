#include "looks-review.h"

#include "root.h"

CellMeans review_means(const Rerun *rerun) {
  CellMeans sum = {0};
  double total = 0;
  for (const Look *look = rerun->look; look < rerun->look + rerun->count;
       look++) {
    for (const Cell *cell = look->cell; cell < look->cell + look->cells;
         cell++) {
      const double size[] = {members_weight(cell->side[0]),
                             members_weight(cell->side[1])};
      const double information = cell_information(size[0], size[1]);
      total += information;
      for (int side = 0; side < 2; side++) {
        for (int i = 0; i < cell->side[side].count; i++) {
          const Member *member = &cell->side[side].member[i];
          const double share = information * member->weight / size[side];
          sum.control += side == 1 ? share * member->value : 0;
          sum.lost[side] += member->forfeited ? share : 0;
        }
      }
    }
  }
  return (CellMeans){sum.control / total,
                     {sum.lost[0] / total, sum.lost[1] / total}};
}

static double tail_excess(void *tail, double z) {
  return log(erfc(z / sqrt(2)) / 2 / *(const double *)tail);
}

/* The z that has this chance above it. */
static double normal_score(double tail) {
  tail = larger(tail, 1e-300);
  const Falling excess = {tail_excess, &tail, -7, 37, -1, 1e-10};
  return root_from(&excess, 0);
}

/* A last look asks only that its own p-value be within the allowance. This is
 * the margin between them, in the look's SDs. Far from a label, a tie with the
 * true total counts as half: a look with no events at all then scores as
 * average. */
static double last_margin(const Changes *changes, double allowance) {
  double tail = changes->escaped;
  double tied = 0;
  for (int i = 0; i < changes->width; i++) {
    tail += changes->low + i >= 0 ? changes->chance[i] : 0;
    tied += changes->low + i == 0 ? changes->chance[i] : 0;
  }
  tail = smaller(tail, larger(tail - tied / 2, (1 + allowance) / 2));
  return normal_score(tail) - normal_score(allowance);
}

/* Runs the looks forwards, each with its first `skipped` draws thrown away.
 * `allowance` has a place for each look. With none skipped it is written, and
 * otherwise it takes over where the new draws would have ended the arm. */
static void climb(Rerun *rerun, int skipped, double *allowance, double *above) {
  const LookPlan *plan = rerun->plan;
  Looks *looks = rerun->looks;
  const int spare = looks_spare(looks);
  double held = plan->alpha;
  for (int i = 0; i < rerun->count; i++) {
    Look look = rerun->look[i];
    rerun->host->poll();
    for (int draw = 0; draw < skipped; draw++) {
      (void)rng_bits(&look.rng);
    }
    const bool is_last = look_is_last(plan, &look);
    const Scoring scoring =
        looks->source->score(looks->work, spare, plan, plan_null(plan), &look);
    if (look.cells > 0) {
      const double negligible = plan_negligible(plan) * (is_last ? 0x1p-32 : 1);
      const Step step = looks->source->step(looks->work, plan, plan_null(plan),
                                            &look, &scoring, negligible);
      const Slide slide = look_slide(plan, &look, step, &looks->curves);
      const double sd = scoring.unit * scoring.sd * sqrt(scoring.information);
      above[i] = is_last ? sd * last_margin(&slide.changes, held)
                         : slide_height(&slide, held);
      held = slide_forward(&slide, held);
    } else {
      const Curve *curve = look_curve(plan, &look, &looks->curves);
      above[i] = is_last ? -HUGE_VAL
                         : brownian_position(curve, held) - curve->efficacy;
    }
    allowance[i] = skipped == 0 ? held : allowance[i];
    held = held > 0 && held < 1 ? held : allowance[i];
  }
}

const Height *review_heights(Rerun *rerun, int redraws) {
  const size_t count = (size_t)rerun->count;
  Height *height = rerun->host->allocate(count, sizeof(Height));
  double *allowance = rerun->host->allocate(count, sizeof(double));
  double *above = rerun->host->allocate(count, sizeof(double));
  climb(rerun, 0, allowance, above);
  for (size_t i = 0; i < count; i++) {
    height[i] = (Height){above[i], 0};
  }
  bool is_random = false;
  for (int draw = 1; draw <= redraws && (is_random || draw == 1); draw++) {
    climb(rerun, draw, allowance, above);
    for (size_t i = 0; i < count; i++) {
      const double change =
          above[i] == height[i].above ? 0 : above[i] - height[i].above;
      height[i].noise = hypot(height[i].noise, change / sqrt(redraws));
      is_random |= change != 0;
    }
  }
  return height;
}
