# The optimal rule against a control: its answers, and the table that it aims
# by. src/relabel-test.h has the test, and R/looks.R reads a trial's looks.

relabel_most_cap <- 1e9
relabel_most_looks <- 200

# MOST_COVARIATES in src/adjustment.h.
most_covariate_columns <- 50

relabel_answers <- function(args, design) {
  list(
    engine = "relabel", relabels = TRUE, takes_counts = TRUE,
    binary = is_rate(design), needs_budget = TRUE, most_cap = relabel_most_cap,
    decides = TRUE, binding = is_binding(args), overrules = !is_binding(args),
    fdr_obstacle = "Its wealth is aimed at a boundary that stays put.",
    table_obstacle = "Against a control the optimal rule has no boundaries on
      an arm's successes.",
    parameters = relabel_parameters, engine_log = relabel_log,
    search = function(arm) relabel_table(arm, args, design),
    smallest_cap = function(arm, from = 1) {
      relabel_smallest_cap(arm, args, design, from)
    },
    keeps_errors = is_relabel_table,
    plan = function(arm, table = relabel_table(arm, args, design)) {
      relabel_plan(arm, table, args, design)
    },
    bounds = relabel_limits, p_values = relabel_p_values,
    check_design = function(design, call) {
      check_relabel_design(design, args, call)
    },
    check_arms = check_relabel_arms, check_trial = check_relabel_trial,
    assumptions = relabel_assumptions(design),
    describe_aim = describe_relabel_aim, define_test = define_relabel_test
  )
}

# A design says that its outcomes are measurements by giving their SD.
is_rate <- function(design) {
  is.null(design$sd)
}

# In the order of src/rule-relabel.c.
relabel_parameters <- function(spec, arm, side, boundaries) {
  design <- spec$design
  span <- unit_scale(design)$span
  c(
    arm$alpha, if (is_rate(design)) 1 else abs(span),
    sign(span) * arm$threshold, boundaries$sd,
    design$correlation, arm$overruled %||% -1, spec$covariate_columns,
    is_rate(design),
    boundaries$drift, spec$rule$args$null_weight, spec$rule$binding,
    boundaries$log_price, boundaries$size
  )
}

# What it refuses --------------------------------------------------------------

# The worst case needs a worst value, and slopes must not be fitted to outcomes
# whose value was set by their arm.
check_can_lose <- function(design, what, call = caller_env()) {
  if (drops_lost(design) || is_bounded(design) && is.null(design$covariates)) {
    return(invisible())
  }
  fail("guarantee", c(
    what,
    x = if (is_bounded(design)) {
      "With {.arg covariates}, the optimal rule can't count a lost outcome as
      the worst case."
    } else {
      "With an infinite {.arg range}, the optimal rule has no worst case for a
      lost outcome."
    },
    i = "Declare {.code lost = \"drop\"} in the design."
  ), call = call)
}

# Outcomes that take only these `values` may be rates, even with an `sd`. `why`
# says where the values come from.
check_can_shift <- function(values, design, why, call) {
  binary <- all(values %in% 0:1) || all(values %in% design$range)
  if (length(values) > 0 && binary && any(design$threshold != 0)) {
    fail("guarantee", c(
      "For rates against a control, the optimal rule needs a {.arg threshold}
      of 0.",
      x = "It tests a margin by shifting the outcomes, and binary ones can't be
        shifted.",
      i = why, i = "For a margin on rates, use {.fn rule_deadline}."
    ), call = call)
  }
}

check_relabel_design <- function(design, args, call) {
  if (is_rate(design)) {
    why <- "If the outcomes are measurements, give their {.arg sd}."
    check_can_shift(design$range, design, why, call)
  }
  if (design$dropout > 0) {
    check_can_lose(design, "This design expects {.arg dropout}.", call)
  }
  reached <- design$baseline + design$target
  if (any(reached < design$range[[1]] | reached > design$range[[2]])) {
    fail("argument", c(
      "{.arg baseline} plus {.arg target} must lie within {.arg range}.",
      i = "The target is a difference from the control.",
      i = if (all(design$range == 0:1)) "Rates are fractions: 4% is 0.04."
    ), call = call)
  }
  caps <- design$max_per_arm[is.finite(design$max_per_arm)]
  counts <- vapply(caps, count_relabel_looks, 0, args)
  if (any(counts > relabel_most_looks)) {
    fail("limit", c(
      "Against a control the optimal rule takes at most {relabel_most_looks}
      looks, not {format_count(max(counts))}.",
      i = "More than about 25 save almost nothing."
    ), call = call)
  }
}

# With one arm beside the control, every policy gives pairs.
check_relabel_arms <- function(spec, call) {
  steady <- isFALSE(spec$policy$adapts) && spec$policy$fixes_split
  if (spec$compared > 1 && !steady) {
    fail("guarantee", c(
      "Against a control, the optimal rule can't be used with the
      {spec$policy$title} policy.",
      x = "Its guarantee needs an allocation that changes only at its looks.",
      i = "Use {.code policy = policy_blocks()}, or {.fn rule_deadline}."
    ), call = call)
  }
}

