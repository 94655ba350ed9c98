#' Design an experiment
#'
#' A design is a protocol: what makes an arm good, how often a label may be
#' wrong, how arms are chosen, and when to stop. The defaults are the algorithm
#' of Cho, Meier, Gan and Kallus (2025); `rule = rule_portfolio()` gives the
#' same guarantee with fewer samples.
#'
#' Every option keeps the error guarantee, and a combination that would not is
#' refused. `vignette("guarantees")` gives the argument for each.
#'
#' @param threshold A number strictly inside `range`. An arm is good if its mean
#'   is beyond it, and bad otherwise.
#' @param delta A number between 0 and 1: the error rate.
#' @param ... Must be empty, so that a misspelt option is an error. For
#'   `gai_methods()`, options of `gai_design()` other than `policy` and `rule`.
#' @param policy A [policy][policies]: which arm is next.
#' @param rule A [rule][rules]: when an arm has earned its label.
#' @param n_good A whole number or `Inf`: stop at this many good labels.
#' @param max_n A whole number or `Inf`: stop at this many assignments. However
#'   a trial stops, its pending outcomes are followed up and may earn labels.
#' @param restart `TRUE` to forget the open arms' data after each label, as the
#'   paper's Theorem 4 does. It costs samples, and raises the bar to
#'   \eqn{K (K + 1) / (2 \delta)} where that is higher.
#' @param range Two numbers: the lowest and the highest possible outcome. They
#'   must be known in advance, not taken from the data.
#' @param direction A string: whether `"higher"` or `"lower"` means are good.
#' @param margin A number on the outcome's scale. An arm less than this far from
#'   the threshold may take either label, so that every arm gets one.
#' @param error A string. With `"fwer"`, `delta` bounds the chance of any wrong
#'   label; with `"fdr"`, the expected share of labels that are wrong.
#' @param batch A whole number: evidence and policy are updated at every
#'   `batch`-th assignment.
#' @param delay A whole number: an outcome is not used until this many more
#'   assignments have been made.
#' @param min_prob A number: every open arm has at least this chance at every
#'   assignment. At most one over the number of arms.
#' @return `gai_design()` returns a design, of class `gai_design`;
#'   `as.data.frame()` gives its settings as one row. `gai_methods()` returns a
#'   list of the paper's five designs: `minimax` (its own), `opt` (the oracle),
#'   `hdoc`, `lucb_g` and `apt_g`.
#' @family designs
#' @examples
#' gai_design(threshold = 0.5)
#'
#' # Pain scored 0 to 10, reviewed after every 20 patients
#' gai_design(
#'   threshold = 4, range = c(0, 10), direction = "lower", margin = 0.25,
#'   rule = rule_portfolio(), batch = 20, max_n = 2000
#' )
#'
#' names(gai_methods(threshold = 0.5))
#' @export
gai_design <- function(threshold, delta = 0.05, ...,
                       policy = policy_moss(), rule = rule_plugin(),
                       n_good = Inf, max_n = Inf, restart = FALSE,
                       range = c(0, 1), direction = c("higher", "lower"),
                       margin = 0, error = c("fwer", "fdr"),
                       batch = 1, delay = 0, min_prob = 0) {
  check_no_dots(...)
  design <- new_object(list(
    threshold = check_number(threshold),
    delta = check_fraction(delta),
    policy = check_policy(policy),
    rule = check_rule(rule),
    n_good = check_count(n_good, infinite = TRUE),
    max_n = check_count(max_n, infinite = TRUE),
    restart = check_flag(restart),
    range = check_range(range),
    direction = check_choice(direction, c("higher", "lower")),
    margin = check_number(margin, min = 0),
    error = check_choice(error, c("fwer", "fdr")),
    batch = check_count(batch, max = limits$batch),
    delay = check_count(delay, min = 0, max = limits$batch),
    min_prob = check_number(min_prob, min = 0, max = 1)
  ), "gai_design")
  check_within_range(design)
  check_guarantee(design)
  design
}

