# A planned sample size in words: a paragraph for the protocol, which describes
# the user's design with `max_n` set and nothing else changed, and one beside
# it.

describe_sample_size <- function(plan, problem, job) {
  row <- plan$row
  if (!is.null(plan$obstacle)) {
    return(paste0("For ", problem_title(problem), ": ", plan$obstacle))
  }
  design <- replace(problem$design, "max_n", row$n)
  fields <- design_fields(specify_words(design))
  protocol <- c(
    sprintf("%s: %s.", names(fields), fields),
    describe_instance(problem$instance, design),
    describe_power(row, design, job),
    sprintf(
      "The expected sample size is %s.",
      format_expected(row$expected_full_n, row$expected_full_se)
    )
  )
  notes <- c(
    sprintf(
      "To run this study, set max_n = %s in gai_design().", as_text(row$n)
    ),
    if (round(row$expected_n) < round(row$expected_full_n)) {
      sprintf(
        "Setting n_good = 1 would keep the power and lower the expected sample
        size to %s.", format_expected(row$expected_n, row$expected_se)
      )
    },
    describe_fixed(row, problem)
  )
  c(paste(protocol, collapse = " "), paste(notes, collapse = " "))
}

format_expected <- function(mean, se) {
  paste0(
    format_count(mean),
    if (isTRUE(se > 0)) sprintf(" (SE %s)", format_mean(signif(se, 2)))
  )
}

describe_instance <- function(instance, design) {
  means <- instance$means
  control <- is_control(design, names(means))
  listed <- function(x) join_words(format_number(x, 4), most = 12)
  baseline <- listed(means[control])
  sds <- if (instance$name %in% c("normal", "beta")) outcome_sds(instance)
  c(
    sprintf(
      "The plan assumes %s with %s outcomes and %s %s%s.",
      count_of(sum(!control), "arm"), describe_outcomes(instance, design),
      if (sum(!control) == 1) "a mean of" else "means of",
      listed(means[!control]),
      if (any(control)) paste(", and a control at", baseline) else ""
    ),
    if (length(unique(sds)) == 1) {
      sprintf("Their standard deviation is taken to be %s.", listed(sds[[1]]))
    } else if (!is.null(sds)) {
      sprintf(
        "Their standard deviations, in that order, are taken to be %s.",
        listed(sds[order(control)])
      )
    }
  )
}

describe_outcomes <- function(instance, design) {
  if (is_binary(instance, design)) {
    return("binary")
  }
  switch(instance$name,
    bernoulli = "binary",
    beta = "beta-distributed",
    empirical = "resampled pilot",
    instance$name
  )
}

describe_power <- function(row, design, job) {
  source <- if (row$method == "simulate") {
    sprintf(
      "95%% Monte Carlo interval for that size %s to %s; %s, seed %s",
      format_count(row$lower), format_count(row$upper),
      count_of(job$runs, "simulated run"), as_text(job$seed)
    )
  } else {
    "calculated exactly"
  }
  c(
    sprintf(
      "Up to %s in all give %s power for %s with no wrong label so far (%s).",
      count_of(row$n, "assignment"), format_percent(row$power, 7),
      describe_goal(row$goal, has_target(design)), source
    ),
    if (has_target(design)) target_errors
  )
}

describe_fixed <- function(row, problem) {
  if (is.na(row$fixed_n)) {
    reason <- fixed_obstacle(problem) %||% "none reaches this power"
    return(sprintf("There is no fixed design to compare: %s.", reason))
  }
  verdict <- if (row$fixed_n < row$expected_full_n) {
    "fewer than this design, both at most and on average"
  } else if (row$fixed_n < row$n) {
    "fewer than this design's maximum, but more than it uses on average"
  } else if (problem$design$error == "fdr") {
    paste(
      "that is to bound the chance of any error; a fixed design that",
      "controlled only the false discovery rate could need fewer"
    )
  } else if (row$fixed_n == row$n) {
    "the same as this design's maximum"
  } else {
    "more than this design's maximum"
  }
  sprintf(
    "A fixed design (%s per arm, %s) needs %s: %s.",
    format_count(row$fixed_n / length(problem$instance$means)),
    fixed_tests(problem$design), format_count(row$fixed_n), verdict
  )
}
