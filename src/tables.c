#include "tables.h"

/* Entry 0 of each table is never read: no index is taken before a pull. */
Tables tables_allocate(const Policy *policy, const Host *host) {
  return (Tables){.policy = policy,
                  .terms = host->allocate(TABLED, sizeof(Terms)),
                  .clock = host->allocate(TABLED, sizeof(double)),
                  .terms_filled = 1,
                  .clock_filled = 1};
}

const Terms *tables_terms(Tables *tables, int64_t from, int count,
                          Terms *spare) {
  const Policy *policy = tables->policy;
  if (from + count > TABLED) {
    for (int i = 0; i < count; i++) {
      spare[i] = policy->kind->terms(policy, (double)(from + i));
    }
    return spare;
  }
  while (tables->terms_filled < from + count) {
    const int64_t n = tables->terms_filled++;
    tables->terms[n] = policy->kind->terms(policy, (double)n);
  }
  return tables->terms + from;
}

double tables_extend_clock(Tables *tables, int64_t t) {
  while (tables->clock_filled <= t && t < TABLED) {
    const int64_t next = tables->clock_filled++;
    tables->clock[next] = policy_clock(tables->policy, next);
  }
  return policy_clock(tables->policy, t);
}
