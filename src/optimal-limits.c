#include "optimal-limits.h"

static int clamp_count(int count, int least, int most) {
  return lesser(greater(count, least), most);
}

/* A limit that is not offered is left holding the counts whose label is
 * certain.
 */
static void stop_when_certain(const Setting *setting, Limits *limits) {
  for (int n = setting->cap - 1; n > 0; n--) {
    const Limits certain = certain_before(limits[n + 1], n);
    const Limits own = offered(setting, n, limits[n]);
    limits[n].good = clamp_count(certain.good, own.bad + 1, own.good);
    limits[n].bad = clamp_count(certain.bad, own.bad, own.good - 1);
  }
}

static void fit_to_paths(const Setting *setting, Limits *limits) {
  Limits last = {.good = 1, .bad = -1};
  int last_look = 0;
  for (int n = 1; n <= setting->cap; n++) {
    if (is_look(setting, n)) {
      if (last.good - last.bad > 1 || !setting->binding) {
        const Limits own = offered(setting, n, limits[n]);
        const int fewest = last.bad + 1;
        const int most = last.good - 1 + n - last_look;
        last.good = clamp_count(own.good, fewest, most + 1);
        last.bad = clamp_count(own.bad, fewest - 1, most);
      }
      last_look = n;
    }
    limits[n] = offered(setting, n, last);
  }
}

void make_canonical(const Setting *setting, Limits *limits) {
  stop_when_certain(setting, limits);
  fit_to_paths(setting, limits);
}
