#include "relabelling.h"

#include <stdlib.h>
#include <string.h>

/* Saved trials replay with all of these, so they must not change. */
enum {
  REACH = 1 << 13,        /* changes beyond so many steps are cut off */
  WINDOW = 2 * REACH + 1, /* so no distribution is wider than this */
  BINARY_REACH = 1 << 16, /* from the mode of one binary cell */
  BRANCHES = 8,           /* many cells are split into this many parts */
  MOST_IN_TURN = 128,     /* and this many are added one by one */
  STEPS_PER_SD = 64,      /* at least, in the total of a look */
  BINARY_STEPS_PER_SD = 256,
  FEWEST_STEPS_PER_SD = 16 /* in the total of a part */
};
#define EFFORT_PER_LOOK 4e9
#define EFFORT_PER_DEAL 2e4

RelabelWork relabel_work_allocate(int64_t deals, int64_t largest,
                                  const Host *host) {
  const int64_t rows = least(largest, MOST_COUNTED) / 2 + 1;
  const int64_t counts = largest > 0 ? rows * WINDOW : 2 * BINARY_REACH + 1;
  RelabelWork work = {.counts = host->allocate((size_t)counts, sizeof(double)),
                      .spare = host->allocate(WINDOW, sizeof(double[2]))};
  for (int depth = 0; depth <= MOST_LEVELS && (depth < 2 || deals > 0);
       depth++) {
    work.level[depth] = host->allocate(WINDOW, sizeof(double));
    deals = deals > 1 ? (deals + BRANCHES - 1) / BRANCHES : deals - 1;
  }
  return work;
}

WIDE static void add_multiple(double *restrict to, const double *restrict from,
                              double factor, int count) {
  VECTORISE
  for (int i = 0; i < count; i++) {
    to[i] += factor * from[i];
  }
}

static void clear(double *value, int count) {
  memset(value, 0, (size_t)count * sizeof(double));
}

/* One cell ----------------------------------------------------------------- */

/* The change is first + i * stride, with a chance in proportion to weight[i].
 */
typedef struct {
  const double *weight;
  int count;
  double first;
  double stride;
  double total; /* of the weights */
  double escaped;
} Weights;

/* The chance of one more success in the arm, over that of `ones`. */
static inline double odds_of_next(const Deal *deal, double ones) {
  const double others = deal->ones[0] + deal->ones[1] - ones;
  return (deal->own - ones) * others /
         ((ones + 1) * (deal->control - others + 1));
}

/* The hypergeometric distribution, outwards from its mode. */
static Weights weigh_binary(const Deal *deal, const Relabelling *look,
                            double *counts) {
  const double all = deal->ones[0] + deal->ones[1];
  const double fewest = larger(all - deal->control, 0);
  const double most = smaller(all, deal->own);
  double mode = fewest;
  for (double above = most; mode < above;) {
    const double middle = (double)(int64_t)((mode + above) / 2);
    const bool rises = odds_of_next(deal, middle) > 1;
    mode = rises ? middle + 1 : mode;
    above = rises ? above : middle;
  }
  double *weight = counts + BINARY_REACH;
  double total = weight[0] = 1;
  int low = 0;
  int high = 0;
  const int most_up = (int)smaller(most - mode, BINARY_REACH);
  for (; high < most_up && weight[high] > look->negligible; high++) {
    total += weight[high + 1] = weight[high] * odds_of_next(deal, mode + high);
  }
  const int most_down = (int)smaller(mode - fewest, BINARY_REACH);
  for (; low > -most_down && weight[low] > look->negligible; low--) {
    /* This way no division waits for the one before. */
    const double back = 1 / odds_of_next(deal, mode + low - 1);
    total += weight[low - 1] = weight[low] * back;
  }
  /* The odds keep falling, so a geometric series bounds the upper tail. */
  const double odds = odds_of_next(deal, mode + high);
  const double tail = odds < 1 ? weight[high] * odds / (1 - odds) : total;
  return (Weights){weight + low, high - low + 1, mode + low - deal->ones[0], 1,
                   total,        tail / total};
}

static int compare_scores(const void *left, const void *right) {
  const double first = *(const double *)left;
  const double second = *(const double *)right;
  return (first > second) - (first < second);
}

static void sort_scores(double *score, int count) {
  enum { MOST_INSERTED = 32 };
  if (count > MOST_INSERTED) {
    qsort(score, (size_t)count, sizeof(double), compare_scores);
    return;
  }
  for (int i = 1; i < count; i++) {
    const double moved = score[i];
    int place = i;
    for (; place > 0 && score[place - 1] > moved; place--) {
      score[place] = score[place - 1];
    }
    score[place] = moved;
  }
}

