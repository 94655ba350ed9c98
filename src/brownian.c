#include "brownian.h"

#include "root.h"

/* The normal kernel is cut off at this many SDs, and at this many nodes. */
#define KERNEL_SDS 7.5
enum { MOST_REACH = 448 };

/* exp() differs between C libraries. This is good to 11 digits up to 100. */
static double portable_exp(double x) {
  enum { TERMS = 10, SQUARINGS = 10 };
  const double small = x / (1U << (unsigned)SQUARINGS);
  double power = 1;
  for (int term = TERMS; term > 0; term--) {
    power = 1 + power * small / term;
  }
  for (int i = 0; i < SQUARINGS; i++) {
    power *= power;
  }
  return power;
}

static double position_of(double node) {
  return (node - ZERO_NODE) / NODES_PER_UNIT;
}

/* From one look back to the last ------------------------------------------- */

/* The chance of moving up by each number of nodes from -reach to reach, at the
 * target. With no effect it is the mirror image. */
typedef struct {
  int reach;
  double chance[2 * MOST_REACH + 1];
} Kernel;

static void make_kernel(double drift, double time, Kernel *kernel) {
  const double mean = drift / 2 * time * NODES_PER_UNIT;
  const double sd = larger(sqrt(time) * NODES_PER_UNIT, 0.5);
  kernel->reach = (int)smaller(mean + KERNEL_SDS * sd + 1, MOST_REACH);
  double total = 0;
  for (int i = 0; i <= 2 * kernel->reach; i++) {
    const double z = (i - kernel->reach - mean) / sd;
    kernel->chance[i] = fabs(z) < KERNEL_SDS ? portable_exp(-z * z / 2) : 0;
    total += kernel->chance[i];
  }
  for (int i = 0; i <= 2 * kernel->reach; i++) {
    kernel->chance[i] /= total;
  }
}

/* Replaces each value by `added` plus its mean after a move. */
WIDE static void average(const Kernel *kernel, int sign, double added,
                         double *restrict value) {
  double padded[NODES + 2 * MOST_REACH];
  const int reach = kernel->reach;
  for (int i = 0; i < NODES + 2 * reach; i++) {
    padded[i] = value[least(greatest(i - reach, 0), NODES - 1)];
  }
  for (int i = 0; i < NODES; i++) {
    value[i] = added;
  }
  for (int move = -reach; move <= reach; move++) {
    const double chance = kernel->chance[reach + sign * move];
    const double *from = padded + reach + move;
    VECTORISE
    for (int i = 0; i < NODES; i++) {
      value[i] += chance * from[i];
    }
  }
}

/* The share of a node's own stretch of positions that is above a boundary. */
static double share_above(int node, double boundary) {
  const double share = (position_of(node) - boundary) * NODES_PER_UNIT + 0.5;
  return smaller(larger(share, 0), 1);
}

/* What can be expected on arriving at a look, before the choice to stop. */
static void arrive(const Outlook *next, bool binding, Outlook *outlook) {
  for (int i = 0; i < NODES; i++) {
    const double good = share_above(i, next->curve.efficacy);
    const double bad = 1 - share_above(i, next->curve.futility);
    const double on = 1 - good - bad;
    outlook->curve.good[i] =
        good + (binding ? on : 1 - good) * next->curve.good[i];
    outlook->missed[i] = bad + on * next->missed[i];
    for (int side = 0; side < SIDES; side++) {
      outlook->time_left[side][i] = on * next->time_left[side][i];
    }
  }
}

/* What a node saves by stopping with the label, over the next best choice. If
 * futility does not bind, stopping for it saves no chance of a wrong good. */
static double saving(const Brownian *table, const Outlook *outlook,
                     const double *price, Label label, int node) {
  const Motion *motion = &table->motion;
  const double ratio = table->ratio[node];
  const double chance = outlook->curve.good[node];
  const double on =
      price[GOOD] * chance + price[BAD] * ratio * outlook->missed[node] +
      motion->null_weight * outlook->time_left[GOOD][node] +
      (1 - motion->null_weight) * ratio * outlook->time_left[BAD][node];
  const double cost[] = {price[GOOD],
                         price[BAD] * ratio +
                             (motion->binding ? 0 : price[GOOD] * chance)};
  const Label other = label == GOOD ? BAD : GOOD;
  return (outlook->curve.stops[other] ? smaller(on, cost[other]) : on) -
         cost[label];
}