# The table --------------------------------------------------------------------

count_relabel_looks <- function(cap, args) {
  if (is.null(args$looks) && args$cohort > 1) {
    return(ceiling(cap / args$cohort))
  }
  if (length(args$looks) == 1) {
    return(min(args$looks, cap))
  }
  length(relabel_sizes(cap, args))
}

# Left to itself the rule makes 20 looks, or fewer in a small study.
relabel_sizes <- function(cap, args) {
  if (is.null(args$looks) && args$cohort == 1) {
    args$looks <- min(20, ceiling(cap / 4))
  }
  as.double(look_sizes(cap, args))
}

# The `sd` of an outcome after any covariates, and the target's distance from
# the threshold in such SDs. Rates go by the arcsine, which keeps that distance
# true at any ratio. The worst case for lost outcomes narrows it.
guessed_effect <- function(arm, design) {
  lost <- if (drops_lost(design)) 0 else design$dropout
  left <- sqrt(1 - design$correlation^2)
  gap <- abs(arm$target - arm$threshold)
  if (!is_rate(design)) {
    gap <- (1 - lost) * gap - if (lost > 0) lost * diff(design$range) else 0
    return(list(sd = design$sd * left, effect = gap / (design$sd * left)))
  }
  gap <- gap / diff(design$range)
  control <- c(to_unit(design$baseline, design), (1 - gap) / 2)[[1]]
  rates <- pmin((1 - lost) * (control + c(gap, 0)) + c(0, lost), 1)
  pooled <- stats::weighted.mean(rates, block_weights(arm, design))
  list(
    sd = sqrt(max(pooled * (1 - pooled), 1e-12)) * left,
    effect = -2 * diff(asin(sqrt(rates))) / left
  )
}

block_weights <- function(arm, design) {
  policy <- resolve_part(design$policy, "policy", design)
  c(arm$weight, policy$weights(design$control))
}

# For each of the arm's places: the information that blocks bring on average,
# and their degrees of freedom.
block_yield <- function(arm, design) {
  stay <- if (drops_lost(design)) 1 - design$dropout else 1
  weights <- block_weights(arm, design)
  totals <- vapply(design$policy$args$repeats %||% 1, function(repeats) {
    places <- repeats * weights
    kept <- lapply(places, function(n) {
      max(stats::qbinom(1e-9, n, stay), 1):n
    })
    chance <- do.call(outer, Map(stats::dbinom, kept, places, stay))
    size <- outer(kept[[1]], kept[[2]], "+")
    information <- outer(kept[[1]], kept[[2]]) / size
    c(sum(chance * information), sum(chance * (size - 1)), places[[1]])
  }, numeric(3))
  totals <- rowSums(totals)
  list(
    information = totals[[1]] / totals[[3]], freedom = totals[[2]] / totals[[3]]
  )
}

# The mean of the z statistic at the cap, at the target, less what an exact test
# gives up: for rates most of half a success, and for measurements what a t test
# does, with two degrees of freedom for each slope. The constants are fitted to
# simulations, which test-validity-relabel.R repeats.
relabel_drift <- function(arm, args, design, yield = block_yield(arm, design)) {
  guess <- guessed_effect(arm, design)
  information <- arm$cap * yield$information
  drift <- max(guess$effect, 0) * sqrt(information)
  spent <- 2 * length(design$covariates)
  if (is_rate(design)) {
    step <- if (count_relabel_looks(arm$cap, args) == 1) 1 else 0.8
    loss <- step / (guess$sd * sqrt(information) * drift)
  } else {
    spent <- spent + stats::qnorm(arm$alpha)^2 / 2
    loss <- 0.012
  }
  drift * sqrt(max(1 - loss - spent / (arm$cap * yield$freedom), 0))
}

# The drift that has the power. To stop early at all takes a little more.
needed_drift <- function(arm, looks) {
  -(stats::qnorm(arm$alpha) + stats::qnorm(arm$beta)) * early_stopping(looks)
}

early_stopping <- function(looks) {
  if (looks > 1) 1.01 else 1
}

relabel_smallest_cap <- function(arm, args, design, from) {
  yield <- block_yield(arm, design)
  works <- function(cap) {
    arm$cap <- cap
    cap >= from && relabel_drift(arm, args, design, yield) >=
      needed_drift(arm, count_relabel_looks(cap, args))
  }
  first_true(works, relabel_most_cap)
}

recall_prices <- new_cache(64)

# What fixes the table, and a trial stores. A cap that is too small for the
# power gets the power that it can have. A drift beyond what the first look
# needs, or the table's nodes can follow, is taken as less than it is.
relabel_table <- function(arm, args, design) {
  size <- relabel_sizes(arm$cap, args)
  enough <- needed_drift(arm, 1) / sqrt(size[[1]] / arm$cap)
  drift <- max(min(relabel_drift(arm, args, design), enough, 12), 0.5)
  missed <- stats::pnorm(
    -stats::qnorm(arm$alpha) - drift / early_stopping(length(size))
  )
  setting <- list(
    drift = drift, size = size, null_weight = args$null_weight,
    binding = is_binding(args),
    errors = c(arm$alpha, max(arm$beta, missed))
  )
  list(
    drift = drift, size = size,
    log_price = recall_prices(setting, .Call(C_brownian, setting)$log_price),
    sd = guessed_effect(arm, design)$sd
  )
}

