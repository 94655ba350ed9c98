# The optimal rule with no control, when groups of outcomes end off its planned
# looks. The looks that are made spend each error as the plan would have by then
# (Lan and DeMets 1983). vignette("guarantees") has the argument.

# A group makes a look early if it ends short by at most this share of the step
# to that look.
early_share <- 0.05

recall_respent <- new_cache(4)

# For each arm: NULL if its looks are as planned, or else the boundaries that it
# follows, with the `sizes` of their looks.
respent_boundaries <- function(trial, spec) {
  grouped <- !is.null(log_column(trial, "n") %||% log_column(trial, "period"))
  # A damaged log is left for the engine to refuse.
  if (!grouped || !all(log_column(trial, "arm") %in% seq_along(trial$arms))) {
    return(NULL)
  }
  recall_respent(trial[names(trial) != "checkpoint"], {
    paths <- success_paths(trial, spec)
    arms <- lapply(seq_along(paths), spec_arm, spec = spec)
    moved <- which(!unlist(Map(is_on_schedule, paths, arms, list(spec))))
    check_can_respend(spec$arms$cap[moved])
    found <- vector("list", length(paths))
    found[moved] <- lapply(moved, function(position) {
      arm <- c(arms[[position]], overruled = spec$overruled[[position]])
      respend_arm(paths[[position]], arm, spec)
    })
    found
  })
}

# The path of a damaged log counts as on schedule.
is_on_schedule <- function(path, arm, spec) {
  if (anyNA(path) || is.unsorted(path$n) || any(path$n %% 1 != 0)) {
    return(TRUE)
  }
  planned <- look_sizes(arm$cap, spec$rule$args)
  identical(fallen_looks(path$n, planned)$n, planned)
}

# The looks that are made by groups with these `ends`, and then those that are
# still to come: the size `n` of each, and the `planned` look that it stands
# for. Whether a group makes a look depends on no later group.
fallen_looks <- function(ends, planned) {
  last <- length(planned)
  ends <- unique(ends[ends > 0])
  ends <- ends[c(0, ends)[seq_along(ends)] < planned[[last]]]
  passed <- findInterval(ends, planned)
  short <- c(planned, Inf)[passed + 1] - ends
  # A look waits if another such group would end nearer to it.
  early <- short < diff(c(0, ends)) / 2 &
    short <= early_share * diff(c(0, planned, Inf))[passed + 1]
  reached <- cummax(passed + early)
  made <- diff(c(0, reached)) > 0 | passed + early == last
  # The cap remains a look until it is reached.
  ahead <- seq_len(last) > max(0, passed, pmin(reached, last - 1))
  list(
    n = c(ends[made], planned[ahead]), planned = c(reached[made], which(ahead))
  )
}

# Groups that come after an arm has stopped play no part.
respend_arm <- function(path, arm, spec) {
  setting <- optimal_setting(arm, spec$rule$args)
  planned <- spec$boundaries[[arm$setting]]
  fits <- path$n <= optimal_limits$look
  limits <- spend_errors(path$n[fits], planned, setting) %||% planned
  at <- lapply(limits, function(limit) c(NA, limit)[path$n + 1])
  met <- function(reached) reached %in% TRUE
  stops <- met(path$good >= at$good_at_least) |
    met(path$bad <= at$bad_at_most & path$n > arm$overruled) &
      cumsum(met(path$bad >= at$good_at_least)) == 0
  used <- seq_len(match(TRUE, stops | path$n >= arm$cap, nrow(path)))
  if (!all(fits[used])) {
    fail("limit", c(
      "Arm {.val {arm$name}} goes to {format_count(max(path$n[used]))} outcomes
      in one look, far past its cap of {format_count(arm$cap)}.",
      i = "The optimal rule takes at most {format_count(optimal_limits$look)}.
        Split the group, or use {.fn rule_portfolio}."
    ), call = NULL)
  }
  spend_errors(path$n[used], planned, setting)
}

check_can_respend <- function(caps) {
  if (sum(caps) > optimal_limits$respent) {
    fail("limit", c(
      "Too many arms have groups that end off the optimal rule's looks.",
      x = "Their caps add up to {format_count(sum(caps))}, and the most is
        {format_count(optimal_limits$respent)}.",
      i = "Use {.fn rule_deadline} or {.fn rule_portfolio}."
    ), call = NULL)
  }
}

# The boundaries for groups with these `ends`, or NULL if they are the `planned`
# ones. Those stand until the first look that is off schedule.
spend_errors <- function(ends, planned, setting) {
  sizes <- look_sizes(setting$cap, setting)
  looks <- fallen_looks(ends, sizes)
  if (identical(looks$n, sizes)) {
    return(NULL)
  }
  recall_search(list(looks, planned, setting), {
    moved <- cumsum(looks$n != rep_len(sizes, length(looks$n))) > 0
    n <- seq_len(max(looks$n))
    kept <- looks$n[!moved]
    good <- replace(n + 1, kept, planned$good_at_least[kept])
    table <- list(
      good_at_least = replace(good, looks$n[moved], NaN),
      bad_at_most = replace(rep(-1, length(n)), kept, planned$bad_at_most[kept])
    )
    allowed <- Map(function(side, may) {
      own <- looks$n[may[looks$planned]]
      spent <- planned_spending(side, planned, setting)
      by_then <- stats::approx(c(0, sizes), c(0, spent[sizes]), own, rule = 2)
      replace(0 * n, own, by_then$y)
    }, c(good = "good", bad = "bad"), look_stops(setting, length(sizes)))
    job <- c(
      setting[c("threshold", "target")], allowed,
      binding = is_binding(setting)
    )
    c(.Call(C_spend, table, job), list(sizes = looks$n))
  })
}

# The chance of a wrong label by each size, scaled up to end at all that is
# allowed, less some room for rounding.
planned_spending <- function(side, planned, setting) {
  truth <- if (side == "good") setting$threshold else setting$target
  error <- if (side == "good") setting$alpha else setting$beta
  chances <- .Call(
    C_distribution, followed_by(side, planned, setting),
    list(truth = truth, tolerance = -1)
  )[[side]]
  spent <- cumsum(c(chances, numeric(setting$cap - length(chances))))
  total <- spent[[setting$cap]]
  error * (1 - 1e-8) * if (total > 0) spent / total else spent + 1
}

# One row of totals hides any earlier look at them.
review_skipped_looks <- function(trial, accept, call, before = NULL) {
  spec <- specify_trial(trial)
  moved <- which(lengths(spec$own_boundaries) > 0)
  if (!is.null(before) || length(moved) == 0) {
    return(trial)
  }
  skips <- unlist(Map(function(path, cap) {
    sizes <- look_sizes(cap, spec$rule$args)
    nrow(path) == 2 && fallen_looks(path$n, sizes)$planned[[1]] > 1
  }, success_paths(trial, spec)[moved], spec$arms$cap[moved]))
  arms <- trial$arms[moved[skips]]
  if (length(arms) > 0) {
    suspect("looks", c(
      "The outcomes of {cli::qty(length(arms))}arm{?s} {.val {arms}} come as one
      group, which passes over a planned look.",
      x = "The errors allow only for the looks that the data show.",
      i = "If you looked earlier, give a row or a {.arg period} for each look.
        For running totals, also set {.code cumulative = TRUE}."
    ), "this is the first look", accept)
  }
  trial
}
