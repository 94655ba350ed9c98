# A study's steps: named calls to exported functions, which may use the names of
# earlier steps. The page evaluates them and the script spells them out, so the
# two can't disagree.

# The rules and policies on offer, by the name of their constructor. Left to
# itself, the planner takes the first that `suits` the study and is not refused,
# and says `why`. An offer may give its constructor `args`.
planner_offers <- list(
  rule = list(
    portfolio = list(
      words = "Portfolio", why = "which needs no cap",
      suits = function(study) {
        !seeks_target(study) ||
          (study$large && study$review == "daily" && !plans_looks(study))
      }
    ),
    optimal = list(
      words = "Optimal", why = "which keeps the expected size low",
      suits = function(study) {
        offers_looks(study) &&
          (plans_looks(study) || !study$large || study$review == "cohort")
      },
      args = function(study) {
        if (!is.null(study$control)) list(scale = "observed")
      }
    ),
    deadline = list(
      words = "Deadline", why = "which aims to settle each arm by its cap",
      suits = function(study) TRUE
    )
  ),
  policy = list(
    gittins = list(
      words = "Adaptive: Gittins",
      why = "which is made to find one good arm soon, but is not random",
      suits = function(study) {
        identical(study$n_good, 1) && length(tested_arms(study)) > 1 &&
          !study$review %in% c("batch", "daily")
      }
    ),
    blocks = list(
      words = "Randomised blocks", suits = function(study) TRUE,
      args = function(study) if (!is.null(study$control)) list(repeats = 2:4)
    ),
    uniform = list(words = "In turn: random only with a control"),
    thompson = list(words = "Adaptive: Thompson"),
    moss = list(words = "Adaptive: MOSS")
  )
)

# Whether the optimal rule would be a group-sequential design.
plans_looks <- function(study) {
  !is.null(study$control) || study$test == "large" || study$review == "looks"
}

# The plan with its `rule` and `policy`. If every pair is refused, the refusal
# is that of the first rule, with the last policy.
choose_parts <- function(plan, given) {
  refusals <- list()
  for (rule in candidate_parts("rule", plan$study, given)) {
    for (policy in candidate_parts("policy", plan$study, given)) {
      chosen <- or_error(with_parts(plan, list(rule = rule, policy = policy)))
      if (!rlang::is_error(chosen)) {
        return(chosen)
      }
    }
    refusals <- c(refusals, list(chosen))
  }
  stop(refusals[[1]])
}

# Each has a `name`, `args` and `why`. `given` is the design that the planner
# opened with, while in use.
candidate_parts <- function(kind, study, given) {
  offers <- planner_offers[[kind]]
  if (study[[kind]] == "given" && !is.null(given)) {
    part <- given[[kind]]
    shown <- names(asked_questions(design_form(given)))
    args <- part$args[!names(part$args) %in% shown]
    return(list(list(name = part$name, args = args, why = "as in your design")))
  }
  chosen <- study[[kind]] %in% names(offers)
  offers <- if (chosen) {
    offers[study[[kind]]]
  } else {
    Filter(function(offer) !is.null(offer$suits) && offer$suits(study), offers)
  }
  Map(function(name, offer) {
    list(
      name = name, args = if (!is.null(offer$args)) offer$args(study),
      why = if (chosen) "as you chose" else offer$why
    )
  }, names(offers), offers)
}

