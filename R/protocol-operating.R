# The paragraph of a protocol that gives its operating characteristics.

protocol_operating <- function(design, arms, baseline, job, call) {
  model <- outcome_model(design, baseline, call)
  compared <- !is_control(design, arms)
  work <- list(none = FALSE, all = compared)
  if (sum(compared) > 1 && arms_interact(design, arms)) {
    work$one <- seq_along(arms) == which.max(compared)
  }
  problems <- lapply(work, model_problem, model = model, arms = arms)
  figures <- operating_figures(problems, "auto", job, call)
  groups <- setting_numbers(design, arms)
  each <- function(scenario, figure, format) {
    # Arms with the same setting differ only by Monte Carlo error.
    values <- stats::ave(figures[[scenario]]$arm[[figure]], groups)
    describe_setting(stats::setNames(values, arms)[compared], Inf, format)
  }
  sizes <- function(scenario) {
    total <- format_size(figures[[scenario]]$trial$expected_n)
    if (length(arms) == 1) {
      return(total)
    }
    per_arm <- each(scenario, "expected_n", format_size)
    sprintf("%s in all, and per arm %s", total, per_arm)
  }
  subject <- if (sum(compared) > 1) "every arm" else "the arm"
  c(
    describe_model(model, design, baseline),
    sprintf(
      "If %s is at the threshold, the type I error is %s. The expected
      sample size is then %s.", subject,
      protocol_type_1(each("none", "good", format_chance), figures, compared),
      sizes("none")
    ),
    sprintf(
      "If %s is at the target, the power to label %s good is %s. The expected
      sample size is then %s.", subject,
      if (sum(compared) > 1) "a given arm" else "it",
      each("all", "good", format_chance), sizes("all")
    ),
    if (!is.null(work$one)) protocol_lone_success(figures$one, arms, work$one),
    if (has_overrun(design)) {
      "These sizes include those who join an arm while its outcomes are
      awaited."
    },
    protocol_precision(figures, job), describe_batch_totals(design$batch)
  )
}

# Whether one arm's chance of a label can depend on the others' means.
arms_interact <- function(design, arms) {
  design$error == "fdr" || can_run_out(design, arms) ||
    design$n_good < length(arms) - has_control(design)
}

protocol_type_1 <- function(per_arm, figures, compared) {
  if (sum(compared) == 1) {
    return(per_arm)
  }
  family <- format_chance(figures$none$trial$wrong_good)
  sprintf("%s family-wise, and per arm %s", family, per_arm)
}

protocol_lone_success <- function(figures, arms, works) {
  sprintf(
    "If only the first arm%s is at the target, and the others are at the
    threshold, its power is %s and the expected sample size is %s in all.",
    if (arms[works] %in% default_arm_names(2)) {
      ""
    } else {
      sprintf(" (%s)", arms[works])
    },
    format_chance(figures$arm$good[works]),
    format_size(figures$trial$expected_n)
  )
}

protocol_precision <- function(figures, job) {
  methods <- vapply(figures, `[[`, "", "method")
  if (all(methods == "exact")) {
    return("These figures are exact.")
  }
  errors <- function(part, name) {
    unlist(lapply(figures, function(own) own[[part]][[name]]))
  }
  c(
    if (all(methods != "simulate")) {
      sprintf("The chances are exact, and the sizes %s.", describe_runs(job))
    } else {
      sprintf("These figures are %s.", describe_runs(job))
    },
    describe_errors(
      c(errors("arm", "good_se"), errors("trial", "wrong_good_se")),
      c(errors("arm", "expected_n_se"), errors("trial", "expected_n_se"))
    )
  )
}
