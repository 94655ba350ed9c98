#' The cap that a design needs, beside the classical designs
#'
#' Finds the smallest `max_per_arm` at which an arm that reaches the design's
#' target is labelled good with chance `1 - beta`, whatever cap the design has
#' now. Beside it stand the classical designs with the same errors. The printout
#' says which needs fewer participants, and [summary()][summary.gai_plan] what
#' each design is and what was assumed.
#'
#' At its smallest cap [rule_optimal()] has little room to stop early. If a cap
#' about 1 to 6% larger saves a tenth of an expected sample size, the printout
#' names it. Against a control its cap comes from normal theory, and its row
#' from simulation, which scatters around `1 - beta` at that cap and above. The
#' printout says if the power is plainly short.
#'
#' Each of the \eqn{K} arms other than a control may have a type I error of
#' `delta` / \eqn{K}, in the classical designs too. The single-stage design is
#' the exact binomial test for binary outcomes with no control, and otherwise
#' the z-test. For two rates that is Farrington and Manning's (1990), which
#' pools the rates if the threshold is 0. Simon's (1989) optimal and minimax
#' two-stage designs are added for binary outcomes with no control, if the
#' clinfun package is installed.
#'
#' If [rule_optimal()] has `looks` or a control, and the rpact package is
#' installed, a group-sequential design is added. It has the same looks and kind
#' of futility, O'Brien-Fleming spending of both errors, and for measurements a
#' t test. Beyond 10 looks rpact is too slow, so 5 of them are used, which
#' overstates its expected sizes. Its figures rest on the normal approximation.
#' It is left out where rpact is not validated: if an arm's type I error is
#' under 0.000001 or at least 0.5, or its power is above 0.9999 or no more than
#' that error.
#'
#' Every classical design has this design's ratio, and is adjusted for its
#' covariates. It leaves out those lost to `dropout`, and enrols more to make up
#' for them. Expected sizes count all who are enrolled. So do the caps, except
#' beside a design that replaces those who are dropped, where none does.
#'
#' Outcomes with bounds are taken to be binary, at the two ends of the range:
#' the hardest case for a given mean. If the design has an `sd`, whose square is
#' under 90% of a binary outcome's variance at the threshold, the target and any
#' `baseline`, they follow a beta distribution with that `sd` instead. Outcomes
#' with no bounds are taken to be normal.
#'
#' The figures are for one arm that runs to its own end, so they leave out
#' `n_good`, `max_n` and any gain from `error = "fdr"`. [gai_operating()]
#' evaluates the whole trial, on outcomes of any kind, with late arms, or with
#' other `dropout` than was guessed. Spare places take any share of `delta`.
#'
#' For a time to event the table is in events, patients and time, as
#' [outcome_survival()] describes.
#'
#' @section Exact or simulated:
#' The figures are exact for binary outcomes with no control, under a rule that
#' ignores their order. Otherwise every cap is tried on the same simulated
#' outcomes, and a large cap is found to within half a percent. The time grows
#' with the cap: for caps in the thousands, start with fewer `runs`.
#'
#' @section Batches and delay:
#' Participants go on joining an arm while the outcome that settles it is
#' awaited. This overrun is simulated with all arms at the threshold, or all at
#' the target, and counts in the expected sample sizes. Simon's designs are
#' charged for it too, as if the arms accrued evenly and did not pause for his
#' interim analysis. With `totals` each arm is planned as if it and any control
#' had the whole batch, as they do once the others have closed. With several
#' arms that overstates the expected sizes: see [gai_operating()].
#'
#' @inheritParams gai_simulate
#' @param design A [design][gai_design] with a `target`.
#' @param arms The number of arms, not counting a control, or their names. It
#'   may be left out if the design has `for_arms`.
#' @param max_per_arm `NULL`, or a vector of whole numbers: other caps to show.
#'   A design with `for_arms` shows its own.
#' @param baseline `NULL`, or a number: the control's mean, if not the design's
#'   own `baseline`. One is needed if there is a control and the outcomes have
#'   bounds.
#' @param runs A whole number: how many times to simulate each cap.
#' @param accept `"scale"` not to be warned of a threshold so large, beside the
#'   control's mean, that it looks like a mean and not a difference.
#' @return A data frame, which [autoplot()][autoplot.gai_budget] draws. The
#'   first row is this design at its smallest cap, then come the other caps, and
#'   then the classical designs. If settings differ by arm there are such rows
#'   for each distinct threshold, target and ratio to the control, and `arms`
#'   lists who has them.
#'
#'   * `method`: `"this design"`, `"single stage"`, `"Simon's optimal"`,
#'     `"Simon's minimax"` or `"group sequential"`.
#'   * `max_per_arm`: the cap.
#'   * `type_1`, `power`: the chance that an arm is labelled good at the
#'     threshold and at the target. They are `NA` if [rule_optimal()] can't use
#'     the cap.
#'   * `expected_n_null`, `expected_n_target`: its expected number of
#'     participants there.
#'   * `overrun_null`, `overrun_target`: the part of those that is overrun.
#'   * `type_1_se` and so on: standard errors, which are 0 if nothing was
#'     simulated.
#'   * `lower`, `upper`: 95% Monte Carlo limits for the smallest cap, in its
#'     row. `upper` is `Inf` if `runs` are too few to put it within twice the
#'     cap.
#'   * `has_power`: whether the power is at least `1 - beta`; for a rule that
#'     aims at that, within three standard errors.
#'   * `threshold`, `target`: the setting.
#'   * `total`, with a control: the most that all arms, spare places and the
#'     control enrol, with any other groups at their smallest caps.
#'   * `analysed`, with `dropout`: those of an arm at its cap who are expected
#'     to stay. If the lost are replaced, `enrolled` has the number to enrol.
#'   * `duration`, with `accrual`: the time that the largest trial takes.
#' @references Simon, R. (1989). Optimal two-stage designs for phase II clinical
#'   trials. *Controlled Clinical Trials*, 10, 1-10.
#'
#'   Farrington, C. P. and Manning, G. (1990). *Statistics in Medicine*, 9,
#'   1447-1454.
#' @family planning
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 49,
#'   rule = rule_optimal(), policy = policy_blocks()
#' )
#' gai_budget(design, arms = 4, max_per_arm = c(55, 63))
#' @export
gai_budget <- function(design, arms, ..., max_per_arm = NULL, baseline = NULL,
                       runs = 4000, seed = NULL,
                       threads = getOption("goodarm.threads", 2),
                       accept = NULL) {
  call <- environment()
  check_no_dots(...)
  design <- as_planned(check_design(design))
  check_has_target(design)
  arms <- arms_or_own(arms, design, call)
  if (counts_events(design)) {
    check_baseline(baseline, design, call)
    job <- check_job(runs, seed, threads)
    return(events_budget(design, arms, max_per_arm, job, call))
  }
  model <- with_cap(outcome_model(design, arms, baseline, call), Inf)
  model$design["baseline"] <- list(model$baseline) # A rule may aim by it.
  arms <- model$arms
  spec <- specify(design, arms)
  if (!is.null(design$for_arms) && length(design$max_per_arm) == 1) {
    max_per_arm <- max_per_arm %||% Find(is.finite, design$max_per_arm)
  }
  caps <- if (!is.null(max_per_arm)) {
    unique(check_counts(max_per_arm, max = spec$rule$most_cap))
  }
  job <- check_job(runs, seed, threads)
  accept <- check_accept(accept)
  suspect_difference(design, model$baseline, accept)

  groups <- setting_groups(model$design, arms)
  parts <- lapply_watched(groups, group_budget, model, caps, job, call)
  if (has_overrun(design)) {
    parts <- add_overruns(parts, model, job, call)
  }
  table <- budget_table(parts, model, caps)
  table <- add_enrolment(table, spec, length(parts))
  unusable <- format_count(unique(table$max_per_arm[is.na(table$power)]))
  if (length(unusable) > 0) {
    caution("unreachable", c(
      "No boundaries keep both errors with a {.arg max_per_arm} of
      {join_words(unusable)}.",
      i = "Those rows are left as NA."
    ))
  }
  new_plan(
    table, "gai_budget", describe_budget(parts, model, design, job),
    budget_details(parts, table, model),
    better_cap = unlist(lapply(parts, `[[`, "better_cap")),
    arguments = c(
      list(design = design, arms = arms, baseline = baseline),
      job[c("runs", "seed", "threads")]
    )
  )
}