# Any table keeps the type I error, so only its shape is checked.
is_relabel_table <- function(table, arm) {
  parts <- c("drift", "size", "log_price", "sd")
  rlang::is_bare_list(table) && identical(names(table), parts) &&
    all(vapply(table, is.double, NA)) && isTRUE(all(
    lengths(table)[-2] == c(1, 2, 1), table$sd > 0, table$sd < Inf,
    length(table$size) %in% 1:relabel_most_looks,
    table$drift >= 0.5, table$drift <= 12, abs(table$log_price) < 100,
    diff(c(0, table$size)) >= 1, utils::tail(table$size, 1) == arm$cap
  ))
}

# By the normal approximation: the `power`, the `mean_n` with no effect and at
# the target, and a table of the `looks`.
relabel_plan <- function(arm, table, args, design) {
  solved <- .Call(C_brownian, c(table, list(
    null_weight = args$null_weight, binding = is_binding(args)
  )))
  first <- relabel_drift(arm, args, design) * sqrt(table$size[[1]] / arm$cap)
  error <- table$sd / sqrt(table$size * block_yield(arm, design)$information)
  list(
    power = max(
      1 - solved$errors[[2]], stats::pnorm(first + stats::qnorm(arm$alpha))
    ),
    mean_n = c(threshold = 1, target = 1) * arm$cap * solved$times,
    looks = new_table(
      look = seq_along(table$size), n = table$size,
      z_efficacy = solved$efficacy, z_futility = solved$futility,
      efficacy = as_difference(solved$efficacy * error, arm$threshold, design),
      futility = as_difference(solved$futility * error, arm$threshold, design)
    )
  )
}

# One of the test's units as the user's: negative if lower is better.
relabel_unit <- function(design) {
  span <- unit_scale(design)$span
  if (is_rate(design)) span else sign(span)
}

as_difference <- function(excess, threshold, design) {
  threshold + relabel_unit(design) * excess
}

# Words ------------------------------------------------------------------------

relabel_assumptions <- function(design) {
  c(
    if (any(design$threshold != 0)) {
      "The null hypothesis is that the arm improves no participant's outcome by
      more than the threshold. It says nothing of an arm that improves some by
      more and others by less."
    } else {
      "The null hypothesis is that the arm helps no participant. It says nothing
      of an arm that helps some and harms others."
    },
    if (!is.null(design$covariates)) {
      "The covariates are fixed before assignment. With them the type I error is
      exact for an arm at the threshold, and approximate for one that is worse."
    },
    "Assignment is random within each block or period. The outcomes may have any
    shape, and may drift.",
    "There is no carry-over: no participant's outcome depends on the arm that
    another was given.",
    "Whoever pauses, adds or resumes an arm, or closes enrolment, has not seen
    by arm the outcomes that no look has yet used."
  )
}

describe_relabel_aim <- function(spec) {
  design <- spec$design
  arms <- setting_arms(spec)
  tables <- searched_boundaries(spec)
  powers <- unlist(Map(function(arm, table) {
    spec$rule$plan(arm, table)$power
  }, arms, tables))
  looks <- unique(lengths(lapply(tables, `[[`, "size")))
  c(
    sprintf(
      "The rule makes %s, and settles every arm by its cap.",
      if (length(looks) == 1) count_of(looks, "look") else "planned looks"
    ),
    sprintf(
      "Its type I error is exact. Its power of about %s is planned, and holds
      %s.",
      format_percent(round(min(powers), 2)),
      if (!is_rate(design)) {
        "at the guessed SD"
      } else if (is.null(design$baseline)) {
        "at rates near a half, where it is least"
      } else {
        "at the guessed baseline"
      }
    )
  )
}

define_relabel_test <- function(spec) {
  design <- spec$design
  c(
    "Each arm has a wealth: the chance of a type I error that it has still to
    spend. It starts at the arm's share of delta.",
    paste(
      "A look takes the blocks or periods that are complete and that no earlier
      look has used. Its statistic S is",
      if (is_rate(design) && is.null(design$covariates)) {
        "the arm's number of welcome outcomes."
      } else {
        paste0(
          "the total of the arm's outcomes",
          if (any(design$threshold != 0)) ", less the threshold",
          if (!is.null(design$covariates)) {
            ", less their part fitted from the covariates without this look's
            arms"
          },
          ", each rounded to a fifth of an SD or finer."
        )
      }
    ),
    "Let c(x) be the chance that Brownian motion with no drift goes on from x to
    cross the optimal efficacy boundary, and let u scale S to that motion. The
    look finds the x at which c(x + uS), averaged over every way of relabelling
    the arm's and the control's participants within each block or period, equals
    the wealth. The new wealth is c(x + uS) at the true labels.",
    "The arm meets the efficacy boundary when its wealth is 1, and the futility
    boundary when its wealth is below c there. At the last look it meets one or
    the other. With one look this is the stratified permutation test."
  )
}
