/* Designs and instances from the lists that R/engine.R builds. */
#include <limits.h>

#include "r-glue.h"

static void unpack_policy(SEXP spec, Design *design) {
  Policy *policy = &design->policy;
  policy->kind = policy_find(text_field(spec, "policy"));
  SEXP parameters = typed_field(spec, "policy_parameters", REALSXP, ANY_LENGTH);
  if (!policy->kind || LENGTH(parameters) < policy->kind->least_parameters) {
    fail_damaged("policy");
  }
  policy->parameter = REAL_RO(parameters);
  policy->parameters = LENGTH(parameters);
  const double vacant = optional_number(spec, "vacant", 0);
  if (vacant < 0 || vacant > MOST_SLOTS) {
    fail_damaged("vacant");
  }
  policy->compared = design->arms - (design->control != NO_ARM) + (int)vacant;
  policy->threshold = number_field(spec, "threshold");
  policy->shift = numbers_field(spec, "shifts", design->arms);
  policy->subgaussian = design->scale.subgaussian;
  policy->truth = optional_numbers(spec, "truth", design->arms);
  if (policy->kind->choice == BY_HOST) {
    design->ask = ask_policy;
    design->context = typed_field(spec, "ask", CLOSXP, ANY_LENGTH);
  }
}

/* Sets the side's bars, and returns the one for its tests. */
static Bar unpack_bar(SEXP spec, Design *design, Label side) {
  const double multiplier = numbers_field(spec, "multipliers", SIDES)[side];
  const double error = numbers_field(spec, "errors", SIDES)[side];
  const int compared = design->policy.compared;
  design->log_bar[side] = bar_log(bar_of(multiplier, error));
  if (numbers_field(spec, "fdr", SIDES)[side] == 0) {
    return bar_of(multiplier, error);
  }
  double *shared = R_HOST.allocate((size_t)compared + 1, sizeof(double));
  for (int labels = 0; labels <= compared; labels++) {
    shared[labels] = design->log_bar[side] - log(labels);
  }
  design->shared_log_bar[side] = shared;
  return bar_of(0.999 * multiplier / compared, error);
}

/* Tells a test of this arm what the ratio and the losses will make of its
 * places. A loss in a small block also costs some of what the others tell. */
static void expect_scores(Test *test, const Design *design, int arm) {
  const double stay =
      design->drops && !design->replaces ? 1 - design->dropout : 1;
  test->yield = stay;
  if (design->control != NO_ARM) {
    const double own = (double)design_weight(design, arm);
    const double control = (double)design_weight(design, design->control);
    test->worth = 2 * larger(own, control) / (own + control);
    test->yield *= sqrt(stay) * 2 * control / (own + control);
  }
}

static Question unpack_question(SEXP spec, const Design *design, int arm,
                                const RuleKind *kind, const Bar *bar) {
  Question question = {.cap = count_field(spec, "cap", 1, HUGE_VAL)};
  for (Label side = GOOD; side <= BAD; side++) {
    SEXP parameters =
        typed_field(spec, side == GOOD ? "good" : "bad", REALSXP, ANY_LENGTH);
    if (LENGTH(parameters) < kind->least_parameters) {
      fail_damaged("rule");
    }
    const double null = numbers_field(spec, "nulls", SIDES)[side];
    question.claim[side] =
        claim_make(&design->scale, kind, side, null, bar[side]);
    Test *test = &question.claim[side].test;
    test->parameter = REAL_RO(parameters);
    test->parameters = LENGTH(parameters);
    expect_scores(test, design, arm);
    if (kind == &CUSTOM_RULE) {
      HostRule *rule = R_HOST.allocate(1, sizeof(HostRule));
      *rule = (HostRule){
          ask_rule, typed_field(spec, side == GOOD ? "ask_good" : "ask_bad",
                                CLOSXP, ANY_LENGTH)};
      test->plan = rule;
    } else if (test->kind->prepare) {
      test->plan = test->kind->prepare(test, &R_HOST);
    }
  }
  return question;
}

/* Arms share a question if they also have the same weight. The control is asked
 * nothing; it gets the first arm's question, with no cap. */
static void unpack_questions(SEXP spec, Design *design) {
  const RuleKind *kind = rule_find(text_field(spec, "rule"));
  SEXP specs = typed_field(spec, "questions", VECSXP, ANY_LENGTH);
  const int count = LENGTH(specs);
  if (!kind || count == 0) {
    fail_damaged("rule");
  }
  const Bar bar[] = {unpack_bar(spec, design, GOOD),
                     unpack_bar(spec, design, BAD)};
  const size_t arms = (size_t)design->arms;
  const int *asked =
      INTEGER_RO(typed_field(spec, "asked", INTSXP, design->arms));
  const Question **question = R_HOST.allocate(arms, sizeof(void *));
  int *last_asked = R_HOST.allocate((size_t)count, sizeof(int));
  for (int i = 0; i < count; i++) {
    last_asked[i] = NO_ARM;
  }
  for (int arm = 0; arm < design->arms; arm++) {
    if (arm == design->control) {
      continue;
    }
    if (asked[arm] < 1 || asked[arm] > count) {
      fail_damaged("asked");
    }
    int *last = &last_asked[asked[arm] - 1];
    if (*last != NO_ARM &&
        design_weight(design, *last) == design_weight(design, arm)) {
      question[arm] = question[*last];
    } else {
      Question *own = R_HOST.allocate(1, sizeof(Question));
      *own = unpack_question(VECTOR_ELT(specs, asked[arm] - 1), design, arm,
                             kind, bar);
      question[arm] = own;
    }
    *last = arm;
  }
  if (design->control != NO_ARM) {
    Question *none = R_HOST.allocate(1, sizeof(Question));
    *none = *question[design->control == 0];
    none->cap = NO_CAP;
    question[design->control] = none;
  }
  design->question = question;
}