/* Of sorted scores: how far the largest total of `chosen` is from the least. */
static double spread_of_totals(const double *score, int count, int chosen) {
  double spread = 0;
  for (int i = 0; i < chosen; i++) {
    spread += score[count - 1 - i] - score[i];
  }
  return spread;
}

/* Row j counts the subsets of j scores by their total, from the least up. */
static const double *count_subsets(const double *score, int count, int chosen,
                                   int width, double *counts) {
  int used[MOST_COUNTED / 2 + 1] = {1};
  clear(counts, (chosen + 1) * width);
  counts[0] = 1;
  for (int i = 0; i < count; i++) {
    const int fewest = (int)greatest(chosen - (count - 1 - i), 1);
    for (int j = (int)least(i + 1, chosen); j >= fewest; j--) {
      const int rise = (int)(score[i] - score[j - 1]);
      double *row = counts + (ptrdiff_t)j * width;
      add_multiple(row + rise, row - width, 1, used[j - 1]);
      used[j] = rise + used[j - 1];
    }
  }
  return counts + (ptrdiff_t)chosen * width;
}

/* The power of two that scores must be divided by for their totals to fit. */
static double stride_to_fit(const Deal *deal, int chosen) {
  const int count = (int)(deal->own + deal->control);
  double sum = 0;
  for (int i = 0; i < count; i++) {
    sum += fabs(deal->score[i] - deal->score[0]);
  }
  if (sum < WINDOW) {
    return 1;
  }
  double mean = 0;
  for (int i = 0; i < count; i++) {
    mean += deal->score[i] / count;
  }
  double farthest = 0;
  sum = 0;
  for (int i = 0; i < count; i++) {
    sum += fabs(deal->score[i] - mean);
    farthest = larger(farthest, fabs(deal->score[i] - mean));
  }
  const double spread = smaller(sum, 2 * chosen * farthest);
  double stride = 1;
  while (spread / stride + 2 * chosen >= WINDOW - 1) {
    stride *= 2;
  }
  return stride;
}

/* Scores too far apart to count are rounded: the arm's down, the control's up.
 * The smaller side is the one dealt, since the arm gains what the control
 * loses. */
static Weights weigh_scores(const Deal *deal, double *counts) {
  const int own = (int)deal->own;
  const int count = own + (int)deal->control;
  const bool deals_own = 2 * own <= count;
  const int chosen = deals_own ? own : count - own;
  const double stride = stride_to_fit(deal, chosen);
  double *score = deal->score;
  for (int i = 0; i < count && stride > 1; i++) {
    score[i] = i < own ? floor(score[i] / stride) : ceil(score[i] / stride);
  }
  const double origin = score[0];
  double first = 0;
  for (int i = 0; i < count; i++) {
    score[i] = deals_own ? score[i] - origin : origin - score[i];
    first -= (i < own) == deals_own ? score[i] : 0;
  }
  sort_scores(score, count);
  double subsets = 1;
  for (int i = 0; i < chosen; i++) {
    first += score[i];
    subsets = subsets * (count - i) / (i + 1);
  }
  const int width = (int)spread_of_totals(score, count, chosen) + 1;
  return (Weights){count_subsets(score, count, chosen, width, counts),
                   width,
                   first * stride,
                   stride,
                   subsets,
                   0};
}

static Weights weigh_deal(const Deal *deal, const Relabelling *look,
                          RelabelWork *work) {
  return deal->score ? weigh_scores(deal, work->counts)
                     : weigh_binary(deal, look, work->counts);
}

/* Many cells --------------------------------------------------------------- */

static Weights weights_of(const Changes *changes) {
  return (Weights){changes->chance,
                   changes->width,
                   changes->low * changes->step,
                   changes->step,
                   1,
                   changes->escaped};
}

/* Rounds to multiples of the step, down after adding `dither`, and within the
 * window. The result may overwrite nothing of `from`. */
