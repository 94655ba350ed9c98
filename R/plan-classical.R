# The classical designs in a budget: the single stage, Simon's two stages, and a
# group-sequential design with this design's looks.

# The `rows` for a single_arm_model() at its smallest cap, and `notes` on what
# each design is, or why it is absent. `pending` outcomes are awaited on an arm.
classical_designs <- function(model, pending) {
  spec <- model_spec(model)
  fixed <- single_stage(model)
  n <- fixed$per_arm
  single <- budget_row("single stage", list(
    max_per_arm = n, type_1 = model$design$delta, power = fixed$power,
    expected_n_null = n, expected_n_target = n
  ))
  found <- if (fixed$test$exact) {
    binomial_designs(single, spec, pending)
  } else {
    list(rows = list(single), notes = paste0(
      "The single-stage design is a one-sided z-test", fixed$test$credit,
      if (model$design$correlation != 0) ", adjusted for the covariates",
      ", whose figures rest on the normal approximation."
    ))
  }
  sequential <- group_sequential(model, spec, pending)
  list(
    rows = lapply(c(found$rows, sequential$rows), charge_dropout, spec),
    brief = sequential$brief,
    notes = c(found$notes, sequential$notes, if (spec$dropout > 0) {
      "The classical designs leave out those who are lost, and enrol more to
      make up for them."
    })
  )
}

# A cap counts what this design's does: those who stay, or all who are enrolled.
charge_dropout <- function(row, spec) {
  sizes <- c("expected_n_null", "expected_n_target")
  overruns <- unlist(row[c("overrun_null", "overrun_target")])
  seen <- unlist(row[sizes]) - overruns
  row[sizes] <- seen / (1 - spec$dropout) + overruns
  row$max_per_arm <- if (spec$rule$replaces) {
    ceiling(row$max_per_arm)
  } else {
    to_enrol(row$max_per_arm, spec)
  }
  row
}

binomial_designs <- function(single, spec, pending) {
  n <- single$max_per_arm
  arm <- spec_arm(spec, 1)
  setting <- c(
    threshold = arm$null_good, target = arm$null_bad, arm[c("alpha", "beta")]
  )
  critical <- critical_count(n, setting$threshold, setting$alpha)
  single$type_1 <- chance_at_least(critical, n, setting$threshold)
  simon <- simon_designs(setting, n)
  rows <- Map(function(own, name) {
    # A two-stage design overruns only when it stops at its interim analysis.
    overrun <- own$stops * min(pending, own$max_per_arm - own$n1)
    charge_overrun(budget_row(name, own), as.list(overrun))
  }, simon$designs, names(simon$designs))
  stages <- Map(function(own, name) {
    sprintf(
      "%s design stops with %d or fewer of the first %d, and needs %d of %d.",
      name, own$r1, own$n1, own$r + 1, own$max_per_arm
    )
  }, simon$designs, names(simon$designs))
  higher <- spec$direction == "higher"
  list(rows = c(list(single), unname(rows)), notes = c(
    sprintf(
      "The single-stage design is an exact binomial test: good with %s or more
      %s.", format_count(critical),
      if (higher) "responses" else "free of the event"
    ),
    unlist(stages, use.names = FALSE), simon$obstacle
  ))
}

# Group-sequential -------------------------------------------------------------

# The spending_design() that rpact gives for an `arm` of a rule with planned
# looks, with their `times` and its `notes`. `brief` says why it is absent, or
# has fewer looks.
rival_looks <- function(spec, arm, installed = rlang::is_installed("rpact")) {
  times <- spec$rule$planned_looks(arm) / arm$cap
  if (length(times) < 2) {
    return(NULL)
  }
  if (!installed) {
    return(list(brief = "Install rpact to see a group-sequential design too."))
  }
  # Outside this range, some versions of rpact only warn, and answer wrongly.
  validated <- arm$alpha >= 1e-6 && arm$alpha < 0.5 &&
    arm$beta >= 1e-4 && arm$beta < 1 - arm$alpha
  if (!validated) {
    return(list(brief = paste(
      "There is no group-sequential design, because rpact is validated only",
      "where each arm's type I error is at least 0.0001% and under 50%, and",
      "its power is above that error and at most 99.99%."
    )))
  }
  # rpact takes a second for 5 looks and several for 10, and allows at most 20.
  count <- if (length(times) > 10) 5 else length(times)
  kept <- times[round(seq_len(count) * length(times) / count)]
  # Where the looks differ in what they stop for, the rival's stop for both.
  stops <- spec$rule$args[["stops"]]
  stops <- if (length(stops) == 1) stops else "both"
  found <- spending_design(kept, arm$alpha, arm$beta, spec$rule$binding, stops)
  if (is.null(found)) {
    return(list(brief = "rpact finds no design with these looks and errors."))
  }
  c(found, list(
    times = kept,
    brief = if (count < length(times)) {
      sprintf(
        "rpact's design has %d of the %d looks; more would stop it sooner.",
        count, length(times)
      )
    },
    notes = sprintf(
      "The group-sequential design is rpact's, with %d looks, O'Brien-Fleming
      spending of %s, and %s. Its figures rest on the normal approximation, and
      other spending functions may beat it on some.", count,
      switch(stops,
        both = "both errors", futility = "beta alone", efficacy = "alpha alone"
      ),
      if (stops == "efficacy") {
        "no stop for futility"
      } else {
        paste0("futility that is ", if (!spec$rule$binding) "not ", "binding")
      }
    )
  ))
}

