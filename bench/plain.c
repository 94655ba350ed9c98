/* The method as one would first write it in C: every index and every logarithm
 * at every pull. It is the baseline for the package's speed. */
#include <math.h>
#include <stdint.h>

typedef enum { ORACLE_POLICY, MOSS, HDOC, LUCB_G, APT_G } Policy;
typedef enum { ORACLE_RULE, PLUGIN, HOEFFDING, PORTFOLIO } Rule;
enum { MOST_ARMS = 20, BETS = 16 };

static const double THRESHOLD = 0.5;
static const double DELTA = 0.05;

typedef struct {
  double truth, n, sum;
  double log_wealth[2];
  double wealth[2][BETS];
  int labelled;
} Arm;

typedef struct {
  Policy policy;
  Rule rule;
  int arms;
  double stake[BETS], weight[BETS];
} Setting;

/* The 64-bit linear congruential generator of Knuth's MMIX. */
static double uniform(void) {
  static uint64_t state = 1;
  state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (double)(state >> 11) * 0x1p-53;
}

static double draw(double mean, int mixture) {
  if (mixture && uniform() < 0.5) {
    return uniform();
  }
  return uniform() < (mixture ? 2 * mean - 0.5 : mean);
}

static double radius(const Setting *setting, double n) {
  return sqrt(log(4 * setting->arms * n * n / DELTA) / (2 * n));
}

static double arm_index(const Setting *setting, const Arm *arm, double t) {
  if (setting->policy == ORACLE_POLICY) {
    return arm->truth;
  }
  const double n = arm->n;
  if (n == 0) {
    return INFINITY;
  }
  const double mean = arm->sum / n;
  switch (setting->policy) {
  case MOSS:
    return mean + sqrt(0.525 * fmax(0, log(t / (setting->arms * n))) / n);
  case HDOC:
    return mean + sqrt(log(t) / (2 * n));
  case LUCB_G:
    return mean + radius(setting, n);
  default:
    return -sqrt(n) * fabs(mean - THRESHOLD);
  }
}

static int portfolio_labels(const Setting *setting, Arm *arm, double excess) {
  double good = 0;
  double bad = 0;
  for (int g = 0; g < BETS; g++) {
    /* The floor keeps a losing bet out of the slow denormal range. */
    double *up = &arm->wealth[0][g];
    double *down = &arm->wealth[1][g];
    *up = (*up < 1e-200 ? 1e-200 : *up) * (1 + setting->stake[g] * excess);
    *down =
        (*down < 1e-200 ? 1e-200 : *down) * (1 - setting->stake[g] * excess);
    good += *up;
    bad += *down;
  }
  return fmax(good, bad) >= setting->arms / DELTA;
}

/* Takes one outcome, and says whether the arm has earned a label. */
static int observe(const Setting *setting, Arm *arm, double outcome) {
  const double guess = setting->rule == ORACLE_RULE
                           ? arm->truth
                           : (THRESHOLD + arm->sum) / (1 + arm->n);
  arm->n += 1;
  arm->sum += outcome;
  if (setting->rule == HOEFFDING) {
    return fabs(arm->sum / arm->n - THRESHOLD) >= radius(setting, arm->n);
  }
  if (setting->rule == PORTFOLIO) {
    return portfolio_labels(setting, arm, outcome - THRESHOLD);
  }
  const double stake = fmax(-1.96, fmin(1.96, 4 * (guess - THRESHOLD)));
  double *log_wealth = &arm->log_wealth[stake < 0];
  *log_wealth += log(1 + stake * (outcome - THRESHOLD));
  return *log_wealth >= log(2 * setting->arms / DELTA);
}

static double run_once(const Setting *setting, const double *means,
                       int mixture) {
  Arm arm[MOST_ARMS];
  for (int a = 0; a < setting->arms; a++) {
    arm[a] = (Arm){.truth = means[a]};
    for (int g = 0; g < BETS; g++) {
      arm[a].wealth[0][g] = arm[a].wealth[1][g] = setting->weight[g];
    }
  }
  double t = 0;
  for (int open = setting->arms; open > 0;) {
    t += 1;
    Arm *best = arm;
    double best_index = -INFINITY;
    for (Arm *own = arm; own < arm + setting->arms; own++) {
      const double index =
          own->labelled ? -INFINITY : arm_index(setting, own, t);
      if (index > best_index) {
        best = own;
        best_index = index;
      }
    }
    best->labelled = observe(setting, best, draw(best->truth, mixture));
    open -= best->labelled;
  }
  return t;
}

/* For .C(). `codes` holds the policy, the rule, the number of arms, whether
 * outcomes are mixtures, and the number of runs. */
void plain_runs(const int *codes, const double *means, const double *stake,
                const double *weight, double *pulls);

void plain_runs(const int *codes, const double *means, const double *stake,
                const double *weight, double *pulls) {
  Setting setting = {(Policy)codes[0], (Rule)codes[1], codes[2], {0}, {0}};
  for (int g = 0; g < BETS; g++) {
    setting.stake[g] = stake[g];
    setting.weight[g] = weight[g];
  }
  for (int run = 0; run < codes[4]; run++) {
    *pulls += run_once(&setting, means, codes[3]);
  }
}