#' @rdname gai_design
#' @export
gai_methods <- function(threshold, delta = 0.05, ...) {
  check_supplied(threshold, "threshold", environment())
  if (any(c("policy", "rule") %in% ...names())) {
    fail("argument", c(
      "Each of the paper's methods has its own {.arg policy} and {.arg rule}.",
      i = "Use {.fn gai_design} to choose them."
    ))
  }
  method <- function(policy, rule) {
    gai_design(threshold, delta, ..., policy = policy, rule = rule)
  }
  list(
    minimax = method(policy_moss(), rule_plugin()),
    opt = method(policy_oracle(), rule_oracle()),
    hdoc = method(policy_hdoc(), rule_hoeffding()),
    lucb_g = method(policy_lucb_g(), rule_hoeffding()),
    apt_g = method(policy_apt_g(), rule_hoeffding())
  )
}

design_settings <- setdiff(names(formals(gai_design)), "...")

# A live trial has the same design checked at every step.
last_checked <- new.env(parent = emptyenv())

check_design <- function(x, arg = caller_arg(x), call = caller_env()) {
  check_object(x, "gai_design", "a design from `gai_design()`", arg, call)
  if (identical(x, last_checked$design)) {
    return(x)
  }
  settings <- stats::setNames(unclass(x)[design_settings], design_settings)
  last_checked$design <- withCallingHandlers(
    do.call("gai_design", settings, quote = TRUE),
    error = function(error) fail_damaged("design", call, parent = error)
  )
  last_checked$design
}

check_designs <- function(x, arg = caller_arg(x), call = caller_env()) {
  name_of <- function(design) paste0(design$policy$name, "_", design$rule$name)
  check_named_list(x, "gai_design", check_design, name_of, arg, call)
}

check_range <- function(range, call = caller_env()) {
  ends <- check_numbers(range, "range", call)
  if (length(ends) != 2 || diff(ends) <= 0 || !is.finite(diff(ends))) {
    fail("argument", c(
      "{.arg range} must be the lowest possible outcome, then the highest.",
      x = "It is {.val {ends}}."
    ), call = call)
  }
  ends
}

# Nearer to an end than this, the largest safe bet outgrows the arithmetic.
closest_to_end <- 1e-9

check_within_range <- function(design, call = caller_env()) {
  is_inside <- function(x) all(x >= closest_to_end & x <= 1 - closest_to_end)
  culprit <- if (!is_inside(to_unit(design$threshold, design))) {
    "{.arg threshold} ({design$threshold})"
  } else if (!is_inside(unit_thresholds(design))) {
    "{.arg threshold} plus or minus {.arg margin} ({design$margin})"
  }
  if (!is.null(culprit)) {
    fail("argument", c(
      paste(culprit, "must lie strictly inside {.arg range}."),
      i = "The range is {describe_range(design$range)}."
    ), call = call)
  }
  if (isTRUE(design$rule$args$effect > diff(design$range))) {
    fail("argument", "{.arg effect} is wider than {.arg range}.", call = call)
  }
}

check_guarantee <- function(design, call = caller_env()) {
  if (design$error == "fdr" && !design$rule$bets) {
    fail("guarantee", c(
      "The {design$rule$title} rule can't control the false discovery rate.",
      i = "The procedure needs e-values, which this rule does not give.",
      i = "Use {.fn rule_portfolio}, or {.code error = \"fwer\"}."
    ), call = call)
  }
  if (design$error == "fdr" && design$restart) {
    fail("guarantee", c(
      "The false discovery rate can't be controlled with {.arg restart}.",
      i = "The procedure pays for one e-value per arm, and each restart
        makes another."
    ), call = call)
  }
}

check_real_data <- function(design, call = caller_env()) {
  for (part in c("policy", "rule")) {
    if (design[[part]]$needs_truth) {
      fail("guarantee", c(
        "The {design[[part]]$title} {part} can't be used with real data.",
        i = "It needs the true means, which only a simulation knows."
      ), call = call)
    }
  }
}

check_min_prob <- function(design, arms, call = caller_env()) {
  if (design$min_prob * arms > 1 + 1e-12) {
    fail("argument", c(
      "{arms} arms can't each have a {.arg min_prob} of {design$min_prob}.",
      i = "It can be at most 1/{arms}."
    ), call = call)
  }
}

# The bar is this over delta.
bar_multiplier <- function(design, arms) {
  chances <- (design$rule$args$sides %||% 1) * arms
  if (design$restart) max(chances, arms * (arms + 1) / 2) else chances
}

log_bar <- function(design, arms) {
  log(bar_multiplier(design, arms)) - log(design$delta)
}