# What dropout and accrual make of the caps, for so many `groups` of arms.
add_enrolment <- function(table, spec, groups) {
  most <- table[["total"]] %||% (spec$compared * table$max_per_arm)
  stay <- 1 - spec$dropout
  table$analysed <- if (drops_lost(spec) && stay < 1 && !spec$rule$replaces) {
    round(stay * table$max_per_arm)
  }
  table$enrolled <- if (spec$rule$replaces && stay < 1) {
    ceiling(table$max_per_arm / stay)
  }
  table$duration <- if (has_control(spec) || groups == 1) {
    time_to_outcomes(most / if (spec$rule$replaces) stay else 1, spec)
  }
  table
}

budget_table <- function(parts, model, caps) {
  tables <- lapply(parts, function(part) {
    asked <- vapply(part$own, `[[`, 0, "max_per_arm") %in% c(part$cap, caps)
    bind_tables(c(part$own[asked], part$classical$rows))
  })
  bind_tables(Map(function(part, rows) {
    new_table(
      arms = if (length(parts) > 1) toString(part$arms), !!!rows,
      !!!part$design[c("threshold", "target")],
      total = if (has_control(model$design)) {
        unlist(Map(function(method, cap) {
          budget_total(parts, tables, model, method, part$arms, cap)
        }, rows$method, rows$max_per_arm))
      }
    )
  }, parts, tables))
}

