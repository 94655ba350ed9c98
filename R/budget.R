#' The cap that a design needs, beside the classical designs
#'
#' Finds the smallest `max_per_arm` at which an arm that reaches the design's
#' target is labelled good with chance `1 - beta`, whatever cap the design has
#' now. Beside it stand the classical designs with the same errors, and the
#' printout says which needs fewer participants.
#'
#' Each of the \eqn{K} arms other than a control may have a type I error of
#' `delta` / \eqn{K}, in the classical designs too. The single-stage design is
#' the exact binomial test for binary outcomes with no control, and otherwise
#' the z-test. Simon's (1989) optimal and minimax two-stage designs are added
#' for binary outcomes with no control, if the clinfun package is installed.
#'
#' Outcomes with bounds are taken to be binary, unless the design has an `sd`
#' that is smaller than a binary outcome's; they then follow a beta
#' distribution. Outcomes with no bounds are taken to be normal. The figures are
#' for one arm that runs to its own end, so they leave out `n_good`, `max_n` and
#' any gain from `error = "fdr"`. [gai_operating()] evaluates the whole trial,
#' on outcomes of any kind.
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
#' interim analysis.
#'
#' @inheritParams gai_simulate
#' @param design A [design][gai_design] with a `target`.
#' @param arms The number of arms, not counting a control, or their names.
#' @param max_per_arm `NULL`, or a vector of whole numbers: other caps to show.
#' @param baseline `NULL`, or a number: the control's mean. It is needed if
#'   there is a control and the outcomes have bounds.
#' @param runs A whole number: how many times to simulate each cap.
#' @param accept `"scale"` not to be warned of a threshold so large, beside the
#'   control's mean, that it looks like a mean and not a difference.
#' @return A data frame, which [autoplot()][autoplot.gai_budget] draws. The
#'   first row is this design at its smallest cap, then come the other caps, and
#'   then the classical designs. If settings differ by arm there are such rows
#'   for each distinct threshold and target, and `arms` lists who has them.
#'
#'   * `method`: `"this design"`, `"single stage"`, `"Simon's optimal"` or
#'     `"Simon's minimax"`.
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
#'   * `has_power`: whether the power is at least `1 - beta`.
#'   * `threshold`, `target`: the setting.
#' @references Simon, R. (1989). Optimal two-stage designs for phase II clinical
#'   trials. *Controlled Clinical Trials*, 10, 1-10.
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
  design <- check_design(design)
  check_has_target(design)
  check_supplied(arms, "arms", call)
  arms <- planned_arms(design, arms, call)
  caps <- check_other_caps(max_per_arm, design)
  model <- outcome_model(design, baseline, call)
  job <- check_job(runs, seed, threads)
  accept <- check_accept(accept)
  suspect_difference(design, baseline, accept)

  groups <- setting_groups(design, arms)
  lone <- lapply(groups, function(own) lone_model(model, arms, own[[1]]))
  classical <- lapply(lone, classical_rows, pending_per_arm(design, arms))
  own <- Map(function(lone, classical) {
    # The printout also sets this design beside Simon's at his cap.
    caps <- c(caps, classical$cap)
    own_rows(lone, smallest_cap(lone, job, call), caps, job, call)
  }, lone, classical)
  if (has_overrun(design)) {
    own <- add_overruns(own, model, arms, groups, job, call)
  }
  parts <- Map(function(group, own, classical) {
    setting_budget(design, group, own, classical, caps, length(groups) > 1)
  }, groups, own, classical)
  table <- bind_tables(lapply(parts, `[[`, "table"))
  warn_of_small_caps(table)
  # The printed table has room for about this many settings.
  shown <- utils::head(parts, 15)
  budget <- new_plan(table, "gai_budget", squish(c(
    unlist(lapply(shown, `[[`, "words")),
    describe_budget_terms(design, arms, model, baseline),
    describe_budget_methods(table, design, job),
    describe_batch_totals(design$batch)
  )))
  attr(budget, "explanation")$arguments <- c(
    list(design = design, arms = arms, baseline = baseline),
    job[c("runs", "seed", "threads")]
  )
  budget
}

# The table and the words for a `group` of arms, who are `named` if there are
# other groups.
setting_budget <- function(design, group, own, classical, caps, named) {
  setting <- arm_design(design, group[[1]])
  rows <- bind_tables(c(own, classical$rows))
  rows$has_power <- rows$method != "this design" |
    (rows$power >= 1 - design$beta - 1e-9) %in% TRUE
  table <- new_table(
    arms = if (named) toString(group), !!!rows,
    threshold = setting$threshold, target = setting$target
  )
  words <- describe_budget(table, classical, design, if (named) group)
  asked <- table$max_per_arm %in% c(table$max_per_arm[[1]], caps)
  list(table = table[asked | table$method != "this design", ], words = words)
}

check_has_target <- function(design, call = caller_env()) {
  if (!has_target(design)) {
    fail("argument", c(
      "{.arg design} needs a {.arg target}: the mean at which to have power.",
      i = "Set one in {.fn gai_design}, or use {.fn gai_sample_size}."
    ), call = call)
  }
}

check_other_caps <- function(caps, design, call = caller_env()) {
  if (!is.null(caps)) {
    most <- if (has_search(design)) optimal_most_cap else limits$count
    unique(check_counts(caps, max = most, arg = "max_per_arm", call = call))
  }
}

# The arms that share each threshold and target.
setting_groups <- function(design, arms) {
  design$max_per_arm <- Inf
  numbers <- setting_numbers(design, arms)
  unname(split(arms[numbers > 0], numbers[numbers > 0]))
}

budget_figures <- c("type_1", "power", "expected_n_null", "expected_n_target")

# A row of the table, from a list that holds at least the cap.
budget_row <- function(method, figures) {
  row <- c(
    list(method = method, max_per_arm = NA_real_),
    rlang::rep_named(budget_figures, list(NA_real_)),
    list(overrun_null = 0, overrun_target = 0),
    rlang::rep_named(paste0(budget_figures, "_se"), list(0)),
    list(lower = NA_real_, upper = NA_real_)
  )
  known <- intersect(names(figures), names(row))
  replace(row, known, figures[known])
}

warn_of_small_caps <- function(table) {
  caps <- unique(table$max_per_arm[is.na(table$power)])
  if (length(caps) > 0) {
    caps <- join_words(format_count(caps))
    caution("unreachable", c(
      "No boundaries keep both errors with a {.arg max_per_arm} of {caps}.",
      i = "Those rows are left as NA."
    ))
  }
}
