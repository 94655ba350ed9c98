#include "index-table.h"

enum { LARGEST_TABLE = 1 << 19 };

/* Time starts at 1, and so do counts unless the policy has a prior. */
IndexTable index_table_allocate(const Policy *policy, double pulls,
                                const Host *host) {
  const bool wanted = policy->kind->choice == BY_INDEX;
  const size_t size = wanted ? (size_t)smaller(pulls + 1, LARGEST_TABLE) : 1;
  IndexTable table = {.policy = policy,
                      .terms = host->allocate(size, sizeof(Terms)),
                      .clock = host->allocate(size, sizeof(double)),
                      .size = (int64_t)size,
                      .terms_filled = 1,
                      .clock_filled = 1};
  table.terms[0] =
      policy->kind->has_prior ? policy->kind->terms(policy, 0) : (Terms){0};
  return table;
}

const Terms *index_table_extend_terms(IndexTable *table, int64_t from,
                                      int count, Terms *spare) {
  const Policy *policy = table->policy;
  if (from + count > table->size) {
    for (int i = 0; i < count; i++) {
      spare[i] = policy->kind->terms(policy, (double)(from + i));
    }
    return spare;
  }
  while (table->terms_filled < from + count) {
    const int64_t n = table->terms_filled++;
    table->terms[n] = policy->kind->terms(policy, (double)n);
  }
  return table->terms + from;
}

double index_table_extend_clock(IndexTable *table, int64_t t) {
  double (*const clock)(double t) = table->policy->kind->clock;
  while (table->clock_filled <= t && t < table->size) {
    const int64_t next = table->clock_filled++;
    table->clock[next] = clock ? clock((double)next) : 0;
  }
  return clock ? clock((double)t) : 0;
}