# Each part becomes its answers for this design, with its `call` and `why`.
with_parts <- function(plan, parts) {
  for (kind in names(parts)) {
    name <- parts[[kind]]$name
    constructor <- paste0(kind, "_", name)
    own <- answers_for(kind, plan)
    for (argument in setdiff(names(own), names(formals(constructor)))) {
      fail_field(argument, "The {name} {kind} can't be used with
        {.arg {argument}}. Do without it, or choose another {kind} under More
        settings.")
    }
    args <- utils::modifyList(as.list(parts[[kind]]$args), own)
    call <- call_of(constructor, !!!args)
    plan[[kind]] <- list(call = call, why = parts[[kind]]$why)
  }
  study <- plan$study
  cap <- study$max_per_arm %||% if (seeks_target(study)) any_cap
  design <- eval(design_call(plan, cap), study["arms"], topenv())
  spec <- specify(design, study$arms)
  if (study$outcome == "score" && spec$outcome$binary) {
    fail_field("rule", "This rule is for yes or no outcomes. Choose another.")
  }
  plan[names(parts)] <- Map(c, plan[names(parts)], spec[names(parts)])
  if (is_sequential(plan) && is.null(plan$rule$call$looks)) {
    plan$rule$call$looks <- unplanned_looks(study, spec)
  }
  plan
}

is_sequential <- function(plan) {
  rlang::is_call(plan$rule$call, "rule_optimal") && plans_looks(plan$study) &&
    !isTRUE(plan$rule$call$cohort > 1)
}

# Each review is a look. With no cap yet, gai_group_sequential() counts them.
unplanned_looks <- function(study, spec) {
  capped <- !is.null(study$max_per_arm)
  if (spec$batch > 1 && !(capped && study$rule == "given")) {
    min(planner_limits$looks, if (capped) count_batches(spec))
  } else if (!capped) {
    min(20, ceiling(study$size / 4))
  }
}

# For a design whose cap is still to be found.
any_cap <- 100

answers_for <- function(part, plan) {
  asked <- Filter(function(x) x$sets == part, asked_questions(plan$form))
  plan$study[intersect(names(asked), names(plan$study))]
}

# Arguments that are NULL are left out.
call_of <- function(.name, ...) {
  as.call(c(as.name(.name), Filter(Negate(is.null), rlang::list2(...))))
}

study_steps <- function(plan) {
  study <- plan$study
  steps <- c(list(arms = study$arms), design_steps(plan))
  cap <- study$max_per_arm %||% if (!is.null(steps$cap)) quote(cap)
  steps$rescaled <- if (is_rescaled(study)) rescaled_call(plan)
  if (seeks_target(study)) {
    steps$protocol <- planning_call("gai_protocol", quote(design), study)
    steps$budget <- planning_call(
      "gai_budget", quote(design), study,
      max_per_arm = if (!is_sequential(plan)) cap
    )
  } else {
    steps$protocol <- quote(gai_protocol(design, arms))
    instance <- instance_call(scenario_means(study, FALSE), study)
    steps$if_none_works <- operating_call(study, instance, "trial")
  }
  steps$boundaries <- boundaries_call(plan, cap)
  steps
}

# The design, after any search for its cap.
design_steps <- function(plan) {
  study <- plan$study
  needs_cap <- plan$rule$needs_budget
  sized <- !seeks_target(study) ||
    !is.null(c(study$max_per_arm, study$events, if (!needs_cap) study$max_n))
  if (sized) {
    list(design = design_call(plan, study$max_per_arm))
  } else if (is_sequential(plan)) {
    list(design = sequential_call(plan))
  } else {
    list(
      draft = design_call(plan, if (needs_cap) any_cap),
      smallest = planning_call("gai_budget", quote(draft), study),
      # A simulated cap's upper limit is infinite if the runs are few.
      cap = quote(
        min(smallest$upper[[1]], ceiling(1.1 * smallest$max_per_arm[[1]]))
      ),
      design = design_call(plan, quote(cap))
    )
  }
}

planning_call <- function(name, design, study, ...) {
  call_of(name, design, quote(arms), ..., runs = study$runs, seed = study$seed)
}

stops_at_enough <- function(study) {
  isTRUE(study$n_good < length(tested_arms(study)))
}

# NULL if the design has no table. One that is long or endless is thinned to
# about 100 rows.
boundaries_call <- function(plan, cap) {
  study <- plan$study
  if (!is.null(plan$rule$table_obstacle)) {
    return(NULL)
  }
  if (!is.null(study$control) || is_sequential(plan)) {
    return(quote(gai_boundaries(design, arms)))
  }
  if (study$outcome != "binary") {
    return(NULL)
  }
  last <- cap %||% study$max_n %||% 200
  step <- ceiling((if (is.numeric(last)) last else study$size) / 100)
  call_of(
    "gai_boundaries", quote(design), quote(arms),
    n = if (is.null(cap) || study$large) call_of("seq", step, last, by = step)
  )
}
