# A study's steps: named calls to exported functions, which may use the names of
# earlier steps. The page evaluates them and the script spells them out, so the
# two can't disagree.

# The rules and policies on offer, by the name of their constructor. Left to
# itself, the planner takes the first that `suits` the study, and says `why`.
planner_offers <- list(
  rule = list(
    portfolio = list(
      words = "Portfolio", why = "which needs no cap",
      suits = function(study) {
        is.null(study$target) || (study$large && study$review == "daily")
      }
    ),
    optimal = list(
      words = "Optimal",
      why = "which is made for a rate against a historical one",
      suits = function(study) is_single_rate(study) && !study$large
    ),
    deadline = list(
      words = "Deadline", why = "which aims to settle each arm by its cap",
      suits = function(study) TRUE
    )
  ),
  policy = list(
    # With a control this is randomised in blocks too, and simulates faster.
    uniform = list(
      words = "In turn: random only with a control",
      suits = function(study) study$large && !is.null(study$control)
    ),
    blocks = list(words = "Randomised blocks", suits = function(study) TRUE),
    thompson = list(words = "Adaptive: Thompson"),
    moss = list(words = "Adaptive: MOSS")
  )
)

is_single_rate <- function(study) {
  study$outcome == "binary" && is.null(study$control)
}

# The answers of the study's "rule" or "policy", with the `call` that makes it
# and `why`. `given` is the design that the planner opened with, while in use.
choose_part <- function(kind, plan, given) {
  study <- plan$study
  name <- study[[kind]]
  offers <- planner_offers[[kind]]
  arguments <- list()
  why <- "as you chose"
  if (name == "given" && !is.null(given)) {
    name <- given[[kind]]$name
    arguments <- given[[kind]]$args
    why <- "as in your design"
    if (study$review == "each") arguments$cohort <- NULL
  } else if (!name %in% names(offers)) {
    suits <- function(offer) !is.null(offer$suits) && offer$suits(study)
    name <- names(offers)[[Position(suits, offers)]]
    why <- offers[[name]]$why
  }
  constructor <- paste0(kind, "_", name)
  own <- answers_for(kind, plan)
  for (argument in setdiff(names(own), names(formals(constructor)))) {
    fail_field(argument, "The {name} {kind} takes no {.arg {argument}}. Do
      without it, or choose another {kind} under More settings.")
  }
  call <- call_of(constructor, !!!utils::modifyList(arguments, own))
  c(resolve_part(eval(call, topenv()), kind), list(call = call, why = why))
}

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
      baseline = study$baseline, runs = study$runs, seed = study$seed
    )
  }
  supposing <- function(work, by = NULL) {
    operating_call(study, instance_call(scenario_means(study, work), study), by)
  }
  # Arms compete for a total budget, so a lone winner has more power.
  competing <- length(tested_arms(study)) > 1 && !is.null(study$max_n)
  Filter(Negate(is.null), list(
    arms = study$arms,
    draft = if (searched) design_call(plan, if (needs_cap) 100),
    smallest = if (searched) planning("gai_budget", quote(draft)),
    # The upper limit may be infinite if the runs are few.
    cap = if (searched) {
      quote(min(smallest$upper[[1]], ceiling(1.1 * smallest$max_per_arm[[1]])))
    },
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
    delay = if (isTRUE(study$delay > 0)) study$delay
  ))
  settings <- c(settings[order(names(settings) == "sd")], plan$kept)
  rule <- plan$rule$call
  if (rescaled) {
    origin <- if (is.null(study$control)) range[[1]] else 0
    origins <- c(threshold = origin, target = origin, sd = 0, margin = 0)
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
  if (!is_single_rate(study) || !is.null(plan$rule$table_obstacle) ||
    identical(plan$kept$error, "fdr")) {
    return(NULL)
  }
  last <- cap %||% study$max_n %||% 200
  step <- ceiling((if (is.numeric(last)) last else study$size) / 100)
  call_of(
    "gai_boundaries", quote(design), quote(arms),
    n = if (is.null(cap) || study$large) call_of("seq", step, last, by = step)
  )
}