# The most that the whole trial enrols if these `arms` have this `cap`, and the
# other groups their smallest by the same `method`.
budget_total <- function(parts, tables, model, method, arms, cap) {
  spec <- model_spec(model)
  caps <- spec$arms$cap
  for (i in seq_along(parts)) {
    caps[model$arms %in% parts[[i]]$arms] <-
      tables[[i]]$max_per_arm[match(method, tables[[i]]$method)]
  }
  caps[model$arms %in% arms] <- cap
  if (method == "this design") {
    return(total_places(spec, largest_caps(spec, caps)))
  }
  total_places(spec, caps, fixes_split = TRUE)
}

check_has_target <- function(design, call = caller_env()) {
  if (!seeks_effect(design)) {
    fail("argument", c(
      "{.arg design} needs a {.arg target} beyond its threshold: the mean at
        which to have power.",
      i = "Set one in {.fn gai_design}, or use {.fn gai_sample_size}."
    ), call = call)
  }
}

# The budget for `arms` that share a threshold and a target. Their `own` rows
# start with the smallest `cap`. Beyond the `caps` asked for, they have those
# that only the words quote: a `better_cap`, and the `rival_cap` of Simon's.
group_budget <- function(arms, whole, caps, job, call) {
  model <- single_arm_model(whole, arms[[1]])
  recall <- new_cache()
  rule <- model_spec(model)$rule
  # A rule's own search takes far longer than a step, so it foretells none.
  searched <- if (!is.null(rule$smallest_cap)) smallest_cap(model, call = call)
  steps <- if (is.null(searched)) caps_tried else 4
  progress <- local_progress(steps + 2 * length(caps))
  tried <- 0
  figures_at <- function(cap, works) {
    recall(c(cap, works), {
      figures <- single_arm_figures(with_cap(model, cap), works, job, call)
      progress(tried <<- tried + 1)
      figures
    })
  }
  at_target <- function(cap) figures_at(cap, TRUE)
  smallest <- searched %||% smallest_cap(model, at_target, job, call)
  cap <- smallest$cap
  row_at <- function(at) {
    row <- list(max_per_arm = at, has_power = FALSE)
    if (can_use_cap(model, at)) {
      both <- Map(c, figures_at(at, FALSE), figures_at(at, TRUE))
      row[budget_figures] <- c(both$good, both$expected_n)
      row[paste0(budget_figures, "_se")] <- c(both$good_se, both$expected_n_se)
      # Where a rule aims at the power, half of all simulations fall just short.
      noise <- if (!is.null(rule$smallest_cap) && at >= cap) 3 * row$power_se
      row$has_power <- sum(row$power, noise, 1e-9) >= 1 - model$design$beta
    }
    budget_row("this design", row)
  }
  # How many of an arm's outcomes are awaited on average, if all accrue evenly.
  design <- whole$design
  weights <- specify(design, whole$arms)$arms$weight
  awaited <- has_overrun(design) * (design$delay + (design$batch - 1) / 2) *
    weights[[match(arms[[1]], whole$arms)]] / sum(weights)
  part <- list(
    arms = arms, design = model$design, cap = cap,
    classical = classical_designs(with_cap(model, cap), awaited),
    method = at_target(cap)$method
  )
  if (!is.null(rule$search)) {
    # gai_group_sequential() has already weighed the larger caps.
    if (is.null(design$for_arms)) {
      part$better_cap <- better_cap(model, cap, row_at)
    }
    part$rival_cap <- simon_row(part)$max_per_arm
  }
  caps <- unique(c(cap, caps, part$better_cap, part$rival_cap))
  # Small and large caps are mixed, so that the first foretell the whole time.
  mixed <- order((seq_along(caps) * 0.618034) %% 1)
  part$own <- lapply(caps[mixed], row_at)[order(mixed)]
  part$own[[1]][c("lower", "upper")] <- smallest[c("lower", "upper")]
  part
}

