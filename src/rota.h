/* Which arm has the largest fixed priority. The arms that share it take turns:
 * fewest pulls first, then by rank. */
#ifndef GOODARM_ROTA_H
#define GOODARM_ROTA_H

#include "host.h"
#include "policy.h"

typedef struct {
  double priority;
  int rank;
  int arm;
} RotaEntry;

typedef struct {
  const Tally *tally;
  RotaEntry *entry; /* the available arms, by priority and then by rank */
  int count;
  int tied;      /* the first so many share the top priority */
  int next;      /* those before this have more pulls than `level` */
  int64_t level; /* no tied arm has fewer pulls */
} Rota;

Rota rota_allocate(const Tally *tally, int arms, const Host *host);
void rota_start(Rota *rota, const Policy *policy, int arms);
void rota_remove(Rota *rota, int arm);
void rota_start_lap(Rota *rota);

/* Some arm must be available, and no arm's pulls may have fallen. */
static inline int rota_pick(Rota *rota) {
  for (;; rota->next++) {
    if (rota->next == rota->tied) {
      rota_start_lap(rota);
    }
    const int arm = rota->entry[rota->next].arm;
    if (rota->tally[arm].pulls == rota->level) {
      return arm;
    }
  }
}

/* Whether the tied arms are level, so that whole laps of them come next. */
bool rota_is_level(Rota *rota);

#endif
