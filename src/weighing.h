/* Every arm's evidence, behind one interface. betting.c weighs each outcome or
 * period as it comes, and looks-weighing.c keeps periods until a look. Either
 * gives its readings to the study. */
#ifndef GOODARM_WEIGHING_H
#define GOODARM_WEIGHING_H

#include "covariates.h"
#include "period.h"
#include "study.h"
#include "tape.h"

/* Kept by Welford's method: `squares` are about the mean. */
typedef struct {
  double n;
  double mean;
  double squares;
} Scatter;

static inline void scatter_add(Scatter *scatter, double value) {
  const double deviation = value - scatter->mean;
  scatter->mean += deviation / ++scatter->n;
  scatter->squares += deviation * (value - scatter->mean);
}

/* Saved as bytes, so it holds no pointer and no padding. */
typedef struct {
  Scatter values; /* those known; kept only for a BY_HOST policy */
  double log_e[SIDES];
  double peak_log_e[SIDES];
  Evidence evidence[SIDES];
} ArmEvidence;

/* The arm was stopped inside the period that starts at `row`, and so was not
 * randomised over all of it. The period is left out, unless it is among the
 * arm's first `kept` outcomes. */
typedef struct {
  int arm;
  double kept;
  int64_t row;
} Exception;

/* What a real trial has, and a simulated one has not. */
typedef struct {
  int64_t rows;
  int64_t members;         /* at most; 0 if there is no log */
  int64_t outcomes;        /* that they stand for */
  int64_t largest;         /* the most of those in one period */
  const double *covariate; /* row by row */
  const Exception *exception;
  int exceptions;
  int before_closing;  /* the looks made by then, or negative if not known */
  bool outlasts_max_n; /* which is only where a forecast stops */
} History;

/* What a weighing must have room for. */
typedef struct {
  int64_t members; /* of one period; 0 if there are no periods */
  bool weighted;   /* see period_work_allocate() */
  bool simulates;  /* outcomes, after any that the history has */
  History history;
} WeighingNeeds;

typedef struct WeighingKind WeighingKind;

typedef struct {
  const WeighingKind *kind;
  void *state; /* the kind's own */
  WeighingNeeds needs;
  ArmEvidence *arm;
  /* Keep log_e and peak_log_e current, at the cost of logarithms. */
  bool audited;
  /* Optional, if audited: receives each weighed row's log_e. */
  double *trace[SIDES];
  Covariation covariation; /* of simulated participants */
  bool has_queue;   /* other periods have begun than the one being weighed */
  bool has_more;    /* and the next was ended together with it */
  int costly_looks; /* so far: those that a replay should not have to repeat */
} Weighing;

struct WeighingKind {
  /* It must know, as it takes a period, whether enrolment ended with that. */
  bool looks_at_end;
  /* Returns the state. */
  void *(*allocate)(const Design *design, WeighingNeeds needs,
                    const Host *host);
  void (*start)(Weighing *weighing);
  /* Passes all of the state that later weighing needs. */
  void (*pass)(Weighing *weighing, Tape *tape);
  /* Takes a period that ends with `row`. Its members must all be wanted. */
  void (*weigh_period)(Weighing *weighing, Study *study, const Period *period,
                       RunKey key, int64_t row);
  /* The places that an arm can fill before its evidence must next be read, or
   * 0 if it is read after every period. */
  int64_t (*places_to_look)(const Weighing *weighing, int arm);
  /* The numbers that it needs to know of each participant. */
  int (*covariates)(const Design *design);
  /* Roughly the nanoseconds that it adds to a simulated assignment, or if the
   * design has `totals`, that it takes over all of one. */
  double (*cost)(const Design *design);

  /* The rest are for a kind that can take an arm's scores one by one, and are
   * otherwise NULL. Such a kind's tests can also be run apart from a study. */

  /* A look at one value, NaN if lost. Says whether it brought any label. */
  bool (*weigh_outcome)(Weighing *weighing, Study *study, int arm, double value,
                        int64_t row);
  /* Many looks at one arm, each at one score that serves both sides. If any
   * would reach a bar, it does nothing and returns false. `sum` is as in a
   * Stretch. Not for audited weighings or FDR control, which note every look.
   */
  bool (*weigh_if_below_bars)(Weighing *weighing, Study *study, int arm,
                              const double *score, const double *sum,
                              int count);
};

/* In betting.c, looks-weighing.c and normal-weighing.c. */
extern const WeighingKind BETTING_WEIGHING, LOOKS_WEIGHING, NORMAL_WEIGHING;

const WeighingKind *weighing_kind(const Design *design);

Weighing weighing_allocate(const Design *design, WeighingNeeds needs,
                           const Host *host);

/* Gives the arm no evidence. Its peaks stay. */
void weighing_reset_arm(Weighing *weighing, const Design *design, int arm);

/* Whether more outcomes could move the arm's label. */
static inline bool weighing_wants(const Weighing *weighing, const Study *study,
                                  int arm) {
  return study_is_open(study, arm) &&
         evidence_places(&weighing->arm[arm].evidence[GOOD]) <
             study_cap(study, arm);
}

/* For an arm that will have no more outcomes: gives it any label that it would
 * have had whatever they were. That adds to neither error. */
void weigh_certainty(Weighing *weighing, Study *study, int arm, int64_t row);

#endif