simon_row <- function(part) {
  Find(function(row) row$method == "Simon's optimal", part$classical$rows)
}

budget_figures <- c("type_1", "power", "expected_n_null", "expected_n_target")

# A row of the table, from a list that holds at least the cap.
budget_row <- function(method, figures) {
  row <- c(
    list(method = method, max_per_arm = NA_real_),
    rlang::rep_named(budget_figures, list(NA_real_)),
    list(overrun_null = 0, overrun_target = 0),
    rlang::rep_named(paste0(budget_figures, "_se"), list(0)),
    list(lower = NA_real_, upper = NA_real_, has_power = TRUE)
  )
  known <- intersect(names(which(lengths(figures) > 0)), names(row))
  replace(row, known, figures[known])
}

# Charges each group's own rows with what batches and delay add. That is
# simulated in the whole trial, with the other groups at their smallest caps.
add_overruns <- function(parts, model, job, call) {
  groups <- lapply(parts, `[[`, "arms")
  # One run gives a figure for every arm of a group.
  job$runs <- max(ceiling(job$runs / min(lengths(groups))), min(job$runs, 200))
  # Spare places take their share of delta, and nothing else.
  spec <- model_spec(model)
  delta <- spec$delta * (1 - (spec$sharing > 1) * spec$vacant / spec$sharing)
  model$design[c("n_good", "max_n", "error", "spare_arms", "delta")] <-
    list(Inf, Inf, sub("fdr", "fwer", spec$error), 0, delta)
  recall <- new_cache()
  overruns <- function(caps) {
    caps <- stats::setNames(rep(caps, lengths(groups)), unlist(groups))
    lapply(c(null = FALSE, target = TRUE), function(work) {
      slow <- prompt <- model_problem(with_cap(model, caps), work)
      prompt$design <- without_overrun(slow$design)
      cells <- simulate_problems(list(slow, prompt), job, call)
      cell_matrix(slow, cells[[1]]$results$n - cells[[2]]$results$n)
    })
  }
  smallest <- vapply(parts, `[[`, 0, "cap")
  Map(function(part, i) {
    usable <- !is.na(vapply(part$own, `[[`, 0, "power"))
    part$own[usable] <- lapply_watched(part$own[usable], function(row) {
      caps <- replace(smallest, i, row$max_per_arm)
      extra <- recall(caps, overruns(caps))
      overrun <- average_runs(lapply(extra, function(by_arm) {
        rbind(colMeans(by_arm[match(part$arms, model$arms), , drop = FALSE]))
      }))
      # Two simulations' errors must not add up to more than the cap allows.
      most <- row$max_per_arm / (1 - spec$rule$replaces * spec$dropout)
      room <- most - c(row$expected_n_null, row$expected_n_target)
      at <- c("null", "target")
      overrun[at] <- Map(min, overrun[at], room)
      charge_overrun(row, overrun)
    })
    replace(part, "method", sub("exact", "mixed", part$method))
  }, parts, seq_along(parts))
}

# `overrun` has `null` and `target`, and their standard errors if simulated.
charge_overrun <- function(row, overrun) {
  for (at in c("null", "target")) {
    size <- paste0("expected_n_", at)
    error <- paste0(size, "_se")
    row[[paste0("overrun_", at)]] <- overrun[[at]]
    row[[size]] <- row[[size]] + overrun[[at]]
    row[[error]] <- sqrt(sum(row[[error]]^2, overrun[[paste0(at, "_se")]]^2))
  }
  row
}