static Changes lay_out(Weights from, double step, double dither,
                       double *chance) {
  const double last = from.first + (from.count - 1) * from.stride;
  const double low =
      smaller(larger(floor((from.first + dither) / step), -REACH), REACH);
  const double high =
      smaller(larger(floor((last + dither) / step), low), REACH);
  Changes changes = {chance, (int)low, (int)(high - low) + 1, step,
                     from.escaped};
  clear(chance, changes.width);
  if (from.stride == step && low * step == from.first &&
      changes.width == from.count) {
    add_multiple(chance, from.weight, 1 / from.total, from.count);
    return changes;
  }
  for (int i = 0; i < from.count; i++) {
    const double place = (from.first + i * from.stride + dither) / step - low;
    *(place < changes.width ? &chance[(int)larger(place, 0)]
                            : &changes.escaped) += from.weight[i] / from.total;
  }
  return changes;
}

/* The lower tail is moved up, and the upper one escapes. */
static Weights trim(Weights from, double *weight, double negligible) {
  int low = 0;
  while (low < from.count - 1 && weight[low] < negligible) {
    weight[low + 1] += weight[low];
    low++;
  }
  double tail = 0;
  while (from.count - 1 > low && tail + weight[from.count - 1] < negligible) {
    tail += weight[--from.count];
  }
  return (Weights){weight + low,
                   from.count - low,
                   from.first + low * from.stride,
                   from.stride,
                   1,
                   from.escaped + tail};
}

/* Adds an independent change on the same step. */
static void convolve(Changes *sum, const Changes *part, double negligible,
                     RelabelWork *work) {
  Weights both = {.count = sum->width + part->width - 1,
                  .first = (sum->low + part->low) * sum->step,
                  .stride = sum->step,
                  .escaped = sum->escaped + part->escaped};
  clear(work->spare, both.count);
  for (int i = 0; i < part->width; i++) {
    if (part->chance[i] > 0) {
      add_multiple(work->spare + i, sum->chance, part->chance[i], sum->width);
      work->effort -= sum->width;
    }
  }
  work->effort -= both.count;
  *sum =
      lay_out(trim(both, work->spare, negligible), sum->step, 0, sum->chance);
}

/* The largest power of two that leaves a total enough steps for each SD. Parts
 * need fewer than the whole, whose last step decides a label. */
static double step_for(const Relabelling *look, const Deal *deal, int deals,
                       int depth, double most) {
  double information = 0;
  for (int i = 0; i < deals; i++) {
    information += cell_information(deal[i].own, deal[i].control);
  }
  const unsigned steps = deal->score ? STEPS_PER_SD : BINARY_STEPS_PER_SD;
  const double widest = look->sd * sqrt(information) /
                        larger(steps >> (unsigned)depth, FEWEST_STEPS_PER_SD);
  double step = 1;
  while (2 * step <= smaller(widest, most)) {
    step *= 2;
  }
  return step;
}

static double draw_dither(const Relabelling *look, double step) {
  return step > 1 ? floor(rng_uniform(look->rng) * step) : 0;
}

/* The total of some cells, on a step of at most `most`, in level[depth]. */
// NOLINTNEXTLINE(misc-no-recursion): at most MOST_LEVELS deep.
static Changes add_up(const Relabelling *look, const Deal *deal, int deals,
                      int depth, double most, RelabelWork *work) {
  const double step = step_for(look, deal, deals, depth, most);
  const bool in_turn = deals <= (step == 1 ? MOST_IN_TURN : BRANCHES);
  const int parts = in_turn ? deals : BRANCHES;
  Changes sum = {work->level[depth], 0, 1, step, 1};
  sum.chance[0] = 0;
  for (int i = 0; i < parts && work->effort >= 0; i++) {
    const int from = (int)((int64_t)deals * i / parts);
    const int to = (int)((int64_t)deals * (i + 1) / parts);
    Weights weights;
    if (in_turn) {
      weights = weigh_deal(deal + i, look, work);
    } else {
      const Changes inner =
          add_up(look, deal + from, to - from, depth + 1, step, work);
      weights = weights_of(&inner);
      weights.weight = memcpy(work->spare, inner.chance,
                              (size_t)inner.width * sizeof(double));
    }
    const Changes part = lay_out(weights, step, draw_dither(look, step),
                                 work->level[depth + (i > 0)]);
    if (i == 0) {
      sum = part;
    } else {
      convolve(&sum, &part, look->negligible, work);
    }
  }
  return sum;
}

Changes relabel(const Relabelling *look, RelabelWork *work) {
  work->effort = EFFORT_PER_LOOK + EFFORT_PER_DEAL * look->deals;
  Changes changes = add_up(look, look->deal, look->deals, 0, HUGE_VAL, work);
  changes.escaped = work->effort < 0 ? 1 : changes.escaped;
  return changes;
}