/* Losses, ratios, late arms and the control's cap, all of which are optional.
 */
static void unpack_conduct(SEXP spec, Design *design) {
  enum { MOST_WEIGHT = 1 << 20 }; /* of all arms together */
  design->drops = optional_number(spec, "drops", 0) != 0;
  design->replaces = optional_number(spec, "replaces", 0) != 0;
  design->extends = optional_number(spec, "extends", 0) != 0;
  design->sites =
      design->control == NO_ARM || design->totals
          ? 1
          : (int)smaller(larger(optional_number(spec, "sites", 1), 1),
                         MOST_SLOTS);
  design->dropout = optional_number(spec, "dropout", 0);
  design->weight = optional_numbers(spec, "weights", design->arms);
  design->entry = optional_numbers(spec, "entries", design->arms);
  design->control_cap = field(spec, "control_cap") == R_NilValue
                            ? NO_CAP
                            : count_field(spec, "control_cap", 1, HUGE_VAL);
  bool is_sound = design->dropout >= 0 && design->dropout < 1;
  bool starts = false;
  double weight = 0;
  for (int arm = 0; arm < design->arms; arm++) {
    const double entry = design->entry ? design->entry[arm] : 0;
    weight += design->weight ? design->weight[arm] : 1;
    is_sound &= (!design->weight || design->weight[arm] >= 1) &&
                weight <= MOST_WEIGHT && entry >= 0 &&
                entry <= (arm == design->control ? 0 : 0x1p53);
    starts |= arm != design->control && entry == 0;
  }
  if (!is_sound || !starts) {
    fail_damaged("design");
  }
}

/* Policies see every arm as if it were the first, with the largest cap. */
static void prepare_policy(Design *design) {
  const Claim *claim = design->question[0]->claim;
  Course course = {{&claim[GOOD].test, &claim[BAD].test}, 1};
  for (int arm = 0; arm < design->arms; arm++) {
    if (arm != design->control) {
      course.cap = larger(course.cap, (double)design->question[arm]->cap);
    }
  }
  Policy *policy = &design->policy;
  policy->plan = policy->kind->prepare(policy, &course, &R_HOST);
}

Design unpack_design(SEXP spec) {
  const double *range = numbers_field(spec, "range", 2);
  const int arms = (int)count_field(spec, "arms", 1, MOST_SLOTS);
  const int control = (int)count_field(spec, "control", 0, arms) - 1;
  Design design = {.arms = arms,
                   .control = control,
                   .scale = {.origin = number_field(spec, "origin"),
                             .span = number_field(spec, "span"),
                             .lowest = range[0],
                             .highest = range[1],
                             .bounded = isfinite(range[1] - range[0]),
                             .subgaussian = flag_field(spec, "subgaussian"),
                             .paired = control != NO_ARM},
                   .has_target = flag_field(spec, "has_target"),
                   .as_ratio = optional_number(spec, "as_ratio", 0) != 0,
                   .n_good = count_field(spec, "n_good", 1, HUGE_VAL),
                   .max_n = count_field(spec, "max_n", 1, HUGE_VAL),
                   .batch = count_field(spec, "batch", 1, INT_MAX),
                   .delay = count_field(spec, "delay", 0, INT_MAX),
                   .min_prob = number_field(spec, "min_prob"),
                   .totals = flag_field(spec, "totals"),
                   .restart = flag_field(spec, "restart")};
  design.findable = optional_numbers(spec, "findable", arms);
  unpack_conduct(spec, &design);
  unpack_policy(spec, &design);
  unpack_questions(spec, &design);
  if (design.policy.kind->prepare) {
    prepare_policy(&design);
  }
  return design;
}

Instance unpack_instance(SEXP spec, int arms) {
  const InstanceKind *kind = instance_find(text_field(spec, "kind"));
  if (!kind) {
    fail_damaged("kind");
  }
  const int64_t worlds = count_field(spec, "worlds", 1, INT_MAX);
  SEXP shapes = typed_field(spec, "shapes", VECSXP, worlds * arms);
  Shape *shape = R_HOST.allocate((size_t)XLENGTH(shapes), sizeof(Shape));
  for (R_xlen_t arm = 0; arm < XLENGTH(shapes); arm++) {
    SEXP numbers = VECTOR_ELT(shapes, arm);
    if (TYPEOF(numbers) != REALSXP || XLENGTH(numbers) < kind->least_numbers) {
      fail_damaged("shapes");
    }
    shape[arm] = (Shape){REAL_RO(numbers), LENGTH(numbers)};
  }
  Instance instance = {.kind = kind,
                       .shape = shape,
                       .arms = arms,
                       .worlds = worlds,
                       .mirrored = flag_field(spec, "mirrored")};
  SEXP covariation = field(spec, "covariation");
  if (covariation != R_NilValue) {
    instance.covariation =
        (Covariation){numbers_field(covariation, "mean", arms),
                      numbers_field(covariation, "sd", arms),
                      number_field(covariation, "correlation")};
  }
  if (kind == instance_find("custom")) {
    instance.ask = ask_instance;
    instance.context = typed_field(spec, "ask", CLOSXP, ANY_LENGTH);
  }
  return instance;
}

RunKey unpack_key(SEXP spec) {
  return (RunKey){.seed = count_field(spec, "seed", -0x1p53, 0x1p53),
                  .run = count_field(spec, "run", 1, 0x1p53)};
}
