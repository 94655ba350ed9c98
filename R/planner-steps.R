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
        is.null(study$target) ||
          (study$large && study$review == "daily" && is.null(study$control))
      }
    ),
    optimal = list(
      words = "Optimal", why = "which keeps the expected size low",
      suits = function(study) {
        !is.null(study$control) || (study$outcome == "binary" && !study$large)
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
      # A small block that loses its control compares nobody.
      args = function(study) {
        loses <- isTRUE(study$dropout > 0) && !is.null(study$control)
        if (loses) list(repeats = 2:4)
      }
    ),
    uniform = list(words = "In turn: random only with a control"),
    thompson = list(words = "Adaptive: Thompson"),
    moss = list(words = "Adaptive: MOSS")
  )
)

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
  cap <- study$max_per_arm %||% if (!is.null(study$target)) any_cap
  spec <- specify(eval(design_call(plan, cap), topenv()), study$arms)
  if (study$outcome == "score" && spec$outcome$binary) {
    fail_field("rule", "This rule is for yes or no outcomes. Choose another.")
  }
  plan[names(parts)] <- Map(c, plan[names(parts)], spec[names(parts)])
  plan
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
  aimed <- !is.null(study$target)
  needs_cap <- plan$rule$needs_budget
  cap <- study$max_per_arm
  searched <- aimed && is.null(cap) && (needs_cap || is.null(study$max_n))
  if (searched) {
    cap <- quote(cap)
  }
  planning <- function(name, design, ...) {
    call_of(
      name, design, quote(arms), ...,
      runs = study$runs, seed = study$seed
    )
  }
  supposing <- function(work, by = NULL) {
    operating_call(study, instance_call(scenario_means(study, work), study), by)
  }
  # Where arms compete, a lone winner has more power.
  competing <- stops_at_enough(study) ||
    (length(tested_arms(study)) > 1 && !is.null(study$max_n))
  Filter(Negate(is.null), list(
    arms = study$arms,
    draft = if (searched) design_call(plan, if (needs_cap) any_cap),
    smallest = if (searched) planning("gai_budget", quote(draft)),
    cap = if (searched) cap_call(plan$rule),
    design = design_call(plan, cap),
    rescaled = if (study$outcome == "score") design_call(plan, cap, TRUE),
    if_none_works = supposing(FALSE, "trial"),
    if_all_work = if (aimed) supposing(TRUE),
    if_one_works = if (aimed && competing) supposing(1),
    budget = if (aimed) {
      planning("gai_budget", quote(design), max_per_arm = cap)
    },
    boundaries = boundaries_call(plan, cap),
    protocol = if (aimed) {
      planning("gai_protocol", quote(design))
    } else {
      quote(gai_protocol(design, arms))
    }
  ))
}

# A simulated cap's upper limit is infinite if the runs are few.
cap_call <- function(rule) {
  if (rule$spare_cap > 0) {
    bquote(ceiling(.(1 + rule$spare_cap) * smallest$max_per_arm[[1]]))
  } else {
    quote(min(smallest$upper[[1]], ceiling(1.1 * smallest$max_per_arm[[1]])))
  }
}

stops_at_enough <- function(study) {
  isTRUE(study$n_good < length(tested_arms(study)))
}

scenario_steps <- function(study, scenarios) {
  each <- lapply(unname(scenarios), instance_call, study)
  list(
    scenarios = call_of("setNames", call_of("list", !!!each), names(scenarios)),
    by_trial = operating_call(study, quote(scenarios), "trial"),
    by_arm = operating_call(study, quote(scenarios))
  )
}

# If `rescaled`, it is for the same scores on a scale of 0 to 1, which is where
# instance_beta() lies.
design_call <- function(plan, cap, rescaled = FALSE) {
  study <- plan$study
  range <- outcome_range(study)
  settings <- utils::modifyList(answers_for("design", plan), list(
    max_per_arm = cap, direction = if (study$direction == "lower") "lower",
    range = if (study$outcome != "binary" && !rescaled) range,
    beta = if (!is.null(study$target)) as_typed(1 - study$power),
    batch = if (study$review == "daily") study$daily else study$batch,
    totals = if (reads_totals(plan)) TRUE,
    lost = if (leaves_out_lost(study)) "drop"
  ))
  for (name in c("delay", "dropout", "spare_arms", "correlation")) {
    if (identical(settings[[name]], 0)) settings[[name]] <- NULL
  }
  settings <- c(settings[order(names(settings) == "sd")], plan$kept)
  rule <- plan$rule$call
  if (rescaled) {
    origin <- if (is.null(study$control)) range[[1]] else 0
    origins <- c(
      threshold = origin, target = origin, baseline = range[[1]], sd = 0,
      margin = 0
    )
    for (name in intersect(names(origins), names(settings))) {
      distance <- settings[[name]] - origins[[name]]
      settings[[name]] <- as_typed(distance / diff(range))
    }
    if (!is.null(rule$effect)) {
      rule$effect <- as_typed(rule$effect / diff(range))
    }
  }
  call_of("gai_design", !!!settings, rule = rule, policy = plan$policy$call)
}

# Daily rates are planned as totals, unless something asked for needs rows, or
# the study is small enough for boundaries on its counts.
reads_totals <- function(plan) {
  study <- plan$study
  study$review == "daily" && all(
    study$outcome == "binary", study$large || !is.null(study$control),
    study$delay == 0, is.null(study$covariates),
    resolve_part(eval(plan$policy$call, topenv()), "policy")$fixes_split
  )
}

# Against a control, the worst case would cost most of the power.
leaves_out_lost <- function(study) {
  if (study$lost != "auto") {
    return(study$lost == "drop")
  }
  isTRUE(study$dropout > 0) ||
    (!is.null(study$control) && study$review != "daily")
}

# Each name is a string in the call, since a symbol can't hold every name.
instance_call <- function(means, study) {
  named <- function(means) call_of("setNames", as_typed(means), quote(arms))
  width <- study$highest - study$lowest
  switch(study$outcome,
    binary = call_of("instance_bernoulli", named(means)),
    measurement = call_of("instance_normal", named(means), sd = study$sd),
    score = call_of(
      "instance_beta", named((means - study$lowest) / width),
      sd = as_typed(study$sd / width)
    )
  )
}

operating_call <- function(study, instance, by = NULL) {
  design <- if (study$outcome == "score") quote(rescaled) else quote(design)
  call_of(
    "gai_operating", design, instance,
    by = by, runs = study$runs, seed = study$seed
  )
}

# NULL if the design has no table. One that is long or endless is thinned to
# about 100 rows.
boundaries_call <- function(plan, cap) {
  study <- plan$study
  if (!is.null(plan$rule$table_obstacle)) {
    return(NULL)
  }
  # Against a control, the only tables are those of planned looks.
  if (!is.null(study$control)) {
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
