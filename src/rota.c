#include "rota.h"

#include <stdlib.h>

Rota rota_allocate(const Tally *tally, int arms, const Host *host) {
  return (Rota){.tally = tally,
                .entry = host->allocate((size_t)arms, sizeof(RotaEntry))};
}

static int compare_entries(const void *left, const void *right) {
  const RotaEntry *first = left;
  const RotaEntry *second = right;
  if (first->priority != second->priority) {
    return first->priority > second->priority ? -1 : 1;
  }
  return first->rank - second->rank;
}

void rota_start(Rota *rota, const Policy *policy, int arms) {
  rota->count = rota->tied = rota->next = 0;
  for (int arm = 0; arm < arms; arm++) {
    if (rota->tally[arm].available) {
      rota->entry[rota->count++] = (RotaEntry){
          policy->kind->priority(policy, arm), rota->tally[arm].rank, arm};
    }
  }
  qsort(rota->entry, (size_t)rota->count, sizeof(RotaEntry), compare_entries);
}

void rota_remove(Rota *rota, int arm) {
  int position = 0;
  while (rota->entry[position].arm != arm) {
    position++;
  }
  rota->count--;
  rota->tied -= position < rota->tied;
  rota->next -= position < rota->next;
  for (; position < rota->count; position++) {
    rota->entry[position] = rota->entry[position + 1];
  }
}

void rota_start_lap(Rota *rota) {
  const RotaEntry *entry = rota->entry;
  int64_t level = INT64_MAX;
  int tied = 0;
  for (; tied < rota->count && entry[tied].priority == entry->priority;
       tied++) {
    level = least(level, rota->tally[entry[tied].arm].pulls);
  }
  rota->level = level;
  rota->tied = tied;
  rota->next = 0;
}

bool rota_is_level(Rota *rota) {
  rota_pick(rota);
  bool level = rota->next == 0;
  for (int i = 1; level && i < rota->tied; i++) {
    level = rota->tally[rota->entry[i].arm].pulls == rota->level;
  }
  return level;
}