/* Walks in from the label's end for as long as stopping pays. */
static double find_boundary(const Brownian *table, const Outlook *outlook,
                            Label label) {
  const double price[] = {portable_exp(table->motion.log_price[GOOD]),
                          portable_exp(table->motion.log_price[BAD])};
  const int inwards = label == GOOD ? -1 : 1;
  int node = label == GOOD ? NODES - 1 : 0;
  if (!outlook->curve.stops[label]) {
    return position_of(node - inwards);
  }
  double outer = larger(saving(table, outlook, price, label, node), 0);
  for (int left = NODES - 1; left > 0; left--, node += inwards) {
    const double inner = saving(table, outlook, price, label, node + inwards);
    if (inner < 0) {
      return position_of(node + inwards * outer / (outer - inner));
    }
    outer = inner;
  }
  return position_of(node);
}

void brownian_outlook(const Brownian *table, double size, int next,
                      Outlook *outlook) {
  const Motion *motion = &table->motion;
  const double time = brownian_time(table, motion->size[next] - size);
  Kernel kernel;
  make_kernel(motion->drift, time, &kernel);
  arrive(&table->outlook[next], motion->binding, outlook);
  Curve *curve = &outlook->curve;
  average(&kernel, -1, 0, curve->good);
  average(&kernel, 1, 0, outlook->missed);
  average(&kernel, -1, time, outlook->time_left[GOOD]);
  average(&kernel, 1, time, outlook->time_left[BAD]);
  /* Rounding must not make the chance fall, or reach 1 short of a label. */
  double chance = 0;
  for (int i = 0; i < NODES; i++) {
    chance = smaller(larger(curve->good[i], chance), 1 - 0x1p-40);
    curve->good[i] = chance;
  }
  for (int side = 0; side < SIDES; side++) {
    curve->stops[side] = motion->stops[side][greatest(next - 1, 0)] != 0;
  }
  curve->efficacy = find_boundary(table, outlook, GOOD);
  curve->futility =
      smaller(find_boundary(table, outlook, BAD), curve->efficacy);
}

/* The whole table ---------------------------------------------------------- */

static void fill_outlooks(Brownian *table) {
  const Motion *motion = &table->motion;
  const double cut =
      (motion->log_price[GOOD] - motion->log_price[BAD]) / motion->drift;
  table->outlook[motion->looks - 1] = (Outlook){
      .curve = {.stops = {true, true}, .futility = cut, .efficacy = cut}};
  for (int look = motion->looks - 2; look >= 0; look--) {
    brownian_outlook(table, motion->size[look], look + 1,
                     &table->outlook[look]);
  }
}

Brownian brownian_solve(Motion motion, const Host *host) {
  Brownian table = {.motion = motion,
                    .outlook =
                        host->allocate((size_t)motion.looks, sizeof(Outlook))};
  for (int i = 0; i < NODES; i++) {
    table.ratio[i] = portable_exp(motion.drift * position_of(i));
  }
  fill_outlooks(&table);
  return table;
}

double brownian_position(const Curve *curve, double allowance) {
  int low = 0;
  int high = NODES - 1;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    *(curve->good[middle] < allowance ? &low : &high) = middle;
  }
  const double rise = curve->good[high] - curve->good[low];
  const double share = rise > 0 ? (allowance - curve->good[low]) / rise : 0;
  return position_of(low + smaller(share, 1));
}

/* The search for prices -----------------------------------------------------
 * The ratio of the prices sets the first error, and their level the second. */

typedef struct {
  Brownian table;
  const double *error;
  const Host *host;
  double log_ratio;
  Outlook start;
} Search;

static double log_excess(double chance, double allowed) {
  return log(larger(chance / allowed, 1e-9));
}

static double excess_of_good(void *context, double log_ratio) {
  Search *search = context;
  Motion *motion = &search->table.motion;
  search->host->poll();
  motion->log_price[GOOD] = motion->log_price[BAD] + log_ratio;
  fill_outlooks(&search->table);
  brownian_outlook(&search->table, 0, 0, &search->start);
  return log_excess(search->start.curve.good[ZERO_NODE], search->error[GOOD]);
}

static double excess_of_bad(void *context, double log_price) {
  Search *search = context;
  Motion *motion = &search->table.motion;
  const Falling good = {excess_of_good,    search, -5 * motion->drift,
                        5 * motion->drift, -0.7,   2e-4};
  motion->log_price[BAD] = log_price;
  search->log_ratio = root_from(&good, search->log_ratio);
  return log_excess(search->start.missed[ZERO_NODE], search->error[BAD]);
}

Brownian brownian_search(Motion motion, const double error[SIDES],
                         const Host *host) {
  Search search = {.table = brownian_solve(motion, host),
                   .error = error,
                   .host = host,
                   .log_ratio = log(error[BAD] / error[GOOD])};
  const Falling bad = {excess_of_bad, &search, -4, 12, -0.15, 5e-3};
  search.table.motion.log_price[BAD] = root_from(&bad, 1);
  excess_of_bad(&search, search.table.motion.log_price[BAD]);
  return search.table;
}