# The same as a budget's `rows`.
group_sequential <- function(model, spec, pending, ...) {
  arm <- spec_arm(spec, 1)
  found <- rival_looks(spec, arm, ...)
  if (is.null(found$stops)) {
    return(found)
  }
  n <- approximate_size(model)
  cap <- n * found$inflation
  row <- budget_row("group sequential", list(
    max_per_arm = cap, type_1 = found$type_1, power = 1 - arm$beta,
    expected_n_null = cap * sum(found$stops$null * found$times),
    expected_n_target = cap * sum(found$stops$target * found$times)
  ))
  overrun <- lapply(found$stops, function(stops) {
    sum(stops * pmin(pending, cap * (1 - found$times)))
  })
  c(found, list(rows = list(charge_overrun(row, overrun))))
}



# The fixed design's size by the normal approximation, not rounded. As in rpact
# a measurement has a t test, here by Guenther's (1981) allowance.
approximate_size <- function(model) {
  problem <- model_problem(model, TRUE)
  spec <- problem_spec(problem)
  test <- problem_outcome(problem)$approximate_test
  arms <- fixed_arms(problem, "first_good")
  power_at <- test$power(arms, spec, problem$instance, "first_good")
  short <- function(log_n) power_at(exp(log_n)) - (1 - spec$beta)
  n <- exp(stats::uniroot(short, c(-40, 40), tol = 1e-9)$root)
  n + test$estimates_sd * stats::qnorm(spec$delta)^2 /
    (2 * sum(arm_shares(spec)))
}

recall_spending <- new_cache(16)

# With looks at these shares of the cap: the `inflation` of the fixed size, the
# chances that it `stops` at each look, and its `type_1` error if futility is
# obeyed, as in a budget's other rows. NULL if rpact finds none.
spending_design <- function(times, alpha, beta, binding, stops_for) {
  solve <- function() {
    local_user_rng() # rpact would start R's generator.
    design <- rpact::getDesignGroupSequential(
      informationRates = times, alpha = alpha, beta = beta,
      typeOfDesign = if (stops_for == "futility") "noEarlyEfficacy" else "asOF",
      typeBetaSpending = if (stops_for == "efficacy") "none" else "bsOF",
      bindingFutility = binding, tolerance = min(1e-4, beta / 100)
    )
    found <- rpact::getDesignCharacteristics(design)
    drifts <- c(0, sqrt(found$shift))
    at <- rpact::getPowerAndAverageSampleNumber(design, drifts, nMax = 1)
    early <- at$earlyStop[seq_along(times[-1]), , drop = FALSE]
    stops <- rbind(early, 1 - colSums(early))
    # A search that fails ends at its limit, without a word, at another power.
    miss <- stats::qnorm(at$overallReject[[2]]) - stats::qnorm(1 - beta)
    if (!anyNA(stops) && abs(miss) < 0.01) {
      list(
        inflation = found$inflationFactor, type_1 = at$overallReject[[1]],
        stops = list(null = stops[, 1], target = stops[, 2])
      )
    }
  }
  recall_spending(
    list(times, alpha, beta, binding, stops_for),
    tryCatch(suppressWarnings(solve()), error = function(error) NULL)
  )
}

# Simon's ----------------------------------------------------------------------

# The time of clinfun's search grows faster than the cube of the largest size,
# to some seconds at this one, and it cannot be interrupted.
simon_most_n <- 500

# Simon's (1989) optimal and minimax `designs`, or the `obstacle` to them. The
# search widens from the size of the `single` stage to the largest design that
# could be optimal.
simon_designs <- function(setting, single,
                          installed = rlang::is_installed("clinfun")) {
  if (!installed) {
    return(list(obstacle = "Simon's designs need the clinfun package."))
  }
  most <- ceiling(1.5 * single) + 10
  while (isTRUE(most <= simon_most_n)) {
    found <- clinfun::ph2simon(
      setting$threshold, setting$target, setting$alpha, setting$beta, most
    )$out
    needed <- largest_rival(min(found[, "EN(p0)"]), setting)
    if (needed <= most) {
      least <- c("Simon's optimal" = "EN(p0)", "Simon's minimax" = "n")
      return(list(designs = lapply(least, function(column) {
        two_stage_design(found[which.min(found[, column]), ], setting)
      })))
    }
    most <- max(min(needed, 2 * most, simon_most_n), most + 1)
  }
  list(obstacle = sprintf(
    "Simon's designs would need a search beyond %d per arm.", simon_most_n
  ))
}

# No two-stage design larger than this expects fewer than `expected_n` outcomes
# at the threshold, even if its first stage spends all of beta.
largest_rival <- function(expected_n, setting) {
  n1 <- seq_len(floor(expected_n))
  r1 <- stats::qbinom(setting$beta * (1 + 1e-9), n1, setting$target) - 1
  goes_on <- chance_at_least(r1 + 1, n1, setting$threshold)
  floor(max(n1 + (expected_n - n1) / goes_on, 0, na.rm = TRUE))
}

# It `stops` for futility with `r1` or fewer successes of `n1`, and calls an arm
# good with more than `r` of `n`.
two_stage_design <- function(row, setting) {
  n <- row[["n"]]
  n1 <- row[["n1"]]
  going_on <- seq(row[["r1"]] + 1, n1)
  means <- c(null = setting$threshold, target = setting$target)
  good <- vapply(means, function(mean) {
    second <- chance_at_least(row[["r"]] + 1 - going_on, n - n1, mean)
    sum(stats::dbinom(going_on, n1, mean) * second)
  }, 0)
  stops <- vapply(means, stats::pbinom, 0, q = row[["r1"]], size = n1)
  c(
    as.list(row[c("r1", "n1", "r")]), list(max_per_arm = n, stops = stops),
    stats::setNames(as.list(c(good, n - (n - n1) * stops)), budget_figures)
  )
}
