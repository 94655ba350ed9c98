# The table that the optimal rule aims by against a control, and the plan that
# follows from it.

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

block_weights <- function(arm, spec) {
  c(arm$weight, if (has_control(spec)) spec$policy$weights(spec$control))
}

# For each of the arm's places: the information that blocks bring on average,
# and their degrees of freedom.
block_yield <- function(arm, spec) {
  if (!is.null(spec$outcome$place_information)) {
    information <- spec$outcome$place_information(arm, block_weights(arm, spec))
    return(list(information = information, freedom = Inf, rounding = 0))
  }
  stay <- if (drops_lost(spec)) 1 - spec$dropout else 1
  weights <- block_weights(arm, spec)
  totals <- vapply(spec$policy$args$repeats %||% 1, function(repeats) {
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
    information = totals[[1]] / totals[[3]],
    freedom = totals[[2]] / totals[[3]], rounding = 0.012
  )
}

# The information that is lost to imbalance in the block that each site leaves
# unfinished. It is in proportion to the places that are left there. Estimates
# are not compared within blocks.
site_loss <- function(arm, spec) {
  if (spec$sites == 1 || is_large_sample(spec)) {
    return(0)
  }
  weights <- block_weights(arm, spec)
  each <- arm$cap * sum(weights) / weights[[1]] / spec$sites
  losses <- vapply(spec$policy$args$repeats * sum(weights), function(places) {
    if (each > 4 * places) {
      return(0.5)
    }
    enrolled <- seq_len(stats::qpois(1 - 1e-6, each))
    sum(stats::dpois(enrolled, each) * (-enrolled %% places)) / (places - 1)
  }, 0)
  spec$sites * prod(weights) / sum(weights)^2 * mean(losses)
}

# The mean of the z statistic at the cap, at the target, less what an exact test
# gives up: for rates most of half a success, and for measurements what a t test
# does, with two degrees of freedom for each slope. The constants are fitted to
# simulations, which test-validity-relabel.R repeats.
relabel_drift <- function(arm, args, spec, yield = block_yield(arm, spec)) {
  guess <- spec$outcome$guess_effect(arm, block_weights(arm, spec))
  information <- max(arm$cap * yield$information - site_loss(arm, spec), 1e-9)
  drift <- max(guess$effect, 0) * sqrt(information)
  spent <- 2 * length(spec$covariates)
  if (spec$outcome$binary) {
    step <- if (count_relabel_looks(arm$cap, args) == 1) 1 else 0.8
    loss <- step / (guess$sd * sqrt(information) * drift)
  } else {
    spent <- spent + stats::qnorm(arm$alpha)^2 / 2
    loss <- yield$rounding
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

relabel_smallest_cap <- function(arm, args, spec, from) {
  yield <- block_yield(arm, spec)
  works <- function(cap) {
    arm$cap <- cap
    cap >= from && relabel_drift(arm, args, spec, yield) >=
      needed_drift(arm, count_relabel_looks(cap, args))
  }
  first_true(works, relabel_most_cap)
}

recall_prices <- new_cache(64)

# What fixes the table, and a trial stores. A cap that is too small for the
# power gets the power that it can have. A drift beyond what the first look
# needs, or the table's nodes can follow, is taken as less than it is.
relabel_table <- function(arm, args, spec) {
  size <- relabel_sizes(arm$cap, args)
  enough <- needed_drift(arm, 1) / sqrt(size[[1]] / arm$cap)
  drift <- max(min(relabel_drift(arm, args, spec), enough, 12), 0.5)
  missed <- stats::pnorm(
    -stats::qnorm(arm$alpha) - drift / early_stopping(length(size))
  )
  setting <- c(motion_setting(args, size), list(
    drift = drift, size = size, errors = c(arm$alpha, max(arm$beta, missed))
  ))
  list(
    drift = drift, size = size,
    log_price = recall_prices(setting, .Call(C_brownian, setting)$log_price),
    sd = spec$outcome$guess_effect(arm, block_weights(arm, spec))$sd
  )
}

# What goodarm_brownian() in src/r-looks.c needs beside a table.
motion_setting <- function(args, size) {
  c(
    list(null_weight = args$null_weight, binding = is_binding(args)),
    lapply(look_stops(args, length(size)), as.double)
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
relabel_plan <- function(arm, table, args, spec) {
  solved <- .Call(C_brownian, c(table, motion_setting(args, table$size)))
  first <- relabel_drift(arm, args, spec) * sqrt(table$size[[1]] / arm$cap)
  error <- table$sd / sqrt(table$size * block_yield(arm, spec)$information)
  list(
    power = max(
      1 - solved$errors[[2]], stats::pnorm(first + stats::qnorm(arm$alpha))
    ),
    mean_n = c(threshold = 1, target = 1) * arm$cap * solved$times,
    looks = new_table(
      look = seq_along(table$size), n = table$size,
      z_efficacy = solved$efficacy, z_futility = solved$futility,
      efficacy = as_difference(solved$efficacy * error, arm$threshold, spec),
      futility = as_difference(solved$futility * error, arm$threshold, spec)
    )
  )
}

# The same for one of the specification's arms, by the table that it follows.
arm_plan <- function(spec, position) {
  arm <- spec_arm(spec, position)
  table <- searched_boundaries(spec)[[arm$setting]]
  relabel_plan(arm, table, spec$rule$args, spec)
}

# One of the test's units as the user's: negative if lower is better.
relabel_unit <- function(spec) {
  span <- spec$outcome$unit$span
  if (spec$outcome$binary) span else sign(span)
}

as_difference <- function(excess, threshold, spec) {
  excess <- relabel_unit(spec) * excess
  if (is_ratio(spec)) threshold * exp(excess) else threshold + excess
}
