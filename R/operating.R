#' Operating characteristics of a design
#'
#' The table that a protocol needs: under each scenario, how often each arm
#' takes each label, the type I error and the power, and how many participants
#' the trial uses.
#'
#' An arm is *null* if its mean is at or short of the threshold, and
#' *worthwhile* if it is at or beyond the target. With no target, every arm
#' beyond the threshold is worthwhile, and a `margin` moves both limits
#' outwards. The chance of a good label is a null arm's type I error, and a
#' worthwhile arm's power.
#'
#' @section Exact or simulated:
#' The chances are exact for binary outcomes with no control, under a rule that
#' ignores their order, unless one arm can act on another: through
#' `error = "fdr"`, `restart`, `n_good`, or a `max_n` that the caps do not keep
#' out of reach. With `batch` or `delay` they stay exact, but the sample sizes
#' are simulated, and `method` is `"mixed"`. Sample sizes count everyone who is
#' assigned, so they include the overrun: those who join an arm while the
#' outcome that settles it is awaited.
#'
#' A simulated chance of 0 or 1 has a standard error of 0, but is known only to
#' within about `3 / runs`.
#'
#' @inheritParams gai_simulate
#' @param instance An [instance][instances], or a named list of them: the
#'   scenarios.
#' @param by A string: `"arm"` for a row per arm, or `"trial"` for a row per
#'   design and scenario.
#' @param method A string: `"auto"` is exact where it can be, `"exact"` refuses
#'   to simulate, and `"simulate"` always does.
#' @param accept `"scale"` not to be warned of a threshold so large, beside the
#'   control's mean, that it looks like a mean and not a difference.
#' @return A data frame with `design`, `instance`, the figures below, their
#'   standard errors (such as `good_se`; 0 if exact) and `method`. It prints in
#'   words, and [autoplot()][autoplot.gai_operating] draws it.
#'
#'   By `"arm"`:
#'
#'   * `arm`, its true `mean` and, with a control, its `difference` from that.
#'   * `good`, `bad`, `undecided`: the chance of each. A control has `NA`.
#'   * `expected_n`: the arm's expected number of participants.
#'   * `threshold`, `target`, and the `role` that they give the arm: `"null"`,
#'     `"between"`, `"worthwhile"` or `"control"`.
#'
#'   By `"trial"`:
#'
#'   * `any_good`: the chance that at least one arm is labelled good.
#'   * `wrong_good`: the chance that at least one null arm is, which is the
#'     family-wise type I error.
#'   * `all_right`: the chance that every worthwhile arm is labelled good and no
#'     null arm is. A null arm may end bad or undecided, and an arm between the
#'     two may end in any way.
#'   * `fdr`, if a design has `error = "fdr"`: the expected share of its good
#'     labels that go to null arms.
#'   * `expected_n`: the expected number of participants, any control included.
#'   * `largest_n`: the most that the design allows, whatever the outcomes: the
#'     arms' caps and all that a control could then need, or `max_n` if that is
#'     less. It is `Inf` if there is no limit.
#' @family planning
#' @examples
#' design <- gai_design(
#'   threshold = 0.2, target = 0.4, max_per_arm = 49,
#'   rule = rule_optimal(), policy = policy_blocks()
#' )
#' scenarios <- list(
#'   null = instance_bernoulli(rep(0.2, 4)),
#'   mixed = instance_bernoulli(c(0.2, 0.3, 0.4, 0.5))
#' )
#' gai_operating(design, scenarios)
#' gai_operating(design, scenarios, by = "trial")
#' @export
gai_operating <- function(design, instance, ..., by = c("arm", "trial"),
                          method = c("auto", "exact", "simulate"), runs = 4000,
                          seed = NULL,
                          threads = getOption("goodarm.threads", 2),
                          accept = NULL) {
  check_no_dots(...)
  problems <- check_problems(design, instance)
  by <- check_choice(by, c("arm", "trial"))
  method <- check_choice(method, plan_methods)
  job <- check_job(runs, seed, threads)
  accept <- check_accept(accept)
  suspect_planned_differences(problems, accept)
  figures <- operating_figures(problems, method, job, environment())
  tabulate <- if (by == "arm") operating_by_arm else operating_by_trial
  table <- bind_tables(Map(tabulate, problems, figures))
  for (column in intersect(c("difference", "fdr", "fdr_se"), names(table))) {
    table[[column]] <- if (!all(is.na(table[[column]]))) table[[column]]
  }
  words <- describe_operating(problems, figures, by, job)
  new_plan(table, "gai_operating", words)
}

operating_by_arm <- function(problem, figures) {
  design <- problem$design
  means <- problem$instance$means
  control <- is_control(design, names(means))
  labelled <- function(x) replace(x, control, NA)
  columns <- c(label_levels, "expected_n")
  arm <- figures$arm[c(columns, paste0(columns, "_se"))]
  chances <- !startsWith(names(arm), "expected_n")
  arm[chances] <- lapply(arm[chances], labelled)
  new_table(
    !!!problem$names,
    arm = names(means), mean = means,
    difference = if (has_control(design)) {
      arm_contrasts(means, design)
    } else {
      NA_real_
    },
    !!!arm,
    method = figures$method,
    threshold = labelled(by_arm(design$threshold, names(means))),
    target = labelled(by_arm(design$target %||% NA_real_, names(means))),
    role = arm_roles(problem)
  )
}

operating_by_trial <- function(problem, figures) {
  columns <- c("any_good", "wrong_good", "all_right", "fdr", "expected_n")
  new_table(
    !!!problem$names, !!!figures$trial[columns],
    largest_n = largest_n(problem$design, names(problem$instance$means)),
    !!!figures$trial[paste0(columns, "_se")],
    method = figures$method
  )
}

arm_roles <- function(problem) {
  means <- problem$instance$means
  wrong <- match(wrong_labels(means, problem$design), c("good", "bad", NA))
  roles <- c("null", "worthwhile", "between")[wrong]
  replace(roles, is_control(problem$design, names(means)), "control")
}

largest_n <- function(design, arms) {
  caps <- arm_caps(design, arms)[!is_control(design, arms)]
  # An adaptive policy may give the control a place beside every other one.
  in_step <- design$policy$name %in% c("blocks", "uniform") &&
    design$min_prob == 0
  control <- if (has_control(design)) if (in_step) max(caps) else sum(caps)
  min(sum(caps, control), design$max_n)
}