# The script -------------------------------------------------------------------

step_comments <- c(
  draft = "The design before its cap is known; gai_budget() ignores any cap",
  smallest = "The smallest cap with the power",
  cap = "Its upper Monte Carlo limit, if it was simulated, up to a tenth more",
  rescaled = "The same design for scores rescaled to 0 to 1, to simulate them",
  if_none_works = "The figures at the top of the planner",
  budget = "The design beside the classical ones",
  boundaries = "The counts at which an arm stops",
  protocol = "The protocol's statistical section",
  scenarios = "Each arm's true mean in each scenario"
)

plan_script <- function(plan, pinned = NULL) {
  version <- getNamespaceVersion("goodarm")
  c(
    sprintf("# Written by the planner of goodarm %s.", version),
    "library(goodarm)", script_lines(plan$steps),
    if (!is.null(pinned)) {
      last <- max(which(startsWith(names(pinned$steps), "if_")))
      lines <- script_lines(pinned$steps[seq_len(last)])
      c(
        "", "# The pinned design", "pinned <- new.env()",
        "local(envir = pinned, {", sub("^(.)", "  \\1", lines[-1]), "})"
      )
    }
  )
}

script_lines <- function(steps) {
  silent <- c("arms", "draft", "smallest", "cap", "rescaled", "scenarios")
  lines <- Map(function(name, call) {
    c(
      "", if (name %in% names(step_comments)) paste("#", step_comments[[name]]),
      paste(name, "<-", deparse_step(call, used = nchar(name) + 4)),
      if (!name %in% silent) sprintf("print(%s)", name)
    )
  }, names(steps), steps)
  strsplit(paste(unlist(lines), collapse = "\n"), "\n", fixed = TRUE)[[1]]
}

# Like deparse(), but laid out as a person would, and in ASCII so that it means
# the same in every locale. `used` columns of the first line are taken.
deparse_step <- function(x, indent = 0, used = indent) {
  if (is.atomic(x) && !is.null(names(x))) {
    x <- call_of("setNames", unname(x), names(x))
  } else if (is.atomic(x) && length(x) > 1) {
    x <- call_of("c", !!!as.list(x))
  }
  if (is.character(x)) {
    return(string_literal(x))
  }
  if (is.numeric(x)) {
    return(as_text(x))
  }
  if (!is.call(x) || rlang::is_call(x, c("$", "[[", "*"))) {
    return(deparse1(x))
  }
  arguments <- as.list(x)[-1]
  tags <- sub("(.)$", "\\1 = ", rlang::names2(arguments))
  parts <- paste0(tags, vapply(arguments, deparse_step, "", indent + 2))
  line <- sprintf("%s(%s)", deparse1(x[[1]]), toString(parts))
  if (used + nchar(line) < 78) {
    return(line)
  }
  margin <- paste0("\n", strrep(" ", indent))
  paste0(
    deparse1(x[[1]]), "(",
    paste0(margin, "  ", pack_arguments(parts, 75 - indent), collapse = ","),
    margin, ")"
  )
}

# Joins neighbouring parts for as long as they fit in the `width`.
pack_arguments <- function(parts, width) {
  Reduce(function(lines, part) {
    joined <- toString(c(utils::tail(lines, 1), part))
    if (nchar(joined) <= width) {
      c(utils::head(lines, -1), joined)
    } else {
      c(lines, part)
    }
  }, parts, character())
}

string_literal <- function(text) {
  codes <- utf8ToInt(as_utf8(text))
  escapes <- sprintf(ifelse(codes > 0xFFFF, "\\U%08x", "\\u%04x"), codes)
  plain <- gsub("([\"\\\\])", "\\\\\\1", intToUtf8(codes, multiple = TRUE))
  characters <- ifelse(codes >= 32 & codes <= 126, plain, escapes)
  paste0("\"", paste(characters, collapse = ""), "\"")
}
