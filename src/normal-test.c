#include "normal-test.h"

#include "look-schedule.h"
#include "mixture.h"
#include "root.h"

static const Reading NO_LABEL = {{BELOW_BAR, BELOW_BAR}};

/* The portfolio ------------------------------------------------------------ */

static Reading weigh_bets(const Claim *claim, NormalArm *own,
                          const NormalLook *look) {
  Reading reading = NO_LABEL;
  for (int side = 0; side < SIDES; side++) {
    const Test *test = &claim[side].test;
    const Statistic at = look->at[side];
    own->log_e[side] =
        mixture_log_wealth(test->plan, test->sign * at.score, at.information);
    if (own->log_e[side] >= test->log_bar) {
      reading.log_e[side] = own->log_e[side];
    }
  }
  return reading;
}

/* The optimal rule ----------------------------------------------------------
 * As in slide.h, the look's curve is moved until its mean is the allowance.
 * Here the mean is over a normal step. */

typedef struct {
  const Curve *curve;
  double floor; /* below this position the curve is zero */
  double sd;    /* of the step */
  double allowance;
} NormalSlide;

/* The curve's mean after a step from `centre`, by Simpson's rule. */
static double price(const NormalSlide *slide, double centre) {
  const double reach = 8 * slide->sd;
  const double efficacy = slide->curve->efficacy;
  const double from = larger(slide->floor, centre - reach);
  const double width = larger(smaller(efficacy, centre + reach) - from, 0);
  const int steps = 2 * (int)ceil(width / smaller(slide->sd / 2, 0.125));
  double sum = 0;
  for (int i = 0; steps > 0 && i <= steps; i++) {
    const double position = from + width * i / steps;
    const double z = (position - centre) / slide->sd;
    const int weight = i == 0 || i == steps ? 1 : 2 + 2 * (i % 2);
    sum += weight * exp(-z * z / 2) *
           brownian_read(slide->curve->good, position) * width / steps;
  }
  const double root_two_pi = 2.5066282746310002;
  return erfc((efficacy - centre) / slide->sd / sqrt(2)) / 2 +
         sum / 3 / slide->sd / root_two_pi;
}

static double log_spare_allowance(void *context, double centre) {
  const NormalSlide *slide = context;
  return log(larger(slide->allowance, 1e-200) /
             larger(price(slide, centre), 1e-300));
}

/* Moves the arm to its position on the curve, and sets its boundaries. */
static void take_step(const LookPlan *plan, const Look *look,
                      const Curve *curve, Statistic now, NormalArm *own) {
  const Motion *motion = &plan->table.motion;
  const double time = smaller(brownian_time(&plan->table, look->size), 1);
  const double unit = sqrt(time / now.information);
  const double lowest = -(double)ZERO_NODE / NODES_PER_UNIT;
  const bool binds = motion->binding || look_is_last(plan, look);
  NormalSlide slide = {curve, binds ? larger(curve->futility, lowest) : lowest,
                       unit * sqrt(now.information - own->weighed.information),
                       own->allowance};
  const Falling spare = {log_spare_allowance, &slide,         -64, 64,
                         -2 / slide.sd,       1e-7 * slide.sd};
  /* Where the arm would stand if every look had come as planned. */
  const double planned = unit * own->weighed.score - motion->drift * time / 2;
  own->position =
      root_from(&spare, planned) + unit * (now.score - own->weighed.score);
  const double z = now.score / sqrt(now.information);
  own->efficacy = curve->stops[GOOD]
                      ? z + (curve->efficacy - own->position) / sqrt(time)
                      : HUGE_VAL;
  own->futility = curve->stops[BAD]
                      ? z + (curve->futility - own->position) / sqrt(time)
                      : -HUGE_VAL;
  own->allowance = curve->stops[GOOD] && own->position >= curve->efficacy ? 1
                   : own->position < slide.floor
                       ? 0
                       : brownian_read(curve->good, own->position);
}

static Reading weigh_step(const Design *design, int arm, NormalArm *own,
                          const NormalLook *given, bool has_grown,
                          Curves *curves) {
  const LookPlan *plan = plan_of(design, arm);
  const Motion *motion = &plan->table.motion;
  Heading heading = heading_start(motion);
  heading.next = own->next;
  heading_pass(&heading, motion, given->size, given->is_last);
  own->next = (int)heading.next;
  const Look look = {.size = given->size, .next = own->next};
  const Curve *curve = look_curve(plan, &look, curves);
  if (has_grown) {
    take_step(plan, &look, curve, given->at[GOOD], own);
  } else {
    own->allowance = 0;
    own->position = -HUGE_VAL;
    own->efficacy = own->futility = HUGE_VAL;
  }
  own->log_e[GOOD] = log(own->allowance) + design->log_bar[GOOD];
  const bool is_overruled = own->allowance > 0 && look.size <= plan->overruled;
  Reading reading = NO_LABEL;
  if (own->allowance >= 1) {
    reading.log_e[GOOD] = design->log_bar[GOOD];
  } else if (curve->stops[BAD] && own->position < curve->futility &&
             !is_overruled) {
    reading.log_e[BAD] = design->log_bar[BAD];
  }
  return reading;
}

/* Both rules --------------------------------------------------------------- */

NormalArm normal_start(const Design *design, int arm) {
  return (NormalArm){.allowance = normal_plans_looks(design)
                                      ? plan_of(design, arm)->alpha
                                      : 0};
}

double normal_next_size(const Design *design, int arm, const NormalArm *own) {
  if (!normal_plans_looks(design)) {
    return 0;
  }
  const Motion *motion = &plan_of(design, arm)->table.motion;
  return own->next < motion->looks ? motion->size[own->next] : HUGE_VAL;
}

Reading normal_weigh(const Design *design, int arm, NormalArm *own,
                     const NormalLook *look, Curves *curves) {
  const Statistic now = look->at[GOOD];
  const bool has_grown = isfinite(now.score * now.information) &&
                         now.information > own->weighed.information * 1.000001;
  const bool plans = normal_plans_looks(design);
  const bool ends =
      look->is_last || look->size >= (double)design->question[arm]->cap;
  if (!has_grown && !(plans && ends)) {
    return NO_LABEL;
  }
  const Reading reading =
      plans ? weigh_step(design, arm, own, look, has_grown, curves)
            : weigh_bets(design->question[arm]->claim, own, look);
  own->weighed = now;
  own->looks++;
  return reading;
}

/* The portfolio's parameter is the gap that it favours, or 0. */
static const void *prepare(const Test *test, const Host *host) {
  Mixture *mixture = host->allocate(1, sizeof(Mixture));
  *mixture = mixture_place(test->parameter[0]);
  return mixture;
}

static void start(const Test *test, RuleState *state, double truth) {
  (void)test, (void)truth;
  *state = (RuleState){0};
}

const RuleKind NORMAL_PORTFOLIO_RULE = {.name = "normal_portfolio",
                                        .least_parameters = 1,
                                        .family = NORMAL,
                                        .prepare = prepare,
                                        .start = start};
