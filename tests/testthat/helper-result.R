result_of <- function(trial) {
  spec <- specify_trial(trial)
  spec$rule$result(trial, spec, replay(trial))
}

looks_of <- function(trial) {
  spec <- specify_trial(trial)
  spec$rule$looks(trial, spec)
}

one_arm <- function(design, outcome, ...) {
  analyze_quietly(design, data.frame(arm = "a", outcome = outcome), ...)
}

# Names each way in which a trial's labels, results and looks disagree.
disagreements <- function(trial) {
  result <- result_of(trial)
  looks <- looks_of(trial)
  design <- trial$design
  labels <- gai_labels(trial)
  good <- labels$label == "good"
  bad <- labels$label == "bad"
  way <- if (design$direction == "higher") 1 else -1
  ends <- cbind(result$ci_lower, result$ci_upper)
  ends <- way * lower_then_upper(ends, design)
  threshold <- way * by_arm(design$threshold, trial$arms)
  last <- rev(looks$decision)[match(trial$arms, rev(looks$arm))]
  high <- looks$z >= looks$efficacy
  low <- looks$z <= looks$futility
  stopped <- looks$decision != "continue" & !looks[["overruled"]] %||% FALSE
  holds <- list(
    has_result = !(good | bad) | labels$n == 0 |
      !is.na(result$p_value + result$estimate),
    ordered = result$ci_lower <= result$estimate &
      result$estimate <= result$ci_upper,
    p_value = good == (result$p_value <= (1 - result$ci_level) / 2),
    near_end = good == (ends[, 1] >= threshold - design$margin),
    far_end = has_target(design) |
      bad == (ends[, 2] <= threshold + design$margin),
    last_good = good == last %in% "efficacy",
    last_bad = !bad | last %in% c("futility", "not shown"),
    last_futile = bad | !last %in% "futility" | overruled_sizes(trial) > 0,
    efficacy = high == (looks$decision == "efficacy"),
    futility = high | low == (looks$decision == "futility") |
      looks$decision == "not shown",
    stops = !stopped | !duplicated(looks$arm, fromLast = TRUE),
    has_z = !is.na(high + low),
    evidence = is.null(looks[["log_e_good"]]) | abs(labels$log_e_good -
      rev(looks[["log_e_good"]])[match(trial$arms, rev(looks$arm))]) < 1e-9
  )
  names(Filter(function(x) !all(x, na.rm = TRUE), holds))
}

one_of <- function(...) {
  list(...)[[sample.int(...length(), 1)]]
}

# Any design that bets, or follows boundaries with no control.
any_design <- function() {
  rule <- one_of(
    rule_plugin(sides = sample(2, 1)), rule_hoeffding(), rule_portfolio(),
    rule_deadline(), rule_optimal(sample(5, 1), binding = one_of(TRUE, FALSE)),
    rule_optimal(
      looks = sample(4, 1), binding = one_of(TRUE, FALSE),
      stops = sample(stop_kinds, 1)
    )
  )
  optimal <- rule$name == "optimal"
  controlled <- !optimal && one_of(TRUE, FALSE)
  way <- one_of(1, -1)
  threshold <- one_of(0.4, 0.5, 0.6) - 0.5 * controlled
  budget <- list(target = threshold + way * 0.3, max_per_arm = 40, beta = 0.3)
  question <- if (optimal || rule$name == "deadline") {
    budget
  } else {
    one_of(budget, list(), list(margin = 0.1), list(restart = !controlled))
  }
  shares <- !optimal && rule$name != "hoeffding" && is.null(question$restart)
  rlang::inject(gai_design(
    threshold, one_of(0.05, 0.3),
    direction = if (way > 0) "higher" else "lower", rule = rule, !!!question,
    control = if (controlled) "a", lost = one_of("worst_case", "drop"),
    error = if (shares) one_of("fwer", "fdr") else "fwer",
    batch = one_of(1, 1, 4),
    !!!if (controlled) {
      one_of(NULL, list(strata = "site", policy = policy_blocks()))
    },
    !!!if (!optimal) {
      known <- one_of(TRUE, FALSE)
      one_of(NULL, NULL, list(outcome = outcome_continuous(0.5, known)))
    }
  ))
}

# The trial as it was, if the arm has no futility that can be overruled.
try_overruling <- function(trial, arm) {
  if (!labels_of(trial)[[arm]] %in% "bad") {
    return(trial)
  }
  tryCatch(
    suppressWarnings(gai_resume(trial, arm)),
    goodarm_error = function(error) trial
  )
}

# With outcomes that are lost, late or pending, futility that is overruled, and
# perhaps a closing.
random_trial <- function(design) {
  means <- c(a = 0.5, b = runif(1), c = one_of(0.05, 0.95), d = runif(1))
  trial <- gai_trial(design, names(means), seed = sample.int(1e6, 1))
  losses <- one_of(0, 0, 0.05)
  for (step in seq_len(sample(6, 1))) {
    trial <- try_overruling(trial, sample(names(means), 1))
    size <- sample(60, 1)
    sites <- if (!is.null(design$strata)) {
      data.frame(site = sample(2, size, TRUE))
    }
    trial <- tryCatch(
      gai_assign(trial, size, data = sites, new_strata = !is.null(sites)),
      goodarm_error_finished = function(error) trial
    )
    due <- gai_pending(trial)
    due <- due[runif(nrow(due)) > 0.01, ]
    outcome <- rbinom(nrow(due), 1, means[due$arm])
    outcome[runif(nrow(due)) < losses] <- NA
    if (nrow(due) > 0) {
      trial <- gai_record(trial, due$id, outcome, missing = design$lost)
    }
  }
  one_of(identity, gai_close)(trial)
}

# The optimal rule with no control ---------------------------------------------

# A row for each count that an arm can have after each of the groups of these
# `sizes`, with what would be reported there. Futility is overruled if allowed.
every_report <- function(design, sizes) {
  paths <- list(numeric())
  reports <- NULL
  for (size in sizes) {
    paths <- Map(c, rep(paths, each = size + 1), rep(0:size, length(paths)))
    paths <- paths[!duplicated(vapply(paths, sum, 0))]
    rows <- bind_tables(lapply(paths, report_after, design, sizes))
    reports <- rbind(reports, rows)
    paths <- paths[rows$goes_on]
  }
  reports
}

report_after <- function(successes, design, sizes) {
  n <- sizes[seq_along(successes)]
  trial <- analyze_quietly(design, data.frame(arm = "a", successes, n))
  for (look in seq_along(n[-1])) {
    if (replay(trial)$arms$weighed < sum(n)) {
      trial <- try_overruling(trial, "a")
    }
  }
  new_table(
    n = sum(n), count = sum(successes), label = labels_of(trial),
    goes_on = labels_of(try_overruling(trial, "a")) == "undecided",
    !!!result_of(trial), !!!bound_table(trial)
  )
}

# The chance of ever making one of the reports that are `wrong`.
chance_of_ever <- function(wrong, reports, mean) {
  going <- 1
  total <- 0
  for (n in seq_len(max(reports$n))) {
    going <- c(going * (1 - mean), 0) + c(0, going * mean)
    here <- reports$n == n
    total <- total + sum(going[reports$count[here & wrong] + 1])
    going[reports$count[here & (wrong | !reports$goes_on)] + 1] <- 0
  }
  total
}
