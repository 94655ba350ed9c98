#include "optimal-limits.h"

static int clamp_count(int count, int least, int most) {
  return lesser(greater(count, least), most);
}

/* Rows between looks are left holding the counts whose label is certain. */
static void stop_when_certain(const Setting *setting, Limits *limits) {
  for (int n = setting->cap - 1; n > 0; n--) {
    const Limits certain = certain_before(limits[n + 1], n);
    const Limits own = limits[n];
    limits[n] = certain;
    if (is_look(setting, n)) {
      limits[n].good = clamp_count(certain.good, own.bad + 1, own.good);
      limits[n].bad = clamp_count(certain.bad, own.bad, own.good - 1);
    }
  }
}

static void fit_to_paths(const Setting *setting, Limits *limits) {
  Limits last = {.good = 1, .bad = -1};
  int last_look = 0;
  for (int n = 1; n <= setting->cap; n++) {
    if (!is_look(setting, n)) {
      limits[n] = (Limits){.good = n + 1, .bad = -1};
      continue;
    }
    if (last.good - last.bad > 1 || !setting->binding) {
      const int fewest = last.bad + 1;
      const int most = last.good - 1 + n - last_look;
      last.good = clamp_count(limits[n].good, fewest, most + 1);
      last.bad = clamp_count(limits[n].bad, fewest - 1, most);
    }
    limits[n] = last;
    last_look = n;
  }
}

void make_canonical(const Setting *setting, Limits *limits) {
  stop_when_certain(setting, limits);
  fit_to_paths(setting, limits);
}
